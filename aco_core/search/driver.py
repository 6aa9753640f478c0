"""Runs one colony on each thread, level by level, and keeps the best that any has found."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from aco_core.kernels import tables as t
from aco_core.kernels.chance import new_stream
from aco_core.kernels.guide import Guide
from aco_core.kernels.tables import NONE
from aco_core.search.budget import Budget
from aco_core.search.colonies import Colony, engine_for
from aco_core.search.timetable import Timer, Timetable

LEVEL_SHARE = 0.85  # of the budget that is left, for a level that is not the last


@dataclass(frozen=True)
class Settings:
    seed: int = 1
    threads: int = 2
    pheromone: bool = True
    local_search: bool = True


class Driver:
    def __init__(self, timer: Timer, seed: Timetable, settings: Settings, report: Callable[[Timetable], None]) -> None:
        self.timer, self.goal, self.best, self.settings, self.report = timer, timer.goal, seed, settings, report
        plant = timer.instance.plant
        engine = engine_for(plant)
        self.colonies = [engine(plant, new_stream(settings.seed, number)) for number in range(settings.threads)]

    def run(self, budget: Budget) -> Timetable:
        # The calling thread runs a colony too, so Ctrl-C reaches it, and the others end with their round.
        with ThreadPoolExecutor(max(1, len(self.colonies) - 1), "colony") as pool:
            # Pins need no level of their own: they weigh on every other.
            for level in range(min(self.goal.pinned, len(self.goal) - 1), len(self.goal)):
                began = budget.spent()
                until = 1.0 if level == len(self.goal) - 1 else began + LEVEL_SHARE * (1 - began)
                if began < until and not self._is_proven(level):
                    self._search_level(pool, budget, level, began, until)
        return self.best

    def _is_proven(self, level: int) -> bool:
        return all(self.goal.is_proven(self.best.score, own) for own in ({0, level} if self.goal.pinned else {level}))

    def _search_level(self, pool: ThreadPoolExecutor, budget: Budget, level: int, began: float, until: float) -> None:
        def iterate(colony: Colony, shares: Iterator[float]) -> None:
            for spent in shares:
                colony.iterate(max(0.0, spent - began) / (until - began))

        guide, seen = self._guide(level), set()
        for colony in self.colonies:
            colony.begin(guide, self.best.rows)
        while budget.spent() < until and not self._is_proven(level):
            own, *others = zip(self.colonies, budget.next_round(len(self.colonies), until), strict=True)
            running = [pool.submit(iterate, *other) for other in others]
            iterate(*own)
            for future in running:
                future.result()
            for number, colony in enumerate(self.colonies):
                cost, rows = colony.best()
                if (number, cost) not in seen:
                    seen.add((number, cost))
                    self._consider(self.timer.finish(rows))
            self.report(self.best)

    def _consider(self, timetable: Timetable) -> None:
        if timetable.score < self.best.score:
            self.best = timetable

    def _guide(self, level: int) -> Guide:
        weights, own = self.goal.blend(level), self.goal.weights[level]
        cap = self.timer.guiding_cap(self.best, weights) if weights[t.SPAN] or weights[t.EARLINESS] else NONE
        presses_length = bool(own[t.MAKESPAN] or own[t.SPAN])
        pheromone, unit = float(self.settings.pheromone), float(self.goal.units[level])
        return Guide(weights, unit, presses_length, cap, pheromone, self.settings.local_search)
