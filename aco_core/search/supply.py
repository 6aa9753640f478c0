"""How many of each crew and tool are free over time, before anything is planned."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from aco_core.kernels.tables import NEVER
from aco_core.model.problem import Problem
from aco_core.model.resources import Hold

Steps = list[tuple[int, int]]  # from this time on, so many are free
FIRST_STEP, LAST_STEP = (-NEVER, 0), (16 * NEVER, 0)
PLENTY = 1 << 40


def supply_steps(problem: Problem, horizon: int) -> list[Steps]:
    """For each machine, and then for each resource. Past the horizon there is plenty, so a search for a gap ends."""
    shop, start, holds = problem.shop, problem.start, defaultdict[str, list[Hold]](list)
    for hold in (*problem.holds, *_running_holds(problem)) if shop.resources else ():
        holds[hold.resource].append(hold)
    machines = [[(max(0, problem.machine_state(name).free - start), 1)] for name in shop.machines]
    resources = [_free(problem, name, holds[name], horizon) for name in shop.resources]
    return [[FIRST_STEP, *steps, LAST_STEP] for steps in (*machines, *resources)]


def _free(problem: Problem, resource: str, holds: list[Hold], horizon: int) -> Steps:
    start, changes = problem.start, Counter[int]()
    for since, until, present in problem.shop.presence(resource).headcounts(start, start + horizon):
        changes[since - start] += present
        changes[until - start] -= present
    for hold in holds:
        if hold.until > max(start, hold.since):
            changes[max(0, hold.since - start)] -= hold.amount
            changes[hold.until - start] += hold.amount
    changes[horizon] += PLENTY
    steps, free = [], 0
    for time in sorted(changes):
        free += changes[time]
        if changes[time] and time < NEVER:
            steps.append((time, free))
    return steps


def _running_holds(problem: Problem) -> Iterator[Hold]:
    """A batch holds its people and tools once."""
    shop = problem.shop
    runs = {(op.run, op.staffing): None for job in problem.jobs for op in job.operations if op.run and op.staffing}
    for (machine, start, end), staffing in runs:
        for resource, amount, first in staffing:
            if first is not None or shop.is_tool(resource):
                yield Hold(resource, amount, start, end if first is None else min(end, start + first))
            else:
                hours = shop.clock(machine, staffing).working_hours
                yield from (Hold(resource, amount, *part) for part in hours.intervals(max(start, problem.start), end))
