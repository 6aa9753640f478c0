"""Working out the times that a planner left empty in an edited schedule."""

from collections import defaultdict
from datetime import datetime

from aco_core.model.orders import Step, work_seconds
from aco_core.model.problem import Problem
from aco_core.model.schedule import Schedule, ScheduledOperation
from aco_core.model.spelling import by_loose_spelling, loosely
from aco_core.model.values import to_datetime


def fill_in_times(problem: Problem, schedule: Schedule) -> Schedule:
    """The schedule with the ends and setup starts that the planner left empty."""
    shop, jobs = problem.shop, {job.order: job for job in problem.jobs}
    rows: list[ScheduledOperation] = []
    modes = {(job.order, operation.step): operation.modes for job in problem.jobs for operation in job.operations}
    runs: dict[tuple[datetime, str], list[ScheduledOperation]] = defaultdict(list)
    by_spelling = by_loose_spelling(jobs)  # a spreadsheet drops leading zeros
    for row in schedule.operations:
        if row.order not in jobs:
            row = row.model_copy(update={"order": by_spelling.get(loosely(row.order), row.order)})
        is_known = row.machine in modes.get((row.order, Step(row.process, row.visit)), ())
        (runs[row.start, row.machine] if is_known else rows).append(row)
    machine_states = {name: problem.machine_state(name) for name in shop.machines}
    for (start, machine), batch in sorted(runs.items()):
        (free, family), begins = machine_states[machine], int(start.timestamp())
        work = max(
            work_seconds(
                shop, modes[row.order, Step(row.process, row.visit)], row.quantity or jobs[row.order].quantity
            )[machine]
            for row in batch
        )
        end, next_family = to_datetime(shop.clock(machine).end(begins, work)), jobs[batch[0].order].family
        needs_setup = shop.setup_seconds(machine, family, next_family) and not any(row.setup_start for row in batch)
        for row in batch:
            setup_start = to_datetime(min(free, begins)) if needs_setup else row.setup_start
            rows.append(
                row.model_copy(update={"end": end if row.end == start else row.end, "setup_start": setup_start})
            )
        machine_states[machine] = machine_states[machine]._replace(
            free=int(rows[-1].end.timestamp()), family=next_family or family
        )
    return schedule.model_copy(update={"operations": rows})
