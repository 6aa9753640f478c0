"""A history from a table of past orders."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from statistics import fmean
from typing import Any

from aco_core.files.loading import read_orders, start_seconds
from aco_core.files.orders.source import StepRow
from aco_core.files.orders.table import OrderTable
from aco_core.files.orders.words.header_spellings import PAST_SPELLINGS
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
    past, is_timed_whole = [], _is_timed_whole(table)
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
        steps = table.steps.get(place, [])
        if is_timed_whole and (times := _actual_times(steps)):
            pace = times[0] / _standard_seconds(job)
        paces = {} if pace else _paces(job, steps)
        past.append(
            PastOrder(order=order.dated(shop, begins), arrival=arrival, finished=finished, pace=pace, paces=paces)
        )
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


def _actual_times(steps: Sequence[StepRow]) -> list[float]:
    return [step.actual for step in steps if step.actual]


def _is_timed_whole(table: OrderTable) -> bool:
    """Whether the actual times are those of whole orders: on the first row of each, or the same on all its rows."""
    timed = [sorted(steps) for steps in table.steps.values() if len(steps) > 1 and _actual_times(steps)]
    is_on_first = all(not _actual_times(steps[1:]) for steps in timed)
    is_repeated = all(len({step.actual for step in steps}) == 1 for steps in timed)
    are_alike = all(
        len({(step.seconds, step.piece_seconds) for step in steps}) == 1 and steps[0].seconds for steps in timed
    )
    return bool(timed) and (is_on_first or (is_repeated and not are_alike))


def _paces(job: Job, steps: Sequence[StepRow]) -> dict[str, float]:
    """By process, over the visits to it that were timed."""
    actual = {step.step: step.actual for step in steps if step.actual}
    sums = defaultdict[str, list[float]](lambda: [0, 0])
    for operation in (operation for operation in job.operations if operation.step in actual):
        sums[operation.step.process][0] += actual[operation.step]
        sums[operation.step.process][1] += fmean(operation.work.values())
    return {process: true / standard for process, (true, standard) in sums.items()}
