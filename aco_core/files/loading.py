"""From a shop file and an orders file to a problem."""

from collections.abc import Mapping
from datetime import datetime

from pydantic import ValidationError

from aco_core.errors import InputError, explain, shown
from aco_core.files.documents import read_document
from aco_core.files.order_table import Numbers, OrderTable, read_order_table
from aco_core.files.text import FileName
from aco_core.orders import Job, Order, make_job, plannable
from aco_core.problem import Problem
from aco_core.shop import Shop
from aco_core.values import to_seconds


def load_shop(path: FileName) -> Shop:
    return read_document(path).as_model(Shop)


def load_problem(
    shop: FileName,
    orders: FileName,
    start: datetime | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    numbers: Numbers | None = None,
) -> Problem:
    """Read a shop (YAML or JSON) and its orders (CSV or JSON), to be planned from `start`.

    `start` defaults to now, and is in the shop's zone if it has none. `columns` maps a field of the orders to the
    file's own header. `numbers` says whether a column of numbers such as 43405 holds Excel's dates or offsets.
    Raises `InputError` with every fault found.
    """
    return make_problem(load_shop(shop), read_order_table(orders, columns or {}, numbers), start)


def make_problem(shop: Shop, table: OrderTable, start: datetime | None) -> Problem:
    begins = start_seconds(shop, start)
    return Problem(shop, begins, tuple(job for _, job in read_orders(shop, table, begins)))


def start_seconds(shop: Shop, start: datetime | None) -> int:
    start = start or datetime.now(shop.zone).replace(microsecond=0)
    if not 1970 <= start.year <= 3000:
        raise InputError(f"start: must lie between the years 1970 and 3000, not in {start.year}")
    return to_seconds(start, shop.zone)


def read_orders(shop: Shop, table: OrderTable, start: int) -> list[tuple[Order, Job]]:
    orders, faults = [], []
    places: dict[str, str] = {}
    for place, row in table.rows.items():
        try:
            order = Order.model_validate(row)
            if places.setdefault(order.order, place) != place:
                first = places[order.order].rpartition(", ")[2]
                raise InputError(f"order: the id {shown(order.order)} is repeated; it is also in {first}")
            orders.append((order, plannable(shop, make_job(shop, order, start), start)))
        except ValidationError as error:
            faults += [f"{place}: {fault}" for fault in explain(error)]
        except InputError as error:
            faults += [f"{place}: {fault}" for fault in error.faults]
    if faults:
        raise InputError(*faults)
    return orders
