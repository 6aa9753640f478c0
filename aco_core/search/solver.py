"""Solving one problem: first by dispatch rules and repair, then by search."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from aco_core.kernels.dispatch import Rule
from aco_core.kernels.incumbent import beats
from aco_core.kernels.tables import NEVER, Table
from aco_core.model.errors import InputError
from aco_core.model.orders import FURTHEST_AHEAD
from aco_core.model.problem import Problem
from aco_core.model.schedule import Schedule
from aco_core.model.values import Json
from aco_core.search.budget import Iterations, Seconds
from aco_core.search.compiling import Compilable, compile_booking
from aco_core.search.driver import Driver, Settings
from aco_core.search.engines.choice import BOOKING, Engine, engine_for, require_support
from aco_core.search.engines.general_colony import LotsColony
from aco_core.search.engines.kernel_threads import Limits, SearchInput, run_on_threads
from aco_core.search.engines.paper_methods import LOT_SPLITTING, SEARCHES, cut_lots, require_paper_support
from aco_core.search.engines.shortcuts import Shortcut, shortcuts_for
from aco_core.search.own.policy import OwnPolicy
from aco_core.search.plans.assignments import Assignments
from aco_core.search.plans.full_batches import with_full_batches
from aco_core.search.plans.initial_plans import RULES, dispatched, holding_batches, repaired
from aco_core.search.plans.lots import can_cut, cut_as_before
from aco_core.search.plans.objective import Objective, levels_of, weighted_terms
from aco_core.search.plans.order_priorities import by_order_priority
from aco_core.search.plans.results import kpis_of, schedule_fields, to_assignments
from aco_core.search.plans.search_options import SearchOptions, apply_options
from aco_core.search.plans.timetable import Evaluator, Timetable
from aco_core.search.tables.instance import build_instance

SECONDS_PER_ROW = 1.2e-5  # kept back for writing the schedule
SECONDS_PER_DISPATCHED_ROW = 1e-4  # ample for the plans by order priority
SECONDS_TO_STOP = 0.002
WHOLE_SHARE = 0.6  # of the time goes to whole operations, where some may be cut into lots
Rules = Sequence[str | Rule] | OwnPolicy
Progress = Callable[[float, list[float]], None]  # the share of the budget spent, and the best objective so far


class Solver:
    """Holds the best plan so far. It begins with the best of the named rules and of `previous`, repaired."""

    def __init__(
        self,
        problem: Problem,
        rules: Rules = tuple(RULES),
        previous: Assignments | None = None,
        options: SearchOptions | None = None,
        compiled: bool = True,
    ) -> None:
        self.compiled, self.stop, self.may_run = compiled, threading.Event(), threading.Event()
        self.may_run.set()
        self._takes_shortcuts = options is None  # a live search must not wait for a second engine to compile
        self.instance, options = build_instance(problem), options or SearchOptions(levels_of(problem.shop))
        self._true_jobs = self.instance.data.jobs if options.margins or options.weights else None
        self.instance = apply_options(self.instance, options)
        self.objective = Objective(self.instance, options.levels, options.early)
        require_support(BOOKING, self.instance.data, self.objective.terms)
        seeds = self._seeds_within_horizon(rules, previous, options.waits)
        built_in = () if isinstance(rules, OwnPolicy) else rules
        if len(seeds) == 1 and any(isinstance(rule, Rule) and rule.fill for rule in built_in):
            self.instance = holding_batches(self.instance, seeds[0])
        self.evaluator = Evaluator(self.instance, self.objective, compiled)
        self.best = self.whole = _best(*map(self.evaluator.evaluate, seeds))  # `whole` is the best with no lots
        self.proven: bool | None = None
        self.seen: list[Timetable] = []  # for a front
        if (
            previous
            and can_cut(self.instance)
            and (rows := cut_as_before(self.instance, previous, seeds[0])) is not None
        ):
            self.best = _best(self.evaluator.evaluate(rows), self.whole)

    def engines(self, method: str = "colony") -> list[Compilable]:
        """The engines that the search will need to have compiled. Refuses a method that cannot plan this problem."""
        if method in SEARCHES:
            require_paper_support(method, self.instance, self.objective.terms)
            return [SEARCHES[method]]
        if method != "colony":
            return [compile_booking] if self.instance.needs_booking else []
        colonies: list[Compilable] = [
            *dict.fromkeys(each.engine for level in self._shortcuts.values() for each in level)
        ]
        colonies += [engine_for(self.instance.data, weighted_terms(self.objective.blend(at))) for at in self._levels()]
        return (
            [*colonies, LotsColony if self.instance.needs_booking else cut_lots] if can_cut(self.instance) else colonies
        )

    def _levels(self) -> Sequence[int]:
        return self.objective.searched_levels() if self.instance.operations else ()

    @cached_property
    def _shortcuts(self) -> dict[int, list[Shortcut]]:
        """By level. They are chosen once, so that the search uses only engines that `engines` has named."""
        levels = self._levels() if self._takes_shortcuts else ()
        return {level: shortcuts_for(self.evaluator, self.whole, level) for level in levels}

    def _seeds_within_horizon(self, rules: Rules, previous: Assignments | None, waits: Sequence[int]) -> list[Table]:
        """The calendars are laid out further until the seeds end well within them."""
        while True:
            seeds = self._seeds(rules, previous, waits)
            last_end = max(int(rows["end"].max(initial=0)) for rows in seeds)
            if last_end > 10 * FURTHEST_AHEAD:
                raise InputError("the orders hold more than 1,000 years of work")
            # Leave the search room for plans that are far longer than the seeds.
            if self.instance.horizon == NEVER or 2 * last_end <= self.instance.horizon:
                return seeds
            self.instance = self.instance.with_horizon(4 * last_end)

    def _seeds(self, rules: Rules, previous: Assignments | None, waits: Sequence[int]) -> list[Table]:
        """The plans to start from. Repaired plans come first, so that they win a tie."""
        instance = self.instance
        if isinstance(rules, OwnPolicy):
            return [rules.rows(instance, self.compiled)]
        seeds = repaired(instance, previous, self.compiled, waits) if previous and instance.operations else []
        chosen = [RULES[rule] if isinstance(rule, str) else rule for rule in rules or ([] if seeds else ["atcs"])]
        return seeds + (dispatched(instance, chosen, self.compiled) if chosen else [])

    def try_rules(self, names: Sequence[str] = tuple(RULES)) -> None:
        """Take the plan of one of these dispatch rules, if it is better."""
        self._try_plans(dispatched(self.instance, [RULES[name] for name in names], self.compiled))

    def _try_plans(self, plans: list[Table]) -> None:
        self.whole = _best(self.whole, *map(self.evaluator.evaluate, plans))
        self.best = _best(self.best, self.whole)

    def adopt(self, plan: Timetable) -> None:
        """Take this plan whatever its score, since it was judged in another way."""
        self.best = self.whole = plan

    def try_improving(self, improve: Callable[[], object], is_acceptable: Callable[[], bool]) -> bool:
        """Go back to the plan from before `improve`, unless the one that it leaves is acceptable."""
        before = self.best, self.whole
        improve()
        if not (is_kept := is_acceptable()):
            self.best, self.whole = before
        return is_kept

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
        if not (len(self.best.rows) and len(self.objective)):
            self.proven = True if settings.method == "exact" else None
            return
        began, shop = time.perf_counter(), self.instance.problem.shop
        limits = Limits(
            seed=settings.seed,
            threads=settings.threads,
            deadline=deadline,
            cycles=None if deadline else iterations or 1,
            stop=self.stop,
        )

        def show(terms: Table, share: float = 0) -> None:
            if progress:
                share = (time.perf_counter() - began) / max(1e-9, deadline - began) if deadline else share
                progress(min(1.0, share), shop.levels(kpis_of(shop, terms)))

        has_time = not deadline or deadline - began > SECONDS_PER_DISPATCHED_ROW * len(self.best.rows)
        if settings.method == "colony" and not settings.warm and has_time:
            self._try_plans(by_order_priority(self.instance, self.compiled))
            self._try_plans(with_full_batches(self.instance, self.compiled))
        if settings.method != "colony":
            self._run_paper_method(settings, limits, show)
        elif can_cut(self.instance):
            self._run_colony(
                settings, replace(limits, deadline=deadline and began + WHOLE_SHARE * (deadline - began)), show
            )
            self._cut_lots(settings, limits, show)
        else:
            self._run_colony(settings, limits, show)

    def _run_colony(
        self, settings: Settings, limits: Limits, show: Callable[[Table, float], None], engine: Engine | None = None
    ) -> None:
        """An `engine` is given only to search for lots."""

        def report(best: Timetable) -> None:
            self.whole, self.best = self.whole if engine else best, _best(self.best, best)
            show(self.best.terms, budget.spent())

        now, deadline = time.perf_counter(), limits.deadline
        budget = (
            Seconds(now, deadline, self.stop, self.may_run) if deadline else Iterations(limits.cycles or 1, self.stop)
        )
        if budget.spent() < 1:
            seed, shortcuts = (self.best, {}) if engine else (self.whole, self._shortcuts)
            driver = Driver(self.evaluator, seed, settings, report, engine, shortcuts)
            report(driver.run(budget))
            self.seen += driver.seen

    def _cut_lots(self, settings: Settings, limits: Limits, show: Callable[..., None]) -> None:
        """Search for lots, starting from the colony's plan, so that allowing lots can only help."""
        if not any(self.best.score) or self.stop.is_set():
            return
        if self.instance.needs_booking:
            self._run_colony(settings, limits, show, LotsColony)
        else:
            require_support(LOT_SPLITTING, self.instance.data, self.objective.terms)
            found = run_on_threads(cut_lots, SearchInput(self.evaluator, self.best, front=settings.front), limits, show)
            self.best, self.seen = _best(self.best, *found.plans), self.seen + found.plans

    def _run_paper_method(self, settings: Settings, limits: Limits, show: Callable[[Table], None]) -> None:
        """The answer is the method's plan, even if a rule's is better. A warm start, or `exact`, keeps the better
        one.
        """
        require_paper_support(settings.method, self.instance, self.objective.terms, by_size=False)
        is_exact = settings.method == "exact"
        given = SearchInput(self.evaluator, self.whole, settings.parameters, settings.front)
        found = run_on_threads(
            SEARCHES[settings.method], given, replace(limits, threads=1) if is_exact else limits, show
        )
        plans = [plan for plan in found.plans if math.isfinite(plan.score[0])]
        self.best = _best(self.best, *plans) if settings.warm or is_exact or not plans else _best(*plans)
        self.seen += plans
        if is_exact:
            score = np.array(self.best.score[: self.objective.shop_levels])
            self.proven = (
                found.lower_bound is not None and not beats(found.lower_bound, score) and not can_cut(self.instance)
            )

    def schedule(self) -> Schedule:
        return Schedule.model_validate(self.fields())

    def fields(self) -> Json:
        """The schedule as plain data."""
        instance, best = self.instance, self.best
        if self._true_jobs is not None:
            instance = replace(instance, data=instance.data._replace(jobs=self._true_jobs))
            best = Evaluator(instance, self.objective, self.compiled).evaluate(best.rows)
        return schedule_fields(instance, best, self.compiled) | {"proven": self.proven}

    def assignments(self) -> Assignments:
        return to_assignments(self.instance, self.best.rows)


def _best(*plans: Timetable) -> Timetable:
    """The plan with the best score; the first of those that tie."""
    return min(plans, key=lambda plan: plan.score)
