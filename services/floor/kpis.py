"""KPIs of what has really happened."""

from aco_core.model.orders import Job
from aco_core.model.values import to_datetime
from services.contract.kpis import Duration, Kpis, ResourceUse
from services.floor.observed_durations import DurationSums
from services.floor.quantities import rounded, shortfall
from services.floor.state import OrderState, State

_TIMES = ("weighted_tardiness", "tardiness", "earliness", "flow_time", "setup_time", "down_time", "broken_wait_time")


def order_totals(order_state: OrderState) -> dict[str, float]:
    """What a finished order adds to the totals."""
    job, end = order_state.job, order_state.closed
    assert isinstance(job, Job) and end is not None
    over = 0 if job.due is None else end - job.due
    return {
        "orders_done": 1,
        "orders_late": over > 0,
        "weighted_tardiness": job.weight * max(0, over),
        "tardiness": max(0, over),
        "earliness": max(0, -over),
        "flow_time": max(0, end - job.release),
        "orders_short": shortfall(order_state) > 0,
        "shortfall": shortfall(order_state),
    }


def _duration(process: str, machine: str, sums: DurationSums, unit: int) -> Duration:
    planned, actual = (total / sums.runs / unit for total in (sums.standard, sums.actual))
    return Duration(
        process=process, machine=machine, runs=sums.runs, planned=planned, actual=actual, ratio=actual / planned
    )


def realised_kpis(state: State, now: int | None) -> Kpis:
    if now is None:
        return Kpis()
    unit = state.shop.unit
    totals = {name: total / unit if name in _TIMES else total for name, total in state.totals.items()}
    jobs = (order_state.job for order_state in state.orders.values() if isinstance(order_state.job, Job))
    overdue = [job.weight * (now - job.due) for job in jobs if job.due is not None and job.due < now]
    short = [
        pieces for order_state in state.orders.values() if order_state.steps and (pieces := shortfall(order_state))
    ]
    done = totals.get("orders_done")
    figures = {
        "time": to_datetime(now),
        "since": None if state.since is None else to_datetime(state.since),
        "orders_open": len(state.orders),
        "orders_short": totals.get("orders_short", 0) + len(short),
        "shortfall": rounded(totals.get("shortfall", 0) + sum(short)),
        "events_held": len(state.held_events),
        "orders_overdue": len(overdue),
        "overdue_weighted_tardiness": sum(overdue) / unit,
        "on_time_share": 1 - totals["orders_late"] / done if done else None,
        "mean_flow_time": totals["flow_time"] / done if done else None,
        "durations": [
            _duration(process, machine, sums, unit) for (process, machine), sums in sorted(state.durations.items())
        ],
        "resources": [
            ResourceUse(resource=name, runs=sums.runs, busy_time=sums.seconds / unit)
            for name, sums in sorted(state.resource_use.items())
        ],
    }
    return Kpis.model_validate(totals | figures)
