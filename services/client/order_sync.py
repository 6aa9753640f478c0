"""What must be sent so that the service's open orders match a file of them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from aco_core.model.errors import shown
from aco_core.model.orders import Order
from aco_core.model.shop import Shop
from aco_core.model.spelling import loosely
from aco_core.model.values import Json
from services.contract.order_book import OpenOrder, OrderBook

# An order's dump leaves these out while they are empty, but a change must be able to clear them.
_UNUSED: Json = {
    "waits_for": [],
    "route": [],
    "family": None,
}


class Update(NamedTuple):
    type: str
    data: Json


@dataclass
class Comparison:
    """An order that the service does not list counts as new, though it may turn out to be closed."""

    new: list[Order] = field(default_factory=list)
    changes: list[Json] = field(default_factory=list)
    same: int = 0
    missing: list[str] = field(default_factory=list)
    fields: list[str] = field(default_factory=list)  # those that the file has

    @property
    def doubt(self) -> str | None:
        """Why the missing orders should not be cancelled, which cannot be undone."""
        new = {loosely(order.order): order.order for order in self.new}
        if twin := next((name for name in self.missing if loosely(name) in new), None):
            return f"the file's {shown(new[loosely(twin)])} may be the open order {shown(twin)}; spell the ids alike"
        return None if self.new or self.changes or self.same else "the file has no orders at all"

    def updates(self, cancel_missing: bool) -> Iterator[Update]:
        yield from (Update("order.arrived", new.model_dump(mode="json", exclude_defaults=True)) for new in self.new)
        yield from (Update("order.changed", change) for change in self.changes)
        yield from (Update("order.cancelled", {"order": name}) for name in self.missing if cancel_missing)

    def overwriting(self, order: Order) -> Json:
        """The change for an order that is open, but that a truncated list left out. Its arrival is not known, so bare
        numbers, which count from that, are not sent."""
        fields = _UNUSED | order.model_dump(mode="json") | {"weight": order.true_weight}
        offsets = [name for name in ("release", "due") if isinstance(getattr(order, name), float)]
        return {name: fields[name] for name in self.fields if name not in offsets}


def compare_orders(shop: Shop, orders: Iterable[Order], columns: Iterable[str], book: OrderBook) -> Comparison:
    """Compares a file's orders with the service's. A field that is not among the file's `columns` is left as it is."""
    known = {order.order: order for order in book.orders}
    found = Comparison(fields=list(dict.fromkeys("weight" if name == "priority" else name for name in columns)))
    for order in orders:
        if not (held := known.pop(order.order, None)):
            found.new.append(order)
        elif change := _differences(shop, order, held, found.fields):
            found.changes.append({"order": order.order} | change)
        else:
            found.same += 1
    found.missing = list(known)
    return found


def _differences(shop: Shop, order: Order, held: OpenOrder, fields: list[str]) -> Json:
    """Bare numbers count from the order's arrival, or the same file would move every date each day."""
    wanted = order.dated(shop, int(held.arrived.timestamp())).model_copy(update={"weight": order.true_weight})
    values = _UNUSED | wanted.model_dump(mode="json")
    return {name: values[name] for name in fields if getattr(wanted, name) != getattr(held, name)}
