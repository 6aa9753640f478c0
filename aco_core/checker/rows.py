"""A schedule's rows, matched to the problem's operations and grouped the ways that the rules need."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from aco_core.checker.hours import Hours, first_seconds
from aco_core.model.errors import shown
from aco_core.model.intervals import Interval
from aco_core.model.orders import LONGEST_WORK, Job, Operation, Step
from aco_core.model.problem import Problem
from aco_core.model.resources import Needs, Staffing
from aco_core.model.schedule import Schedule, ScheduledResource
from aco_core.model.shop import Shop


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
    resources: Sequence[ScheduledResource] = ()
    staffing: Staffing = ()  # the needs of its work, with the resources that meet them

    def __str__(self) -> str:
        return f"{self.job.order} {self.operation.step} on {self.machine}"

    @property
    def is_whole(self) -> bool:
        return self.quantity == (self.operation.quantity or self.job.quantity)

    @property
    def begins(self) -> int:
        """When the machine is first occupied: at the setup's start, if there is a setup."""
        return self.start if self.setup_start is None else self.setup_start

    @property
    def is_endless(self) -> bool:
        """Whether it lasts too long for its hours to be counted."""
        return self.end - self.start > 10 * LONGEST_WORK

    @property
    def needs(self) -> Needs:
        return self.operation.needs.get(self.machine, ())

    def named(self, during: str) -> list[ScheduledResource]:
        return [entry for entry in self.resources if entry.during == during]


@dataclass(frozen=True)
class Batch:
    """The rows that share one run of a machine, and the setup that the run needs."""

    rows: list[Row]
    family_before: str | None
    setup: int  # in seconds
    setup_staffing: Staffing = ()

    @property
    def first(self) -> Row:
        return self.rows[0]

    @property
    def begins(self) -> int:
        return min(row.begins for row in self.rows)

    @property
    def rows_of_setup(self) -> list[Row]:
        """The rows that name the setup's people and tools. It is enough that one member does."""
        return [row for row in self.rows if row.named("setup")] or [self.first]

    def setup_spans(self, hours: Hours) -> list[Interval]:
        """When the setup is worked, as far as there is room for it before the start."""
        start = self.first.start
        room = hours.open(self.first.machine, self.setup_staffing, max(self.begins, start - LONGEST_WORK), start)
        return first_seconds(room, self.setup)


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
            staffing = operation.staffing if operation.run else ()
            if not operation.run and (needs := operation.needs.get(row.machine)):
                staffing = _staffing(problem.shop, needs, [entry for entry in row.resources if entry.during == "work"])
            times = (setup_start, start, end)
            rows.append(Row(job, operation, row.lot, row.machine, quantity, *times, row.resources, staffing))
    return rows, faults


def lots_by_order(rows: list[Row]) -> dict[str, dict[Step, list[Row]]]:
    lots: dict[str, dict[Step, list[Row]]] = defaultdict(dict)
    for row in rows:
        lots[row.job.order].setdefault(row.operation.step, []).append(row)
    return lots


def batches_by_machine(problem: Problem, rows: list[Row]) -> dict[str, list[Batch]]:
    """Each machine's planned runs in order of time. Rows with the same start and end are one batch."""
    grouped: dict[str, dict[tuple[int, int], list[Row]]] = defaultdict(dict)
    for row in rows:
        if not row.operation.run:
            grouped[row.machine].setdefault((row.start, row.end), []).append(row)
    batches: dict[str, list[Batch]] = defaultdict(list)
    for machine, members in grouped.items():
        family = problem.machine_state(machine).family
        for times in sorted(members):
            batches[machine].append(batch := _batch(problem.shop, members[times], family))
            family = batch.first.job.family or family
    return batches


def _batch(shop: Shop, rows: list[Row], family_before: str | None) -> Batch:
    machine = rows[0].machine
    batch = Batch(rows, family_before, shop.setup_seconds(machine, family_before, rows[0].job.family))
    if batch.setup and (needs := shop.setup_needs(machine)):
        return replace(batch, setup_staffing=_staffing(shop, needs, batch.rows_of_setup[0].named("setup")))
    return batch


def meets(needs: Needs, named: list[ScheduledResource]) -> bool:
    """Whether a row names one allowed resource for each need, in their order."""
    return len(needs) == len(named) and all(
        entry.resource in need.resource and entry.count == need.count for need, entry in zip(needs, named, strict=True)
    )


def _staffing(shop: Shop, needs: Needs, named: list[ScheduledResource]) -> Staffing:
    """Nothing, where the names do not meet the needs. That is a fault of its own."""
    if not meets(needs, named):
        return ()
    return tuple(shop.use(need, entry.resource) for need, entry in zip(needs, named, strict=True))
