"""A schedule's rows, matched to the problem's operations and grouped the ways that the rules need."""

from collections import defaultdict
from dataclasses import dataclass

from aco_core.model.errors import shown
from aco_core.model.orders import Job, Operation, Step
from aco_core.model.problem import Problem
from aco_core.model.schedule import Schedule


@dataclass(frozen=True)
class Row:
    job: Job
    operation: Operation
    lot: int
    machine: str
    quantity: float
    setup_start: int | None
    start: int
    end: int

    def __str__(self) -> str:
        return f"{self.job.order} {self.operation.step} on {self.machine}"

    @property
    def is_whole(self) -> bool:
        return self.quantity == (self.operation.quantity or self.job.quantity)

    @property
    def begins(self) -> int:
        """When the machine is first occupied: at the setup's start, if there is a setup."""
        return self.start if self.setup_start is None else self.setup_start


def read_rows(problem: Problem, schedule: Schedule) -> tuple[list[Row], list[str]]:
    """The rows that match an operation and a machine of the problem, and a fault for each of the others."""
    work = [(job, operation) for job in problem.jobs for operation in job.operations]
    known = {(job.order, operation.step): (job, operation) for job, operation in work}
    running = {(job.order, operation.step, operation.lot): (job, operation) for job, operation in work if operation.run}
    rows, faults = [], []
    for row in schedule.operations:
        step = Step(row.process, row.visit)
        if (row.order, step) not in known:
            faults.append(f"{row.order} {step}: no order needs this operation")
        elif row.machine not in problem.shop.machines:
            faults.append(f"{row.order} {step}: the shop has no machine {shown(row.machine)}")
        else:
            job, operation = running.get((row.order, step, row.lot)) or known[row.order, step]
            setup_start = round(row.setup_start.timestamp()) if row.setup_start else None
            start, end = round(row.start.timestamp()), round(row.end.timestamp())
            quantity = row.quantity or operation.quantity or job.quantity
            rows.append(Row(job, operation, row.lot, row.machine, quantity, setup_start, start, end))
    return rows, faults


def lots_by_order(rows: list[Row]) -> dict[str, dict[Step, list[Row]]]:
    lots: dict[str, dict[Step, list[Row]]] = defaultdict(dict)
    for row in rows:
        lots[row.job.order].setdefault(row.operation.step, []).append(row)
    return lots


def batches_by_machine(rows: list[Row]) -> dict[str, list[list[Row]]]:
    """Each machine's planned runs in order of time. Rows with the same start and end are one batch."""
    grouped: dict[str, dict[tuple[int, int], list[Row]]] = defaultdict(dict)
    for row in rows:
        if not row.operation.run:
            grouped[row.machine].setdefault((row.start, row.end), []).append(row)
    return {machine: [batches[times] for times in sorted(batches)] for machine, batches in grouped.items()}
