"""Runs one colony on each thread, level by level, and keeps the best that any has found."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from aco_core.kernels import terms as t
from aco_core.kernels.rng import new_rng
from aco_core.kernels.search_weights import SearchWeights
from aco_core.model.values import Model
from aco_core.search.budget import Budget
from aco_core.search.colonies import Colony
from aco_core.search.engines import Engine, engine_for
from aco_core.search.objective import weighted_terms
from aco_core.search.timetable import Evaluator, Timetable

LEVEL_SHARE = 0.85  # of the budget that is left, for a level that is not the last
FIRST_MIGRATION, MIGRATE_EVERY = 0.62, 0.1  # of a level's budget; until then, the colonies search independently


@dataclass(frozen=True)
class Settings:
    seed: int = 1
    threads: int = 2
    pheromone: bool = True
    local_search: bool = True
    warm: bool = False
    method: str = "colony"
    parameters: Model = field(default_factory=Model)
    front: tuple[int, int] | None = None  # two terms; the plans that may lie on their front are kept


class Driver:
    """Unless it is given an `engine`, it takes the first that supports each level."""

    def __init__(
        self,
        evaluator: Evaluator,
        seed: Timetable,
        settings: Settings,
        report: Callable[[Timetable], None],
        engine: Engine | None = None,
    ) -> None:
        self.evaluator, self.objective, self.settings = evaluator, evaluator.objective, settings
        self.best, self.report, self.engine = seed, report, engine
        self.seen: list[Timetable] = []
        self.rngs = [new_rng(settings.seed, number) for number in range(settings.threads)]

    def run(self, budget: Budget) -> Timetable:
        # The calling thread runs a colony too, so Ctrl-C reaches it, and the others end with their round.
        with ThreadPoolExecutor(max(1, len(self.rngs) - 1), "colony") as pool:
            for level in self.objective.searched_levels():
                began = budget.spent()
                until = 1.0 if level == len(self.objective) - 1 else began + LEVEL_SHARE * (1 - began)
                if began < until and not self._is_proven(level):
                    self._search_level(pool, budget, level, began, until)
        return self.best

    def _is_proven(self, level: int) -> bool:
        """Whether the best plan has reached the lower bound of this level, and those of the waits and the pins."""
        return all(self.objective.is_proven(self.best.score, at) for at in (*range(self.objective.hard_levels), level))

    def _search_level(self, pool: ThreadPoolExecutor, budget: Budget, level: int, began: float, until: float) -> None:
        def iterate(colony: Colony, shares: Iterator[float]) -> None:
            for spent in shares:
                colony.iterate(max(0.0, spent - began) / (until - began))

        instance, weights = self.evaluator.instance, self._search_weights(level)
        engine = self.engine or engine_for(instance.data, weighted_terms(weights.by_term))
        colonies = [engine(instance, weights, self.best.rows, rng, number) for number, rng in enumerate(self.rngs)]
        seen, migrate_at = [math.inf] * len(colonies), FIRST_MIGRATION
        while budget.spent() < until and not self._is_proven(level):
            first, *others = zip(colonies, budget.next_round(len(colonies), until), strict=True)
            running = [pool.submit(iterate, *other) for other in others]
            iterate(*first)
            for future in running:
                future.result()
            if budget.stop.is_set():
                return
            for number, colony in enumerate(colonies):
                cost, rows = colony.best()
                if cost != seen[number]:
                    seen[number] = cost
                    self._consider(self.evaluator.evaluate(rows))
            if (budget.spent() - began) / (until - began) >= migrate_at:
                migrate_at += MIGRATE_EVERY
                _migrate(colonies, seen)
            self.report(self.best)

    def _consider(self, timetable: Timetable) -> None:
        if self.settings.front:
            self.seen.append(timetable)
        if timetable.score < self.best.score:
            self.best = timetable

    def _search_weights(self, level: int) -> SearchWeights:
        blend, level_weights = self.objective.blend(level), self.objective.weights[level]
        return SearchWeights(
            by_term=blend,
            unit=float(self.objective.units[level]),
            minimises_length=bool(level_weights[t.MAKESPAN] or level_weights[t.SPAN]),
            cap=self.evaluator.search_cap(self.best, blend),
            pheromone=self.settings.pheromone,
            local_search=self.settings.local_search,
            warm=self.settings.warm,
        )


def _migrate(colonies: list[Colony], costs: list[float]) -> None:
    """Every colony that is behind continues from the best one's plan."""
    leader = colonies[costs.index(min(costs))]
    for colony, cost in zip(colonies, costs, strict=True):
        if cost > min(costs):
            colony.follow(leader)
