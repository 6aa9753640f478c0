"""How many of each crew and tool are free over time, before anything is planned."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.tables import NEVER, Table
from aco_core.model.hours_tables import headcount_spans
from aco_core.model.problem import Problem
from aco_core.model.resources import Hold

FIRST_STEP, LAST_STEP = (-NEVER, 0), (16 * NEVER, 0)
PLENTY = 1 << 40


def supply_steps(problem: Problem, horizon: int) -> list[Table]:
    """For each machine, and then for each resource. Past the horizon there is plenty, so a search for a gap ends.

    A row says that from this time on, so many are free.
    """
    shop, start, holds = problem.shop, problem.start, defaultdict[str, list[Hold]](list)
    for hold in (*problem.holds, *_running_holds(problem)) if shop.resources else ():
        holds[hold.resource].append(hold)
    machines = [(max(0, problem.machine_state(name).free - start), 1) for name in shop.machines]
    resources = [_free(problem, name, holds[name], horizon) for name in shop.resources]
    return [np.array([FIRST_STEP, step, LAST_STEP]) for step in machines] + [
        np.concatenate([[FIRST_STEP], steps, [LAST_STEP]]) for steps in resources
    ]


def peak_supply(booking: BookingData) -> Table:
    """The most of each machine and resource that is ever free before the horizon, and at least 1."""
    free = np.where(booking.supply["free"] < PLENTY // 2, booking.supply["free"], 0)
    peaks: Table = np.maximum(1, np.maximum.reduceat(free, booking.first_supply))
    return peaks


def _free(problem: Problem, resource: str, holds: list[Hold], horizon: int) -> Table:
    start = problem.start
    taken = [
        (max(start, hold.since), hold.until, -hold.amount) for hold in holds if hold.until > max(start, hold.since)
    ]
    present = headcount_spans(problem.shop.presence(resource), start, start + horizon)
    since, until, counts = np.concatenate([present, [*taken, (start + horizon, start + NEVER, PLENTY)]]).T
    times, at = np.unique(np.append(since, until) - start, return_inverse=True)
    changes = np.zeros(len(times), np.int64)
    np.add.at(changes, at, np.append(counts, -counts))
    steps: Table = np.column_stack([times, np.cumsum(changes)])[(changes != 0) & (times < NEVER)]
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
