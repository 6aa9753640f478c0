"""Booking a list of rows in turn, each into the first gap that fits: the serial schedule generation scheme.

A row that `joins` shares the batch of the row before it. Where a longest wait would be broken, the bookings back to
the earlier operation are undone, and that operation is held back by the excess. The rows from the first operation of
such a wait to the last are a block, and a block's cost is added only once it is complete.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.general.placing import (
    Place,
    place_run,
    place_simple,
    start_to_last_until,
    take_run,
    take_simple,
)
from aco_core.kernels.general.profiles import Timeline
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.tables import NEVER, NO_FAMILY, NONE, ProblemData, Record, Table, record
from aco_core.kernels.terms import BROKEN_WAIT_SECONDS, delay_cost

FAILED = -1
# An operation is held back by just the excess this often; then to behind all other work, and as often again. If its
# wait is still broken, it is GIVEN_UP, and stays where it falls.
PATIENCE = 24
GIVEN_UP = -1
# For each row of a block. Past this nothing more in it is held back, so that time grows in step with the list.
MOST_REBOOKINGS, LARGE_BLOCK_REBOOKINGS = 200, 20
# `size` is how much of the order is in use, and `patience` how often a trial may hold an operation back. `rebooked`
# counts the rows that were booked again for a longest wait.
COUNTS = record("size patience rebooked")


class BookingList(NamedTuple):
    """`order` lists rows by number. Unless some operations are in lots, a row's number is its operation's."""

    counts: Table
    order: Table
    rows: Table
    op_ends: Table
    op_rows: Table  # a row of each operation
    costs: Table  # by position: the cost so far, once that row's block is complete
    limits: Table  # by position: booking fails if the cost so far is above this
    pulls: Table  # by operation: a price on each second of its end, which only steers the search
    has_row_costs: bool = True  # whether any of `ROW_TERMS` has a weight
    has_blocks: bool = True  # if not, there are no batches, longest waits or lots

    @staticmethod
    def of(data: ProblemData, rows: Table) -> "BookingList":
        """The rows in their own order."""
        order, op_rows = np.arange(len(rows)), np.zeros(len(data.ops), np.int64)
        op_rows[rows["op"]] = order
        costs, limits = np.zeros(len(rows)), np.full(len(rows), np.inf)
        op_ends, pulls = np.zeros_like(op_rows), np.zeros(len(op_rows))
        return BookingList(
            np.array([(len(rows), PATIENCE, 0)], COUNTS), order, rows, op_ends, op_rows, costs, limits, pulls
        )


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
            held = _hold_back(booking, plan, position, end) if may_hold else NONE
            if held != NONE:
                if limit < np.inf and rows[order[held]].tries > plan.counts[0].patience:
                    return FAILED
                if rows[order[held]].tries > PATIENCE:
                    held = _lose_patience(plan, held, block_start, fresh)
                held = run_start(plan, held)
                open_ties -= _undo(data, booking, timeline, plan, held, position, end)
                plan.counts[0].rebooked += 2 * (end - held)
                position, rebooked = held, rebooked + end - held
                continue
            for at in range(position, end):
                open_ties += booking.tasks[rows[order[at]].op].ties
        position = end
        if open_ties == 0:
            cost = _add_costs(data, booking, weights, plan, timeline, block_start, end)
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
        _occupy(data, booking, timeline, booking.options[row.option], row)
        cost = plan.costs[position] = _add_costs(data, booking, weights, plan, timeline, position, position + 1)
        if cost > min(limit, plan.limits[position] + slack):
            return FAILED
    return until


@inline
def ready_time(booking: BookingData, op_ends: Table, op: int) -> int:
    task = booking.tasks[op]
    ready: int = task.release
    for number in range(task.first_before, task.end_before):
        link = booking.links[number]
        ready = max(ready, op_ends[link.other] + link.least)
    return ready


@inline
def _gather_run(booking: BookingData, plan: BookingList, position: int, fresh: int) -> tuple[int, int]:
    """Where the run that begins at `position` ends in the list, and when all its members are ready."""
    end, ready = position, 0
    while end == position or (end < plan.counts[0].size and plan.rows[plan.order[end]].joins):
        row = plan.rows[plan.order[end]]
        if booking.has_ties:
            if end >= fresh:
                row.position, row.held_until, row.tries = end, 0, 0
            ready = max(ready, row.held_until, row.not_before)
        end, ready = end + 1, max(ready, ready_time(booking, plan.op_ends, row.op))
    return end, ready


@inline
def book_run(
    data: ProblemData, booking: BookingData, timeline: Timeline, plan: BookingList, first: int, end: int, ready: int
) -> bool:
    """Book one run on the option that its first row wants, or else on the one that ends it first."""
    leader = plan.rows[plan.order[first]]
    task = booking.tasks[leader.op]
    low, high = (task.first_option, task.end_option) if leader.wanted == NONE else (leader.wanted, leader.wanted + 1)
    best, best_setup, place = NONE, 0, Place(0, 0, 8 * NEVER, NONE)
    for number in range(low, high):
        option = booking.options[number]
        work = leader.work if leader.quantity else option.work
        if end > first + 1:
            work = batch_work(data, booking, plan, first, end, option)
        if work != NONE and ready + work < place.end:
            setup, found = place_option(data, booking, timeline, option, task.family, work, ready)
            if found.end < place.end:
                best, best_setup, place = number, setup, found
    if best == NONE:
        return False
    _write_run(data, booking, timeline, plan, first, end, best, best_setup, place)
    return True


@inline
def place_option(
    data: ProblemData, booking: BookingData, timeline: Timeline, option: Record, family: int, work: int, ready: int
) -> tuple[int, Place]:
    """The setup's length, and the earliest place. A machine with setups takes work only after all that it has."""
    station, state = booking.stations[option.machine], timeline.profiles[option.machine]
    setup = int(data.setup_time[station.setups, state.family, family]) if station.setups else 0
    if option.simple:
        return setup, place_simple(booking, timeline, option, work, setup, ready)
    machine = NONE if station.setups else option.machine
    return setup, place_run(booking, timeline, station, machine, option.staffing, work, setup, state.free, ready)


@inline
def same_option(booking: BookingData, op: int, option: Record) -> int:
    """The operation's option on the same machine with the same people, or NONE."""
    for number in range(booking.tasks[op].first_option, booking.tasks[op].end_option):
        if booking.options[number].staffing == option.staffing:
            return number
    return NONE


@inline
def batch_work(data: ProblemData, booking: BookingData, plan: BookingList, first: int, end: int, option: Record) -> int:
    """The work of the batch's longest member, or NONE if they cannot all share this option."""
    work, volume = 0, 0.0
    for at in range(first, end):
        op = plan.rows[plan.order[at]].op
        number = same_option(booking, op, option)
        if number == NONE:
            return NONE
        work, volume = max(work, booking.options[number].work), volume + booking.tasks[op].volume
    fits = end - first <= data.machines[option.machine].capacity and volume <= booking.stations[option.machine].volume
    return work if fits else NONE


@inline
def _write_run(
    data: ProblemData,
    booking: BookingData,
    timeline: Timeline,
    plan: BookingList,
    first: int,
    end: int,
    number: int,
    setup: int,
    place: Place,
) -> None:
    option, leader = booking.options[number], plan.rows[plan.order[first]]
    for at in range(first, end):
        row = plan.rows[plan.order[at]]
        row.option = number if at == first else same_option(booking, row.op, option)
        row.machine, row.setup, row.setup_cost = option.machine, setup, 0.0
        row.setup_start, row.start, row.end, row.crew = place
        if row.quantity:
            plan.op_ends[row.op] = max(plan.op_ends[row.op], row.end)
        else:
            plan.op_ends[row.op], row.work = row.end, booking.options[row.option].work
    _occupy(data, booking, timeline, option, leader)


@inline
def _occupy(data: ProblemData, booking: BookingData, timeline: Timeline, option: Record, row: Record) -> None:
    table, state = booking.stations[option.machine].setups, timeline.profiles[option.machine]
    if option.simple:
        take_simple(booking, timeline, option, row, 1)
    else:
        take_run(booking, timeline, row, NONE if table else option.machine, option.staffing, 1)
    if table:
        family = booking.tasks[row.op].family
        row.setup_cost = data.setup_cost[table, state.family, family]
        row.free_before, row.family_before = state.free, state.family
        state.free, state.family = row.end, state.family if family == NO_FAMILY else family


@inline
def _hold_back(booking: BookingData, plan: BookingList, first: int, end: int) -> int:
    """Hold back each operation that ends too long before this run. Returns the first one's position, or NONE."""
    position = NONE
    for at in range(first, end):
        row = plan.rows[plan.order[at]]
        for number in range(booking.tasks[row.op].first_before, booking.tasks[row.op].end_before):
            link = booking.links[number]
            earlier = plan.rows[plan.op_rows[link.other]]
            if row.start - earlier.end > link.most and earlier.tries != GIVEN_UP:
                hours = booking.staffings[booking.options[earlier.option].staffing]
                # In a batch, the longest member sets the time.
                work = earlier.end - earlier.start if hours.calendar == NONE else _run_work(plan, earlier.position)
                start = start_to_last_until(booking, hours, row.start - link.most, work)
                earlier.held_until, earlier.tries = max(earlier.start + 1, start), earlier.tries + 1
                position = earlier.position if position == NONE else min(position, earlier.position)
    return position


@inline
def run_start(plan: BookingList, position: int) -> int:
    while plan.rows[plan.order[position]].joins:
        position -= 1
    return position


@inline
def _run_work(plan: BookingList, position: int) -> int:
    at = run_start(plan, position)
    work: int = plan.rows[plan.order[at]].work
    while at + 1 < plan.counts[0].size and plan.rows[plan.order[at + 1]].joins:
        at += 1
        work = max(work, plan.rows[plan.order[at]].work)
    return work


@inline
def _lose_patience(plan: BookingList, position: int, block_start: int, fresh: int) -> int:
    """Put the operation behind all other work, or give it up. Returns the position from which to book again."""
    row = plan.rows[plan.order[position]]
    if row.tries == PATIENCE + 1:
        for at in range(block_start):
            row.held_until = max(row.held_until, plan.rows[plan.order[at]].end)
    if row.tries <= 2 * PATIENCE:
        return position
    row.tries = GIVEN_UP
    for at in range(block_start, fresh):
        other = plan.rows[plan.order[at]]
        other.held_until, other.tries = 0, min(other.tries, 0)
    return block_start


@inline
def _undo(
    data: ProblemData, booking: BookingData, timeline: Timeline, plan: BookingList, first: int, last: int, end: int
) -> int:
    """Give back the runs from that at `first` to that at `last`, which ends at `end`. Returns the ties of all but the
    last, which were counted as open."""
    ties = 0
    for at in range(end - 1, first - 1, -1):
        row = plan.rows[plan.order[at]]
        ties += booking.tasks[row.op].ties if at < last else 0
        if not row.joins:
            option, state = booking.options[row.option], timeline.profiles[row.machine]
            has_setups = booking.stations[row.machine].setups != 0
            if option.simple:
                take_simple(booking, timeline, option, row, -1)
            else:
                take_run(booking, timeline, row, NONE if has_setups else row.machine, option.staffing, -1)
            if has_setups:
                state.free, state.family = row.free_before, row.family_before
    return ties


@inline
def wait_overrun(booking: BookingData, op_ends: Table, row: Record) -> int:
    """The seconds by which the row starts later than its longest waits allow."""
    task = booking.tasks[row.op]
    latest: int = task.latest
    for number in range(task.first_before, task.end_before if booking.has_ties else 0):
        latest = min(latest, op_ends[booking.links[number].other] + booking.links[number].most)
    return max(0, int(row.start) - latest)


@inline
def _add_costs(
    data: ProblemData, booking: BookingData, weights: Table, plan: BookingList, timeline: Timeline, first: int, end: int
) -> float:
    """Returns the least that the whole plan can now cost, since each order needs at least the work that it has left."""
    totals = timeline.totals[0]
    totals.booked = end
    for at in range(first, end):
        row = plan.rows[plan.order[at]]
        task = booking.tasks[row.op]
        job, was = data.jobs[task.job], timeline.job_ends[task.job]
        done = timeline.job_ends[task.job] = max(was, row.end + task.tail)
        totals.makespan, totals.max_tardiness = max(totals.makespan, done), max(totals.max_tardiness, done - job.due)
        cost = delay_cost(weights, job, was, done)
        if plan.has_row_costs:
            cost += _row_cost(data, booking, weights, plan, row)
        totals.cost += cost
        totals.pull += plan.pulls[row.op] * row.end
    return total_cost(weights, totals)


@inline
def _row_cost(data: ProblemData, booking: BookingData, weights: Table, plan: BookingList, row: Record) -> float:
    cost = 0.0
    if not row.joins:
        cost += weights[t.MACHINE_TIME] * row.work + weights[t.SETUP_TIME] * row.setup
        cost += weights[t.SETUP_COST] * row.setup_cost
    if weights[t.PIN_DELAY] > 0 and data.ops[row.op].pin != NONE:
        cost += weights[t.PIN_DELAY] * (row.start - data.ops[row.op].pin)
    if weights[t.WAIT_OVERRUN] > 0:
        over = wait_overrun(booking, plan.op_ends, row)
        cost += weights[t.WAIT_OVERRUN] * (over + BROKEN_WAIT_SECONDS * (over > 0))
    return cost


@inline
def total_cost(weights: Table, totals: Record) -> float:
    longest = weights[t.MAKESPAN] * totals.makespan + weights[t.MAX_TARDINESS] * totals.max_tardiness
    return float(totals.cost + totals.pull + longest)


# The terms that `book` adds up. The others need the whole plan, and `finishing.py` measures them.
ROW_TERMS = (t.MACHINE_TIME, t.SETUP_TIME, t.SETUP_COST, t.PIN_DELAY, t.WAIT_OVERRUN)
BOOKED_TERMS = (t.MAKESPAN, t.MAX_TARDINESS, t.WEIGHTED_TARDINESS, t.TARDINESS, t.LATE_ORDERS, t.FLOW_TIME, *ROW_TERMS)
