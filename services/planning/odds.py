"""The chance that an order is done by a date.

Sampled futures follow the plan more stiffly than a floor that replans, and know nothing of breakdowns. So their share
of orders on time is only evidence, which a logistic regression weighs together with the plan's own slack. Its
weights were fitted on the examples' scenarios, and are the same for every shop.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aco_core.live import LiveSearch, Uncertainty
from aco_core.model.orders import FURTHEST_AHEAD, Job

Numbers = NDArray[np.float64]
BLUR = 0.08  # the doubt about any one end, as a share of the time until then


class Weights(NamedTuple):
    """On the log odds. None of those on a date is negative, so a later date is never less likely."""

    constant: float
    in_time: float  # the plan has it done by the date
    slack: float
    importance: float  # the logarithm of its weight over the mean: the search protects heavy orders
    samples: tuple[float, ...] = ()  # by way of working


WITH_SAMPLES = Weights(-0.58, 0.87, 0.57, 0.22, (0, 0, 0.31))
FROM_PLAN = Weights(-0.6, 0.66, 0.85, 0.34)


class Outlook:
    """When a plan's jobs may end. Times are in seconds from `now`, and `delays` are by way, sample and job."""

    def __init__(self, jobs: Sequence[Job], now: int, ends: ArrayLike, noise: float, delays: Numbers | None) -> None:
        self.jobs, self.now, self.ends, self.delays = jobs, now, np.asarray(ends, float), delays
        running = np.array([_running_doubt(job, now, noise) for job in jobs])
        self.blurs = np.maximum(1, np.hypot(running, BLUR * self.ends))
        weights = np.array([job.weight for job in jobs]) + 1e-9
        self.importances = np.log(weights * len(jobs) / (weights.sum() or 1)).clip(-1.5, 1.5)

    @classmethod
    def of(cls, plan: LiveSearch, noise: float, futures: Uncertainty | None = None) -> "Outlook":
        """Without `futures` to sample, it takes no time to speak of."""
        delays = plan.sampled_delays(futures) if futures else None
        return cls(plan.problem.jobs, plan.problem.start, plan.job_ends(), noise, delays)

    def on_time(self) -> dict[str, float]:
        """For each order that has a due date."""
        chances = self.chances(np.array([(job.due or 0) - self.now for job in self.jobs], float)).round(2).tolist()
        return {job.order: chance for job, chance in zip(self.jobs, chances, strict=True) if job.due is not None}

    def chances(self, dates: Numbers) -> Numbers:
        """That each job is done by its date."""
        slacks, weights = dates - self.ends, FROM_PLAN if self.delays is None else WITH_SAMPLES
        log_odds = weights.constant + weights.in_time * (slacks >= 0) + weights.importance * self.importances
        log_odds += weights.slack * np.arcsinh(slacks / self.blurs)
        if self.delays is not None:
            margins = (slacks - self.delays) / self.blurs
            balance = (margins / np.hypot(1, margins)).mean(axis=1)  # on time less late, blurred with heavy tails
            log_odds += np.array(weights.samples) @ np.arctanh(balance.clip(-1 + 1e-9, 1 - 1e-9))
        return np.where(dates < 0, 0, (1 + np.tanh(log_odds / 2)) / 2)

    def dates(self, confidence: float) -> Numbers:
        """The first date by which each job is done with this chance, and none before its planned end."""
        early, late = self.ends - 1, self.ends + FURTHEST_AHEAD
        while (late - early > 1).any():
            middle = np.ceil((early + late) / 2)
            is_enough = self.chances(middle) >= confidence
            early, late = np.where(is_enough, early, middle), np.where(is_enough, middle, late)
        return np.asarray(late)


def _running_doubt(job: Job, now: int, noise: float) -> float:
    """Rollouts take running work as certain. Its noise is that of the whole run, until little of it is left."""
    runs = (operation.run for operation in job.operations if operation.run)
    return max((min(noise * (run.end - run.start), run.end - now) for run in runs), default=0)
