"""Runs the solvers that are compared. Every schedule goes through the checker, whose objective is reported."""

import time
from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import Any, NamedTuple

from aco_core import Problem, Schedule, Verdict, check, solve
from aco_core.search.driver import Settings
from aco_core.search.methods import RULE_NAMES
from aco_core.search.solver import Solver
from aco_core.search.solving import collector_paused, prepare
from benchmarks.cpsat import improve_with_cpsat, solve_with_cpsat

ABLATIONS: dict[str, dict[str, Any]] = {
    "no pheromone": {"pheromone": False},
    "no local search": {"local_search": False},
}
CPSAT = {"CP-SAT": solve_with_cpsat, "CP-SAT from the rule": improve_with_cpsat}


class Result(NamedTuple):
    case: str
    solver: str
    seconds: float  # the budget
    objective: float | None  # None if it found no plan
    took: float


def checked(problem: Problem, schedule: Schedule) -> Verdict:
    verdict = check(problem, schedule)
    if verdict.faults:
        raise AssertionError(f"an invalid schedule: {verdict.faults[0]}")
    return verdict


def checked_objective(problem: Problem, schedule: Schedule) -> float:
    """The objective's first level."""
    return checked(problem, schedule).objective[0]


def best_rule(problem: Problem) -> Schedule:
    plans = (solve(problem, method=rule) for rule in RULE_NAMES)
    return min(plans, key=lambda plan: (bool(plan.broken_waits), plan.objective))


def run_colony(case: str, problem: Problem, name: str, seconds: float, seeds: int, threads: int = 2) -> Result:
    """The mean objective over solver seeds, and the longest time that a run took."""
    prepare(problem, "colony")
    values, took = [], 0.0
    for seed in range(1, seeds + 1):
        with collector_paused():
            began = time.perf_counter()
            solver = Solver(problem)
            solver.search(Settings(seed, threads, **ABLATIONS.get(name, {})), deadline=began + seconds)
            schedule = solver.schedule()
            took = max(took, time.perf_counter() - began)
        values.append(checked_objective(problem, schedule))
    return Result(case, name, seconds, fmean(values), took)


def against_peers(
    case: str, problem: Problem, budgets: list[float], cpsat_budgets: Mapping[str, list[float]], seeds: int
) -> Iterator[Result]:
    rule_plan = best_rule(problem)
    yield Result(case, "best rule", 0, checked_objective(problem, rule_plan), 0)
    for seconds in budgets:
        yield run_colony(case, problem, "antfloor", seconds, seeds if seconds <= 1 else 1)
    for name, limits in cpsat_budgets.items():
        for seconds in limits:
            began = time.perf_counter()
            schedule = CPSAT[name](problem, rule_plan, seconds, threads=2)
            objective = None if schedule is None else checked_objective(problem, schedule)
            yield Result(case, name, seconds, objective, time.perf_counter() - began)


def ablations(case: str, problem: Problem, seconds: float, seeds: int) -> Iterator[Result]:
    for name in ("antfloor", *ABLATIONS):
        yield run_colony(case, problem, name, seconds, seeds)
    yield run_colony(case, problem, "one thread", seconds, seeds, threads=1)
