"""From a timetable back to names and dates."""

from collections.abc import Callable
from datetime import datetime
from functools import lru_cache, partial
from operator import itemgetter

import numpy as np

from aco_core.kernels.tables import Table
from aco_core.kernels.timing import find_setup_starts
from aco_core.model.orders import Job, Operation
from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS, TERMS_WITHOUT_UNIT, Term
from aco_core.model.values import Json, to_datetime
from aco_core.search.initial_plans import Assignment, Assignments, PlannedLot, SplitAssignment
from aco_core.search.instance import Instance
from aco_core.search.timetable import Timetable

_assignment: Callable[[tuple[str, int]], Assignment] = partial(tuple.__new__, Assignment)
_moment = lru_cache(maxsize=30_000)(to_datetime)  # most of a live plan's times outlast an event


def kpis_of(shop: Shop, terms: Table) -> dict[Term, float]:
    values = zip(TERMS, terms.tolist(), strict=False)
    return {term: value if term in TERMS_WITHOUT_UNIT else value / shop.unit for term, value in values}


def to_assignments(instance: Instance, timetable: Timetable) -> Assignments:
    rows, keys, names = timetable.rows, instance.keys, instance.machines
    places = zip(
        map(names.__getitem__, rows["machine"].tolist()), (rows["start"] + instance.problem.start).tolist(), strict=True
    )
    assignments = dict(zip(map(keys.__getitem__, rows["op"].tolist()), map(_assignment, places), strict=True))
    for op, lots in _lots(instance, rows).items():
        assignments[keys[op]] = assignment = SplitAssignment(lots[0].machine, lots[0].start)
        assignment.lots = lots
    return assignments


def _lots(instance: Instance, rows: Table) -> dict[int, list[PlannedLot]]:
    """For each operation that is cut, its lots by start and then by machine."""
    lots: dict[int, list[PlannedLot]] = {}
    cut = rows[rows["quantity"] > 0][["start", "machine", "op", "quantity"]].tolist()
    for start, machine, op, quantity in sorted((start, instance.machines[at], *rest) for start, at, *rest in cut):
        number = instance.operations[op][1].lot + len(lots.setdefault(op, []))
        lots[op].append(PlannedLot(number, machine, start + instance.problem.start, float(f"{quantity:.14g}")))
    return lots


def schedule_fields(instance: Instance, timetable: Timetable, compiled: bool) -> Json:
    """The fields of a `Schedule`, as plain data. The service sends this: validating it would double its response
    time.
    """
    problem, moments = instance.problem, _Moments({None: None})
    ends, kpis = instance.data.jobs["ended"].copy(), kpis_of(problem.shop, timetable.terms)
    np.maximum.at(ends, instance.data.ops["job"][timetable.rows["op"]], timetable.rows["end"])
    orders = zip(problem.jobs, (ends + problem.start).tolist(), strict=True)
    return {
        "version": 1,
        "shop": problem.shop.name,
        "start": moments[problem.start],
        "objective": problem.shop.levels(kpis),
        "kpis": kpis,
        "bottleneck": None,
        "proven": None,
        "orders": [_order(job, end, moments) for job, end in orders],
        "operations": [*_running_rows(problem, moments), *_planned_rows(instance, timetable.rows, compiled, moments)],
    }


class _Moments(dict[int | None, datetime | None]):
    def __missing__(self, seconds: int) -> datetime:
        moment = self[seconds] = _moment(seconds)
        return moment


def _order(job: Job, end: int, moments: _Moments) -> Json:
    dates = {"due": moments[job.due], "end": moments[end], "late": job.due is not None and end > job.due}
    return {"order": job.order, "product": job.product, **dates, "cause": None}


def _row(job: Job, operation: Operation) -> Json:
    names = {"order": job.order, **operation.step._asdict(), "lot": operation.lot, "machine": None}
    times = {"setup_start": None, "start": None, "end": None, "state": "running" if operation.run else "planned"}
    return names | {"quantity": float(operation.quantity or job.quantity)} | times


def _running_rows(problem: Problem, moments: _Moments) -> list[Json]:
    rows = []
    for job in problem.jobs:
        if "running rows" not in job.memo:
            job.memo["running rows"] = [
                _row(job, operation) | {"machine": run.machine, "start": moments[run.start], "end": moments[run.end]}
                for operation in job.operations
                if (run := operation.run)
            ]
        rows += job.memo["running rows"]
    return sorted(rows, key=itemgetter("start", "machine"))


def _planned_rows(instance: Instance, rows: Table, compiled: bool, moments: _Moments) -> list[Json]:
    """By start, and then by machine."""
    blanks, zero = [], instance.problem.start
    for job in instance.problem.jobs:
        if "blank rows" not in job.memo:
            job.memo["blank rows"] = [_row(job, operation) for operation in job.operations if not operation.run]
        blanks += job.memo["blank rows"]
    begins = np.zeros(len(rows), np.int64)
    (find_setup_starts if compiled else find_setup_starts.py_func)(instance.data, rows, begins)
    order = np.lexsort((np.argsort(np.argsort(instance.machines))[rows["machine"]], rows["start"]))
    columns = (rows["op"], rows["machine"], begins + zero, rows["start"] + zero, rows["end"] + zero)
    filled, lots = [], {op: iter(planned) for op, planned in _lots(instance, rows).items()}
    for op, machine, setup_start, start, end in zip(*(column[order].tolist() for column in columns), strict=True):
        filled.append(row := blanks[op].copy())
        row["machine"], row["start"], row["end"] = instance.machines[machine], moments[start], moments[end]
        if setup_start < start:
            row["setup_start"] = moments[setup_start]
        if op in lots:
            row["lot"], _, _, row["quantity"] = next(lots[op])
    return filled
