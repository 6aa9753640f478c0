"""From a shop and a table of orders to a problem."""

from collections.abc import Collection, Mapping
from datetime import date, datetime
from typing import Any, NamedTuple, Self

from pydantic import ValidationError

from aco_core.files.formats.flag_advice import located
from aco_core.files.orders.cells.waits_for import OrderIds
from aco_core.files.orders.dates.periods import with_years
from aco_core.files.orders.options import FIELDS
from aco_core.files.orders.rows.order_rows import with_advice
from aco_core.files.orders.table import OrderTable
from aco_core.model.errors import FieldError, InputError, findings, shown
from aco_core.model.jobs import make_job, product_names, waiting_circle
from aco_core.model.orders import Job, Order
from aco_core.model.plannable import plannable
from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.model.values import to_seconds

MAX_FAULTS = 1000
MAX_OPERATIONS, MAX_LONGEST_WAITS = 250_000, 20_000


class _RowFault(NamedTuple):
    field: str | None  # None if the fault is the whole order's
    cause: str

    @classmethod
    def all_in(cls, error: InputError) -> list[Self]:
        """A fault of a field that no column holds, or of a part of one, keeps its path in its text."""
        if not isinstance(error, FieldError):
            return [cls(None, fault) for fault in error.faults]
        return [
            cls(str(path[0]), cause) if len(path) == 1 and path[0] in FIELDS else cls(None, fault)
            for (path, cause), fault in zip(error.by_path, error.faults, strict=True)
        ]

    def located(self, place: str, headers: Mapping[str, str]) -> str:
        column = f", column {headers.get(self.field, self.field)}" if self.field else ""
        return located(f"{place}{column}", self.cause)


class _Size:
    """Of the orders that have been read so far."""

    operations = longest_waits = 0

    def add(self, job: Job) -> None:
        self.operations += len(job.operations)
        self.longest_waits += sum(lag.most is not None for op in job.operations for lag in op.lags.values())

    def passed_limit(self) -> str | None:
        if self.operations > MAX_OPERATIONS:
            return f"{MAX_OPERATIONS:,} operations"
        return f"{MAX_LONGEST_WAITS:,} longest waits" if self.longest_waits > MAX_LONGEST_WAITS else None


def make_problem(shop: Shop, table: OrderTable, start: datetime | None) -> Problem:
    begins = start_seconds(shop, start)
    return Problem(shop, begins, tuple(job for _, job in read_orders(shop, table, begins)))


def start_seconds(shop: Shop, start: datetime | None) -> int:
    start = start or datetime.now(shop.zone).replace(microsecond=0)
    if not isinstance(start, date):
        raise InputError(f"start: must be a datetime, not {shown(start)}")
    if not 1970 <= start.year <= 3000:
        raise InputError(f"start: must lie between the years 1970 and 3000, not in {start.year}")
    return to_seconds(start, shop.zone)


def read_orders(
    shop: Shop, table: OrderTable, start: int, other_ids: Collection[str] | None = ()
) -> list[tuple[Order, Job]]:
    """Each row as an order and its job. Raises `InputError` with the faults of all rows.

    An order may wait for the table's orders and for `other_ids`; or for any id, if that is None.
    """
    orders, faults = [], list(table.faults)
    ids = _awaitable_ids(table, other_ids)
    places: dict[str, str] = {}
    size = _Size()
    for place, row in table.rows.items():
        unread = table.cell_faults.get(place, {})
        row_faults = [_RowFault(name, cause) for name, cause in unread.items()]
        if isinstance(name := row.get("order"), str) and places.setdefault(name, place) != place:
            first_row = places[name].rpartition(", ")[2]
            cause = f"the id {shown(name)} is repeated; it is also in {first_row}"
            row_faults.append(_RowFault("order", with_advice(cause, table.id_advice)))
        try:
            row = row | {"waits_for": ids.named_in(row["waits_for"])} if row.get("waits_for") is not None else row
        except InputError as error:
            row, row_faults = row | {"waits_for": ()}, [*row_faults, *_RowFault.all_in(error)]
        # A step that could not be read has its fault, and its order is not made by its product's route instead.
        unread = unread | {"product": ""} if place in table.steps and not row["route"] else unread
        try:
            orders.append(_read_order(shop, row, start))
            size.add(orders[-1][1])
        except InputError as error:
            # A cell that could not be read has its fault already, and must not be called missing too.
            row_faults += [fault for fault in _RowFault.all_in(error) if fault.field not in unread]
        faults += [fault.located(place, table.headers) for fault in row_faults]
        if limit := size.passed_limit():
            raise InputError(f"{place}: the orders pass the limit of {limit}; plan fewer at once")
        if len(faults) >= MAX_FAULTS:
            raise InputError(f"{place}: reading stops here, after these {len(faults):,} faults", *faults)
    if circle := waiting_circle({order.order: order.waits_for for order, _ in orders if order.waits_for}):
        fault = _RowFault("waits_for", f"a circle: {' waits for '.join(circle)}")
        faults.append(fault.located(places.get(circle[0], "orders"), table.headers))
    if faults:
        raise InputError(*faults)
    return orders


def _awaitable_ids(table: OrderTable, other_ids: Collection[str] | None) -> OrderIds:
    table_ids = (str(row["order"]) for row in table.rows.values() if "order" in row)
    closed = {*table.closed, *(name for name, status in table.filtered.items() if status)}
    known = [*table_ids, *(other_ids or ())]
    return OrderIds(known, other_ids is not None, closed, table.filtered.keys() - closed - set(known))


def _read_order(shop: Shop, row: dict[str, Any], start: int) -> tuple[Order, Job]:
    try:
        order = Order.model_validate(with_years(shop, row, start))
    except ValidationError as error:
        faults = findings(error)
        try:
            if isinstance(row.get("product"), str) and not row.get("route"):
                product_names(shop, row["product"])
        except FieldError as other:
            faults += other.by_path
        raise FieldError(*faults) from None
    return order, plannable(shop, make_job(shop, order, start), start)
