"""One row for each open order: whether it is late, by how much, and why."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from math import inf
from typing import Literal, NamedTuple

from aco_core.model.schedule import BrokenWait
from services.contract.order_book import OpenOrder
from services.contract.payloads import BrokenPin, PlannedOrder, Unplanned
from ui.data.view import ShopView


class OrderStatus(NamedTuple):
    """The status of an open order. Slack is in seconds, and negative if the order is late."""

    order: str
    product: str
    status: Literal["Cannot be planned", "Late", "On time"]
    due: datetime | None
    end: datetime | None
    slack: float | None
    because: str
    broken_waits: tuple[BrokenWait, ...] = ()
    on_time: float | None = None  # its chance of meeting its due date


def order_statuses(view: ShopView) -> list[OrderStatus]:
    """List the open orders: first those that cannot be planned or break a wait, then the others by rising slack."""
    open_orders = {order.order: order for order in view.orders.orders}
    unplanned = [_unplanned(entry, open_orders.get(entry.order)) for entry in view.plan.unplanned]
    waits = defaultdict[str, list[BrokenWait]](list)
    for wait in view.plan.broken_waits:
        waits[wait.order].append(wait)
    planned = (_planned(order, tuple(waits.get(order.order, ()))) for order in view.plan.orders)
    return unplanned + sorted(planned, key=lambda row: (not row.broken_waits, inf if row.slack is None else row.slack))


def statuses_by_order(view: ShopView) -> dict[str, OrderStatus]:
    return {row.order: row for row in view.cached(order_statuses)}


def orders_by_reason(pins: Iterable[BrokenPin]) -> dict[str, list[str]]:
    """A batch is pinned order by order, and all of its pins break for the same reason."""
    orders = defaultdict[str, list[str]](list)
    for pin in pins:
        orders[pin.reason].append(pin.order)
    return orders


def _unplanned(entry: Unplanned, order: OpenOrder | None) -> OrderStatus:
    """`order` is None if a truncated list of orders left it out."""
    product, due = (order.product, order.due) if order else ("", None)
    return OrderStatus(entry.order, product, "Cannot be planned", due, None, None, entry.reason)


def _planned(order: PlannedOrder, broken_waits: tuple[BrokenWait, ...]) -> OrderStatus:
    slack = (order.due - order.end).total_seconds() if order.due else None
    because = order.cause.text if order.cause else ""
    return OrderStatus(
        order.order,
        order.product,
        "Late" if order.late else "On time",
        order.due,
        order.end,
        slack,
        because,
        broken_waits,
        order.on_time,
    )
