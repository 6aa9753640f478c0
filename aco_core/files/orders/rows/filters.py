"""`--where`: which rows of a table are kept."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time
from functools import lru_cache

from aco_core.files.formats.flag_advice import FlagFault
from aco_core.files.formats.sheets import Cell, Row, as_text
from aco_core.files.orders.columns.headers import columns_called
from aco_core.model.errors import InputError, shown, unknown
from aco_core.model.spelling import loosely
from aco_core.model.wording import quoted

_MOST_NAMED = 12


@dataclass
class _Condition:
    at: int
    header: str
    wanted: dict[str, str] = field(default_factory=dict)  # as they were written, by their loose spelling
    unwanted: dict[str, str] = field(default_factory=dict)
    is_of_order: bool = False  # then an empty cell has the value of its order's first row

    def holds(self, row: Row, first: Row) -> bool:
        value = _loose(cell if (cell := row.cell(self.at)) != "" or not self.is_of_order else first.cell(self.at))
        return value not in self.unwanted and (value in self.wanted or not self.wanted)


class Filter:
    """Conditions on different headers must all hold. Several values for one header mean any of them."""

    def __init__(self, place: str, header: Row, where: Sequence[str]) -> None:
        self._place, self._where, texts = place, where, header.texts()
        self._conditions: dict[int, _Condition] = {}
        for text in where:
            at, is_negated, value = parse_condition(place, text, texts)
            condition = self._conditions.setdefault(at, _Condition(at, texts[at]))
            (condition.unwanted if is_negated else condition.wanted)[_loose(value)] = value

    @property
    def positions(self) -> set[int]:
        return set(self._conditions)

    def dropped(self, orders: list[list[Row]], step_columns: Collection[int]) -> set[int]:
        """The numbers of the rows that are not kept."""
        if not self._conditions:
            return set()
        conditions = self._conditions.values()
        for it in conditions:
            it.is_of_order = it.at not in step_columns and all(
                row.cell(it.at) in ("", rows[0].cell(it.at)) for rows in orders for row in rows[1:]
            )
        dropped = {
            row.number for rows in orders for row in rows if not all(it.holds(row, rows[0]) for it in conditions)
        }
        if dropped and len(dropped) == sum(map(len, orders)):
            held = "; ".join(f"{shown(it.header)} holds {_values(orders, it.at)}" for it in conditions)
            raise InputError(
                FlagFault(f"{self._place}: no row is left with {' and '.join(map(shown, self._where))}: {held}")
            )
        return dropped

    def notes(self, orders: list[list[Row]], dropped: Collection[int]) -> list[str]:
        """A value that no row has may be a slip, which would keep or drop the wrong rows."""
        notes = [f"rows left out by {shown(' and '.join(self._where))}: {len(dropped):,}"] * bool(self._conditions)
        for it in self._conditions.values():
            held = {_loose(row.cell(it.at)) for rows in orders for row in rows}
            unmet = [value for key, value in (it.wanted | it.unwanted).items() if key not in held]
            notes += [f"no row has {shown(value)} under {shown(it.header)}" for value in unmet]
        return notes


def parse_condition(place: str, condition: str, texts: list[str]) -> tuple[int, bool, str]:
    """The column, whether the condition is negated, and its value. A header may itself hold an equals sign."""
    signs = list(re.finditer("!?=", condition))
    for sign in signs:
        found = columns_called(texts, condition[: sign.start()]) if condition[: sign.start()].strip() else []
        if len(found) > 1:
            raise InputError(f"{place}: --where: the column {shown(texts[found[0]])} is repeated")
        if found:
            return found[0], sign[0] == "!=", condition[sign.end() :].strip()
    raise InputError(
        f"{place}: --where: {unknown('column', condition[: signs[0].start()].strip(), filter(None, texts))}"
    )


def _loose(cell: Cell) -> str:
    return _loose_text(as_text(cell.date() if isinstance(cell, datetime) and cell.time() == time() else cell))


@lru_cache(maxsize=4096)
def _loose_text(text: str) -> str:
    """Without letter case, leading zeros, or zeros that end the decimals. 1.000 may be a thousand, and stays."""
    if number := re.fullmatch(r"(\d+)[.,](\d{1,2}|\d{4,})", text):
        return f"{loosely(number[1])}.{number[2]}".rstrip("0").rstrip(".")
    return loosely(text)


def _values(orders: list[list[Row]], at: int) -> str:
    return quoted(dict.fromkeys(as_text(row.cell(at)) for rows in orders for row in rows), _MOST_NAMED)
