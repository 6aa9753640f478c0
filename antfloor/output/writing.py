"""Writing the files that a command is asked for, with clear errors."""

import itertools
from collections.abc import Iterator
from pathlib import Path

from aco_core.model.errors import InputError


def refuse_to_overwrite(out: Path, *inputs: object, flag: str = "--out") -> None:
    if out.exists() and any(Path(str(path)).exists() and out.samefile(str(path)) for path in inputs):
        raise InputError(f"{flag}: {out} is one of the input files; choose another name")
    if not out.parent.is_dir():
        raise InputError(f"{flag}: the folder {out.parent} does not exist")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror}") from None


def write_file(out: Path, content: str | bytes) -> None:
    try:
        out.write_bytes(content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}") from None


def write_lines(out: Path, lines: Iterator[bytes]) -> int:
    """Write the lines, and return their number. If the first cannot be produced, no file is made."""
    first, count = next(lines, b""), 0
    try:
        with out.open("wb") as file:
            for line in itertools.chain([first] if first else [], lines):
                file.write(line)
                count += 1
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}") from None
    except InputError as error:
        raise InputError(*error.faults, f"The first {count:,} lines are saved in {out}.") from None
    return count
