"""What must be sent so that the service's open orders match a file of them."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from aco_core.model.errors import shown
from aco_core.model.orders import Order
from aco_core.model.shop import Shop
from aco_core.model.spelling import loosely
from aco_core.model.values import Json
from services.client.closed_rows import LeftOut, completions, with_done_steps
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
    done_steps: list[Json] = field(default_factory=list)  # completions, for orders that stay open
    closed: dict[str, str] = field(default_factory=dict)  # in the file, but still open in the service
    closings: list[Update] = field(default_factory=list)  # the events that would close those
    filtered: list[str] = field(default_factory=list)  # open in the service, and left out of the file by a filter
    closed_ids: Collection[str] = ()  # all that the file has closed

    @property
    def unclosable(self) -> list[str]:
        """The orders that are done in the file, but that the shop can no longer make, so no step can be reported."""
        closable = {update.data["order"] for update in self.closings}
        return [name for name in self.closed if name not in closable]

    @property
    def doubt(self) -> str | None:
        """Why the missing orders should not be cancelled, which cannot be undone."""
        new = {loosely(name): name for name in (*self.closed_ids, *(order.order for order in self.new))}
        if twin := next((name for name in self.missing if loosely(name) in new), None):
            return f"the file's {shown(new[loosely(twin)])} may be the open order {shown(twin)}; spell the ids alike"
        if self.new or self.changes or self.same or self.done_steps or (self.closed_ids and not self.missing):
            return None
        return "the file has no open orders" if self.closed_ids else "the file has no orders at all"

    def updates(self, cancel_missing: bool, close: bool = False) -> Iterator[Update]:
        """To cancel the missing orders is to make the service match the file, so it closes the closed ones too."""
        yield from (Update("order.arrived", new.model_dump(mode="json", exclude_defaults=True)) for new in self.new)
        yield from (Update("order.changed", change) for change in self.changes)
        yield from (Update("operation.completed", data) for data in self.done_steps)
        yield from self.closings if close or cancel_missing else ()
        yield from (Update("order.cancelled", {"order": name}) for name in self.missing if cancel_missing)

    def overwriting(self, order: Order) -> Json:
        """The change for an order that is open, but that a truncated list left out. Its arrival is not known, so bare
        numbers, which count from that, are not sent."""
        fields = _UNUSED | order.model_dump(mode="json") | {"weight": order.true_weight}
        offsets = [name for name in ("release", "due") if isinstance(getattr(order, name), float)]
        return {name: fields[name] for name in self.fields if name not in offsets}


def compare_orders(
    shop: Shop, orders: Iterable[Order], columns: Iterable[str], book: OrderBook, table: LeftOut | None = None
) -> Comparison:
    """Compares a file's orders with the service's. A field that is not among the file's `columns` is left as it is.

    The `table` that the orders come from tells which orders and steps the file has closed.
    """
    known = {order.order: order for order in book.orders}
    found = Comparison(fields=list(dict.fromkeys("weight" if name == "priority" else name for name in columns)))
    steps = table.done_steps if table else {}
    for order in orders:
        if not (held := known.pop(order.order, None)):
            found.new.append(order)
            continue
        order, done = with_done_steps(shop, order, steps[order.order], held) if order.order in steps else (order, [])
        found.done_steps += done
        if change := _differences(shop, order, held, found.fields):
            found.changes.append({"order": order.order} | change)
        elif not done:
            found.same += 1
    if table:
        _sort_the_rest(shop, known.values(), table, found)
    else:
        found.missing = list(known)
    return found


def _sort_the_rest(shop: Shop, rest: Iterable[OpenOrder], table: LeftOut, found: Comparison) -> None:
    """The service's orders that are not open in the file: it has closed them, filters them out, or lacks them."""
    found.closed_ids = table.closed.keys()
    for held in rest:
        if (meaning := table.closed.get(held.order)) is None:
            (found.filtered if held.order in table.filtered else found.missing).append(held.order)
            continue
        found.closed[held.order] = meaning
        if meaning == "cancelled":
            found.closings.append(Update("order.cancelled", {"order": held.order}))
        else:
            found.closings += [Update("operation.completed", data) for data in completions(shop, held)]


def _differences(shop: Shop, order: Order, held: OpenOrder, fields: list[str]) -> Json:
    """Bare numbers count from the order's arrival, or the same file would move every date each day."""
    wanted = order.dated(shop, int(held.arrived.timestamp())).model_copy(update={"weight": order.true_weight})
    values = _UNUSED | wanted.model_dump(mode="json")
    return {name: values[name] for name in fields if getattr(wanted, name) != getattr(held, name)}
