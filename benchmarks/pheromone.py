"""What pheromone earns in the general engine: paired runs with it and without it."""

import argparse
import time
from collections.abc import Iterator, Sequence

from aco_core import Problem
from aco_core.search.budget import Seconds
from aco_core.search.compiling import compile_kernels
from aco_core.search.driver import Driver, Settings
from aco_core.search.engines.general_colony import GeneralColony
from aco_core.search.solver import Solver
from aco_core.search.solving import collector_paused
from benchmarks.command import count, positive, run_as_command
from benchmarks.comparison import checked_objective
from benchmarks.constrained_cases import CONSTRAINED
from benchmarks.report import print_rows
from simulator.studies.estimates import estimate


def general_objective(problem: Problem, settings: Settings, seconds: float) -> float:
    """The general engine searches, even where `solve` would choose a specialist."""
    compile_kernels(GeneralColony)
    with collector_paused():
        solver, began = Solver(problem), time.perf_counter()
        driver = Driver(solver.evaluator, solver.best, settings, report=lambda _: None, engine=GeneralColony)
        solver.best = driver.run(Seconds(began, began + seconds, solver.stop, solver.may_run))
    return checked_objective(problem, solver.schedule())


def paired_difference(problem: Problem, seed: int, seconds: float, threads: int) -> float:
    """With pheromone less without, in percent of the mean of the two. They take turns to run first."""
    turns = (True, False) if seed % 2 else (False, True)
    values = {on: general_objective(problem, Settings(seed, threads, pheromone=on), seconds) for on in turns}
    return 0 if values[True] == values[False] else 200 * (values[True] - values[False]) / sum(values.values())


def summary(name: str, differences: Sequence[float]) -> list[str]:
    found = estimate(differences)
    interval = "n/a" if found.low is None else f"{found.low:+.2f} to {found.high:+.2f}"
    better, worse = sum(value < 0 for value in differences), sum(value > 0 for value in differences)
    return [name, str(len(differences)), f"{found.mean:+.2f}", interval, str(better), str(worse)]


def _rows(cases: Sequence[str], seeds: range, seconds: float, threads: int) -> Iterator[list[str]]:
    pooled: list[float] = []
    for case in cases:
        differences = [paired_difference(CONSTRAINED[case](seed), seed, seconds, threads) for seed in seeds]
        pooled += differences
        yield summary(case, differences)
    yield summary("All", pooled)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.pheromone", description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CONSTRAINED, default=list(CONSTRAINED))
    parser.add_argument("--seconds", type=positive, default=10, help="of each run (10)")
    parser.add_argument("--seeds", type=count, default=5, help="pairs for each shape, each on a new case (5)")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--threads", type=count, default=2)
    options = parser.parse_args(arguments)
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    rows = _rows(options.cases, seeds, options.seconds, options.threads)
    print_rows("Case | Pairs | Difference, % | 95% interval | Better | Worse", rows)


if __name__ == "__main__":
    run_as_command(main)
