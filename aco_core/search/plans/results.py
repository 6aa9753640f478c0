"""From a timetable back to names and dates."""

from collections.abc import Callable, Iterable
from datetime import datetime
from functools import lru_cache, partial
from itertools import repeat
from operator import itemgetter

import numpy as np

from aco_core.kernels.tables import RESOURCES, Table
from aco_core.kernels.terms import WAIT_OVERRUN
from aco_core.kernels.timing import find_setup_starts
from aco_core.model.orders import Job, Operation
from aco_core.model.problem import Problem
from aco_core.model.resources import Staffing
from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS, TERMS_WITHOUT_UNIT, Term
from aco_core.model.values import Json, to_datetime
from aco_core.search.plans.assignments import Assignment, Assignments, PlannedLot, SplitAssignment
from aco_core.search.plans.booked_timing import wait_overruns
from aco_core.search.plans.timetable import Timetable
from aco_core.search.tables.arrays import looked_up
from aco_core.search.tables.instance import Instance
from aco_core.search.tables.job_tables import job_tables

_assignment: Callable[[tuple[object, ...]], Assignment] = partial(tuple.__new__, Assignment)
_moment = lru_cache(maxsize=30_000)(to_datetime)  # most of a live plan's times outlast an event


def kpis_of(shop: Shop, terms: Table) -> dict[Term, float]:
    values = zip(TERMS, terms.tolist(), strict=False)
    return {term: value if term in TERMS_WITHOUT_UNIT else value / shop.unit for term, value in values}


def job_ends(instance: Instance, rows: Table) -> Table:
    ends: Table = instance.data.jobs["ended"].copy()
    np.maximum.at(ends, instance.data.ops["job"][rows["op"]], rows["end"])
    return ends


def to_assignments(instance: Instance, rows: Table) -> Assignments:
    keys = instance.keys
    places = (looked_up(instance.machines, rows["machine"]), (rows["start"] + instance.problem.start).tolist())
    booked: tuple[Iterable[object], ...] = (repeat(()), repeat(None))
    if instance.needs_booking:
        booked = (looked_up(instance.booking.staffings, _work_staffings(instance, rows)), range(len(rows)))
    found = map(_assignment, zip(*places, *booked, strict=False))
    assignments = dict(zip(map(keys.__getitem__, rows["op"].tolist()), found, strict=True))
    for op, lots in (_lots(instance, rows) | _lots_to_fit(instance, rows)).items():
        whole = assignments[keys[op]]
        split = assignments[keys[op]] = SplitAssignment(lots[0].machine, lots[0].start, whole.staffing, whole.position)
        split.lots = lots
    return assignments


def _work_staffings(instance: Instance, rows: Table) -> Table:
    numbers: Table = instance.booking.data.options["staffing"][rows["option"]]
    return numbers


def _resources_of_rows(instance: Instance, rows: Table) -> list[list[Json]]:
    """For each booked row, the people and tools of its work and of its setup. Few rows differ in these."""
    named = [*instance.booking.staffings, ()]
    setups = np.where(rows["setup"] > 0, rows["crew"], -1) % len(named)
    pairs, numbers = np.unique(_work_staffings(instance, rows) * len(named) + setups, return_inverse=True)
    distinct = (_resources(named[pair // len(named)], named[pair % len(named)]) for pair in pairs.tolist())
    return looked_up(distinct, numbers)


@lru_cache(maxsize=4096)
def _resources(work: Staffing, setup: Staffing = ()) -> list[Json]:
    uses = [*((use, "work") for use in work), *((use, "setup") for use in setup)]
    return [{"resource": use.resource, "count": use.amount, "during": during} for use, during in uses]


def _lots_to_fit(instance: Instance, rows: Table) -> dict[int, list[PlannedLot]]:
    """For the first operation of each step that is cut to fit a volume, its lots. They are numbered as they start."""
    lots: dict[int, list[PlannedLot]] = {}
    cut = rows[instance.cut_to_fit[rows["op"]]][["start", "machine", "op"]].tolist()
    for start, machine, op in sorted((start, instance.machines[at], op) for start, at, op in cut):
        first, quantity = op - int(instance.data.ops[op].lot_index), float(instance.data.ops[op].quantity)
        number = instance.operations[first][1].lot + len(lots.setdefault(first, []))
        lots[first].append(PlannedLot(number, machine, start + instance.problem.start, quantity))
    return lots


def _broken_waits(instance: Instance, timetable: Timetable) -> list[Json]:
    if not timetable.terms[WAIT_OVERRUN]:
        return []
    overruns, unit = wait_overruns(instance, timetable.rows), instance.problem.shop.unit
    broken = zip(timetable.rows["op"][overruns > 0].tolist(), overruns[overruns > 0].tolist(), strict=True)
    return [
        {"order": instance.keys[op][0], **instance.keys[op][1]._asdict(), "over": over / unit} for op, over in broken
    ]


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
    ends, kpis = job_ends(instance, timetable.rows), kpis_of(problem.shop, timetable.terms)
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
        "broken_waits": _broken_waits(instance, timetable),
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
    quantity = {"quantity": float(operation.quantity or job.quantity)}
    return names | quantity | times | {"resources": _resources(operation.staffing if operation.run else ())}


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
            job.memo["blank rows"] = [
                _row(job, operation) for operation in job_tables(instance.problem.shop, job).operations
            ]
        blanks += job.memo["blank rows"]
    begins = _setup_starts(instance, rows, compiled)
    order = np.lexsort((np.argsort(np.argsort(instance.machines))[rows["machine"]], rows["start"]))
    rows, begins = rows.take(order), begins[order]
    times, numbers = np.unique([rows["start"], rows["end"]], return_inverse=True)
    starts, ends = looked_up(map(_moment, (times + zero).tolist()), numbers.reshape(2, -1))
    filled = list(map(dict.copy, map(blanks.__getitem__, rows["op"].tolist())))
    machines = looked_up(instance.machines, rows["machine"])
    for row, machine, start, end in zip(filled, machines, starts, ends, strict=True):
        row["machine"], row["start"], row["end"] = machine, start, end
    with_setup = np.flatnonzero(begins < rows["start"])
    for at, begin in zip(with_setup.tolist(), (begins[with_setup] + zero).tolist(), strict=True):
        filled[at]["setup_start"] = moments[begin]
    if instance.data.omitted & RESOURCES and len(rows):
        for row, resources in zip(filled, _resources_of_rows(instance, rows), strict=True):
            row["resources"] = resources
    _number_lots(instance, rows, filled)
    return filled


def _number_lots(instance: Instance, rows: Table, filled: list[Json]) -> None:
    """Give each row of an operation that is cut its lot and its quantity."""
    lots = {op: iter(planned) for op, planned in _lots(instance, rows).items()}
    for first, planned in _lots_to_fit(instance, rows).items():
        lots |= dict.fromkeys(range(first, first + len(planned)), iter(planned))
    for op, row in zip(rows["op"].tolist(), filled, strict=True) if lots else ():
        if op in lots:
            row["lot"], _, _, row["quantity"] = next(lots[op])


def _setup_starts(instance: Instance, rows: Table, compiled: bool) -> Table:
    if instance.needs_booking:
        return rows["setup_start"]
    begins = np.zeros(len(rows), np.int64)
    (find_setup_starts if compiled else find_setup_starts.py_func)(instance.data, rows, begins)
    return begins
