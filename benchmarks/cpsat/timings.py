"""When work of a given length can start, and how long it then lasts on the clock."""

from typing import NamedTuple

from aco_core.model.intervals import Interval, intersection
from aco_core.model.work_clock import WorkClock
from benchmarks.cpsat.units import Ticks


class Timing(NamedTuple):
    """Starts, as half-open intervals of ticks, from all of which the work takes as long and pauses alike."""

    starts: tuple[Interval, ...]
    length: int
    pauses: tuple[Interval, ...] = ()


def timings(clock: WorkClock, work: int, ticks: Ticks, horizon: int) -> list[Timing]:
    """One timing for all starts from which the work never pauses, and one for each set of pauses that it can span."""
    until = ticks.origin + horizon * ticks.seconds
    hours, unbroken = (
        [(ticks.at(opens), ticks.at(closes)) for opens, closes in each.intervals(ticks.origin, until)]
        for each in (clock.hours, clock.hours if clock.off_shift == "pause" else clock.unbroken)
    )
    fitting = [(opens, closes - work + 1) for opens, closes in unbroken if closes - opens >= work]
    found = [Timing(tuple(starts), work)] if (starts := intersection(hours, fitting)) else []
    return found + (_paused(hours, work) if clock.off_shift == "pause" else [])


def _paused(hours: list[Interval], work: int) -> list[Timing]:
    found = []
    for first, (opens, closes) in enumerate(hours):
        pauses: list[Interval] = []
        length, closed = work, closes
        for reopens, recloses in hours[first + 1 :]:
            if closes - 1 + length <= closed:  # even the latest start is done before this pause
                break
            pauses.append((closed, reopens))
            length, closed = length + reopens - closed, recloses
            # From these starts, the work ends in the hours that have just opened.
            earliest, latest = max(opens, reopens - length + 1), min(closes - 1, recloses - length)
            if earliest <= latest:
                found.append(Timing(((earliest, latest + 1),), length, tuple(pauses)))
    return found
