"""`solve`, the library's entry point."""

import gc
import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from aco_core.model.errors import InputError
from aco_core.model.problem import Problem
from aco_core.model.schedule import Schedule
from aco_core.search.methods import RULE_NAMES, read_parameters

MOST_THREADS = 256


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
        solver = Solver(problem)
        engines, paused = solver.engines(method), time.perf_counter()
        compile_kernels(*engines)
        began += time.perf_counter() - paused
        deadline = None if iterations else began + (seconds or 1.0)
        settings = Settings(seed, threads, method=method, parameters=checked)
        solver.search(settings, deadline=deadline, iterations=iterations, progress=progress)
        return solver.schedule()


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
    from aco_core.search.solver import Solver

    compile_kernels()
    compile_kernels(*Solver(problem, rules=["fifo"]).engines(method))
