"""Placing one run, with its setup, at the earliest time that its machine's hours, its people and its tools allow."""

from typing import NamedTuple

from aco_core.kernels.clock import clock_time, open_time, window_at
from aco_core.kernels.general.profiles import Timeline, blocked_until, first_fit, take
from aco_core.kernels.general.tables import TOOL, BookingData
from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.tables import NEVER, NONE, Record


class Place(NamedTuple):
    setup_start: int  # the same as `start`, if there is no setup
    start: int
    end: int
    crew: int  # the setup's staffing


@inline
def place_simple(booking: BookingData, timeline: Timeline, option: Record, work: int, setup: int, ready: int) -> Place:
    """As `place_run`, for a simple option. Each resource in turn moves the start on, until all agree."""
    profiles, steps, supply = timeline.profiles, timeline.steps, booking.supply
    station, begin = booking.stations[option.machine], NONE
    if station.setups:
        free = profiles[option.machine].free
        if setup and station.crew_use != NONE:
            crew = booking.uses[station.crew_use]
            free = begin = first_fit(profiles[crew.resource], steps, supply, free, setup, crew.amount)
        start = max(ready, free + setup)
    else:
        start = first_fit(profiles[option.machine], steps, supply, ready, work, 1)
    count = option.end_use - option.first_use
    turn, agreed = 0, 1  # the turns go round the uses, and then the machine
    while agreed <= count:
        resource, length, amount = option.machine, work, 1
        if turn < count:
            use = booking.uses[option.first_use + turn]
            resource, length, amount = use.resource, min(work, use.first) if use.first > 0 else work, use.checked
        fits = first_fit(profiles[resource], steps, supply, start, length, amount)
        start, agreed, turn = fits, agreed + 1 if fits == start else 1, turn + 1 if turn < count else 0
    return Place(start - setup if begin == NONE else begin, start, start + work, station.first_crew)


@inline
def take_simple(booking: BookingData, timeline: Timeline, option: Record, row: Record, sign: int) -> None:
    """As `take_run`, for a simple option."""
    profiles, steps, supply, station = (
        timeline.profiles,
        timeline.steps,
        booking.supply,
        booking.stations[option.machine],
    )
    if not station.setups:
        take(profiles[option.machine], steps, supply, row.start, row.end, sign)
    elif row.setup and station.crew_use != NONE:
        crew = booking.uses[station.crew_use]
        take(profiles[crew.resource], steps, supply, row.setup_start, row.setup_start + row.setup, sign * crew.amount)
    for number in range(option.first_use, option.end_use):
        use = booking.uses[number]
        until = min(row.end, row.start + use.first) if use.first > 0 else row.end
        take(profiles[use.resource], steps, supply, row.start, until, sign * use.amount)


@subroutine
def place_run(
    booking: BookingData,
    timeline: Timeline,
    station: Record,
    machine: int,
    staffing: int,
    work: int,
    setup: int,
    free: int,
    ready: int,
) -> Place:
    """`machine` is NONE if the run is to be placed without a look at the machine's profile, from `free` on."""
    hours = booking.staffings[staffing]
    best = Place(NEVER, NEVER, 8 * NEVER, NONE)
    for crew in range(station.first_crew, station.end_crew if setup else station.first_crew + 1):
        setters = booking.staffings[crew]
        has_setters, begin = setters.end_use > setters.first_use, free
        if setup and hours.has_tool:  # an early setup would hold the tool for nothing
            begin = max(begin, start_to_end_by(booking, setters, ready, setup))
        while True:
            start = end = begin
            for is_work in range(0 if setup else 1, 2):
                if is_work:
                    start, end = _earliest(booking, timeline, hours, machine, max(end, ready), work)
                else:
                    begin, end = _earliest(booking, timeline, setters, NONE, begin, setup)
            if not setup:
                begin = start
            elif not has_setters:
                begin = start_to_end_by(booking, setters, start, setup)
            later = _tools_blocked_until(booking, timeline, hours, begin, start) if hours.has_tool and setup else 0
            if not later:
                break
            begin = later
        if end < best.end:
            best = Place(begin, start, end, crew)
    return best


@inline
def start_to_end_by(booking: BookingData, hours: Record, end: int, work: int) -> int:
    """The latest start from which work that pauses ends by `end`. It is negative if there is none."""
    if hours.calendar == NONE:
        return end - work
    opened = open_time(booking.windows, booking.buckets, hours.calendar, end) - work
    return clock_time(booking.windows, booking.buckets, hours.calendar, opened) if opened >= 0 else NONE


@inline
def start_to_last_until(booking: BookingData, hours: Record, end: int, work: int) -> int:
    """The earliest start from which the work ends no sooner than `end`."""
    if hours.calendar == NONE or not hours.pauses:
        return end - work
    opened = open_time(booking.windows, booking.buckets, hours.calendar, end - 1) + 1 - work
    return clock_time(booking.windows, booking.buckets, hours.calendar, opened) if opened >= 0 else 0


@inline
def within_hours(booking: BookingData, hours: Record, start: int, work: int) -> tuple[int, int]:
    windows, buckets, calendar = booking.windows, booking.buckets, hours.calendar
    while calendar != NONE:
        window = windows[calendar, window_at(windows, buckets, calendar, start)]
        start = max(start, window.opens)
        if hours.pauses and start + work > window.closes:
            opened = window.open_before + start - window.opens
            return start, clock_time(windows, buckets, calendar, opened + work - 1) + 1
        if hours.unbroken == NONE:
            break
        window = windows[hours.unbroken, window_at(windows, buckets, hours.unbroken, start)]
        if window.opens <= start and start + work <= window.closes:
            break
        start = window.opens if start < window.opens else window.closes
    return start, start + work


@inline
def _earliest(
    booking: BookingData, timeline: Timeline, hours: Record, machine: int, start: int, work: int
) -> tuple[int, int]:
    """A later start covers a blocked moment too, unless it comes after it. So each block moves the start past it."""
    profiles, steps, supply = timeline.profiles, timeline.steps, booking.supply
    while True:
        start, end = within_hours(booking, hours, start, work)
        later = 0 if machine == NONE else blocked_until(profiles[machine], steps, supply, start, end, 1)
        for number in range(hours.first_use, hours.end_use):
            use, since = booking.uses[number], start
            while not later and since < end:
                until, resumes = _held_part(booking, hours, use, since, end)
                later, since = blocked_until(profiles[use.resource], steps, supply, since, until, use.checked), resumes
        if not later:
            return start, end
        start = later


@inline
def _held_part(booking: BookingData, hours: Record, use: Record, since: int, end: int) -> tuple[int, int]:
    """Until when a use lasts that begins or resumes at `since`, and when it resumes after that."""
    if use.first > 0:
        return min(end, since + use.first), end
    if use.first == TOOL or hours.calendar == NONE:
        return end, end
    at = window_at(booking.windows, booking.buckets, hours.calendar, since)
    return min(end, booking.windows[hours.calendar, at].closes), booking.windows[hours.calendar, at + 1].opens


@inline
def _tools_blocked_until(booking: BookingData, timeline: Timeline, hours: Record, since: int, until: int) -> int:
    later = 0
    for number in range(hours.first_use, hours.end_use):
        use = booking.uses[number]
        if use.first == TOOL:
            profile = timeline.profiles[use.resource]
            later = max(later, blocked_until(profile, timeline.steps, booking.supply, since, until, use.checked))
    return later


@subroutine
def take_run(booking: BookingData, timeline: Timeline, row: Record, machine: int, staffing: int, sign: int) -> None:
    """Book the row's people and tools, and `machine` unless that is NONE. With `sign` -1, give them back."""
    profiles, steps, supply = timeline.profiles, timeline.steps, booking.supply
    if machine != NONE:
        take(profiles[machine], steps, supply, row.start, row.end, sign)
    for is_work in range(0 if row.setup else 1, 2):
        hours = booking.staffings[staffing if is_work else row.crew]
        if hours.first_use == hours.end_use:
            continue
        start, end = (row.start, row.end) if is_work else within_hours(booking, hours, row.setup_start, row.setup)
        for number in range(hours.first_use, hours.end_use):
            use = booking.uses[number]
            since = row.setup_start if use.first == TOOL else start
            while since < end:
                until, resumes = _held_part(booking, hours, use, since, end)
                take(profiles[use.resource], steps, supply, since, until, sign * use.amount)
                since = resumes
