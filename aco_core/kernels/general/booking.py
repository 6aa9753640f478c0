"""Booking a list of rows in turn, each into the first gap that fits: the serial schedule generation scheme.

A row that `joins` shares the batch of the row before it. Where a longest wait would be broken, the bookings back to
the earlier operation are undone, and that operation is held back by the excess. The rows from the first operation of
such a wait to the last are a block, and a block's cost is added only once it is complete.
"""

import numpy as np

from aco_core.kernels.general.booking_list import PATIENCE, BookingList, ready_time, run_start
from aco_core.kernels.general.costs import add_costs
from aco_core.kernels.general.profiles import Timeline
from aco_core.kernels.general.runs import book_run, occupy, place_option
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.general.waits import hold_back, lose_patience, undo_runs
from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.tables import NEVER, NONE, ProblemData, Table

FAILED = -1
# For each row of a block. Past this nothing more in it is held back, so that time grows in step with the list.
MOST_REBOOKINGS, LARGE_BLOCK_REBOOKINGS = 200, 20


@subroutine
def book(
    data: ProblemData,
    booking: BookingData,
    weights: Table,
    plan: BookingList,
    timeline: Timeline,
    position: int,
    until: int,
    limit: float,
    slack: float,
) -> int:
    """Book from `position` to the first end of a block at or after `until`, and return that end.

    It returns FAILED for a batch that fits no machine, and as soon as the cost passes `limit`, or the position's own
    limit by `slack`. With a finite `limit`, a wait that is hard to keep fails too.
    """
    order, rows = plan.order, plan.rows
    if not plan.has_blocks:
        return _book_singly(data, booking, weights, plan, timeline, position, until, limit, slack)
    block_start = fresh = position
    open_ties = rebooked = 0
    while position < until or position > block_start:
        end, ready = _gather_run(booking, plan, position, fresh)
        fresh = max(fresh, end)
        if not book_run(data, booking, timeline, plan, position, end, ready):
            return FAILED
        if booking.has_ties:
            size = fresh - block_start
            may_hold = rebooked <= min(MOST_REBOOKINGS * size, LARGE_BLOCK_REBOOKINGS * (size + 500))
            held = hold_back(booking, plan, position, end) if may_hold else NONE
            if held != NONE:
                if limit < np.inf and rows[order[held]].tries > plan.counts[0].patience:
                    return FAILED
                if rows[order[held]].tries > PATIENCE:
                    held = lose_patience(plan, held, block_start, fresh)
                held = run_start(plan, held)
                open_ties -= undo_runs(data, booking, timeline, plan, held, position, end)
                plan.counts[0].rebooked += 2 * (end - held)
                position, rebooked = held, rebooked + end - held
                continue
            for at in range(position, end):
                open_ties += booking.tasks[rows[order[at]].op].ties
        position = end
        if open_ties == 0:
            cost = add_costs(data, booking, weights, plan, timeline, block_start, end)
            if cost > min(limit, plan.limits[end - 1] + slack):
                return FAILED
            block_start, plan.costs[end - 1], rebooked = end, cost, 0
    return position


@inline
def _book_singly(
    data: ProblemData,
    booking: BookingData,
    weights: Table,
    plan: BookingList,
    timeline: Timeline,
    first: int,
    until: int,
    limit: float,
    slack: float,
) -> int:
    """The same, where each row is a whole operation and a block of its own. Most of a search's time goes here."""
    for position in range(first, until):
        op = plan.order[position]
        row, task, ready = plan.rows[op], booking.tasks[op], ready_time(booking, plan.op_ends, op)
        low, high = (task.first_option, task.end_option) if row.wanted == NONE else (row.wanted, row.wanted + 1)
        row.end = 8 * NEVER
        for number in range(low, high):
            option = booking.options[number]
            setup, place = place_option(data, booking, timeline, option, task.family, option.work, ready)
            if place.end < row.end:
                row.option, row.machine, row.work, row.setup, row.setup_cost = (
                    number,
                    option.machine,
                    option.work,
                    setup,
                    0.0,
                )
                row.setup_start, row.start, row.end, row.crew = place
        plan.op_ends[op] = row.end
        occupy(data, booking, timeline, booking.options[row.option], row)
        cost = plan.costs[position] = add_costs(data, booking, weights, plan, timeline, position, position + 1)
        if cost > min(limit, plan.limits[position] + slack):
            return FAILED
    return until


@inline
def _gather_run(booking: BookingData, plan: BookingList, position: int, fresh: int) -> tuple[int, int]:
    """Where the run that begins at `position` ends in the list, and when all its members are ready."""
    end, ready = position, 0
    while end == position or (end < plan.counts[0].length and plan.rows[plan.order[end]].joins):
        row = plan.rows[plan.order[end]]
        if booking.has_ties:
            if end >= fresh:
                row.position, row.held_until, row.tries = end, 0, 0
            ready = max(ready, row.held_until, row.not_before)
        end, ready = end + 1, max(ready, ready_time(booking, plan.op_ends, row.op))
    return end, ready
