"""The column `waits_for`: which orders a cell names, however a spreadsheet has stored their ids."""

import json
import re
from collections.abc import Collection, Iterable
from functools import cached_property

from aco_core.files.formats.sheets import DASHES, as_text
from aco_core.model.errors import FieldError, shown, unknown
from aco_core.model.orders import split_names
from aco_core.model.spelling import by_loose_spelling, loosely, without_point_zero

_MOST_IDS_COMPARED = 2000  # when a likely id is suggested for an unknown one


class OrderIds:
    """The ids that an order may wait for. If they are not `complete`, any other id is taken as it is written.

    Nothing is left to wait for in a `closed` order. One that is `filtered` is open, but is not being planned.
    """

    def __init__(
        self, ids: Iterable[str], complete: bool, closed: Collection[str] = (), filtered: Collection[str] = ()
    ) -> None:
        self._ids, self._complete = dict.fromkeys([*ids, *closed, *filtered]), complete
        self._closed, self._filtered = closed, filtered

    def named_in(self, cell: object) -> list[str]:
        if isinstance(cell, str) and cell in DASHES and cell not in self._ids:
            return []
        readings = _readings(cell)
        names = next((names for names in readings if all(map(self._find, names))), readings[0])
        if self._complete and (missing := [name for name in names if not self._find(name)]):
            known = self._ids if len(self._ids) <= _MOST_IDS_COMPARED else ()
            raise FieldError.of("waits_for", *(unknown("order", name, known) for name in missing))
        found = dict.fromkeys(self._find(name) or name for name in names)
        if self._complete and (name := next((name for name in found if name in self._filtered), None)):
            raise FieldError.of("waits_for", f"the order {shown(name)} is open, but --where leaves it out")
        return [name for name in found if name not in self._closed]

    def _find(self, name: str) -> str | None:
        """The id may have been stored as a number, so that 007 has become 7 or 7.0."""
        if name in self._ids:
            return name
        return self._loose.get(loosely(name)) or self._loose.get(loosely(without_point_zero(name)))

    @cached_property
    def _loose(self) -> dict[str, str]:
        return by_loose_spelling(self._ids)


def _readings(cell: object) -> list[list[str]]:
    """The lists of ids that a cell may mean, the likeliest first. An id may itself hold a plus or a comma."""
    if isinstance(cell, list | tuple):
        return [[_as_id(item) for item in cell]]
    text = _as_id(cell)
    parts = [part.strip() for part in re.split(r"[+;\n]|,\s", text) if part.strip()]
    readings = [[name for name in split_names(text) if name] or [text], [text], parts or [text]]
    if not re.fullmatch(r"[\d,]+", text):  # 1,200 may be one number
        readings.append([name.strip() for part in parts for name in part.split(",") if name.strip()] or [text])
    return [*_json_list(text), *readings]


def _json_list(text: str) -> list[list[str]]:
    try:
        return [[_as_id(item) for item in json.loads(text)]] if text.startswith("[") else []
    except (json.JSONDecodeError, RecursionError):
        return []  # then it is an id that begins with a bracket


def _as_id(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise FieldError.of("waits_for", f"must hold the ids of orders, not {shown(value)}")
    return as_text(value).strip()
