"""Each machine's queue, batch fill and planned load by day."""

from collections import defaultdict
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

from aco_core.model.schedule import ScheduledOperation
from aco_core.model.shop import Shop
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
    shop, ready, edges = view.shop, _ready(view), [int(edge.timestamp()) for edge in day_edges(view)]
    found = []
    for machine, settings in shop.machines.items():
        machine_runs = view.cached(planned_runs).get(machine, [])
        waiting = [[row for row in run if id(row) in ready] for run in machine_runs]
        seconds = sum(_worked_seconds(shop, machine, run[0].start, run[0].end) for run in waiting if run)
        fill = (
            sum(map(len, machine_runs)) / len(machine_runs) / settings.capacity
            if machine_runs and settings.capacity > 1
            else None
        )
        spans = [
            (int((run[0].setup_start or run[0].start).timestamp()), int(run[0].end.timestamp())) for run in machine_runs
        ]
        days = [_utilisation(shop, machine, spans, since, until) for since, until in pairwise(edges)]
        found.append(MachineLoad(machine, sum(map(len, waiting)), seconds, fill, days))
    return found


def _worked_seconds(shop: Shop, machine: str, start: datetime, end: datetime) -> int:
    return shop.clock(machine).worked(int(start.timestamp()), int(end.timestamp()))


def _utilisation(shop: Shop, machine: str, spans: list[tuple[int, int]], since: int, until: int) -> float | None:
    """The share of the machine's open hours that the spans cover, or None if it is closed throughout."""
    hours = shop.hours(machine)
    busy = sum(
        hours.between(max(start, since), min(end, until)) for start, end in spans if start < until and end > since
    )
    return busy / whole if (whole := hours.between(since, until)) else None


def _ready(view: ShopView) -> set[int]:
    """The rows, by identity, whose order is released and has nothing open before them."""
    by_order: dict[str, list[ScheduledOperation]] = defaultdict(list)
    for row in view.plan.operations:
        by_order[row.order].append(row)
    shop, held, ready = view.shop, {order.order: order for order in view.orders.orders}, set()
    for order in view.plan.orders:
        rows, product, held_order = by_order[order.order], shop.products.get(order.product), held.get(order.order)
        lead = timedelta(seconds=shop.seconds(product.lead_time) if product else 0)
        if held_order and (held_order.release or held_order.arrived + lead) > view.plan.start:
            continue
        processes, first_end = {row.process for row in rows}, min((row.end for row in rows), default=order.end)
        for row in rows:
            is_blocked = (
                row.start >= first_end
                if product and product.route
                else shop.ancestors.get(row.process, frozenset()) & processes
            )
            if row.state == "planned" and not is_blocked:
                ready.add(id(row))
    return ready
