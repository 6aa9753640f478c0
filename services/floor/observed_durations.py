"""How long work really takes, against its standard time."""

from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

RECENT_RUNS = 500  # speeds are learnt from so many, so that they follow a floor that changes
STAND_INS = 10  # for one process on one machine
LARGEST_RATIO = 10  # a higher ratio is most likely a reporting error, and is capped


class DurationSums(NamedTuple):
    """Sums over the runs of one process on one machine. A ratio is one run's actual time over its standard."""

    runs: int = 0
    standard: int = 0
    actual: int = 0
    ratios: float = 0
    squared_ratios: float = 0

    def plus(self, standard: int, actual: int) -> "DurationSums":
        ratio = min(actual / standard, LARGEST_RATIO)
        sums = (self.standard + standard, self.actual + actual, self.ratios + ratio, self.squared_ratios + ratio**2)
        return DurationSums(self.runs + 1, *sums)


ObservedDurations = Mapping[tuple[str, str], DurationSums]  # by process and machine


class ObservedRun(NamedTuple):
    """`ratio` is its actual time over its standard, for the `share` of it that is done."""

    process: str
    tool: str | None
    machine: str
    ratio: float
    share: float = 1


def observed_run(process: str, tool: str | None, machine: str, standard: float, actual: float) -> ObservedRun:
    return ObservedRun(process, tool, machine, min(max(actual / standard, 1 / LARGEST_RATIO), LARGEST_RATIO))


def stand_ins(durations: ObservedDurations) -> tuple[ObservedRun, ...]:
    """Runs of the mean ratio, for a state that was stored with the sums alone."""
    runs = (
        observed_run(process, None, machine, sums.runs, sums.ratios)
        for turn in range(STAND_INS)
        for (process, machine), sums in durations.items()
        if turn < sums.runs
    )
    return tuple(islice(runs, RECENT_RUNS))
