"""The figures behind the board's tables, worked out from what the service has published."""

from collections import defaultdict
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

from aco_core.model.schedule import ScheduledOperation
from aco_core.model.shop import Shop
from ui.charts import bars
from ui.data.feed import View

DAYS_AHEAD = 7


class OrderStatus(NamedTuple):
    """An open order's. Slack is in seconds, and negative if it is late."""

    order: str
    product: str
    status: str
    due: datetime | None
    end: datetime | None
    slack: float | None
    because: str


class Load(NamedTuple):
    machine: str
    queue: int  # operations that could start now
    queue_seconds: float
    fill: float | None  # of its planned batches
    days: list[float | None]  # the share of the open hours that is planned


def order_statuses(view: View) -> list[OrderStatus]:
    """The worst first."""
    held = {own.order: own for own in view.orders.orders}
    found = [
        OrderStatus(
            own.order,
            order.product if order else "",
            "Cannot be planned",
            order.due if order else None,
            None,
            None,
            own.reason,
        )
        for own in view.plan.unplanned
        for order in [held.get(own.order)]
    ]
    planned = []
    for one in view.plan.orders:
        slack = (one.due - one.end).total_seconds() if one.due else None
        status, because = "Late" if one.late else "On time", one.cause.text if one.cause else ""
        planned.append(OrderStatus(one.order, one.product, status, one.due, one.end, slack, because))
    return found + sorted(planned, key=lambda own: float("inf") if own.slack is None else own.slack)


def runs(view: View) -> dict[str, list[list[ScheduledOperation]]]:
    return bars.runs_of(view.plan)


def work(view: View) -> list[bars.Bar]:
    return [*bars.past(view.history), *bars.planned(view.shop, view.plan)]


def day_edges(view: View) -> list[datetime]:
    """From now, by local midnights."""
    today = view.plan.start.astimezone(view.shop.zone).date()
    midnights = (datetime.combine(today + timedelta(days), time(), view.shop.zone) for days in range(1, DAYS_AHEAD + 1))
    return [view.plan.start, *midnights]


def loads(view: View) -> list[Load]:
    shop, ready, edges = view.shop, _ready(view), [int(edge.timestamp()) for edge in day_edges(view)]
    found = []
    for machine, settings in shop.machines.items():
        own = view.once(runs).get(machine, [])
        waiting = [[row for row in run if id(row) in ready] for run in own]
        seconds = sum(_between(shop, machine, run[0].start, run[0].end) for run in waiting if run)
        fill = sum(map(len, own)) / len(own) / settings.capacity if own and settings.capacity > 1 else None
        spans = [(int((run[0].setup_start or run[0].start).timestamp()), int(run[0].end.timestamp())) for run in own]
        days = [_share(shop, machine, spans, since, until) for since, until in pairwise(edges)]
        found.append(Load(machine, sum(map(len, waiting)), seconds, fill, days))
    return found


def _between(shop: Shop, machine: str, start: datetime, end: datetime) -> int:
    return shop.clock(machine).worked(int(start.timestamp()), int(end.timestamp()))


def _share(shop: Shop, machine: str, spans: list[tuple[int, int]], since: int, until: int) -> float | None:
    hours = shop.hours(machine)
    busy = sum(
        hours.between(max(start, since), min(end, until)) for start, end in spans if start < until and end > since
    )
    return busy / whole if (whole := hours.between(since, until)) else None


def _ready(view: View) -> set[int]:
    """The rows, by identity, whose order is released and has nothing open before them."""
    by_order: dict[str, list[ScheduledOperation]] = defaultdict(list)
    for row in view.plan.operations:
        by_order[row.order].append(row)
    shop, held, ready = view.shop, {own.order: own for own in view.orders.orders}, set()
    for order in view.plan.orders:
        rows, product, own = by_order[order.order], shop.products.get(order.product), held.get(order.order)
        lead = timedelta(seconds=shop.seconds(product.lead_time) if product else 0)
        if own and (own.release or own.arrived + lead) > view.plan.start:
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
