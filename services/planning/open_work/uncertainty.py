"""What the floor's past says about its future: how far durations stray, and which orders tend to come."""

from dataclasses import replace

from aco_core.live import PastArrival, Uncertainty
from aco_core.model.errors import InputError
from aco_core.model.jobs import make_job
from aco_core.model.orders import Job
from aco_core.model.plannable import plannable
from aco_core.model.shop import Shop
from services.floor.state import RECENT_ORDERS, RecentOrder, State
from services.planning.open_work.speeds import Speeds, at_speed, tool_for

LOADING_SECONDS = 600  # orders that came this soon after the first event are a backlog, and say nothing of the rate


def uncertainty_of(state: State, now: int, speeds: Speeds, *others: Job) -> Uncertainty:
    """Work is sampled around the durations that `speeds` gives it. `others` are jobs that the state lacks."""
    recent, period = _recent_orders(state, now)
    arrivals = _past_arrivals(state.shop, recent, speeds)
    jobs = [*others, *(arrival.job for arrival in arrivals), *(each.job for each in state.orders.values())]
    operations = {op.step.process: op for job in jobs if isinstance(job, Job) for op in job.operations}
    drift = {name: speeds.drift(name, tool_for(state.shop, op, next(iter(op.work)))) for name, op in operations.items()}
    return Uncertainty(speeds.noise, drift, arrivals, period, is_observed=bool(speeds.effects or arrivals))


def _recent_orders(state: State, now: int) -> tuple[tuple[RecentOrder, ...], int]:
    """The orders that show what to expect, and the seconds in which so many come."""
    first = since = state.since or now
    recent = state.recent_orders
    if len(recent) == RECENT_ORDERS:  # the oldest marks the start of the period in which the others came
        since, recent = recent[0].arrival, recent[1:]
    recent = tuple(order for order in recent if order.arrival > first + LOADING_SECONDS)
    # They may be one bulk, so they are taken to come no faster than orders have come all along.
    all_orders = max(1, len(state.orders) + int(state.totals.get("orders_done", 0)))
    return recent, max(now - since, (now - first) * len(recent) // all_orders)


def _past_arrivals(shop: Shop, recent: tuple[RecentOrder, ...], speeds: Speeds) -> list[PastArrival]:
    """They are kept from plan to plan, and with them the tables that the search makes of each."""
    factors, known = shop.memo.get("past arrivals", (None, {}))
    known = known if factors == speeds.factors else {}
    keys = [(order.order.order, order.arrival) for order in recent]
    found = {
        key: known[key] if key in known else _past_arrival(shop, order, speeds)
        for key, order in zip(keys, recent, strict=True)
    }
    shop.memo["past arrivals"] = (speeds.factors, found)
    return [arrival for arrival in found.values() if arrival]


def _past_arrival(shop: Shop, recent: RecentOrder, speeds: Speeds) -> PastArrival | None:
    try:
        job = plannable(shop, make_job(shop, recent.order, recent.arrival), recent.arrival)
    except InputError:  # the shop can no longer make it, so its like will not come
        return None
    operations = tuple(at_speed(shop, operation, speeds) for operation in job.operations)
    pattern = replace(job, order=f"\0{job.order}", release=0, due=None, waits_for=(), operations=operations)
    allowance = None if job.due is None else job.due - recent.arrival
    return PastArrival(pattern, recent.arrival, max(0, job.release - recent.arrival), allowance)
