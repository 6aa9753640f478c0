"""How much later than planned each order ends, in sampled futures of the floor."""

from dataclasses import replace

import numpy as np

from aco_core.kernels.tables import Table
from aco_core.kernels.terms import TERM_COUNT
from aco_core.search.futures import FutureSampler, Uncertainty
from aco_core.search.instance import Instance
from aco_core.search.rollouts import Rollouts, following, list_of

MOST_SAMPLES, FEWEST_SAMPLES = 32, 8
MOST_STARTS = 10_000  # of operations, over all samples: this bounds the time
MOST_ARRIVALS = 60


def sampled_delays(instance: Instance, rows: Table, uncertainty: Uncertainty, seed: int = 1) -> Table | None:
    """Seconds, by way of working, sample and job; or None, if the plan is empty or too large to sample.

    In the first way the floor keeps to the plan's sequences and batches, and in the second no machine waits.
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
    rollouts, futures = Rollouts(sampler, np.zeros(TERM_COUNT)), sampler.sample(count, np.random.default_rng(seed))
    as_planned = rollouts.outcome(plan, sampler.expected()).job_ends
    ends = [
        rollouts.outcome(way, futures).job_ends
        for way in (plan, list_of(plan.order, plan.choices["machine"]), list_of(plan.order))
    ]
    delays: Table = (np.array(ends) - as_planned)[:, :, : sampler.known_jobs]
    return delays


def _lasting(uncertainty: Uncertainty, until: int) -> Uncertainty:
    """Orders go on coming for as long as the plan lasts, even if the floor has been watched for less than that."""
    arrivals, period = uncertainty.arrivals, uncertainty.period
    if not (arrivals and period):
        return uncertainty
    turns = max(1, min(-(-until // period), MOST_ARRIVALS // len(arrivals)))
    repeated = [arrival._replace(at=arrival.at + turn * period) for turn in range(turns) for arrival in arrivals]
    return replace(uncertainty, arrivals=repeated, period=turns * period)
