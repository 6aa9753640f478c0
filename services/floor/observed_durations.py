"""How long work really takes, against its standard time."""

import math
from collections.abc import Mapping
from typing import NamedTuple

DOUBT = 5  # a standard time counts as so many runs that kept to it
WILDEST = 10  # a run that is this many times off is a slip of the reporting, and counts as only that much


class Timing(NamedTuple):
    """Sums over the runs of one process on one machine. A ratio is one run's actual time over its standard."""

    runs: int = 0
    standard: int = 0
    actual: int = 0
    ratios: float = 0
    squared_ratios: float = 0

    def adding(self, standard: int, actual: int) -> "Timing":
        ratio = min(actual / standard, WILDEST)
        sums = (self.standard + standard, self.actual + actual, self.ratios + ratio, self.squared_ratios + ratio**2)
        return Timing(self.runs + 1, *sums)

    @property
    def factor(self) -> float:
        """What to multiply the standard time by."""
        return (DOUBT + self.ratios) / (DOUBT + self.runs)


Timings = Mapping[tuple[str, str], Timing]  # by process and machine


def noise_seen(timings: Timings) -> float:
    """The root of the mean squared error of standard times, as a share of them; at most 1."""
    errors = sum(own.squared_ratios - 2 * own.ratios + own.runs for own in timings.values())
    return min(1.0, math.sqrt(max(0.0, errors) / (DOUBT + sum(own.runs for own in timings.values()))))
