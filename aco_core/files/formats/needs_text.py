"""A list of needs in one cell of a table: `mould-14 + 2 x operators + chemist or analysts (first 10)`."""

import json
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from aco_core.model.spelling import by_loose_spelling, loosely

NOTHING = "none"
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_AND, _OR = r"[+;\n]|,(?!\d)", r"\s[oO][rR]\s|[/|]"
_COUNT = re.compile(r"(\d{1,9})(?:\s*[x\u00d7*]\s+|\s*[\u00d7*]\s*|\s+)(?=\S)(?!or\s)", re.IGNORECASE)
_FIRST = re.compile(r'(?:\(\s*first:?\s*([^()"]+?)\s*\)|\sfirst:?\s+(\d[^()"]*))$', re.IGNORECASE)
_PLAIN_NAME = re.compile(r"\w[\w.-]*|[^\W\d][\w.-]*( [\w.-]+)+")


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
    if text.lower() in (NOTHING, "-"):
        return []
    loose = by_loose_spelling(resources)

    def spelt(name: str) -> str:
        return name if name in resources else loose.get(loosely(name), name)

    def read(whole: str, as_parts: list[WrittenNeed]) -> list[WrittenNeed]:
        """A name such as `Tool 4/B` needs no quotes if it stands alone."""
        is_known = all(name in resources for need in as_parts for name in need.choices)
        return [WrittenNeed([spelt(whole)])] if not is_known and spelt(whole) in resources else as_parts

    return read(text, [need for part in _split(text, _AND) for need in read(part, [_read_need(part, spelt)])])


def _read_need(text: str, spelt: Callable[[str], str]) -> WrittenNeed:
    first = _FIRST.search(text)
    names = text[: first.start()].strip() if first else text
    count = _COUNT.match(names)
    choices = [spelt(_unquoted(name)) for name in _split(names[count.end() :] if count else names, _OR)]
    return WrittenNeed(choices, int(count[1]) if count else None, (first[1] or first[2]) if first else None)


def _split(text: str, separator: str) -> list[str]:
    """The parts between the separators that are outside quotes. If there is none, the text itself."""
    marks = [match.span() for match in re.finditer(f"{_QUOTED}|({separator})", text) if match[1]]
    edges = [0, *(edge for mark in marks for edge in mark), len(text)]
    parts = (text[begins:ends].strip() for begins, ends in zip(edges[::2], edges[1::2], strict=True))
    return [part for part in parts if part] or [text]


def _quoted_if_needed(name: str) -> str:
    is_plain = _PLAIN_NAME.fullmatch(name) and {NOTHING, "or", "first"}.isdisjoint(name.lower().split())
    return name if is_plain else json.dumps(name, ensure_ascii=False)


def _unquoted(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text[1:-1]) if re.fullmatch(_QUOTED, text) else text
