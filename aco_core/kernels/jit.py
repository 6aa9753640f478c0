"""How functions are compiled, and where the machine code is kept.

Helpers stay ordinary Python functions that numba compiles into their callers. So a kernel's `py_func` runs with no
compiling at all, which is how the service plans while it waits for the compiler.
"""

import hashlib
import inspect
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, Protocol, TypeVar, cast

import numba
import platformdirs
from numba.extending import register_jitable

P = ParamSpec("P")
R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)

# Without numba's runtime nothing can allocate, and passing a table costs no reference counting.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


class Kernel(Protocol[P, R_co]):
    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R_co: ...
    def py_func(self, *args: P.args, **kwargs: P.kwargs) -> R_co: ...


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """A small or hot helper: a call would spend more on passing the tables than on the work."""
    return cast(Callable[P, R], register_jitable(forceinline=True, **_OPTIONS)(function))


def pasted(function: Callable[P, R]) -> Callable[P, R]:
    """A helper that only ties routines together. Compiled by itself, it would have them all optimised once more."""
    return cast(Callable[P, R], numba.njit(inline="always", **_OPTIONS)(function))


def routine(function: Callable[P, R]) -> Callable[P, R]:
    """A helper with enough work to pay for a call."""
    return cast(Callable[P, R], register_jitable(**_OPTIONS)(function))


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    """A function that Python calls."""
    folder, theirs = cache_folder(Path(inspect.getfile(function)).parent), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or theirs)  # read once, as the function is wrapped
    try:
        return cast(Kernel[P, R], numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = theirs


@cache
def cache_folder(package: Path) -> Path | None:
    """The first place that can be written to, or None. Its name holds a digest of the source that the package's
    kernels use, because numba by itself does not notice a change to a helper in another file."""
    here = Path(__file__).parent
    named = re.findall(r"aco_core\.kernels\.(\w+)\.", "".join(path.read_text("utf-8") for path in package.glob("*.py")))
    folders = (here, package, *(here / name for name in named))
    sources = sorted({path for folder in folders for path in folder.glob("*.py")})
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    places = [os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("antfloor"), here / "__pycache__"]
    for place in (*filter(None, places), _private_temporary_folder()):
        if place and _writable(folder := Path(place, f"kernels-{digest}")):
            return folder
    return None


def _private_temporary_folder() -> Path | None:
    """Cached code is run, so it must not lie where another user can replace it."""
    if not hasattr(os, "getuid"):
        return Path(tempfile.gettempdir(), "antfloor")  # on Windows each user has their own
    try:
        folder = Path(tempfile.gettempdir(), f"antfloor-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    return folder if status.st_uid == os.getuid() and not status.st_mode & 0o077 else None


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
