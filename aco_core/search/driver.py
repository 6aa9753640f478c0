"""Runs one colony on each thread, level by level, and keeps the best that any has found."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from aco_core.kernels import tables as t
from aco_core.kernels.rng import new_stream
from aco_core.kernels.search_weights import Guide
from aco_core.kernels.tables import NONE
from aco_core.model.values import Model
from aco_core.search.budget import Budget
from aco_core.search.engines import Colony, engine_for
from aco_core.search.timetable import Timer, Timetable

LEVEL_SHARE = 0.85  # of the budget that is left, for a level that is not the last
FIRST_TRADE, TRADE_EVERY = 0.62, 0.1  # of a level's budget; until then, each colony goes its own way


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
    def __init__(self, timer: Timer, seed: Timetable, settings: Settings, report: Callable[[Timetable], None]) -> None:
        self.timer, self.goal, self.best, self.settings, self.report = timer, timer.goal, seed, settings, report
        self.seen: list[Timetable] = []
        self.streams = [new_stream(settings.seed, number) for number in range(settings.threads)]

    def run(self, budget: Budget) -> Timetable:
        # The calling thread runs a colony too, so Ctrl-C reaches it, and the others end with their round.
        with ThreadPoolExecutor(max(1, len(self.streams) - 1), "colony") as pool:
            for level in self.goal.searched_levels():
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

        plant, guide = self.timer.instance.plant, self._guide(level)
        engine = engine_for(plant, guide.weights)
        colonies = [engine(plant, guide, self.best.rows, stream, number) for number, stream in enumerate(self.streams)]
        seen, trade_at = [math.inf] * len(colonies), FIRST_TRADE
        while budget.spent() < until and not self._is_proven(level):
            own, *others = zip(colonies, budget.next_round(len(colonies), until), strict=True)
            running = [pool.submit(iterate, *other) for other in others]
            iterate(*own)
            for future in running:
                future.result()
            if budget.stop.is_set():
                return
            for number, colony in enumerate(colonies):
                cost, rows = colony.best()
                if cost != seen[number]:
                    seen[number] = cost
                    self._consider(self.timer.finish(rows))
            if (budget.spent() - began) / (until - began) >= trade_at:
                trade_at += TRADE_EVERY
                _trade(colonies, seen)
            self.report(self.best)

    def _consider(self, timetable: Timetable) -> None:
        if self.settings.front:
            self.seen.append(timetable)
        if timetable.score < self.best.score:
            self.best = timetable

    def _guide(self, level: int) -> Guide:
        weights, own = self.goal.blend(level), self.goal.weights[level]
        cap = self.timer.guiding_cap(self.best, weights) if weights[t.SPAN] or weights[t.EARLINESS] else NONE
        presses_length = bool(own[t.MAKESPAN] or own[t.SPAN])
        pheromone, unit = self.settings.pheromone, float(self.goal.units[level])
        return Guide(weights, unit, presses_length, cap, pheromone, self.settings.local_search, self.settings.warm)


def _trade(colonies: list[Colony], costs: list[float]) -> None:
    leader = colonies[costs.index(min(costs))]
    for colony, cost in zip(colonies, costs, strict=True):
        if cost > min(costs):
            colony.follow(leader)
