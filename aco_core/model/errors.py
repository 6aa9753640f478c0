"""The one error that bad input raises, and the wording that goes into it."""

from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from typing import Self

from pydantic import ValidationError
from pydantic_core import ErrorDetails

Path = Sequence[str | int]
MOST_FAULTS_SHOWN = 100


class InputError(ValueError):
    """The `ValueError` for input that cannot be used. Each text in its `faults` names a place and a cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        hidden = len(self.faults) - MOST_FAULTS_SHOWN
        return "\n".join([*self.faults[:MOST_FAULTS_SHOWN], *([f"... and {hidden} more"] if hidden > 0 else [])])


class FieldError(InputError):
    """Faults of one record. Each keeps the path of its field, so that a reader of tables can name the column."""

    def __init__(self, *by_path: tuple[Path, str]) -> None:
        super().__init__(*_lines(by_path, dotted))
        self.args = self.by_path = by_path  # an error is copied from its `args`

    @classmethod
    def of(cls, field: str, *causes: str) -> Self:
        return cls(*(((field,), cause) for cause in causes))


class KeyFaultsError(ValueError):
    """Raised by a validator that knows which keys below its model are wrong."""

    def __init__(self, faults: Iterable[tuple[Path, str]]) -> None:
        self.faults = list(faults)
        super().__init__("; ".join(f"{dotted(path)}: {cause}" for path, cause in self.faults))


def dotted(path: Path) -> str:
    parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in path if part != "[key]")
    return "".join(parts).removeprefix(".")


def shown(value: object) -> str:
    """A value quoted for a message: on one line, and short."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_folded = {other.casefold(): other for other in known}
    matches = get_close_matches(name[:200].casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    names = list(known)
    if guess := nearest(name, names):
        return f"unknown {kind} {shown(name)}; did you mean {shown(guess)}?"
    return f"unknown {kind} {shown(name)}" + (f"; choose from {', '.join(names)}" if 0 < len(names) <= 12 else "")


def explain(error: ValidationError, place: Callable[[Path], str] = dotted) -> list[str]:
    """Pydantic's findings as `place: cause` lines."""
    return _lines(findings(error), place)


def findings(error: ValidationError) -> list[tuple[Path, str]]:
    faults: list[tuple[Path, str]] = []
    for detail in error.errors(include_url=False):
        inner = detail.get("ctx", {}).get("error")
        if isinstance(inner, KeyFaultsError):
            faults += [((*detail["loc"], *path), cause) for path, cause in inner.faults]
        else:
            faults.append((detail["loc"], str(inner) if inner else _cause(detail)))
    return faults


def _lines(faults: Iterable[tuple[Path, str]], place: Callable[[Path], str]) -> list[str]:
    return [f"{where}: {cause}" if (where := place(path)) else cause for path, cause in faults]


def _cause(detail: ErrorDetails) -> str:
    if detail["type"] == "missing":
        return "is missing"
    if detail["type"] == "too_short":
        return "must not be empty"
    if detail["type"] in ("model_type", "dict_type"):
        return f"must be a mapping of keys to values, not {shown(detail['input'])}"
    wanted = detail["msg"].split(", unable")[0].replace("Input should", "must").replace("String should", "must")
    return f"{wanted}, not {shown(detail['input'])}"
