"""`load_problem`: a problem from files, from Python's own data, or from an example."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from aco_core.examples import ShopFiles, ShopGiven
from aco_core.files.formats.columns import DateOrder
from aco_core.files.loading import make_problem
from aco_core.files.orders.options import Numbers, Ranking, ReadOptions, TimePer, TimeUnit, Units
from aco_core.files.orders.table import Orders, read_order_table
from aco_core.model.errors import InputError
from aco_core.model.problem import Problem
from aco_core.model.spelling import Decimal


def load_problem(
    shop: ShopGiven,
    orders: "Orders | None" = None,
    start: datetime | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    dates: DateOrder | None = None,
    decimal: Decimal | None = None,
    numbers: Numbers | None = None,
    priority: Ranking | None = None,
    encoding: str | None = None,
    units: Units | None = None,
    where: str | Sequence[str] = (),
    status: Mapping[str, str] | None = None,
    time_unit: TimeUnit | None = None,
    time_per: TimePer | None = None,
) -> Problem:
    """Read a shop and its orders, to be planned from `start`.

    The shop is a file, a dict, or the name of an example. The orders are a file, a list of dicts or a DataFrame; they
    may be left out for an example, or for a workbook that holds them.
    `start` defaults to now, and is in the shop's zone if it has none. `columns` maps a field of the orders to the
    header of its column. `where` keeps some rows only, as `["Site=North", "Type!=Sample"]` does. `status` says what
    the file's own words mean, as `{"X": "cancelled"}` does. The other arguments settle what the orders leave open, as
    the flags of those names do.
    Raises `InputError` with every fault found.
    """
    files = ShopFiles.of(shop)
    model = files.shop()
    options = ReadOptions(
        columns=columns or {},
        where=where,
        status=status or {},
        sheet=sheet,
        dates=dates,
        decimal=decimal,
        numbers=numbers,
        priority=priority,
        encoding=encoding,
        time_unit=time_unit,
        time_per=time_per,
        units=units,
    )
    if (orders := files.orders if orders is None else orders) is None:
        raise InputError("orders: are missing; pass a file, a list of dicts or a DataFrame")
    table = read_order_table(model, orders, options)
    table.log_notes()
    return make_problem(model, table, start)
