"""One problem being solved: first without search, then with the colony."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from aco_core.errors import InputError
from aco_core.kernels.dispatch import Rule
from aco_core.kernels.tables import NEVER, Table
from aco_core.orders import FURTHEST_AHEAD
from aco_core.problem import Problem
from aco_core.schedule import Schedule
from aco_core.search.budget import Iterations, Seconds
from aco_core.search.colonies import Engine, engine_for
from aco_core.search.driver import Driver, Settings
from aco_core.search.goal import Goal, levels_of
from aco_core.search.instance import build_instance
from aco_core.search.results import kpis_of, schedule_fields, to_placings
from aco_core.search.seeds import RULES, Placings, dispatched, repaired
from aco_core.search.steering import Steering, steered
from aco_core.search.timetable import Timer, Timetable
from aco_core.values import Json

SECONDS_PER_ROW = 1.2e-5  # kept back for writing the schedule
SECONDS_TO_STOP = 0.002
Progress = Callable[[float, list[float]], None]  # the share of the budget spent, and the best objective so far


class Solver:
    """Holds the best plan so far. It begins with the best of the named rules and of `previous`, repaired."""

    def __init__(
        self,
        problem: Problem,
        rules: Sequence[str | Rule] = tuple(RULES),
        previous: Placings | None = None,
        steering: Steering | None = None,
        compiled: bool = True,
    ) -> None:
        self.compiled, self.stop = compiled, threading.Event()
        self.instance, steering = build_instance(problem), steering or Steering(levels_of(problem.shop))
        self._true_jobs = self.instance.plant.jobs if steering.margins else None
        self.instance = steered(self.instance, steering)
        self.goal = Goal(self.instance, steering.levels, steering.early)
        while True:
            seeds = self._seeds(rules, previous, steering.waits)
            last_end = max(int(rows["end"].max(initial=0)) for rows in seeds)
            if last_end > 10 * FURTHEST_AHEAD:
                raise InputError("the orders hold more than 1,000 years of work")
            # Leave the search room for plans that are far longer than the seeds.
            if self.instance.horizon == NEVER or 2 * last_end <= self.instance.horizon:
                break
            self.instance = self.instance.reaching(4 * last_end)
        self.timer = Timer(self.instance, self.goal, compiled)
        self.best = min(map(self.timer.finish, seeds), key=lambda timetable: timetable.score)

    @property
    def engines(self) -> list[Engine]:
        """What the search will need to have compiled."""
        levels = self.goal.searched_levels() if self.instance.operations else ()
        return [engine_for(self.instance.plant, self.goal.blend(level)) for level in levels]

    def _seeds(self, rules: Sequence[str | Rule], previous: Placings | None, waits: Sequence[int]) -> list[Table]:
        """Repaired plans come first, so that they win a tie."""
        instance = self.instance
        seeds = repaired(instance, previous, self.compiled, waits) if previous and instance.operations else []
        chosen = [RULES[rule] if isinstance(rule, str) else rule for rule in rules or ([] if seeds else ["atcs"])]
        return seeds + (dispatched(instance, chosen, self.compiled) if chosen else [])

    def try_rules(self) -> None:
        """Take the plan of a dispatch rule, if one is better."""
        plans = map(self.timer.finish, dispatched(self.instance, list(RULES.values()), self.compiled))
        self.best = min(self.best, *plans, key=lambda timetable: timetable.score)

    def search(
        self,
        settings: Settings,
        *,
        deadline: float | None = None,
        iterations: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Improve the plan until `deadline` on the performance counter, or for so many iterations, or until `stop`."""
        if deadline is not None:
            deadline -= SECONDS_TO_STOP + SECONDS_PER_ROW * len(self.best.rows)
        budget = (
            Seconds(time.perf_counter(), deadline, self.stop) if deadline else Iterations(iterations or 1, self.stop)
        )
        shop = self.instance.problem.shop

        def report(best: Timetable) -> None:
            self.best = best
            if progress:
                progress(min(1.0, budget.spent()), shop.levels(kpis_of(shop, best)))

        if len(self.best.rows) and len(self.goal) and budget.spent() < 1:
            self.best = Driver(self.timer, self.best, settings, report).run(budget)

    def schedule(self) -> Schedule:
        return Schedule.model_validate(self.fields())

    def fields(self) -> Json:
        """The schedule as plain data."""
        instance, best = self.instance, self.best
        if self._true_jobs is not None:
            instance = replace(instance, plant=instance.plant._replace(jobs=self._true_jobs))
            best = Timer(instance, self.goal, self.compiled).finish(best.rows)
        return schedule_fields(instance, best, self.compiled)

    def placings(self) -> Placings:
        return to_placings(self.instance, self.best)
