"""Reading cells by the column, because one value may be open to doubt where the whole column is not."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any, Self

from aco_core.files.formats.read_options import Numbers, Ranking
from aco_core.files.formats.sheets import Cell, Row, as_text, seconds_in
from aco_core.files.formats.workbooks import NO_RESULT
from aco_core.model.errors import shown
from aco_core.model.shop import UNIT_SECONDS, Shop
from aco_core.model.spelling import date_readings, number_readings, unit_in

EXCEL_DAYS = (36_526, 73_050)  # the years 2000 to 2099
_EXCEL_EPOCH = datetime.fromisoformat("1899-12-30")
_PACKED_DATE = re.compile(r"20\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_SHORT_DATE = re.compile(r"(\d\d)[-./]\d\d?[-./](\d\d)(?!\d)")
_ERRORS = re.compile(r"#(N/A|NV|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|BEZUG!|WERT!|##+)|Err:\d+")
Readings = Callable[[str], Mapping[Any, Any]]  # what a text means under each convention that it fits


@dataclass
class Column:
    """A cell that cannot be read leaves `cells`, and its cause goes to `faults`: under None, if all share it."""

    header: str
    cells: dict[int, Cell]  # by row, without the empty ones
    faults: dict[int | None, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)  # on how it was read

    @classmethod
    def of(cls, header: str, rows: Iterable[Row], at: int) -> Self:
        return cls(header, {row.number: cell for row in rows if (cell := row.cell(at)) != ""})

    def __post_init__(self) -> None:
        for row, text in self.texts().items():
            if text == NO_RESULT:
                self.refuse([row], "holds a formula with no result; open the file in a spreadsheet and save it")
            elif _ERRORS.fullmatch(text):
                self.refuse([row], f"holds the spreadsheet's error {text}")

    def texts(self) -> dict[int, str]:
        return {row: cell for row, cell in self.cells.items() if isinstance(cell, str)}

    def numbers(self) -> dict[int, float]:
        return {row: cell for row, cell in self.cells.items() if type(cell) in (int, float)}  # type: ignore[misc]

    def refuse(self, rows: Iterable[int], cause: str, whole: bool = False) -> None:
        for row in list(rows):
            del self.cells[row]
            self.faults[None if whole else row] = cause


def read_names(column: Column) -> None:
    for row, cell in list(column.cells.items()):
        if isinstance(cell, date | time | timedelta):
            column.refuse([row], f"holds the date or time {cell}; if that was a code, format the column as text")
        elif isinstance(cell, float) and abs(cell) >= 1e15:
            column.refuse([row], f"{cell:g} has lost its last digits as a number; format the column as text")
        elif isinstance(cell, str | float):
            column.cells[row] = as_text(cell)


def read_numbers(columns: list[Column], given: str | None, usual: str | None = None) -> None:
    """`usual` is the decimal mark to take where no cell tells."""
    _settle(columns, number_readings, given, usual, "--decimal point or --decimal comma", "decimal {}")


def read_dates(columns: list[Column], given: str | None) -> None:
    for column in columns:
        short = {row: match for row, text in column.texts().items() if (match := _SHORT_DATE.match(text))}
        if given == "year-first":
            column.cells |= {row: f"20{match.string}" for row, match in short.items()}
        elif not given and _may_begin_with_years(list(short.values())):
            row, match = next(iter(short.items()))
            advice = "pass --dates year-first, or else day-first or month-first"
            column.refuse(short, f"{shown(match.string)} in row {row} may begin with its year; {advice}", whole=True)
    order = None if given == "year-first" else given
    _settle(columns, date_readings, order, None, "--dates day-first or --dates month-first", "{}")


def _may_begin_with_years(dates: list[re.Match[str]]) -> bool:
    """Orders lie within a year or two, so a year is the part that hardly varies."""
    if not dates or not all(date_readings(f"20{match.string}") for match in dates):
        return False
    firsts, lasts = ([int(match[part]) for match in dates] for part in (1, 2))
    return max(firsts) - min(firsts) <= 1 < max(lasts) - min(lasts)


def _settle(columns: list[Column], read: Readings, given: str | None, usual: str | None, flags: str, word: str) -> None:
    """A column keeps to one convention: the given one, or what its own cells show, or else what its neighbours' do."""
    found = [{row: own for row, text in column.texts().items() if (own := read(text))} for column in columns]
    shows = [{next(iter(own)): row for row, own in reversed(cells.items()) if len(own) == 1} for cells in found]
    in_file = {convention for own in shows for convention in own}
    fallback = next(iter(in_file)) if len(in_file) == 1 else None if in_file else usual
    for column, readings, signs in zip(columns, found, shows, strict=True):
        doubts = [row for row, own in readings.items() if len(set(own.values())) > 1]
        convention = given or next(iter(signs), fallback)
        if len(signs) > 1 and not given:
            mixed = " and ".join(
                f"{shown(column.cells[row])} in row {row} ({word.format(how)})" for how, row in signs.items()
            )
            column.refuse(readings, f"mixes {mixed}; write them alike", whole=True)
        elif doubts and not convention:
            meanings = " or ".join(map(_spelt, readings[doubts[0]].values()))
            cause = f"{shown(column.cells[doubts[0]])} in row {doubts[0]} may be {meanings}, and no row settles it"
            column.refuse(readings, f"{cause}; pass {flags}", whole=True)
        else:
            _convert(column, readings, convention, word.format(convention))
            if doubts and doubts[0] in column.cells:
                column.remarks.append(
                    f"{word.format(convention)}: {_spelt(column.cells[doubts[0]])} in row {doubts[0]}"
                )


def _spelt(value: Cell) -> str:
    return f"{value:%d %B %Y}" if isinstance(value, date) else as_text(value)


def _convert(column: Column, readings: Mapping[int, Mapping[Any, Any]], convention: str | None, word: str) -> None:
    for row, own in readings.items():
        if convention in (None, *own):
            column.cells[row] = own[convention] if convention else next(iter(own.values()))
        else:
            column.refuse([row], f"{shown(column.cells[row])} cannot be read as {word}")


def read_midnights(column: Column) -> None:
    """Exports hold dates as midnights. A due date is the end of its day, so the two must be told apart."""
    moments = {row: cell for row, cell in column.cells.items() if isinstance(cell, datetime)}
    has_days = any(type(cell) is date for cell in column.cells.values())  # then a midnight is meant as one
    if moments and not has_days and all(own.time() == time() and not own.tzinfo for own in moments.values()):
        column.cells |= {row: own.date() for row, own in moments.items()}
        column.remarks.append("whole days")
    column.cells |= {row: str(cell) for row, cell in column.cells.items() if isinstance(cell, time | timedelta)}


def add_times(days: Column, times: Column) -> None:
    days.remarks.append(f"with {shown(times.header)}")
    days.faults |= times.faults
    for row, cell in times.cells.items():
        seconds, day = seconds_in(cell), days.cells.get(row)
        clock = str(cell) if seconds is None else f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        if type(day) is date and (moment := date_readings(f"{day:%Y/%m/%d} {clock}")):
            days.cells[row] = moment["day-first"]
        elif day is not None or None not in days.faults:
            days.faults.setdefault(row, f"{shown(as_text(cell))} in {times.header} needs a date, and must be a time")


def refuse_half_read_dates(column: Column, given: str | None) -> None:
    """Numbers that were meant as dates; and dates that a spreadsheet has read only where the day could be a month."""
    texts, typed = column.texts(), [cell for cell in column.cells.values() if isinstance(cell, date)]
    for row, text in texts.items():
        if re.fullmatch(r"0\d+([.,]\d+)?", text):
            column.refuse([row], f"{shown(text)} is no whole date; write one such as 2027-03-08")
    left = [text for text in texts.values() if "/" in text and len(date_readings(text)) == 1 and not given]
    if left and all(own.day <= 12 for own in typed) and (swappable := [own for own in typed if own.day != own.month]):
        doubt = (
            f"{shown(left[0])} is text, so the spreadsheet may have swapped day and month in {swappable[0]:%d %B %Y}"
        )
        column.faults[None] = f"{doubt}; check the column, then pass --dates"


def read_day_numbers(column: Column, given: Numbers | None, shop: Shop) -> None:
    numbers, named = column.numbers(), unit_in(column.header)
    unit = next(name for name, seconds in UNIT_SECONDS.items() if seconds == (named or shop.unit))
    days = {row: day for row, own in numbers.items() if (day := _as_day(own))}
    is_doubtful = len(days) == len(numbers) or any(numbers[row] > EXCEL_DAYS[1] for row in days)
    if days and given == "dates":
        column.cells |= days
        for row in numbers.keys() - days.keys():
            column.refuse([row], f"{numbers[row]:g} is no day number of the years 2000 to 2099")
        column.remarks.append("day numbers")
    elif days and is_doubtful and not given:
        row, day = next(iter(days.items()))
        cause = f"{as_text(numbers[row])} in row {row} may be a day number, {day:%d %B %Y}, or so many {unit}s"
        column.refuse(numbers, f"{cause}; pass --numbers dates or --numbers offsets", whole=True)
    elif numbers:
        column.cells |= {row: own * named / shop.unit for row, own in numbers.items()} if named else {}
        column.remarks.append(f"{unit}s from the start")


def _as_day(number: float) -> date | None:
    if EXCEL_DAYS[0] <= number <= EXCEL_DAYS[1]:
        moment = _EXCEL_EPOCH + timedelta(seconds=round(number * 86_400))
        return moment if number % 1 else moment.date()
    packed = as_text(number)
    return date_readings(packed).get("day-first") if _PACKED_DATE.fullmatch(packed) else None


def weights_of(priorities: Column, given: Ranking | None) -> dict[int, float]:
    """Takes the numbers out of the column. The last rank weighs 1, and each better one in the file 1 more."""
    numbers = priorities.numbers()
    if numbers and not given:
        row, number = next(iter(numbers.items()))
        question = (
            f"is {number:g} in row {row} a rank, where the lowest comes first, or a weight, where the highest does?"
        )
        priorities.refuse(numbers, f"{question} Pass --priority rank or --priority weight", whole=True)
        return {}
    for row in numbers:
        del priorities.cells[row]
    ranks = {rank: weight for weight, rank in enumerate(sorted(set(numbers.values()), reverse=True), 1)}
    if numbers:
        priorities.remarks.append("weights" if given == "weight" else f"ranks; {min(ranks):g} weighs {len(ranks)}")
    return {row: ranks[number] for row, number in numbers.items()} if given == "rank" else numbers
