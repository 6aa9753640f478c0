"""A history from a table of past orders."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from statistics import fmean
from typing import Any

from aco_core.files.loading import read_orders, start_seconds
from aco_core.files.orders.header_spellings import PAST_SPELLINGS
from aco_core.files.orders.table import OrderTable
from aco_core.model.errors import InputError, shown
from aco_core.model.orders import Job
from aco_core.model.shop import Shop
from aco_core.model.values import YEAR, to_seconds
from simulator.past import History, PastOrder

LONGEST_HISTORY = 10 * YEAR


def history_of_orders(shop: Shop, table: OrderTable, start: datetime | None = None) -> History:
    """Without a `start`, it begins with the first arrival. Raises `InputError` with the faults of all rows."""
    if not table.rows:
        raise InputError(*table.faults or ["--orders: the table holds no orders"])
    rows, faults = {}, list(table.faults)
    for place, row in table.rows.items():
        rows[place] = {name: cell for name, cell in row.items() if name not in PAST_SPELLINGS}
        faults += [
            f"{place}, column {table.headers[name]}: must be a date or a time of the years 1971 to 2899, not "
            + shown(row[name])
            for name in ("arrived", "finished")
            if name in row and not _is_date(row[name])
        ]
    dated = [to_seconds(cell, shop.zone) for row in table.rows.values() if _is_date(cell := _arrival_cell(row))]
    begins = start_seconds(shop, start) if start or not dated else min(dated)
    orders = read_orders(shop, replace(table, rows=rows, faults=faults), begins)
    if not start and not dated:
        raise InputError("--orders: no order has a date of release or arrival, so say with --start when they begin")
    past = []
    for (place, row), (order, job) in zip(table.rows.items(), orders, strict=True):
        arrival = job.release if order.release is not None else begins
        arrival = to_seconds(row["arrived"], shop.zone) if "arrived" in row else arrival
        finished = to_seconds(row["finished"], shop.zone, end_of_day=True) if "finished" in row else None
        if finished is not None and finished < max(arrival, begins):
            cause = "the order's arrival" if finished < arrival else "--start; leave the order out, or start earlier"
            faults.append(f"{place}, column {table.headers['finished']}: {row['finished']} is before {cause}")
        if max(arrival, finished or 0) > begins + LONGEST_HISTORY:
            faults.append(f"{place}: lies more than ten years after the first order, or --start; check the dates")
        pace = row["duration"] / _standard_seconds(job) if "duration" in row else None
        past.append(PastOrder(order=order.dated(shop, begins), arrival=arrival, finished=finished, pace=pace))
    if faults:
        raise InputError(*faults)
    return History(start=begins, orders=tuple(sorted(past, key=lambda entry: entry.arrival)))


def _arrival_cell(row: Mapping[str, Any]) -> Any:
    return row.get("arrived", row.get("release"))


def _is_date(cell: object) -> bool:
    return isinstance(cell, date) and 1970 < cell.year < 2900


def _standard_seconds(job: Job) -> float:
    """The table does not say which machines did the work, so this is the mean of those that can."""
    return sum(fmean(operation.work.values()) for operation in job.operations)
