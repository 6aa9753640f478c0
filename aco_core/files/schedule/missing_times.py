"""Working out what a planner left empty in an edited schedule: ends, setup starts, and people and tools."""

from bisect import bisect_left
from collections import defaultdict
from datetime import datetime

from aco_core.files.schedule.missing_resources import fill_in_resources
from aco_core.files.schedule.resource_use import staffing_of
from aco_core.model.orders import Job, Operation, Step, work_seconds
from aco_core.model.problem import MachineState, Problem
from aco_core.model.schedule import Schedule, ScheduledOperation
from aco_core.model.shop import Shop
from aco_core.model.spelling import by_loose_spelling, loosely
from aco_core.model.values import to_datetime

Member = tuple[Job, Operation, ScheduledOperation]  # of a run


def fill_in_times(problem: Problem, schedule: Schedule) -> Schedule:
    """The schedule with the ends, setup starts and resources that the planner left empty."""
    shop, jobs = problem.shop, {job.order: job for job in problem.jobs}
    rows: list[ScheduledOperation] = []
    operations = {(job.order, operation.step): operation for job in problem.jobs for operation in job.operations}
    runs: dict[tuple[datetime, str], list[Member]] = defaultdict(list)
    by_spelling = by_loose_spelling(jobs)  # a spreadsheet drops leading zeros
    for row in schedule.operations:
        if row.order not in jobs:
            row = row.model_copy(update={"order": by_spelling.get(loosely(row.order), row.order)})
        operation = operations.get((row.order, Step(row.process, row.visit)))
        if operation and row.machine in operation.modes:
            runs[row.start, row.machine].append((jobs[row.order], operation, row))
        else:
            rows.append(row)
    states = {name: problem.machine_state(name) for name in shop.machines}
    for (_, machine), members in sorted(runs.items(), key=lambda run: run[0]):
        rows += _filled_run(shop, members, states[machine])
        states[machine] = MachineState(int(rows[-1].end.timestamp()), members[0][0].family or states[machine].family)
    return schedule.model_copy(update={"operations": rows})


def _filled_run(shop: Shop, members: list[Member], before: MachineState) -> list[ScheduledOperation]:
    batch, (first_job, first_operation, first_row) = [row for _, _, row in members], members[0]
    machine, start = first_row.machine, int(first_row.start.timestamp())
    setup = shop.setup_seconds(machine, before.family, first_job.family)
    if shop.resources:
        batch = [_with_resources(shop, operation, row, batch, setup > 0) for _, operation, row in members]
    staffing = staffing_of(shop, batch[0].resources, "work", first_operation.needs.get(machine, ()))
    work = max(work_seconds(shop, op.modes, row.quantity or job.quantity)[machine] for job, op, row in members)
    if any(row.end == row.start for row in batch):
        # Work whose people are never there has no end. It is timed without them, and the checker names the fault.
        is_workable = staffing in shop.staffings.of(machine, first_operation.needs.get(machine, ()))
        end = to_datetime(shop.clock(machine, staffing if is_workable else ()).end(start, work))
        batch = [row.model_copy(update={"end": end}) if row.end == row.start else row for row in batch]
    if setup and not any(row.setup_start for row in batch):
        setup_start = to_datetime(_setup_start(shop, batch[0], min(before.free, start), setup))
        batch = [row.model_copy(update={"setup_start": setup_start}) for row in batch]
    return batch


def _with_resources(
    shop: Shop, operation: Operation, row: ScheduledOperation, batch: list[ScheduledOperation], has_setup: bool
) -> ScheduledOperation:
    resources = fill_in_resources(shop, operation, row, batch, "work")
    if has_setup and (row.setup_start or not any(member.setup_start for member in batch)):
        resources += fill_in_resources(shop, operation, row, batch, "setup")
    return row.model_copy(update={"resources": resources})


def _setup_start(shop: Shop, row: ScheduledOperation, earliest: int, seconds: int) -> int:
    """As soon as the machine is free; or as late as can be, if the setup keeps people or tools from other work."""
    staffing, start = staffing_of(shop, row.resources, "setup"), int(row.start.timestamp())
    if not staffing and not any(shop.is_tool(use.resource) for use in staffing_of(shop, row.resources, "work")):
        return earliest
    clock = shop.setup_clock(row.machine, staffing)
    too_late = bisect_left(range(earliest, start), True, key=lambda moment: clock.worked(moment, start) < seconds)
    return earliest + max(0, too_late - 1)
