"""Each machine's queue, batch fill and planned load by day."""

from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

from aco_core.model.intervals import Interval
from aco_core.model.schedule import ScheduledOperation
from aco_core.model.shop import Shop
from ui.data.batches import batch_fill
from ui.data.bookings import planned_times, planned_traits
from ui.data.runs import planned_runs
from ui.data.view import ShopView

DAYS_AHEAD = 7


class MachineLoad(NamedTuple):
    machine: str
    queue: int  # operations that could start now
    queue_seconds: float
    fill: float | None  # of its planned batches
    days: list[float | None]  # the share of the open hours that is planned


def day_edges(view: ShopView) -> list[datetime]:
    """The boundaries of the days shown: now, and then each local midnight."""
    today = view.plan.start.astimezone(view.shop.zone).date()
    midnights = (datetime.combine(today + timedelta(days), time(), view.shop.zone) for days in range(1, DAYS_AHEAD + 1))
    return [view.plan.start, *midnights]


def machine_loads(view: ShopView) -> list[MachineLoad]:
    ready = {(order.order, step.process, step.visit) for order in view.orders.orders for step in order.ready}
    edges = [int(edge.timestamp()) for edge in day_edges(view)]
    return [_load(view, machine, ready, edges) for machine in view.shop.machines]


def _load(view: ShopView, machine: str, ready: set[tuple[str, str, int]], edges: list[int]) -> MachineLoad:
    shop, runs = view.shop, view.cached(planned_runs).get(machine, [])
    vessel = shop.machines[machine]
    waiting = [
        [row for row in run if row.state == "planned" and (row.order, row.process, row.visit) in ready] for run in runs
    ]
    seconds = sum(_worked_seconds(view, run[0]) for run in waiting if run)
    is_vessel = vessel.capacity > 1 or vessel.volume
    traits = view.cached(planned_traits) if vessel.volume else {}
    fills = [batch_fill(vessel, run, traits) for run in runs] if is_vessel else []
    fill = sum(fills) / len(fills) if fills else None
    if shop.resources:
        spans = [span for run in runs for span in _busy_spans(view, run[0])]
    else:
        spans = [(int((run[0].setup_start or run[0].start).timestamp()), int(run[0].end.timestamp())) for run in runs]
    days = [_utilisation(shop, machine, spans, since, until) for since, until in pairwise(edges)]
    return MachineLoad(machine, sum(map(len, waiting)), seconds, fill, days)


def _worked_seconds(view: ShopView, row: ScheduledOperation) -> int:
    clock = view.shop.clock(row.machine)
    return sum(clock.worked(*span) for span in _spans(view, row, row.start, row.end))


def _busy_spans(view: ShopView, row: ScheduledOperation) -> list[Interval]:
    setup = _spans(view, row, row.setup_start, row.start) if row.setup_start else []
    return setup + _spans(view, row, row.start, row.end)


def _spans(view: ShopView, row: ScheduledOperation, start: datetime, end: datetime) -> list[Interval]:
    """The time of a run or of its setup, without the hours in which it waits for people."""
    staffed = view.cached(planned_times).get((row.machine, start)) if row.resources else None
    return staffed or [(int(start.timestamp()), int(end.timestamp()))]


def _utilisation(shop: Shop, machine: str, spans: list[tuple[int, int]], since: int, until: int) -> float | None:
    """The share of the machine's open hours that the spans cover, or None if it is closed throughout."""
    hours = shop.hours(machine)
    busy = sum(
        hours.between(max(start, since), min(end, until)) for start, end in spans if start < until and end > since
    )
    return busy / whole if (whole := hours.between(since, until)) else None
