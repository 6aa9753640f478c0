"""`solve`, the library's entry point."""

import gc
import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from aco_core.model.errors import InputError
from aco_core.model.problem import Problem
from aco_core.model.schedule import Schedule
from aco_core.search.methods import RULE_NAMES, read_parameters

if TYPE_CHECKING:
    from aco_core.search.solver import Solver

MOST_THREADS = 256
FEW_OPERATIONS = 2000  # up to here, all the dispatch rules together take a few milliseconds
SLOW_WRITING_SHARE = 0.3  # of the time before the search, kept back too: where that was slow, so is writing the plan
RULES_SHARE = 0.4  # of the budget; no further rule is begun that would end after it


def solve(
    problem: Problem,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    threads: int = 2,
    method: str = "colony",
    parameters: Mapping[str, object] | None = None,
    progress: Callable[[float, list[float]], None] | None = None,
) -> Schedule:
    """Plan the problem's orders.

    `seconds` (default 1) bounds the whole call, once the kernels are compiled. With `iterations` instead, each about
    a millisecond's work, the same seed and threads give exactly the same schedule. `progress` is called now and then
    with the share of the budget that is spent, and the best objective so far. `parameters` are those of a paper's
    `method`.
    """
    check_options(seconds, iterations, threads)
    checked = read_parameters(method, parameters)
    from aco_core.search.compiling import compile_kernels  # numba is slow to import, and only solving needs it
    from aco_core.search.driver import Settings
    from aco_core.search.solver import Solver

    compile_kernels()
    if method in RULE_NAMES:
        return Solver(problem, rules=[method]).schedule()
    with collector_paused():
        began = time.perf_counter()
        began += _compile_rules(problem)
        solver = _solver(problem) if iterations else _after_rules(problem, began + RULES_SHARE * (seconds or 1.0))
        engines, paused = solver.engines(method), time.perf_counter()
        compile_kernels(*engines)
        began += time.perf_counter() - paused
        deadline = None if iterations else began + (seconds or 1.0) - SLOW_WRITING_SHARE * (time.perf_counter() - began)
        settings = Settings(seed, threads, method=method, parameters=checked)
        solver.search(settings, deadline=deadline, iterations=iterations, progress=progress)
        return solver.schedule()


def _compile_rules(problem: Problem) -> float:
    """Returns the seconds that the compiler took."""
    from aco_core.search.compiling import compile_booking, compile_kernels
    from aco_core.search.tables.instance import problem_needs_booking

    engines, began = [compile_booking] if problem_needs_booking(problem) else [], time.perf_counter()
    compile_kernels(*engines)
    return time.perf_counter() - began


def _solver(problem: Problem, *rules: str) -> "Solver":
    """It begins with the best of these rules, or of all. One that is given options takes no shortcuts."""
    from aco_core.search.plans.initial_plans import RULES, has_waits_slow_to_mend
    from aco_core.search.plans.objective import levels_of
    from aco_core.search.plans.search_options import SearchOptions
    from aco_core.search.solver import Solver

    # A shortcut's plan ignores the longest waits, and would have to be mended.
    options = SearchOptions(levels_of(problem.shop)) if has_waits_slow_to_mend(problem) else None
    return Solver(problem, rules or tuple(RULES), options=options)


def _after_rules(problem: Problem, deadline: float) -> "Solver":
    """A solver with the best plan of the dispatch rules. A large problem gets as many as there is time for."""
    from aco_core.search.plans.initial_plans import has_waits_slow_to_mend

    if sum(len(job.operations) for job in problem.jobs) <= FEW_OPERATIONS:
        return _solver(problem)
    began = time.perf_counter()
    solver = _solver(problem, "atcs")
    takes = (time.perf_counter() - began) / 3  # the rest went on building the tables
    for name in ["edd"] if has_waits_slow_to_mend(problem) else ["edd", "wspt", "fifo"]:
        if (began := time.perf_counter()) + takes > deadline:
            break
        solver.try_rules([name])
        takes = time.perf_counter() - began
    return solver


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause garbage collection: in a large program a full one takes a tenth of a second, and would break the budget."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def check_options(seconds: float | None, iterations: int | None, threads: int) -> None:
    if seconds is not None and iterations is not None:
        raise InputError("give seconds or iterations, not both")
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(f"seconds: must be a positive number, not {seconds}")
    if iterations is not None and iterations < 1:
        raise InputError(f"iterations: must be at least 1, not {iterations}")
    if not 1 <= threads <= MOST_THREADS:
        raise InputError(f"threads: must be from 1 to {MOST_THREADS}, not {threads}")


def prepare(problem: Problem, method: str) -> None:
    """Compile what `solve` will need."""
    from aco_core.search.compiling import compile_kernels

    _compile_rules(problem)
    compile_kernels(*_solver(problem, "fifo").engines(method))
