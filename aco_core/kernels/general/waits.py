"""Keeping longest waits: holding the earlier operation back, and undoing the bookings since."""

from aco_core.kernels.general.booking_list import GIVEN_UP, PATIENCE, BookingList, run_start
from aco_core.kernels.general.placing import (
    start_to_last_until,
    take_run,
    take_simple,
)
from aco_core.kernels.general.profiles import Timeline
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline
from aco_core.kernels.tables import NONE, ProblemData, Record, Table


@inline
def hold_back(booking: BookingData, plan: BookingList, first: int, end: int) -> int:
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
def _run_work(plan: BookingList, position: int) -> int:
    at = run_start(plan, position)
    work: int = plan.rows[plan.order[at]].work
    while at + 1 < plan.counts[0].length and plan.rows[plan.order[at + 1]].joins:
        at += 1
        work = max(work, plan.rows[plan.order[at]].work)
    return work


@inline
def lose_patience(plan: BookingList, position: int, block_start: int, fresh: int) -> int:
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
def undo_runs(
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
