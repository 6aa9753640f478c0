"""A kind of export, which is known by its headers, and the answers that are saved for it."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from aco_core.files.orders.options import COLUMN_FIELDS, OPTIONS, ReadOptions
from aco_core.files.schedule.sheets import PLANNED_HEADERS
from aco_core.model.spelling import fold, loosely

Answers = Mapping[str, Any]  # by the fields of `ReadOptions`, without those that are left open


@dataclass(frozen=True)
class Kind:
    name: str
    headers: Sequence[str]
    answers: Answers = field(default_factory=dict)
    saved: date | None = None

    def has_headers(self, headers: Iterable[str]) -> bool:
        return header_keys(self.headers).keys() == header_keys(headers).keys()


def header_keys(headers: Iterable[str]) -> dict[str, str]:
    """The headers by what tomorrow's export will share of them. Numbers do not count, as in `Stock on 8 March`.

    Nor do the columns of a plan that was written back into it.
    """
    own = (header for header in headers if header and header.partition(" (")[0] not in PLANNED_HEADERS)
    keys, seen = {}, Counter[str]()
    for header in own:
        seen[key := re.sub(r"\d+", "0", loosely(header))] += 1
        keys[f"{key} {seen[key]}"] = header  # so that Col1 to Col3 are not taken for Col1 to Col9
    return keys


def answers_in(options: ReadOptions) -> dict[str, Any]:
    return {name: value for name in OPTIONS if (value := getattr(options, name))}


def overridden(saved: Answers, given: Answers) -> dict[str, Any]:
    """The saved answers, with the given ones in their place. A column, a status or a filter replaces only its like."""
    merged = {**saved, **given}
    if "columns" in given:
        merged["columns"] = {**saved.get("columns", {}), **given["columns"]}
    if "status" in given:
        words = set(map(loosely, given["status"]))
        kept = {word: meaning for word, meaning in saved.get("status", {}).items() if loosely(word) not in words}
        merged["status"] = kept | dict(given["status"])
    if "where" in given:
        headers = set(map(_filtered_header, given["where"]))
        merged["where"] = (
            *(it for it in saved.get("where", ()) if _filtered_header(it) not in headers),
            *given["where"],
        )
    return merged


def _filtered_header(condition: str) -> str:
    header = condition.partition("=")[0].removesuffix("!")
    return fold(header) or header


def with_answers(saved: Answers, given: ReadOptions) -> ReadOptions:
    """The options to read with. The columns that only a history has are left out of any other reading."""
    merged = overridden(saved, answers_in(given))
    if not given.past:
        merged["columns"] = {name: it for name, it in merged.get("columns", {}).items() if name in COLUMN_FIELDS}
    return replace(given, **merged)
