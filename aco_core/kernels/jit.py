"""The decorators that compile functions with numba.

Helpers stay ordinary Python functions that numba compiles into their callers. So a kernel's `py_func` runs with no
compiling at all, which is how the service plans while it waits for the compiler.

numba's own way to do that, `register_jitable`, optimises each helper together with all that it calls, makes machine
code of it that nobody runs, and starts again for each constant argument. Here a helper is only translated, once for
each set of types, and the kernel that uses it is optimised once. That takes a fraction of the time.
"""

import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, Protocol, TypeVar, cast

import numba
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Flags, compile_extra
from numba.core.imputils import lower_builtin
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global

from aco_core.kernels.cache import cache_folder

P = ParamSpec("P")
R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)


class Kernel(Protocol[P, R_co]):
    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R_co: ...
    def py_func(self, *args: P.args, **kwargs: P.kwargs) -> R_co: ...


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """For a small or hot helper, which is always inlined: a call would cost more in passing tables than in work."""
    _register_helper(function, always_inline=True)
    return function


def subroutine(function: Callable[P, R]) -> Callable[P, R]:
    """For a helper that does enough work to be worth a real call."""
    _register_helper(function, always_inline=False)
    return function


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    """For an entry point that Python calls. It releases the interpreter lock, and is cached on disk."""
    folder, theirs = cache_folder(Path(inspect.getfile(function))), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or theirs)  # read once, as the function is wrapped
    try:
        # Without numba's runtime nothing can allocate, and passing a table costs no reference counting.
        compiled = numba.njit(cache=folder is not None, nogil=True, _nrt=False, error_model="numpy")(function)
        return cast(Kernel[P, R], compiled)
    finally:
        numba.config.CACHE_DIR = theirs


class _HelperLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into other code. Were numba to rename these two steps, it would just be slower."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def _translate(function: Callable[..., Any], arguments: tuple[Any, ...], always_inline: bool) -> Any:
    flags, target = Flags(), cpu_target.target_context
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", always_inline
    library = _HelperLibrary(target.codegen(), function.__qualname__)
    return compile_extra(cpu_target.typing_context, target, function, arguments, None, flags, {}, library=library)


def _register_helper(function: Callable[..., Any], always_inline: bool) -> None:
    """A helper takes its arguments by position."""

    def type_call(template: Any, arguments: tuple[Any, ...], keywords: Any) -> Any:
        return _translate(function, tuple(map(types.unliteral, arguments)), always_inline).signature

    def lower_call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        helper = _translate(function, signature.args, always_inline)
        context.add_linking_libs([helper.library])
        return context.call_internal(builder, helper.fndesc, signature, arguments)

    template = type(function.__name__, (AbstractTemplate,), {"key": function, "generic": type_call})
    infer_global(function, types.Function(template))
    lower_builtin(function, types.VarArg(types.Any))(lower_call)
