"""One module for each paper's experiments. docs/experiments.md gives the results."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from aco_core import Problem, Schedule, solve
from aco_core.search.solving import prepare
from benchmarks.comparison import checked_objective


def checked(problem: Problem, **options: Any) -> Schedule:
    prepare(problem, options.get("method", "colony"))
    checked_objective(problem, schedule := solve(problem, **options))
    return schedule


def runs(problem: Problem, count: float, **options: Any) -> Sequence[Schedule]:
    """Independent runs on one thread each, two at a time."""
    prepare(problem, options.get("method", "colony"))
    with ThreadPoolExecutor(2) as pool:
        return list(
            pool.map(lambda seed: checked(problem, seed=seed, threads=1, **options), range(1, 1 + max(2, round(count))))
        )
