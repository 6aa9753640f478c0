"""`solve`, the library's front door."""

import gc
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from aco_core.errors import InputError, unknown
from aco_core.problem import Problem
from aco_core.schedule import Schedule

METHODS = ("colony", "fifo", "edd", "wspt", "atcs")
MOST_THREADS = 256


def solve(
    problem: Problem,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    threads: int = 2,
    method: str = "colony",
    progress: Callable[[float, list[float]], None] | None = None,
) -> Schedule:
    """Plan the problem's orders.

    `seconds` (default 1) bounds the whole call, once the kernels are compiled. With `iterations` instead, each about
    a millisecond's work, the same seed and threads give exactly the same schedule. `progress` is called now and then
    with the share of the budget that is spent, and the best objective so far.
    """
    check_options(seconds, iterations, threads, method)
    from aco_core.search.compiling import compile_kernels  # numba is slow to import, and only solving needs it
    from aco_core.search.driver import Settings
    from aco_core.search.solver import Solver

    compile_kernels()
    if method != "colony":
        return Solver(problem, rules=[method]).schedule()
    with collector_paused():
        began = time.perf_counter()
        solver = Solver(problem)
        engines, paused = solver.engines, time.perf_counter()
        compile_kernels(*engines)
        began += time.perf_counter() - paused
        deadline = None if iterations else began + (seconds or 1.0)
        solver.search(Settings(seed, threads), deadline=deadline, iterations=iterations, progress=progress)
        return solver.schedule()


@contextmanager
def collector_paused() -> Iterator[None]:
    """In a large program one full garbage collection takes a tenth of a second, and would break the budget."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def check_options(seconds: float | None, iterations: int | None, threads: int, method: str) -> None:
    if seconds is not None and iterations is not None:
        raise InputError("give seconds or iterations, not both")
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(f"seconds: must be a positive number, not {seconds}")
    if iterations is not None and iterations < 1:
        raise InputError(f"iterations: must be at least 1, not {iterations}")
    if not 1 <= threads <= MOST_THREADS:
        raise InputError(f"threads: must be from 1 to {MOST_THREADS}, not {threads}")
    if method not in METHODS:
        raise InputError(f"method: {unknown('method', method, METHODS)}")


def prepare(problem: Problem, method: str) -> None:
    """Compile what `solve` will need."""
    from aco_core.search.compiling import compile_kernels
    from aco_core.search.solver import Solver

    compile_kernels()
    if method == "colony":
        compile_kernels(*Solver(problem, rules=["fifo"]).engines)
