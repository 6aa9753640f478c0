"""How long work really takes, against its standard time."""

import math
from collections.abc import Mapping
from typing import NamedTuple

PRIOR_RUNS = 5  # in the mean ratio, the standard time counts as this many runs with a ratio of 1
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

    @property
    def factor(self) -> float:
        """What to multiply the standard time by."""
        return (PRIOR_RUNS + self.ratios) / (PRIOR_RUNS + self.runs)


ObservedDurations = Mapping[tuple[str, str], DurationSums]  # by process and machine


def observed_noise(durations: ObservedDurations) -> float:
    """The root of the mean squared error of standard times, as a share of them; at most 1."""
    errors = sum(sums.squared_ratios - 2 * sums.ratios + sums.runs for sums in durations.values())
    return min(1.0, math.sqrt(max(0.0, errors) / (PRIOR_RUNS + sum(sums.runs for sums in durations.values()))))
