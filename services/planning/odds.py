"""The chance that an order is done by a date.

Sampled futures follow the plan more stiffly than a floor that replans, and know nothing of breakdowns. So their share
of orders on time is only evidence, which a logistic regression weighs together with the plan's own slack. Its
weights were fitted on the examples' scenarios, and are the same for every shop.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aco_core.live import LiveSearch, Uncertainty
from aco_core.model.orders import FURTHEST_AHEAD, Job

Numbers = NDArray[np.float64]
BLUR = 0.08  # the doubt about any one end, as a share of the time until then
LEAST_SPREAD = 0.03  # of its sampled ends, likewise
FEW_ARRIVALS = 4


class Weights(NamedTuple):
    """On the log odds. None of those on a margin is negative, so a later date is never less likely."""

    constant: float
    in_time: float  # the plan has it done by the date; the next three weights on waiting add to this one
    waiting: float  # the share of its time that it must still wait, in which other work may overtake it
    urgency: float  # the same, times the logarithm of its weight per hour of work, less the median
    unwatched: float  # the same, while few arrivals have been seen to sample from
    slack: float  # over the blur
    samples: float = 0  # half the log odds in the sampled futures
    steadiness: float = 0  # its slack over the spread of its sampled ends
    put_back: float = 0  # see `Delays`


WITH_SAMPLES = Weights(-0.48, 1.39, -0.35, 0.47, -0.98, 0.26, 0.3, 0.33, -1.3)
FROM_PLAN = Weights(-0.7, 1.98, -1.48, 0.74, 0, 0.7)


class Odds:
    """When a plan's jobs may end, in seconds from its start. Without `futures` to sample, it is quick to make."""

    def __init__(self, plan: LiveSearch, noise: float, futures: Uncertainty | None = None) -> None:
        self.jobs, self.now, self.ends = plan.problem.jobs, plan.problem.start, plan.job_ends().astype(float)
        self.delays = plan.sampled_delays(futures) if futures else None
        self.weights = weights = WITH_SAMPLES if self.delays else FROM_PLAN
        running = np.array([_running_doubt(job, self.now, noise) for job in self.jobs])
        self.blurs = np.maximum(1, np.hypot(running, BLUR * self.ends))
        work = np.array([max(1, _work_left(job, self.now)) for job in self.jobs])
        urgency = np.log(np.array([job.weight + 1e-9 for job in self.jobs]) / work)
        urgency = (urgency - (np.median(urgency) if self.jobs else 0)).clip(-2, 2)
        unwatched = math.exp(-len(futures.arrivals) / FEW_ARRIVALS) if futures else 1
        per_wait = weights.waiting + weights.urgency * urgency + weights.unwatched * unwatched
        self.at_work = np.minimum(1, work / np.maximum(1, self.ends))
        self.in_time = np.maximum(0, weights.in_time + per_wait * (1 - self.at_work))

    def on_time(self) -> dict[str, float]:
        """For each order that has a due date."""
        chances = self.chances(np.array([(job.due or 0) - self.now for job in self.jobs], float)).round(2).tolist()
        return {job.order: chance for job, chance in zip(self.jobs, chances, strict=True) if job.due is not None}

    def chances(self, dates: Numbers) -> Numbers:
        """That each job is done by its date."""
        slacks, weights = dates - self.ends, self.weights
        # Later plans can save an order that is only just in time by cutting its waits, but cannot speed up its work.
        is_safe = (slacks >= 0) * (1 - self.at_work / 2 * np.exp(-abs(slacks) / self.blurs))
        log_odds = weights.constant + self.in_time * is_safe + weights.slack * np.arcsinh(slacks / self.blurs)
        if self.delays:
            margins = (slacks - self.delays.seconds) / self.blurs
            balance = (margins / np.hypot(1, margins)).mean(axis=0)  # on time less late, blurred with heavy tails
            spreads = np.maximum(1, np.hypot(self.delays.seconds.std(axis=0), LEAST_SPREAD * self.ends))
            log_odds += weights.samples * np.arctanh(balance.clip(-1 + 1e-9, 1 - 1e-9))
            log_odds += weights.steadiness * np.arcsinh(slacks / spreads) + weights.put_back * self.delays.put_back
        return np.where(dates <= 0, 0, (1 + np.tanh(log_odds / 2)) / 2)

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


def _work_left(job: Job, now: int) -> int:
    return sum(each.run.end - now if each.run else min(each.work.values()) for each in job.operations)
