"""Placing work on one machine's calendar, in constant time.

"Open time" counts only the seconds in which a calendar is open. In open time, a setup or work that pauses over
closed hours ends at its start plus its duration.
"""

from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.tables import AVOID, BUCKET_BITS, NONE, PAUSE, RUN, ProblemData, Record, Table


@inline
def window_at(windows: Table, buckets: Table, calendar: int, time: int) -> int:
    """The first window that closes after this time."""
    at: int = buckets[calendar, 0, min(max(time, 0) >> BUCKET_BITS, buckets.shape[2] - 1)]
    while windows[calendar, at].closes <= time:
        at += 1
    return at


@inline
def window_holding(windows: Table, buckets: Table, calendar: int, opened: int) -> int:
    """The window in which this second of open time lies."""
    at: int = buckets[calendar, 1, min(max(opened, 0) >> BUCKET_BITS, buckets.shape[2] - 1)]
    while windows[calendar, at + 1].open_before <= opened:
        at += 1
    return at


@inline
def open_time(windows: Table, buckets: Table, calendar: int, time: int) -> int:
    """The seconds of open time before this clock time."""
    window = windows[calendar, window_at(windows, buckets, calendar, time)]
    return int(window.open_before + max(0, time - window.opens))


@inline
def clock_time(windows: Table, buckets: Table, calendar: int, opened: int) -> int:
    """When this second of open time begins."""
    window = windows[calendar, window_holding(windows, buckets, calendar, opened)]
    return int(window.opens + opened - window.open_before)


@inline
def next_open(data: ProblemData, machine: Record, time: int) -> int:
    if machine.calendar == NONE:
        return time
    at = window_at(data.windows, data.buckets, machine.calendar, time)
    return max(time, int(data.windows[machine.calendar, at].opens))


@inline
def working_time(data: ProblemData, machine: Record, since: int, until: int) -> int:
    """The seconds between two times in which the machine's work makes progress."""
    if machine.calendar == NONE or machine.off_shift != PAUSE:
        return until - since
    before = open_time(data.windows, data.buckets, machine.calendar, since)
    return open_time(data.windows, data.buckets, machine.calendar, until) - before


@inline
def place_early(data: ProblemData, machine: Record, free: int, setup: int, ready: int, work: int) -> tuple[int, int]:
    """The earliest start and end. The setup needs only the machine, so it may come before the work is ready."""
    if machine.calendar == NONE:
        start = max(free + setup, ready)
        return start, start + work
    return _early_in_shifts(data.windows, data.buckets, machine, free, setup, ready, work)


@subroutine
def _early_in_shifts(
    windows: Table, buckets: Table, machine: Record, free: int, setup: int, ready: int, work: int
) -> tuple[int, int]:
    calendar = machine.calendar
    opened = max(open_time(windows, buckets, calendar, free) + setup, open_time(windows, buckets, calendar, ready))
    start = clock_time(windows, buckets, calendar, opened)
    if machine.off_shift == PAUSE:
        return start, clock_time(windows, buckets, calendar, opened + work - 1) + 1
    if machine.off_shift == AVOID:
        at = window_at(windows, buckets, calendar, start)
        while start + work > windows[calendar, at].closes:
            at += 1
            start = windows[calendar, at].opens
    return start, start + work


@inline
def place_late(data: ProblemData, machine: Record, deadline: int, work: int) -> tuple[int, int]:
    """The latest start and end. The caller must know that some start meets the deadline."""
    if machine.calendar == NONE:
        return deadline - work, deadline
    return _late_in_shifts(data.windows, data.buckets, machine, deadline, work)


@subroutine
def _late_in_shifts(windows: Table, buckets: Table, machine: Record, deadline: int, work: int) -> tuple[int, int]:
    calendar = machine.calendar
    if machine.off_shift == RUN:
        start = clock_time(windows, buckets, calendar, open_time(windows, buckets, calendar, deadline - work + 1) - 1)
        return start, start + work
    opened = open_time(windows, buckets, calendar, deadline)
    end = clock_time(windows, buckets, calendar, opened - 1) + 1
    if machine.off_shift == PAUSE:
        return clock_time(windows, buckets, calendar, opened - work), end
    at = window_at(windows, buckets, calendar, end - 1)
    while end - work < windows[calendar, at].opens:
        at -= 1
        end = windows[calendar, at].closes
    return end - work, end


@inline
def setup_start(data: ProblemData, machine: Record, start: int, setup: int) -> int:
    """The latest time at which a setup can begin and still end by `start`."""
    if machine.calendar == NONE or setup == 0:
        return start - setup
    opened = open_time(data.windows, data.buckets, machine.calendar, start)
    return clock_time(data.windows, data.buckets, machine.calendar, opened - setup)
