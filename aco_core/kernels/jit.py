"""The decorators that compile functions with numba.

Helpers stay ordinary Python functions that numba compiles into their callers. So a kernel's `py_func` runs with no
compiling at all, which is how the service plans while it waits for the compiler.
"""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, ParamSpec, Protocol, TypeVar, cast

import numba
from numba.extending import register_jitable

from aco_core.kernels.cache import cache_folder

P = ParamSpec("P")
R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)

# Without numba's runtime nothing can allocate, and passing a table costs no reference counting.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


class Kernel(Protocol[P, R_co]):
    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R_co: ...
    def py_func(self, *args: P.args, **kwargs: P.kwargs) -> R_co: ...


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """For a small or hot helper, which is always inlined: a call would cost more in passing tables than in work."""
    return cast(Callable[P, R], register_jitable(forceinline=True, **_OPTIONS)(function))


def inline_ir(function: Callable[P, R]) -> Callable[P, R]:
    """For a helper that mostly calls subroutines. numba inlines it before compiling, which saves compile time: as a
    function of its own, it would have all that it calls optimised once more.
    """
    return cast(Callable[P, R], numba.njit(inline="always", **_OPTIONS)(function))


def subroutine(function: Callable[P, R]) -> Callable[P, R]:
    """For a helper that does enough work to be worth a real call."""
    return cast(Callable[P, R], register_jitable(**_OPTIONS)(function))


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    """For an entry point that Python calls. It releases the interpreter lock, and is cached on disk."""
    folder, theirs = cache_folder(Path(inspect.getfile(function))), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or theirs)  # read once, as the function is wrapped
    try:
        return cast(Kernel[P, R], numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = theirs
