"""How much later than planned each order ends, in sampled futures of the floor."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aco_core.kernels.sampling.tables import Prices
from aco_core.kernels.tables import Table
from aco_core.kernels.terms import TERM_COUNT
from aco_core.search.plans.results import job_ends
from aco_core.search.sampling.futures import FutureSampler, Uncertainty
from aco_core.search.sampling.rollouts import Rollouts, following, list_of
from aco_core.search.sampling.sampled_search import suits_sampling
from aco_core.search.tables.instance import Instance

MOST_SAMPLES, FEWEST_SAMPLES = 32, 8
MOST_STARTS = 10_000  # of operations, over all samples: this bounds the time
MOST_ARRIVALS = 60


class Delays(NamedTuple):
    seconds: Table  # by sample and job, if the floor keeps the plan's order of work, and takes any free machine
    put_back: Table  # by job: the logarithm of its end under a dispatch rule over its planned end, less the mean


def sampled_delays(instance: Instance, rows: Table, uncertainty: Uncertainty) -> Delays | None:
    """None, if the plan is empty or too large to sample.

    A rollout knows nothing of lots and longest waits, so each is measured against one in which all goes as planned.
    """
    if not 0 < len(rows) <= MOST_STARTS // FEWEST_SAMPLES:
        return None
    until, plan = int(rows["end"].max()), following(rows)
    sampler = FutureSampler(instance, _lasting(uncertainty, until), until)
    if instance.problem.shop.moves_late:  # the floor leaves such work until its planned start
        firsts = rows[np.argsort(-rows["start"])]
        sampler.instance.booking.data.tasks["release"][firsts["op"]] = firsts["start"] - firsts["setup"]
    count = int(np.clip(MOST_STARTS // len(sampler.instance.keys), FEWEST_SAMPLES, MOST_SAMPLES))
    rollouts, random = Rollouts(sampler, Prices(np.zeros(TERM_COUNT))), np.random.default_rng(1)
    as_planned = rollouts.outcome(plan, sampler.expected()).job_ends
    ends = rollouts.outcome(list_of(plan.order), sampler.sample(count, random)).job_ends
    known, put_back = sampler.known_jobs, np.zeros(sampler.known_jobs)
    if suits_sampling(instance):  # elsewhere a rule is too poor a planner to show whom later plans will put back
        sampler.leave_all_to_the_rule()
        by_rule = rollouts.outcome(list_of(plan.order[:0]), sampler.sample(count, random)).job_ends[:, :known]
        ratios = np.maximum(1, np.median(by_rule, axis=0)) / np.maximum(1, job_ends(instance, rows))
        put_back = np.log(ratios).clip(-1.5, 1.5)
    return Delays((ends - as_planned)[:, :known], put_back - put_back.mean())


def _lasting(uncertainty: Uncertainty, until: int) -> Uncertainty:
    """Orders go on coming for as long as the plan lasts, even if the floor has been watched for less than that."""
    arrivals, period = uncertainty.arrivals, uncertainty.period
    if not (arrivals and period):
        return uncertainty
    turns = max(1, min(-(-until // period), MOST_ARRIVALS // len(arrivals)))
    repeated = [arrival._replace(at=arrival.at + turn * period) for turn in range(turns) for arrival in arrivals]
    return replace(uncertainty, arrivals=repeated, period=turns * period)
