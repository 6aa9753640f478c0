"""Choosing the plan that is best on average over sampled futures.

The colony's plan is the best if every duration holds, and it spends all its slack on that. Here it
competes with priority lists, which a floor can follow whatever happens. The best list is annealed on a few samples,
and the winner is chosen on others, so that luck in those few counts for nothing.
"""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.rng import new_rng
from aco_core.kernels.sampling.annealing import Annealing
from aco_core.kernels.sampling.tables import Futures, PriorityList
from aco_core.kernels.tables import WAITS, padded_copy
from aco_core.search.budget import Budget
from aco_core.search.engines.features import FEATURES
from aco_core.search.plans.lots import can_cut
from aco_core.search.plans.objective import Objective, levels_of, typical_work
from aco_core.search.plans.timetable import Evaluator, Timetable
from aco_core.search.sampling.futures import FutureSampler, Uncertainty
from aco_core.search.sampling.prices import price_share, prices_for
from aco_core.search.sampling.priority_lists import Priorities, first_lists, to_priorities
from aco_core.search.sampling.rollouts import Rollouts, following
from aco_core.search.tables.instance import Instance

SAMPLES_TO_ANNEAL, SAMPLES_TO_JUDGE = 16, 32
HOT, COLD, SLACK = 0.04, 0.007, 0.3  # in the objective's units, as the kernel takes them
FLOW_WEIGHT = 0.0003  # in the annealing, against an hour's lateness; it only settles ties
CLEAR = 1.0  # standard errors by which a list must beat the plan
MOST_OPERATIONS = 200  # with more, a rollout takes too long for the annealing to get anywhere
LATENESS_TERMS = (t.WEIGHTED_TARDINESS, t.TARDINESS, t.LATE_ORDERS, t.MAX_TARDINESS)
SAMPLED_TERMS = (*LATENESS_TERMS, t.FLOW_TIME, t.SETUP_TIME, t.SETUP_COST)


def suits_sampling(instance: Instance) -> bool:
    """Whether a priority list can say all that a plan of this problem must, and lateness is what counts first."""
    data, shop = instance.data, instance.problem.shop
    if not 1 < len(data.ops) <= MOST_OPERATIONS or shop.moves_late or can_cut(instance) or data.omitted & WAITS:
        return False
    if FEATURES["batches"](data) or FEATURES["pins"](data):
        return False
    weights = Objective(instance, levels_of(shop)).weights[0]
    return bool(weights[list(LATENESS_TERMS)].any() and not np.delete(weights, SAMPLED_TERMS).any())


class SampledSearch:
    """For a problem that `suits_sampling`. It judges by the shop's own first level, from the true due dates.

    Only durations are sampled. Sampled arrivals make worse choices, since a rollout places a new order far less well
    than a replan does. Prices stand for them.
    """

    def __init__(
        self, evaluator: Evaluator, uncertainty: Uncertainty, plan: Timetable, earlier: Priorities, seed: int
    ) -> None:
        instance, rows = evaluator.instance, plan.rows
        self.evaluator, self.churn = evaluator, plan.terms[t.CHURN]
        objective = Objective(instance, levels_of(instance.problem.shop))
        share = price_share(uncertainty, float(rows["end"].mean()))
        prices = prices_for(instance.data, objective.weights[0], evaluator.objective.weights[0], share)
        self.sampler = FutureSampler(instance, replace(uncertainty, arrivals=()), 0)
        self.instance, self.seed, self.unit = instance, seed, float(objective.units[0])
        self.random, self.plan = np.random.default_rng(seed), following(rows)
        self.judge = Rollouts(self.sampler, prices)
        self.futures = self.sampler.sample(SAMPLES_TO_JUDGE, self.random)
        self.annealing_prices = prices._replace(by_term=prices.by_term.copy())
        self.annealing_prices.by_term[t.FLOW_TIME] += FLOW_WEIGHT * self.unit / typical_work(instance.data)
        self.best, self.costs = self.plan, np.full(SAMPLES_TO_JUDGE, math.inf)
        for priorities in first_lists(instance, self.plan, earlier):
            self._consider(priorities)

    def _consider(self, priorities: PriorityList) -> None:
        costs = self.judge.outcome(priorities, self.futures).costs
        if costs.mean() <= self.costs.mean():
            self.best, self.costs = priorities, costs

    def run(self, budget: Budget, threads: int) -> None:
        """Each thread anneals on samples of its own."""
        annealers = [self._annealer(number) for number in range(threads)]
        with ThreadPoolExecutor(threads, "sampling") as pool:
            while budget.spent() < 1:
                list(pool.map(self._anneal, annealers, budget.next_round(threads, 1.0)))
        for _, _, state in annealers if not budget.stop.is_set() else ():
            self._consider(state.current)

    def _annealer(self, number: int) -> tuple[Rollouts, Futures, Annealing]:
        futures = self.sampler.sample(SAMPLES_TO_ANNEAL, self.random)
        state = padded_copy(Annealing.of(self.best, futures, new_rng(self.seed, number)))
        return Rollouts(self.sampler, self.annealing_prices), futures, state

    def _anneal(self, annealer: tuple[Rollouts, Futures, Annealing], shares: Iterator[float]) -> None:
        rollouts, futures, state = annealer
        for spent in shares:
            rollouts.anneal(state, futures, self.unit * HOT * (COLD / HOT) ** spent, self.unit * SLACK)

    def better_plan(self) -> Timetable | None:
        """The best list's plan, if the samples clearly prefer it to the colony's, and by more than its churn costs."""
        plan = self.evaluator.evaluate(self.judge.expected_rows(self.best))
        gains = self.judge.outcome(self.plan, self.futures).costs - self.costs
        gains -= self.evaluator.objective.weights[0, t.CHURN] * (plan.terms[t.CHURN] - self.churn)
        is_clear = gains.mean() > CLEAR * gains.std() / math.sqrt(len(gains))
        return plan if is_clear and math.isfinite(plan.score[0]) else None

    def priorities(self) -> Priorities:
        return to_priorities(self.instance, self.best)
