"""Means over replications, with 95% confidence intervals by Student's t."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev

from pydantic import BaseModel
from scipy.special import stdtrit

Sample = Sequence[float | None]


class Estimate(BaseModel):
    """A mean and its confidence interval. A single replication gives no interval."""

    mean: float | None = None
    low: float | None = None
    high: float | None = None

    @property
    def is_clear(self) -> bool:
        """Whether the interval leaves out 0."""
        return self.low is not None and self.high is not None and self.low * self.high > 0


def estimate(sample: Sample) -> Estimate:
    values = [value for value in sample if value is not None]
    if len(values) < 2:
        return Estimate(mean=values[0] if values else None)
    mean, half = fmean(values), float(stdtrit(len(values) - 1, 0.975)) * stdev(values) / math.sqrt(len(values))
    return Estimate(mean=mean, low=mean - half, high=mean + half)


def difference(sample: Sample, baseline: Sample) -> Estimate:
    """The mean difference, paired by replication, which removes the noise that both samples share."""
    return estimate([a - b for a, b in zip(sample, baseline, strict=True) if a is not None and b is not None])


def gain(sample: Sample, baseline: Sample) -> Estimate:
    """The share by which the mean lies below the baseline's. The interval is a ratio estimator's, to first order."""
    mean, base = estimate(sample).mean, estimate(baseline).mean
    if mean is None or not base:
        return Estimate()
    pairs = [(a, b) for a, b in zip(sample, baseline, strict=True) if a is not None and b is not None]
    return estimate([1 - mean / base - (a - mean / base * b) / base for a, b in pairs])
