"""Reading names, numbers and dates a column at a time: one cell may be ambiguous where its column is not."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from functools import cache
from typing import Any, Literal, Self

from aco_core.files.formats.flag_advice import FlagFault, Question
from aco_core.files.formats.sheets import Cell, Row, as_text
from aco_core.files.formats.workbooks import NO_RESULT
from aco_core.model.errors import shown
from aco_core.model.spelling import date_readings, number_readings

DateOrder = Literal["day-first", "month-first", "year-first"]
ORDER_QUESTION = Question("dates", ("day-first", "month-first"))
NO_RESULT_CAUSE = "holds a formula with no result; open the file in a spreadsheet and save it"
_SHORT_DATE = re.compile(r"(\d\d)[-./]\d\d?[-./](\d\d)(?!\d)")
_ERRORS = re.compile(r"#(N/A|NV|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|BEZUG!|WERT!|##+)|Err:\d+")
Readings = Callable[[str], Mapping[Any, Any]]  # what a text means under each convention that it fits


@dataclass
class Column:
    """A table's column. A cell that cannot be read is removed from `cells`, and its cause is put in `faults`."""

    header: str
    cells: dict[int, Cell]  # by row, without the empty ones
    faults: dict[int | None, str] = field(default_factory=dict)  # by row; under None for the whole column
    remarks: list[str] = field(default_factory=list)  # on how it was read
    read_with: list[str] = field(default_factory=list)  # the headers of columns that gave its units or years

    @classmethod
    def of(cls, header: str, rows: Iterable[Row], at: int) -> Self:
        return cls(header, {row.number: cell for row in rows if (cell := row.cell(at)) != ""})

    def __post_init__(self) -> None:
        for row, text in self.texts().items():
            if text == NO_RESULT:
                self.refuse([row], NO_RESULT_CAUSE)
            elif _ERRORS.fullmatch(text):
                self.refuse([row], f"holds the spreadsheet's error {text}")

    def texts(self) -> dict[int, str]:
        return {row: cell for row, cell in self.cells.items() if isinstance(cell, str)}

    def numbers(self) -> dict[int, float]:
        return {row: cell for row, cell in self.cells.items() if type(cell) in (int, float)}  # type: ignore[misc]

    def refuse(self, rows: Iterable[int], cause: str, whole_column: bool = False) -> None:
        for row in list(rows):
            del self.cells[row]
            self.faults[None if whole_column else row] = cause


def read_names(column: Column) -> None:
    for row, cell in list(column.cells.items()):
        if isinstance(cell, date | time | timedelta):
            column.refuse([row], f"holds the date or time {cell}; if that was a code, format the column as text")
        elif isinstance(cell, float) and abs(cell) >= 1e15:
            column.refuse([row], f"{cell:g} has lost its last digits as a number; format the column as text")
        elif isinstance(cell, str | float) or type(cell) is int:
            column.cells[row] = as_text(cell)


def read_numbers(columns: list[Column], given: str | None, default: str | None = None) -> None:
    """`given` is the decimal mark that the user chose, and `default` the one to take if no cell shows which it is."""
    _convert_by_convention(
        columns, number_readings, given, default, Question("decimal", ("point", "comma")), "decimal {}"
    )


def read_dates(columns: list[Column], given: str | None) -> None:
    for column in columns:
        short = {row: match for row, text in column.texts().items() if (match := _SHORT_DATE.match(text))}
        if given == "year-first":
            column.cells |= {row: f"20{match.string}" for row, match in short.items()}
        elif not given and _may_begin_with_years(list(short.values())):
            row, match = next(iter(short.items()))
            cause = f"{shown(match.string)} in row {row} may begin with its year"
            orders = [it for it in ORDER_QUESTION.answers if all(it in date_readings(m.string) for m in short.values())]
            advice = "; pass --dates year-first" + f", or else {' or '.join(orders)}" * bool(orders)
            column.refuse(
                short,
                FlagFault(cause, advice, asks=Question("dates", ("year-first", *orders))),
                whole_column=True,
            )
    order = None if given == "year-first" else given
    _convert_by_convention(columns, date_readings, order, None, ORDER_QUESTION, "{}")


def _may_begin_with_years(dates: list[re.Match[str]]) -> bool:
    """The dates of a table lie within a year or two, so the year is the part that hardly varies."""
    if not dates or not all(date_readings(f"20{match.string}") for match in dates):
        return False
    firsts, lasts = ([int(match[part]) for match in dates] for part in (1, 2))
    is_long_ago = max(lasts) < 25 <= min(firsts)  # as 27-03-15 would be, if it ended with its year
    return max(firsts) - min(firsts) <= 1 and (is_long_ago or max(lasts) - min(lasts) > 1)


def _convert_by_convention(
    columns: list[Column], read: Readings, given: str | None, default: str | None, asks: Question, label: str
) -> None:
    """Convert each column by one convention: the given one, else the one its cells prove, else the other columns'."""
    read = cache(read)  # a long column repeats its texts
    found = [{row: values for row, text in column.texts().items() if (values := read(text))} for column in columns]
    evidence = [_proven_conventions(readings) for readings in found]
    in_file = {convention for proven in evidence for convention in proven}
    fallback = next(iter(in_file)) if len(in_file) == 1 else None if in_file else default
    for column, readings, proven in zip(columns, found, evidence, strict=True):
        ambiguous = [row for row, values in readings.items() if len(set(values.values())) > 1]
        convention = given or next(iter(proven), fallback)
        if len(proven) > 1 and not given:
            mixed = " and ".join(
                f"{shown(column.cells[row])} in row {row} ({label.format(how)})" for how, row in proven.items()
            )
            column.refuse(readings, f"mixes {mixed}; write them alike", whole_column=True)
        elif ambiguous and not convention:
            meanings = " or ".join(map(_format_value, readings[ambiguous[0]].values()))
            cause = (
                f"{shown(column.cells[ambiguous[0]])} in row {ambiguous[0]} may be {meanings}, and no row settles it"
            )
            flags = " or ".join(f"--{asks.option} {answer}" for answer in asks.answers)
            column.refuse(readings, FlagFault(cause, f"; pass {flags}", asks=asks), whole_column=True)
        else:
            _convert(column, readings, convention, label.format(convention))
            if ambiguous and ambiguous[0] in column.cells:
                column.remarks.append(
                    f"{label.format(convention)}: {_format_value(column.cells[ambiguous[0]])} in row {ambiguous[0]}"
                )


def _proven_conventions(readings: dict[int, Mapping[Any, Any]]) -> dict[Any, int]:
    """Each convention under which alone some cell can be read, with the first such row."""
    return {next(iter(values)): row for row, values in reversed(readings.items()) if len(values) == 1}


def _format_value(value: Cell) -> str:
    return f"{value:%d %B %Y}" if isinstance(value, date) else as_text(value)


def _convert(column: Column, readings: Mapping[int, Mapping[Any, Any]], convention: str | None, label: str) -> None:
    for row, values in readings.items():
        if convention in (None, *values):
            column.cells[row] = values[convention] if convention else next(iter(values.values()))
        else:
            column.refuse([row], f"{shown(column.cells[row])} cannot be read as {label}")
