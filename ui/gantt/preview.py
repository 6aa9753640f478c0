"""The shop as it would be after a draft, for the chart to draw."""

from collections.abc import Iterable
from datetime import datetime

from services.client.order_sync import Update
from services.contract.order_book import OrderBook, Pinned
from services.contract.previews import Preview
from ui.data.view import ShopView

PLAN_FIELDS = ("operations", "orders", "unplanned", "broken_pins", "down", "exceptions")


def previewed_view(view: ShopView, preview: Preview, updates: Iterable[Update]) -> ShopView:
    fields = {name: getattr(preview, name) for name in PLAN_FIELDS}
    plan = view.plan.model_copy(update=fields | {"start": preview.time or view.plan.start, "broken_waits": []})
    shop = view.shop.with_exceptions(preview.exceptions)
    return ShopView(shop, plan, history=view.history, orders=with_pins(view.orders, updates))


def with_pins(book: OrderBook, updates: Iterable[Update]) -> OrderBook:
    """A preview does not list its pins, so the draft's are added to those in force."""
    orders = {order.order: order for order in book.orders}
    for type, data in updates:
        if type in ("operation.pinned", "operation.unpinned") and (order := orders.get(data["order"])):
            process, visit = data["process"], data.get("visit") or 1
            pins = [pin for pin in order.pins if (pin.process, pin.visit) != (process, visit)]
            if type == "operation.pinned":
                start = datetime.fromisoformat(data["start"]) if data.get("start") else None
                pins.append(Pinned(process=process, visit=visit, machine=data["machine"], start=start))
            orders[order.order] = order.model_copy(update={"pins": pins})
    return OrderBook(orders=list(orders.values()))
