"""From a timetable back to names and dates."""

from datetime import datetime
from functools import cache
from typing import Any

import numpy as np

from aco_core.kernels.timing import find_setup_starts
from aco_core.orders import Job, Operation
from aco_core.schedule import Schedule
from aco_core.search.instance import Instance
from aco_core.search.seeds import Placing, Placings
from aco_core.search.timetable import Timetable
from aco_core.shop import TERMS, TERMS_WITHOUT_UNIT, Shop, Term
from aco_core.values import to_datetime

Times = tuple[int | None, int, int]  # of the setup's start, the start and the end


def kpis_of(shop: Shop, timetable: Timetable) -> dict[Term, float]:
    values = zip(TERMS, timetable.terms.tolist(), strict=False)
    return {term: value if term in TERMS_WITHOUT_UNIT else value / shop.unit for term, value in values}


def to_placings(instance: Instance, timetable: Timetable) -> Placings:
    placings = {}
    for op, machine, start in timetable.rows[["op", "machine", "start"]].tolist():
        job, operation = instance.operations[op]
        placings[job.order, operation.step] = Placing(instance.machines[machine], instance.problem.start + start)
    return placings


def to_schedule(instance: Instance, timetable: Timetable, compiled: bool) -> Schedule:
    problem, moment = instance.problem, cache(to_datetime)
    placed = sorted(_placed(instance, timetable, compiled), key=lambda item: (item[3][1], item[2]))
    ends: dict[str, int] = {}
    operations = []
    for job, operation, machine, (setup_start, start, end) in placed:
        ends[job.order] = max(end, ends.get(job.order, end))
        operations.append(
            {
                "order": job.order,
                "process": operation.step.process,
                "visit": operation.step.visit,
                "machine": machine,
                "lot": operation.lot,
                "quantity": operation.quantity or job.quantity,
                "setup_start": None if setup_start is None else moment(setup_start),
                "start": moment(start),
                "end": moment(end),
                "state": "running" if operation.run else "planned",
            }
        )
    kpis = kpis_of(problem.shop, timetable)
    return Schedule.model_validate(
        {
            "shop": problem.shop.name,
            "start": moment(problem.start),
            "objective": problem.shop.levels(kpis),
            "kpis": kpis,
            "orders": [_order(job, ends[job.order]) for job in problem.jobs],
            "operations": operations,
        }
    )


def _order(job: Job, end: int) -> dict[str, Any]:
    due: datetime | None = None if job.due is None else to_datetime(job.due)
    late = job.due is not None and end > job.due
    return {"order": job.order, "product": job.product, "due": due, "end": to_datetime(end), "late": late}


def _placed(instance: Instance, timetable: Timetable, compiled: bool) -> list[tuple[Job, Operation, str, Times]]:
    problem, rows = instance.problem, timetable.rows
    placed: list[tuple[Job, Operation, str, Times]] = [
        (job, operation, operation.run.machine, (None, operation.run.start, operation.run.end))
        for job in problem.jobs
        for operation in job.operations
        if operation.run
    ]
    setup_starts = np.zeros(len(rows), np.int64)
    (find_setup_starts if compiled else find_setup_starts.py_func)(instance.plant, rows, setup_starts)
    times = np.column_stack([setup_starts, rows["start"], rows["end"]]) + problem.start
    for (op, machine), (begins, start, end) in zip(rows[["op", "machine"]].tolist(), times.tolist(), strict=True):
        job, operation = instance.operations[op]
        placed.append((job, operation, instance.machines[machine], (begins if begins < start else None, start, end)))
    return placed
