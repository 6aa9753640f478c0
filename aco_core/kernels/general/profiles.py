"""Resource profiles: how many of a machine, a crew or a tool are free at each time. One kind serves all three.

A profile is a sorted range of steps, in which no step repeats its neighbour. Shifts far ahead are copied in from the
supply only when a booking comes near them, so that the usual booking, at the profile's end, shifts nothing.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.general.tables import STEP, BookingData
from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.tables import ProblemData, Record, Table, record

# `first` and `last` index the steps. `next_supply` is the first step of the supply that is not yet copied in, and
# `supply_time` its time. A machine with setups has no steps: it takes work only from `free` on, set up for `family`.
PROFILE = record("first last next_supply supply_time free family")
# `cost` is that of all terms which are sums, and `pull` what only steers. `booked` counts the rows.
TOTALS = record("makespan max_tardiness booked", "cost pull")
NEAR_STEPS = 8


class Timeline(NamedTuple):
    """What is booked so far, and what that costs."""

    profiles: Table
    steps: Table
    job_ends: Table  # no order can end sooner, given what is booked
    totals: Table

    @staticmethod
    def of(data: ProblemData, booking: BookingData) -> "Timeline":
        """With nothing booked."""
        profiles, steps = np.zeros(len(booking.room), PROFILE), np.zeros(booking.room.sum(), STEP)
        profiles["first"] = profiles["last"] = np.cumsum(booking.room) - booking.room
        steps[profiles["first"]] = booking.supply[booking.first_supply]
        profiles["next_supply"] = booking.first_supply + 1
        profiles["supply_time"] = booking.supply["time"][profiles["next_supply"]]
        for name in ("free", "family"):
            profiles[name][: len(data.machines)] = data.machines[name]
        return Timeline(profiles, steps, data.jobs["ended"].copy(), np.zeros(1, TOTALS))


@subroutine
def copy_timeline(source: Timeline, source_number: int, target: Timeline, target_number: int) -> None:
    """Either may hold several timelines, one after another in each table, and the numbers say which is meant."""
    single = source if len(source.totals) == 1 else target
    resources, room, jobs = len(single.profiles), len(single.steps), len(single.job_ends)
    for resource in range(resources):
        profile = source.profiles[source_number * resources + resource]
        target.profiles[target_number * resources + resource] = profile
        for at in range(profile.first, profile.last + 1):
            target.steps[target_number * room + at] = source.steps[source_number * room + at]
    for job in range(jobs):
        target.job_ends[target_number * jobs + job] = source.job_ends[source_number * jobs + job]
    target.totals[target_number] = source.totals[source_number]


@inline
def _load_step(profile: Record, steps: Table, supply: Table) -> None:
    profile.last += 1
    steps[profile.last] = supply[profile.next_supply]
    profile.next_supply += 1
    profile.supply_time = supply[profile.next_supply].time


@inline
def _step_at(profile: Record, steps: Table, time: int) -> int:
    """The last step that begins by this time. It is usually near the end, so the search starts there."""
    at: int = profile.last
    while steps[at].time > time:
        at -= 1
        if at < profile.last - NEAR_STEPS:
            low: int = profile.first
            while low < at:
                middle = (low + at + 1) >> 1
                low, at = (middle, at) if steps[middle].time <= time else (low, middle - 1)
    return at


@inline
def first_fit(profile: Record, steps: Table, supply: Table, start: int, length: int, amount: int) -> int:
    """The earliest time, from `start` on, at which so many are free for `length`."""
    at = _step_at(profile, steps, start)
    while True:
        is_short = steps[at].free < amount
        if at == profile.last:
            if not is_short and profile.supply_time >= start + length:
                return start
            _load_step(profile, steps, supply)
        at += 1
        if is_short:
            start = max(start, steps[at].time)
        elif steps[at].time >= start + length:
            return start


@inline
def blocked_until(profile: Record, steps: Table, supply: Table, since: int, until: int, amount: int) -> int:
    """The end of the last step between two times in which fewer than `amount` are free, or 0 if there is none."""
    while profile.supply_time < until:
        _load_step(profile, steps, supply)
    at = _step_at(profile, steps, until - 1)
    while steps[at].free >= amount:
        if steps[at].time <= since:
            return 0
        at -= 1
    return int(profile.supply_time if at == profile.last else steps[at + 1].time)


@inline
def take(profile: Record, steps: Table, supply: Table, since: int, until: int, amount: int) -> None:
    """Book so many between two times. A negative amount gives them back."""
    while profile.supply_time <= until:
        _load_step(profile, steps, supply)
    last = profile.last
    if steps[last].time <= since:
        free = steps[last].free
        if steps[last].time < since:
            last += 1
        elif steps[last - 1].free == free - amount:
            steps[last].time = until
            return
        steps[last].time, steps[last].free = since, free - amount
        steps[last + 1].time, steps[last + 1].free = until, free
        profile.last = last + 1
        return
    high = _split(profile, steps, _step_at(profile, steps, until), until)
    low = high - 1
    while steps[low].time > since:
        low -= 1
    high += steps[low].time < since
    low = _split(profile, steps, low, since)
    for at in range(low, high):
        steps[at].free -= amount
    _join(profile, steps, high)
    _join(profile, steps, low)


@inline
def _split(profile: Record, steps: Table, at: int, time: int) -> int:
    """Make a step begin at this time, which lies in step `at`. Returns that step."""
    if steps[at].time == time:
        return at
    profile.last += 1
    for later in range(profile.last, at, -1):
        steps[later] = steps[later - 1]
    steps[at + 1].time = time
    return at + 1


@inline
def _join(profile: Record, steps: Table, at: int) -> None:
    if steps[at].free == steps[at - 1].free:
        for later in range(at, profile.last):
            steps[later] = steps[later + 1]
        profile.last -= 1
