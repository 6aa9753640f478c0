"""The general engine's colonies, with the interface of `colonies.Colony`."""

import math
from typing import NamedTuple, Self

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.general import lots
from aco_core.kernels.general.booking_list import BookingList
from aco_core.kernels.general.finishing import Finish
from aco_core.kernels.general.profiles import Timeline
from aco_core.kernels.general.tables import BOOKING
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import Table, padded_copy
from aco_core.search.engines.annealer import Annealer
from aco_core.search.engines.pheromone import EARLIER_PLANS, Pheromone, Trail
from aco_core.search.plans.booked_timing import on_their_machines
from aco_core.search.plans.lots import most_rows, split_rules_for_search
from aco_core.search.tables.instance import Instance


class Cooling(NamedTuple):
    """How one ant anneals. Temperatures, and `slack` as in `try_change`, are in the weights' units."""

    hot: float
    cold: float
    slack: float
    trials: int  # for each operation


ORDERS = Cooling(hot=1.2, cold=0.35, slack=4, trials=80)
SINGLE_OPERATIONS = Cooling(hot=0.7, cold=0.03, slack=4, trials=450)
# Batches and longest waits take long to fall into place.
BATCHES = Cooling(hot=0.7, cold=0.1, slack=8, trials=400)
# A plan in use is past its easy gains. What is left is small, and needs cold; or it moves a long batch, and costs much
# before it gains more, so that a trial must not end early.
WARM_BATCHES = Cooling(hot=0.5, cold=0.02, slack=50, trials=400)
# Such a plan may also be one batch away from saving a night, with a high ridge between. So every other thread begins
# so many times hotter, and has cooled to the others' temperature by this share of its run, before they compare plans.
EXTRA_HEAT, EXTRA_HEAT_UNTIL = 24, 0.55
WAITS = Cooling(hot=0.9, cold=0.15, slack=6, trials=400)
LONGEST = Cooling(hot=0.1, cold=0.01, slack=1, trials=60)  # only one order counts, so moves change the cost far less
QUENCH = 0.07  # the last share of a run, in which the temperature falls to almost nothing
# Shares of the cooling, from its cold end: for an ant that follows trails, and for a warm start.
REHEAT, WARM_HEAT = 0.7, 0.5
TRIALS_FOR_FULL_HEAT = 30  # for each operation; with fewer, there is no time to put right what heat undoes
FEWEST_ANTS, MOST_ANTS = 5, 60  # on one thread; with time for fewer, one ant has it all
ANTS_BY_TRAIL, MOST_TRAILS = 5, 12


class GeneralColony:
    """Ants, one after another. Each builds a list from the pheromone, anneals it, and leaves its best plan as a trail.

    The first ants start from the given plan, and only heat makes them differ. All threads share the pheromone.
    """

    def __init__(self, instance: Instance, weights: SearchWeights, rows: Table, rng: Table, number: int) -> None:
        self.weights, self.count, self.random = weights, len(rows), np.random.default_rng(rng)
        minimises_longest = _minimises_longest(instance, weights)
        self.annealer = Annealer(instance, weights, on_their_machines(instance, rows), rng, minimises_longest)
        self.cooling = LONGEST if minimises_longest else _cooling_for(instance, weights.warm)
        self.pheromone = Pheromone.shared_by(instance, weights)
        self.start = self.best_trail = self.annealer.best
        self.new_trails: list[Trail] = []
        self.ants, self.ant_began, self.ant_share = 0, 0.0, 1.0
        self.heat = WARM_HEAT if weights.warm and self.cooling is not WARM_BATCHES else 1.0
        self.extra_heat = EXTRA_HEAT if self.cooling is WARM_BATCHES and number % 2 else 1
        if number == 0 and weights.pheromone and (earlier := instance.memo.get(EARLIER_PLANS)):
            self._lay_earlier_trails([on_their_machines(instance, plan) for plan in earlier])

    def _lay_earlier_trails(self, plans: list[Table]) -> None:
        """Each is booked and costed anew, since the problem has changed."""
        for rows in plans:
            if self.annealer.load(Trail(math.inf, rows).genes):
                self.new_trails.append(self.annealer.best)
        self.best_trail = min([self.start, *self.new_trails], key=lambda trail: trail.cost)
        self.annealer.load(self.start.genes)

    def iterate(self, progress: float) -> None:
        trials_each = self.annealer.trials / self.count / progress if progress > 0 and self.annealer.trials else 0.0
        if self.ants == 0:
            self.ant_share = self._share_of_one_ant(trials_each)
        if progress - self.ant_began >= self.ant_share and progress < 1:
            self._next_ant(progress, trials_each)
        phase = min(1.0, (progress - self.ant_began) / self.ant_share)
        hot, cold, slack, _ = self.cooling
        temperature = cold * (hot / cold) ** (self.heat * (1 - phase))
        temperature *= self.extra_heat ** max(0.0, 1 - phase / EXTRA_HEAT_UNTIL)
        for share in (trials_each / TRIALS_FOR_FULL_HEAT, (1 - phase) / QUENCH):
            temperature *= min(1.0, max(0.02, share))
        self.annealer.anneal(self.weights.unit * temperature, self.weights.unit * slack)

    def _share_of_one_ant(self, trials_each: float) -> float:
        """Of the budget. A long budget is spent on longer runs, and not only on more of them."""
        ants = trials_each / self.cooling.trials
        if ants < FEWEST_ANTS or not self.weights.pheromone:
            return 1.0
        return 1 / min(ants, MOST_ANTS * (ants / MOST_ANTS) ** 0.25)

    def _next_ant(self, progress: float, trials_each: float) -> None:
        trail = self.annealer.best
        self.new_trails.append(trail)
        self.best_trail = min(self.best_trail, trail, key=lambda trail: trail.cost)
        share = self._share_of_one_ant(trials_each)
        self.ants, self.ant_began = self.ants + 1, progress
        self.ant_share = share if progress + 1.5 * share < 1 else 1 - progress
        self.pheromone.most_trails = min(MOST_TRAILS, max(3, round(1 / share / ANTS_BY_TRAIL)))
        trails = [*self.pheromone.trails, *self.new_trails]
        is_scout = max(len(trails), 2 * self.ants) < self.pheromone.most_trails
        self.heat = self.heat if is_scout else REHEAT
        if is_scout or not self.annealer.load(self.pheromone.walk(trails, self.random)):
            self.annealer.load((self.start if is_scout else self.best_trail).genes)

    def best(self) -> tuple[float, Table]:
        """It is called while no thread runs, so new trails are laid here, and a search can be repeated exactly."""
        self.pheromone.lay(self.new_trails, self.ant_began)
        self.new_trails = []
        best = min(self.best_trail, self.annealer.best, key=lambda trail: trail.cost)
        return best.cost, best.rows

    def follow(self, leader: Self) -> None:
        """Ants that share pheromone need no more than that."""
        if self.ants == 0:
            self.annealer.load(min(leader.best_trail, leader.annealer.best, key=lambda trail: trail.cost).genes)


def _minimises_longest(instance: Instance, weights: SearchWeights) -> bool:
    """Whether the level being searched is all about makespan, span or the greatest tardiness."""
    work = np.minimum.reduceat(instance.data.modes["work"], instance.data.ops["first_mode"])
    unit_of_longest = weights.by_term[[t.MAKESPAN, t.SPAN, t.MAX_TARDINESS]].sum() * np.exp(np.log(work).mean())
    return math.isclose(unit_of_longest, weights.unit, rel_tol=0.1)


def _cooling_for(instance: Instance, warm: bool) -> Cooling:
    data = instance.data
    if instance.booking.data.has_ties:
        return WAITS
    if data.machines["capacity"].max() > 1:
        return WARM_BATCHES if warm else BATCHES
    return SINGLE_OPERATIONS if len(data.ops) <= len(data.jobs) else ORDERS


class LotsColony:
    """Simulated annealing on lots, for a problem that only the general engine can time."""

    HOT, COLD = 0.05, 1e-4  # in the weights' units

    def __init__(self, instance: Instance, weights: SearchWeights, rows: Table, rng: Table, number: int) -> None:
        data, booking, size = instance.data, instance.booking.data, most_rows(instance)
        self.weights, self.tables = weights, (data, booking, split_rules_for_search(instance), weights)
        current, best, trial = np.zeros((3, size), BOOKING)
        status, empty = np.array([(0, 0, math.inf, math.inf)], lots.STATUS), Timeline.of(data, booking)
        plan, finish = BookingList.of(data, trial), Finish.of(data, size)
        self.search = padded_copy(lots.LotSearch(rng, status, current, best, plan, empty, empty, finish))
        self._restart(on_their_machines(instance, rows))

    def _restart(self, rows: Table) -> None:
        self.search.rows[: len(rows)], self.search.status["count"], self.search.status["cost"] = (
            rows,
            len(rows),
            math.inf,
        )
        lots.anneal_lots(*self.tables, self.search, 0.0)

    def iterate(self, progress: float) -> None:
        lots.anneal_lots(*self.tables, self.search, self.weights.unit * self.HOT * (self.COLD / self.HOT) ** progress)

    def best(self) -> tuple[float, Table]:
        status = self.search.status[0]
        return status.best, self.search.best_rows[: status.best_count]

    def follow(self, leader: Self) -> None:
        self._restart(leader.best()[1])
