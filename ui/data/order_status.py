"""One row for each open order: whether it is late, by how much, and why."""

from datetime import datetime
from typing import NamedTuple

from ui.data.view import ShopView


class OrderStatus(NamedTuple):
    """The status of an open order. Slack is in seconds, and negative if the order is late."""

    order: str
    product: str
    status: str
    due: datetime | None
    end: datetime | None
    slack: float | None
    because: str


def order_statuses(view: ShopView) -> list[OrderStatus]:
    """List the open orders: first those that cannot be planned, then the others by rising slack."""
    held = {order.order: order for order in view.orders.orders}
    found = [
        OrderStatus(
            unplanned.order,
            order.product if order else "",
            "Cannot be planned",
            order.due if order else None,
            None,
            None,
            unplanned.reason,
        )
        for unplanned in view.plan.unplanned
        for order in [held.get(unplanned.order)]
    ]
    planned = []
    for one in view.plan.orders:
        slack = (one.due - one.end).total_seconds() if one.due else None
        status, because = "Late" if one.late else "On time", one.cause.text if one.cause else ""
        planned.append(OrderStatus(one.order, one.product, status, one.due, one.end, slack, because))
    return found + sorted(planned, key=lambda row: float("inf") if row.slack is None else row.slack)
