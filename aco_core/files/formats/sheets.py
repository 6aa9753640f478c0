"""A table as rows of cells, whatever file it came from, and the reader for CSV and other delimited text."""

import csv
import io
import re
import sys
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import NamedTuple

from aco_core.model.errors import InputError, shown, unknown
from aco_core.model.spelling import fold, loosely

Cell = str | float | date | time | timedelta  # an empty one is ""
MAX_ROWS, MAX_CELLS = 200_000, 5_000_000
HEADER_SEARCH_ROWS = 50  # a header must be among this many rows at the top
EPOCH_1900, EPOCH_1904 = map(datetime.fromisoformat, ("1899-12-30", "1904-01-01"))
DASHES = ("-", "\u2013", "\u2014")  # what people write in a cell for nothing
SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(\r\n?|\n)', re.IGNORECASE)  # Excel's first line, which is no row
_RULE = re.compile(r"(?=.*[-=_]{3})[-=_+|: ]+")  # a line that a printed list draws between its rows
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
    labels: Sequence[object] = ()  # of a data frame's rows
    encoding: str | None = None  # of a text file
    from_program: bool = False  # as a list of dicts is, whose numbers and midnights mean what they say
    epoch: datetime = EPOCH_1900  # the day that a workbook numbers 0

    @property
    def place(self) -> str:
        return self.file if self.name is None else f"{self.file}, sheet {self.name}"

    def row_place(self, number: int | None) -> str:
        """With no number, as for the fault of a whole column, it is the sheet's place."""
        if number is None:
            return self.place
        return f"{self.place}, row {number}" + (f" (index {shown(self.labels[number - 1])})" if self.labels else "")

    def below(self, header: Row) -> list[Row]:
        return [row for row in self.rows if row.number > header.number]

    def add(self, number: int, cells: Iterable[Cell]) -> None:
        # Large tables repeat their texts, which interning keeps only once.
        stripped = [
            sys.intern(cell.strip().strip(_INVISIBLE).strip()) if isinstance(cell, str) else cell for cell in cells
        ]
        self.size += (width := len(stripped))
        while stripped and stripped[-1] == "":
            stripped.pop()
        if stripped:
            self.rows.append(Row(number, stripped, width))
        check_table_size(self.place, len(self.rows), self.size)

    def cells_under(self, header: Row, pattern: str) -> Iterator[tuple[str, dict[int, str]]]:
        """Each header that fits the pattern, as `fold` gives it, with its column's texts by row."""
        for at, text in enumerate(header.texts()):
            if re.fullmatch(pattern, fold(text)):
                yield text, {row.number: as_text(row.cell(at)) for row in self.below(header)}

    def fill_down(self, merges: Iterable[tuple[int, int, int]]) -> None:
        """Copy each merged cell into all of its rows. A merge is a first row, a last row and a column from 0."""
        for first, last, column in merges:
            top, end = (bisect_left(self.rows, number, key=lambda row: row.number) for number in (first, last + 1))
            if top < end and self.rows[top].number == first and (cell := self.rows[top].cell(column)) != "":
                for row in self.rows[top + 1 : end]:
                    row.cells.extend([""] * (column + 1 - len(row.cells)))
                    row.cells[column] = cell
                check_table_size(self.place, 0, size := self.size + (end - top) * (column + 1))
                self.size = size


def is_total(cell: Cell) -> bool:
    """Whether the cell labels a line of totals. SAP marks one with stars."""
    return isinstance(cell, str) and bool(re.search(r"(?i)(^|\s)((sub)?totals?|sum|summe|gesamt)\b|^\*+$", cell))


def seconds_in(cell: Cell) -> int | None:
    """The seconds in a duration such as 1:30, or None if the cell holds none."""
    if isinstance(cell, timedelta):
        return round(cell.total_seconds())
    parts = re.fullmatch(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?", str(cell)) if isinstance(cell, str | time) else None
    return 3600 * int(parts[1]) + 60 * int(parts[2]) + int(parts[3] or 0) if parts else None


def check_table_size(place: str, rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(f"{place}: is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")


def as_text(cell: Cell) -> str:
    """The cell as text. A whole number gets no decimals, because it may be a code."""
    return f"{cell:.0f}" if isinstance(cell, float) and cell.is_integer() else str(cell)


def sheet_named(sheets: Sequence[Sheet], name: str) -> Sheet:
    """The sheet with this name, or with this number, counted from 1."""
    if sheets[0].name is None:
        raise InputError(f"{sheets[0].file}: is no workbook, so it has no sheet {name!r}")
    for matches in (lambda sheet: sheet.name == name, lambda sheet: loosely(sheet.name) == loosely(name)):
        if found := next(filter(matches, sheets), None):
            return found
    if name.isdecimal() and 1 <= int(name) <= len(sheets):
        return sheets[int(name) - 1]
    raise InputError(f"{sheets[0].file}: {unknown('sheet', name, (sheet.name or '' for sheet in sheets))}")


def read_delimited(file: str, text: str, known_headers: Collection[str]) -> Sheet:
    """Read delimited text. `known_headers`, in the form that `fold` gives, help to find the separator."""
    if text.lstrip()[:1] == "<":
        raise InputError(f"{file}: is a web page or XML; open it in a spreadsheet, and save it as .xlsx or CSV")
    if declared := SEPARATOR_LINE.match(text):
        text = text[declared.end() :]
    separator = (
        declared[1]
        if declared
        else max(_SEPARATORS, key=lambda candidate: _separator_score(text[:30_000], candidate, known_headers))
    )
    sheet = Sheet(file, separator=separator)
    # A space after a closing quote is harmless, but the strict reader, which finds stray quotes, would refuse it.
    text = re.sub(rf'(?<=[^"{re.escape(separator)}\s]") +(?={re.escape(separator)}|\r|\n|$)', "", text)
    is_printed = separator == "|" and re.search(r"(?m)^\|?-{10}", text[:30_000])  # then a quote is only a letter
    quote = None if is_printed else '"'
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, quotechar=quote, skipinitialspace=True, strict=True
    )
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if _RULE.fullmatch("".join(cells)):
                continue
            sheet.add(number, (cell[2:-1] if cell[:2] == '="' and cell[-1] == '"' else cell for cell in cells))
    except csv.Error as error:
        raise InputError(f"{file}, row {number + 1}: is not CSV ({error}); look for a stray quote") from None
    return sheet


def _separator_score(text: str, separator: str, known_headers: Collection[str]) -> tuple[int, int, int]:
    """A higher score means a likelier separator: it yields more known headers, then more rows and cells."""
    rows = list(islice(csv.reader(io.StringIO(text, newline=""), delimiter=separator), HEADER_SEARCH_ROWS))
    known = max(sum(fold(cell) in known_headers for cell in row) * (len(row) > 1) for row in [[], *rows])
    return known, sum(len(row) > 1 for row in rows), sum(map(len, rows))
