"""Runs one colony on each thread, level by level, and keeps the best that any has found."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from aco_core.kernels import terms as t
from aco_core.kernels.rng import new_rng
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import Table
from aco_core.model.values import Model
from aco_core.search.budget import Budget
from aco_core.search.engines.choice import Engine, engine_for
from aco_core.search.engines.colonies import Colony
from aco_core.search.engines.shortcuts import Shortcut
from aco_core.search.plans.booked_plans import bookable
from aco_core.search.plans.objective import weighted_terms
from aco_core.search.plans.timetable import Evaluator, Timetable
from aco_core.search.tables.instance import Instance

LEVEL_SHARE = 0.85  # of the budget that is left, for a level that is not the last
FIRST_MIGRATION, MIGRATE_EVERY = 0.62, 0.1  # of a level's budget; until then, the colonies search independently
WARM_AFTER = 0.5  # of a level's budget: a shortcut that has lasted this long hands over a plan that is already good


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
    """Unless it is given an `engine`, it takes the first that supports each level. A level's shortcuts go first."""

    def __init__(
        self,
        evaluator: Evaluator,
        seed: Timetable,
        settings: Settings,
        report: Callable[[Timetable], None],
        engine: Engine | None = None,
        shortcuts: Mapping[int, Sequence[Shortcut]] | None = None,
    ) -> None:
        self.evaluator, self.objective, self.settings = evaluator, evaluator.objective, settings
        self.best, self.report, self.engine = seed, report, engine
        self.shortcuts = shortcuts or {}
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
        warm = self.settings.warm
        for shortcut in self.shortcuts.get(level, ()):
            before, lasted = self.best, self._take_shortcut(shortcut, pool, budget, began, until)
            began, has_gained = budget.spent(), self.best is not before
            if began >= until or self._is_proven(level):
                return
            warm |= lasted and has_gained
            if lasted and not (has_gained and shortcut.only_seeds):
                break
        instance, weights = self.evaluator.instance, _search_weights(self.evaluator, self.best, level, self.settings)
        engine = self.engine or engine_for(instance.data, weighted_terms(weights.by_term))
        colonies = self._colonies(engine, instance, weights._replace(warm=warm), self._rows_to_search_from())
        for plans in self._rounds(colonies, pool, budget, level, began, until):
            for rows in plans:
                self._consider(self.evaluator.evaluate(rows))

    def _take_shortcut(
        self, shortcut: Shortcut, pool: ThreadPoolExecutor, budget: Budget, began: float, until: float
    ) -> bool:
        """Search the simpler problem for as long as its plans truly score about what they promise.

        Returns whether that was long enough for a good plan.
        """
        simpler, level, seed = shortcut.simpler, shortcut.level, shortcut.simplify(self.best)
        weights = _search_weights(simpler, seed, level, self.settings)
        colonies = self._colonies(shortcut.engine, simpler.instance, weights, seed.rows)
        promised = achieved = (math.inf,) * len(self.objective)
        for plans in self._rounds(colonies, pool, budget, level, began, until - shortcut.last_share * (until - began)):
            for plan in map(simpler.evaluate, plans):
                restored = shortcut.restore(plan)
                promised, achieved = min(promised, plan.score), min(achieved, restored.score)
                self._consider(restored)
            progress = (budget.spent() - began) / (until - began)
            if not shortcut.is_worth_keeping(promised, achieved, progress):
                return progress > WARM_AFTER
        return True

    def _rows_to_search_from(self) -> Table:
        instance, best = self.evaluator.instance, self.best
        if not (instance.needs_booking and instance.booking.data.has_ties):
            return best.rows
        if best.from_shortcut or best.rows["not_before"].any():  # it is in order of time, and not in blocks
            return bookable(instance, best.rows, self.evaluator.compiled)
        return best.rows

    def _colonies(self, engine: Engine, instance: Instance, weights: SearchWeights, rows: Table) -> list[Colony]:
        return [engine(instance, weights, rows, rng, number) for number, rng in enumerate(self.rngs)]

    def _rounds(
        self, colonies: list[Colony], pool: ThreadPoolExecutor, budget: Budget, level: int, began: float, until: float
    ) -> Iterator[list[Table]]:
        """After each round, the best plans of those colonies that have a new one."""

        def iterate(colony: Colony, shares: Iterator[float]) -> None:
            for spent in shares:
                colony.iterate(max(0.0, spent - began) / (until - began))

        costs, migrate_at = [math.inf] * len(colonies), FIRST_MIGRATION
        while budget.spent() < until and not self._is_proven(level):
            first, *others = zip(colonies, budget.next_round(len(colonies), until), strict=True)
            running = [pool.submit(iterate, *other) for other in others]
            iterate(*first)
            for future in running:
                future.result()
            if budget.stop.is_set():
                return
            bests = [colony.best() for colony in colonies]
            yield [rows for (cost, rows), before in zip(bests, costs, strict=True) if cost != before]
            costs = [cost for cost, _ in bests]
            if (budget.spent() - began) / (until - began) >= migrate_at:
                migrate_at += MIGRATE_EVERY
                _migrate(colonies, costs)
            self.report(self.best)

    def _consider(self, timetable: Timetable) -> None:
        if self.settings.front:
            self.seen.append(timetable)
        if timetable.score < self.best.score:
            self.best = timetable


def _search_weights(evaluator: Evaluator, best: Timetable, level: int, settings: Settings) -> SearchWeights:
    objective = evaluator.objective
    blend, level_weights = objective.blend(level), objective.weights[level]
    return SearchWeights(
        by_term=blend,
        unit=float(objective.units[level]),
        minimises_length=bool(level_weights[t.MAKESPAN] or level_weights[t.SPAN]),
        cap=evaluator.search_cap(best, blend),
        pheromone=settings.pheromone,
        local_search=settings.local_search,
        warm=settings.warm,
    )


def _migrate(colonies: list[Colony], costs: list[float]) -> None:
    """Every colony that is behind continues from the best one's plan."""
    leader = colonies[costs.index(min(costs))]
    for colony, cost in zip(colonies, costs, strict=True):
        if cost > min(costs):
            colony.follow(leader)
