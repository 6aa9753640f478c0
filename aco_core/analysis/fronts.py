"""Pareto fronts: the plans that no other plan beats on both of two objective terms."""

import math
import time
from dataclasses import replace
from itertools import pairwise

from aco_core.model.errors import InputError, unknown
from aco_core.model.problem import Problem
from aco_core.model.schedule import Schedule
from aco_core.model.terms import ALL_TERMS, TERMS, TERMS_WITHOUT_UNIT
from aco_core.search.compiling import compile_booking, compile_kernels, compile_repair
from aco_core.search.driver import Settings
from aco_core.search.methods import RULE_NAMES
from aco_core.search.plans.assignments import Assignments
from aco_core.search.plans.initial_plans import RULES
from aco_core.search.plans.objective import Level
from aco_core.search.plans.results import schedule_fields, to_assignments
from aco_core.search.plans.search_options import SearchOptions
from aco_core.search.plans.timetable import Timetable
from aco_core.search.solver import Solver
from aco_core.search.solving import collector_paused
from aco_core.search.tables.instance import problem_needs_booking

SEARCHES = 8  # the two ends, and then the widest gaps
MAX_PLANS = 30

Point = tuple[float, float]


def read_terms(text: str) -> tuple[str, str]:
    names = [name.strip() for name in text.split(",")]
    if faults := [f"--front: {unknown('objective term', name, TERMS)}" for name in names if name not in TERMS]:
        raise InputError(*faults)
    if len(names) != 2 or names[0] == names[1]:
        raise InputError("--front: needs two different terms, such as makespan,weighted_tardiness")
    return names[0], names[1]


def find_front(
    problem: Problem,
    terms: tuple[str, str],
    settings: Settings,
    seconds: float | None = None,
    iterations: int | None = None,
) -> list[Schedule]:
    """The front's schedules, by rising first term. Each reports the shop's objective, not the search's weights.

    The budget is shared among all the searches.
    """
    if settings.method in RULE_NAMES:
        raise InputError(f"--front: the rule {settings.method} makes only one plan; leave out --method")
    compile_kernels(*[compile_booking] * problem_needs_booking(problem))
    compile_repair()
    first, second = terms
    front, searches = _ParetoFront(problem, terms, settings), SEARCHES if settings.method == "colony" else 1
    budget = ((seconds or 1.0) / searches, iterations and max(1, iterations // searches))
    with collector_paused():
        if searches == 1:  # the method keeps an archive
            front.search([{first: 0.5, second: 0.5}], None, *budget)
        else:
            front.search([{first: 1}, {second: 1}], None, *budget)
            front.search([{second: 1}, {first: 1}], None, *budget)
        for _ in range(searches - 2):
            front.search(*front.widest_gap(), *budget)
    return front.schedules()


class _ParetoFront:
    def __init__(self, problem: Problem, terms: tuple[str, str], settings: Settings) -> None:
        self.problem, self.terms, self.settings = problem, terms, settings
        self.numbers = ALL_TERMS.index(terms[0]), ALL_TERMS.index(terms[1])
        self.plans: dict[Point, tuple[Solver, Timetable]] = {}
        self.tries: dict[tuple[Point, Point], int] = {}

    def search(self, levels: list[Level], start: Assignments | None, seconds: float, iterations: int | None) -> None:
        began = time.perf_counter()
        solver = Solver(self.problem, list(RULES), start, SearchOptions(levels))
        engines, paused = solver.engines(self.settings.method), time.perf_counter()
        compile_kernels(*engines)
        deadline = None if iterations else began + seconds + time.perf_counter() - paused
        seed = self.settings.seed + sum(self.tries.values())
        solver.search(replace(self.settings, seed=seed, front=self.numbers), deadline=deadline, iterations=iterations)
        for plan in (solver.best, *solver.seen):
            if math.isfinite(sum(plan.score)):
                self.plans.setdefault(self._point(plan), (solver, plan))
        least, self.plans, known = math.inf, {}, self.plans
        for point in sorted(known):
            if point[1] < least:
                self.plans[point], least = known[point], point[1]

    def _point(self, plan: Timetable) -> Point:
        first, second = (round(float(plan.terms[at]) / self._unit(at), 6) for at in self.numbers)
        return first, second

    def _unit(self, term: int) -> int:
        return 1 if ALL_TERMS[term] in TERMS_WITHOUT_UNIT else self.problem.shop.unit

    def widest_gap(self) -> tuple[list[Level], Assignments]:
        """The weights under which the two ends of the front's widest gap tie, and one end to start a search from."""
        points = list(self.plans)
        gap = max(
            pairwise(points) if len(points) > 1 else [(points[0], points[0])],
            key=lambda ends: _area(*ends) / 4 ** self.tries.get(ends, 0),
        )
        self.tries[gap] = self.tries.get(gap, 0) + 1
        (left, right), (solver, plan) = gap, self.plans[gap[self.tries[gap] % 2]]
        weights = (left[1] - right[1] or 1, right[0] - left[0] or 1)
        level = {term: weight / sum(weights) for term, weight in zip(self.terms, weights, strict=True)}
        return [level], to_assignments(solver.instance, plan.rows)

    def schedules(self) -> list[Schedule]:
        points = list(self.plans)
        while len(points) > MAX_PLANS:
            del points[min(range(1, len(points) - 1), key=lambda at: _area(points[at - 1], points[at + 1]))]
        plans = map(self.plans.__getitem__, points)
        return [Schedule.model_validate(schedule_fields(solver.instance, plan, True)) for solver, plan in plans]


def _area(left: Point, right: Point) -> float:
    return (right[0] - left[0]) * (left[1] - right[1])
