"""Where compiled kernels are kept.

numba notices a change to a kernel's file, but not to a helper or a constant that the file imports. So each kernel
module gets a cache folder named by a digest of its source and of all that it imports from this package, at any depth.
"""

import ast
import hashlib
import os
import re
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).parents[1]
_DEFINITION = re.compile(rb"^(@|def |class )", re.MULTILINE)


@cache
def cache_folder(module: Path) -> Path | None:
    """The module's folder in the first place that can be written to, or None."""
    name = f"kernels-{source_digest(module, PACKAGE)}"
    places = [os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("antfloor")]
    for place in (*places, Path(__file__).parent / "__pycache__", _private_temporary_folder()):
        if place and _writable(folder := Path(place, name)):
            return folder
    return None


def source_digest(module: Path, package: Path) -> str:
    """It does not depend on where the package is installed."""
    digests = sorted(hashlib.sha256(path.read_bytes()).digest() for path in dependencies(module, package))
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def dependencies(module: Path, package: Path) -> set[Path]:
    """The module's file, and every file of the package that it imports, directly or through others."""
    found, waiting = {module}, [module]
    while waiting:
        new = _direct_imports(waiting.pop(), package) - found
        found |= new
        waiting += new
    return found


@cache
def _direct_imports(module: Path, package: Path) -> frozenset[Path]:
    files: list[Path | None] = []
    for node in _statements(_parse_imports(module.read_bytes())):
        if isinstance(node, ast.Import):
            files += [_file_of(package.parent.joinpath(*alias.name.split("."))) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = module.parents[node.level - 1] if node.level else package.parent
            source = base.joinpath(*(node.module or "").split("."))
            if source.is_dir():  # `from a import b` then names the module a.b, or something in a's `__init__`
                files += [_file_of(source / alias.name) or _file_of(source) for alias in node.names]
            else:
                files.append(_file_of(source))
    return frozenset(file for file in files if file and file.is_relative_to(package))


def _parse_imports(source: bytes) -> ast.Module:
    """Parse up to the first definition after the last import. Parsing the rest would slow every start."""
    rest = _DEFINITION.search(source, max(0, source.rfind(b"import ")))
    try:
        return ast.parse(source[: rest.start()] if rest else source)
    except SyntaxError:  # the cut fell inside a string
        return ast.parse(source)


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but it skips expressions, which hold no imports and are most of the tree."""
    for block in ("body", "orelse", "handlers", "finalbody", "cases"):
        for child in getattr(node, block, ()):
            yield child
            yield from _statements(child)


@cache
def _file_of(module: Path) -> Path | None:
    """The source of the package or module at this path, which has no suffix."""
    for file in (module / "__init__.py", module.with_name(f"{module.name}.py")):
        # On a disk that ignores case, the class `Table` must not be taken for a module `table`.
        if file.is_file() and any(entry.stem == module.name for entry in module.parent.iterdir()):
            return file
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
