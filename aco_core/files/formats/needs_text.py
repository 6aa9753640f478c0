"""A list of needs in one cell of a table: `mould-14 + 2 x operators + chemist or analysts (first 10)`."""

import json
import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from aco_core.model.errors import shown
from aco_core.model.spelling import by_loose_spelling, loosely

NOTHING = "none"
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_AND, _OR = r"[+;\n]|,(?!\d)", r"\s[oO][rR]\s|[/|]"
_COUNT = re.compile(r"(\d+)(?:\s*[x\u00d7*]\s+|\s*[\u00d7*]\s*|\s+)(?=\S)(?!or\s)", re.IGNORECASE)
_FIRST = re.compile(r'(?:\(\s*first:?\s*([^()"]+?)\s*\)|\sfirst:?\s+(\d[^()"]*))$', re.IGNORECASE)
_PLAIN_NAME = re.compile(r"\w[\w.-]*|[^\W\d][\w.-]*( (?!(or|first)\b)[\w.-]+)+", re.IGNORECASE)


class WrittenNeed(NamedTuple):
    choices: Sequence[str]
    amount: int | None = None
    first: str | None = None


def write_needs(needs: Iterable[WrittenNeed]) -> str:
    return " + ".join(
        (f"{need.amount} x " if need.amount not in (None, 1) else "")
        + " or ".join(map(_quoted_if_needed, need.choices))
        + (f" (first {need.first})" if need.first else "")
        for need in needs
    )


def read_needs(text: str, resources: Collection[str]) -> list[WrittenNeed]:
    """Names come back as `resources` spells them. Unknown ones are kept, for the caller to refuse."""
    loose = by_loose_spelling(resources)
    if text.lower() in (NOTHING, "-") and text not in resources:
        return []
    return [_read_need(part, resources, loose) for part in _split(text, _AND, resources)]


def _read_need(text: str, resources: Collection[str], loose: dict[str, str]) -> WrittenNeed:
    count = None if text in resources else _COUNT.match(text)
    text = text[count.end() :] if count else text
    first = None if text in resources else _FIRST.search(text)
    names = map(_unquoted, _split(text[: first.start()] if first else text, _OR, resources))
    choices = [name if name in resources else loose.get(loosely(name), name) for name in names]
    if not choices:
        raise ValueError(f"{shown(text)} names no resource")
    return WrittenNeed(choices, int(count[1]) if count else None, (first[1] or first[2]) if first else None)


def _split(text: str, separator: str, resources: Collection[str]) -> list[str]:
    """Split outside quotes. A resource's whole name is kept together, unless its parts are resources too."""
    marks = [match.span() for match in re.finditer(f"{_QUOTED}|({separator})", text) if match[1]]
    edges = [0, *(edge for mark in marks for edge in mark), len(text)]
    parts = [part for begins, ends in zip(edges[::2], edges[1::2], strict=True) if (part := text[begins:ends].strip())]
    return [text.strip()] if text.strip() in resources and not all(part in resources for part in parts) else parts


def _quoted_if_needed(name: str) -> str:
    is_plain = _PLAIN_NAME.fullmatch(name) and name.lower() not in (NOTHING, "or", "first")
    return name if is_plain else json.dumps(name, ensure_ascii=False)


def _unquoted(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text[1:-1]) if re.fullmatch(_QUOTED, text) else text
