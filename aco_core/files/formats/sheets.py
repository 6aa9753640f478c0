"""A table as rows of cells, whatever kind of file it came in; and reading one from separated text."""

import csv
import io
import re
from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from itertools import islice
from typing import NamedTuple

from aco_core.model.errors import InputError, unknown
from aco_core.model.spelling import fold, loosely

Cell = str | float | date | time | timedelta  # an empty one is ""
MOST_ROWS, MOST_CELLS = 200_000, 5_000_000
TOP = 50  # rows in which a header is looked for
_SEPARATORS = ",;\t|"
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[Cell]
    width: int  # with the empty cells at its end

    def cell(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def texts(self) -> list[str]:
        return [as_text(cell) for cell in self.cells]


@dataclass
class Sheet:
    file: str
    name: str | None = None  # in a workbook
    hidden: bool = False
    separator: str | None = None  # in a text file
    rows: list[Row] = field(default_factory=list)  # without the blank ones
    size: int = 0

    @property
    def place(self) -> str:
        return self.file if self.name is None else f"{self.file}, sheet {self.name}"

    def add(self, number: int, cells: Iterable[Cell]) -> None:
        own = [cell.strip().strip(_INVISIBLE).strip() if isinstance(cell, str) else cell for cell in cells]
        self.size += (width := len(own))
        while own and own[-1] == "":
            own.pop()
        if own:
            self.rows.append(Row(number, own, width))
        refuse_excess(self.place, len(self.rows), self.size)

    def fill_down(self, merges: Iterable[tuple[int, int, int]]) -> None:
        """A merged cell, given by its first and last row and its column from 0, counts for each of its rows."""
        for first, last, column in merges:
            top, end = (bisect_left(self.rows, number, key=lambda row: row.number) for number in (first, last + 1))
            if top < end and self.rows[top].number == first and (cell := self.rows[top].cell(column)) != "":
                for row in self.rows[top + 1 : end]:
                    row.cells.extend([""] * (column + 1 - len(row.cells)))
                    row.cells[column] = cell
                refuse_excess(self.place, 0, size := self.size + (end - top) * (column + 1))
                self.size = size


def is_total(cell: Cell) -> bool:
    """Whether the cell labels a line of totals."""
    return isinstance(cell, str) and bool(re.search(r"(?i)(^|\s)((sub)?totals?|sum|summe|gesamt)\b", cell))


def seconds_in(cell: Cell) -> int | None:
    """Of a length of time that is written as 1:30."""
    if isinstance(cell, timedelta):
        return round(cell.total_seconds())
    parts = re.fullmatch(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?", str(cell)) if isinstance(cell, str | time) else None
    return 3600 * int(parts[1]) + 60 * int(parts[2]) + int(parts[3] or 0) if parts else None


def refuse_excess(place: str, rows: int, cells: int) -> None:
    if rows > MOST_ROWS or cells > MOST_CELLS:
        raise InputError(f"{place}: is past the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells")


def as_text(cell: Cell) -> str:
    """A code that a spreadsheet holds as a number gets no decimals."""
    return f"{cell:.0f}" if isinstance(cell, float) and cell.is_integer() else str(cell)


def sheet_named(sheets: Sequence[Sheet], name: str) -> Sheet:
    """By its name, or by its number from 1."""
    if sheets[0].name is None:
        raise InputError(f"{sheets[0].file}: is no workbook, so it has no sheet {name!r}")
    for is_it in (lambda own: own.name == name, lambda own: loosely(own.name) == loosely(name)):
        if found := next(filter(is_it, sheets), None):
            return found
    if name.isdecimal() and 1 <= int(name) <= len(sheets):
        return sheets[int(name) - 1]
    raise InputError(f"{sheets[0].file}: {unknown('sheet', name, (own.name or '' for own in sheets))}")


def split_text(file: str, text: str, words: Collection[str]) -> Sheet:
    """`words` are folded headers that the table may have. They help to find its separator."""
    if text.lstrip()[:1] == "<":
        raise InputError(f"{file}: is a web page or XML; open it in a spreadsheet, and save it as .xlsx or CSV")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(\r\n?|\n)', text, re.IGNORECASE):
        text = text[declared.end() :]
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda own: _fitness(text[:30_000], own, words))
    sheet = Sheet(file, separator=separator)
    # A space after a closing quote is harmless, but the strict reader, which finds stray quotes, would refuse it.
    text = re.sub(rf'(?<=[^"{re.escape(separator)}\s]") +(?={re.escape(separator)}|\r|\n|$)', "", text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            sheet.add(number, (cell[2:-1] if cell[:2] == '="' and cell[-1] == '"' else cell for cell in cells))
    except csv.Error as error:
        raise InputError(f"{file}, row {number + 1}: is not CSV ({error}); look for a stray quote") from None
    return sheet


def _fitness(text: str, separator: str, words: Collection[str]) -> tuple[int, int, int]:
    rows = list(islice(csv.reader(io.StringIO(text, newline=""), delimiter=separator), TOP))
    known = max(sum(fold(cell) in words for cell in row) * (len(row) > 1) for row in [[], *rows])
    return known, sum(len(row) > 1 for row in rows), sum(map(len, rows))
