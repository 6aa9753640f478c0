"""The two dispatchers, one start at a time, so that Python can rank the waiting work in between.

Each kernel starts the work that ranks best by `fixed_rank`, and then lists what waits for the next start.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels import dispatch as plain
from aco_core.kernels.dispatch import Rule
from aco_core.kernels.general import dispatch as general
from aco_core.kernels.general.booking_list import BookingList
from aco_core.kernels.general.profiles import Timeline
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline, kernel
from aco_core.kernels.queues import Queues
from aco_core.kernels.references import by_reference
from aco_core.kernels.tables import NEVER, NONE, ProblemData, Scratch, Table, record

PROGRESS = record("begun placed")
WAITING = record("entry op machine work setup now")
AHEAD_OF_RULES = -NEVER // 2  # pinned work, and work whose longest wait is running, has a rank below this


class Steps(NamedTuple):
    progress: Table
    waiting: Table

    @staticmethod
    def of(queues: Queues) -> "Steps":
        queues.machines["limit"] = NEVER  # only a rank that is known beforehand lets a queue be cut to a window
        return Steps(np.zeros(1, PROGRESS), np.zeros(len(queues.entries), WAITING))


@kernel
def step(data: ProblemData, rule: Rule, queues: Queues, scratch: Scratch, rows: Table, steps: Steps) -> int:
    """Returns how many wait to be ranked, or NONE once all are placed."""
    data, queues, scratch, progress = by_reference(data), by_reference(queues), by_reference(scratch), steps.progress[0]
    if progress.begun:
        progress.placed = plain.start_next(
            data, rule, queues, scratch, rows, progress.placed, plain.first_awake(queues)
        )
    else:
        progress.begun = True
        plain.line_up(data, rule, queues, scratch)
    if progress.placed == len(rows):
        return NONE
    count, now = 0, queues.machines[plain.first_awake(queues)].wakes
    for machine in range(len(data.machines)):
        count = _list_waiting(data, queues, steps.waiting, count, machine, scratch.machine_states[machine].family, now)
    return count


@kernel
def step_with_resources(
    data: ProblemData,
    booking: BookingData,
    rule: Rule,
    state: general.Dispatcher,
    plan: BookingList,
    timeline: Timeline,
    steps: Steps,
) -> int:
    """As `step`."""
    data, booking, state = by_reference(data), by_reference(booking), by_reference(state)
    plan, timeline, queues, progress = by_reference(plan), by_reference(timeline), state.queues, steps.progress[0]
    if progress.begun:
        progress.placed = general.book_best(data, booking, rule, state, plan, timeline, progress.placed)
    else:
        progress.begun = True
        general.line_up(data, booking, rule, state, plan)
    if progress.placed == len(plan.rows):
        return NONE
    count, now = 0, queues.machines[general.next_machine(data, rule, state, timeline)].wakes
    for machine in range(len(data.machines)):
        count = _list_waiting(data, queues, steps.waiting, count, machine, timeline.profiles[machine].family, now)
        state.choices[machine].stale = queues.machines[machine].wakes == now
    return count


@inline
def _list_waiting(
    data: ProblemData, queues: Queues, waiting: Table, count: int, machine: int, family: int, now: int
) -> int:
    queue = queues.machines[machine]
    for at in range(queue.first, queue.end if queue.wakes == now else 0):
        entry = queues.entries[at]
        if entry.ready <= now and queues.blockers[entry.op] != NONE and entry.fixed_rank > AHEAD_OF_RULES:
            row = waiting[count]
            row.entry, row.op, row.machine, row.work, row.now = at, entry.op, machine, entry.work, now
            row.setup = data.setup_time[data.machines[machine].setups, family, entry.family]
            count += 1
    return count
