"""What follows booking: each run's turn on its machine, delaying work toward its due date, and measuring the plan."""

from typing import NamedTuple

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.general.booking import FAILED, book
from aco_core.kernels.general.booking_list import BookingList, run_start
from aco_core.kernels.general.placing import Place, place_run, start_to_end_by, take_run
from aco_core.kernels.general.profiles import Timeline
from aco_core.kernels.general.tables import BOOKING, BookingData
from aco_core.kernels.general.waits import wait_overrun
from aco_core.kernels.jit import inline, kernel, subroutine
from aco_core.kernels.references import by_reference, head
from aco_core.kernels.tables import NEVER, NONE, ProblemData, Record, Scratch, Table, record
from aco_core.kernels.terms import BROKEN_WAIT_SECONDS, add_completion
from aco_core.kernels.timing import measure_rows

NEIGHBOURS = record("before after")  # the positions of the runs before and after, on the same machine


class Finish(NamedTuple):
    """Working space. `rows` holds the booked rows by position, so that delaying them leaves the list's own alone."""

    rows: Table
    early: Table
    neighbours: Table
    last_runs: Table  # by machine
    op_ends: Table
    op_starts: Table
    terms: Table
    scratch: Scratch

    @staticmethod
    def of(data: ProblemData, count: int) -> "Finish":
        rows, early = np.zeros((2, count), BOOKING)
        op_ends, op_starts = np.zeros((2, len(data.ops)), np.int64)
        neighbours, last_runs = np.zeros(count, NEIGHBOURS), np.zeros(len(data.machines), np.int64)
        return Finish(rows, early, neighbours, last_runs, op_ends, op_starts, np.zeros(t.TERM_COUNT), Scratch.of(data))


@kernel
def book_and_measure(
    data: ProblemData,
    booking: BookingData,
    plan: BookingList,
    timeline: Timeline,
    finish: Finish,
    cap: int,
    keep_output: bool,
) -> bool:
    """Book the whole list on an empty timeline, and finish it. Returns False if a batch fits no machine."""
    data, booking, plan = by_reference(data), by_reference(booking), by_reference(plan)
    timeline, finish = by_reference(timeline), by_reference(finish)
    if book(data, booking, finish.terms, plan, timeline, 0, plan.counts[0].length, np.inf, np.inf) == FAILED:
        return False
    finish_plan(data, booking, plan, timeline, finish, cap, keep_output)
    return True


@subroutine
def finish_plan(
    data: ProblemData,
    booking: BookingData,
    plan: BookingList,
    timeline: Timeline,
    finish: Finish,
    cap: int,
    keep_output: bool,
) -> None:
    """Write `finish.rows` and `finish.terms`. Unless `cap` is NONE, work is first delayed as in `time_late`."""
    count, terms = plan.counts[0].length, finish.terms
    rows = head(finish.rows, count)
    for at in range(count):
        rows[at] = plan.rows[plan.order[at]]
    for op in range(len(data.ops)):
        finish.op_ends[op], finish.op_starts[op] = plan.op_ends[op], NEVER
    _link_runs(rows, finish)
    if cap != NONE:
        _delay_all(data, booking, timeline, plan, finish, cap, keep_output)
    measure_rows(data, rows, finish.scratch, terms)
    for job in range(len(data.jobs)):
        add_completion(terms, data.jobs[job], finish.scratch.job_time[job])
    first_start = data.running_since
    for at in range(count):
        first_start = min(first_start, rows[at].setup_start)
        over = wait_overrun(booking, finish.op_ends, rows[at])
        terms[t.WAIT_OVERRUN] += over + BROKEN_WAIT_SECONDS * (over > 0)
    terms[t.SPAN] = max(0.0, terms[t.MAKESPAN] - first_start)


@inline
def _link_runs(rows: Table, finish: Finish) -> None:
    """Put each machine's runs in order of time, and number their turns."""
    neighbours = finish.neighbours
    for machine in range(len(finish.last_runs)):
        finish.last_runs[machine] = NONE
    for at in range(len(rows)):
        if not rows[at].joins:
            before, after, turn = finish.last_runs[rows[at].machine], NONE, 0
            while before != NONE and rows[before].start > rows[at].start:
                rows[before].turn += 1
                before, after = neighbours[before].before, before
            if before != NONE:
                neighbours[before].after, turn = at, rows[before].turn + 1
            if after != NONE:
                neighbours[after].before = at
            else:
                finish.last_runs[rows[at].machine] = at
            neighbours[at].before, neighbours[at].after, rows[at].turn = before, after, turn
    for at in range(len(rows)):
        if rows[at].joins:
            rows[at].turn = rows[at - 1].turn


@inline
def _delay_all(
    data: ProblemData,
    booking: BookingData,
    timeline: Timeline,
    plan: BookingList,
    finish: Finish,
    cap: int,
    keep_output: bool,
) -> None:
    """From the last block to the first: delay the block as a whole, and then each of its runs by itself."""
    rows, job_ends = finish.rows, finish.scratch.job_time
    for job in range(len(data.jobs)):
        job_ends[job] = data.jobs[job].ended
    for at in range(plan.counts[0].length):
        job = booking.tasks[rows[at].op].job
        job_ends[job] = max(job_ends[job], rows[at].end)
    end = block_start = plan.counts[0].length
    while end > 0:
        first = run_start(plan, end - 1)
        is_new_block = end == block_start
        if is_new_block:
            block_start = _block_start(booking, rows, end)
        is_whole_block = is_new_block and block_start < first
        _delay(data, booking, timeline, finish, block_start if is_whole_block else first, end, cap, keep_output)
        end = end if is_whole_block else first


@inline
def _block_start(booking: BookingData, rows: Table, end: int) -> int:
    first = end - 1
    ties = booking.tasks[rows[first].op].ties
    while ties or rows[first].joins:
        first -= 1
        ties += booking.tasks[rows[first].op].ties
    return first


@inline
def _delay(
    data: ProblemData,
    booking: BookingData,
    timeline: Timeline,
    finish: Finish,
    first: int,
    end: int,
    cap: int,
    keep_output: bool,
) -> None:
    """Find by bisection the longest delay of these rows that breaks nothing. Placing can only look forward."""
    rows, early, longest = finish.rows, finish.early, NEVER
    for at in range(first, end):
        early[at] = rows[at]
        early[at].held_until = _deadline(data, booking, finish, rows[at], cap, keep_output)
        longest = min(longest, _longest_delay(booking, finish, at, end))
    good, bad, delay = 0, longest + 1, longest
    while delay > 0:
        _move(booking, timeline, finish, first, end, delay)
        good, bad = (delay, bad) if _keeps_limits(booking, finish, first, end) else (good, delay)
        delay = (good + bad) // 2 if good + 1 < bad else 0
    if longest > 0 and good < longest:
        _move(booking, timeline, finish, first, end, good)
    for at in range(first, end):
        op = rows[at].op
        finish.op_starts[op] = min(finish.op_starts[op], rows[at].start) if rows[at].quantity else rows[at].start


@inline
def _deadline(data: ProblemData, booking: BookingData, finish: Finish, row: Record, cap: int, keep_output: bool) -> int:
    op = data.ops[row.op]
    due = data.jobs[op.job].due
    deadline: int = max(finish.scratch.job_time[op.job], min(due, cap))
    if op.pin != NONE:
        return int(row.end)
    return min(deadline, max(row.end, due)) if keep_output else deadline


@inline
def _longest_delay(booking: BookingData, finish: Finish, at: int, end: int) -> int:
    """An upper bound, from the row's deadline and from the rows after `end` that must follow it."""
    row = finish.rows[at]
    task, deadline = booking.tasks[row.op], finish.early[at].held_until
    if not row.joins and finish.neighbours[at].after >= end:
        deadline = min(deadline, finish.rows[finish.neighbours[at].after].setup_start)
    for number in range(task.end_before, task.end_after if at == end - 1 else 0):
        deadline = min(deadline, finish.op_starts[booking.links[number].other] - booking.links[number].least)
    return int(deadline - row.start - row.work)


@subroutine
def _move(booking: BookingData, timeline: Timeline, finish: Finish, first: int, end: int, delay: int) -> None:
    """Place the rows at least `delay` later than they were, or for 0 exactly where they were."""
    rows, early = finish.rows, finish.early
    for at in range(first, end):
        if not rows[at].joins:
            take_run(booking, timeline, rows[at], NONE, booking.options[rows[at].option].staffing, -1)
    place = Place(0, 0, 0, 0)
    for at in range(first, end):
        row, was = rows[at], early[at]
        staffing = booking.options[row.option].staffing
        if delay == 0:
            place = Place(was.setup_start, was.start, was.end, was.crew)
        elif not row.joins:
            work, last = row.work, at + 1
            while last < end and rows[last].joins:
                work, last = max(work, rows[last].work), last + 1
            free, station = was.setup_start, booking.stations[row.machine]
            if row.setup:
                free = max(free, start_to_end_by(booking, booking.staffings[was.crew], was.start + delay, row.setup))
            place = place_run(booking, timeline, station, NONE, staffing, work, row.setup, free, was.start + delay)
        row.setup_start, row.start, row.end, row.crew = place
        if not row.quantity:
            finish.op_starts[row.op], finish.op_ends[row.op] = row.start, row.end
        if not row.joins:
            take_run(booking, timeline, row, NONE, staffing, 1)


@inline
def _keeps_limits(booking: BookingData, finish: Finish, first: int, end: int) -> bool:
    rows, keeps = finish.rows, True
    for at in range(first, end):
        row, task, after = rows[at], booking.tasks[rows[at].op], finish.neighbours[at].after
        keeps &= row.end <= finish.early[at].held_until and wait_overrun(booking, finish.op_ends, row) == 0
        keeps &= bool(row.joins) or after == NONE or row.end <= rows[after].setup_start
        for number in range(task.end_before, task.end_after):
            keeps &= row.end + booking.links[number].least <= finish.op_starts[booking.links[number].other]
    return keeps
