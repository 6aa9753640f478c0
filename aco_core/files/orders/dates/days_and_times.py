"""What the dates of an orders table need beyond plain reading: whole days, weeks, and a column of times."""

import re
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any

from aco_core.files.formats.columns import ORDER_QUESTION, Column
from aco_core.files.formats.flag_advice import FlagFault
from aco_core.files.formats.sheets import Row, Sheet, as_text, seconds_in
from aco_core.files.orders.dates.periods import YEAR_RULE, Period, full_year, named_period
from aco_core.files.orders.options import ReadOptions
from aco_core.model.errors import shown
from aco_core.model.spelling import date_readings
from aco_core.model.values import DAY

_YEAR_HEADERS = r"(due|delivery|liefer|iso)?(year|jahr)|annee|ano"
# As SAP and MySQL write an empty date, and as people do.
_NO_DATE = re.compile(r"0{8}|00([-./])00\1(00)?00|0000-00-00( 00:00:00)?|[-\u2013\u2014]")


def read_named_periods(column: Column) -> None:
    cells: dict[int, Any] = column.cells
    read = cache(named_period)  # a long column repeats its texts
    for row, text in column.texts().items():
        if _NO_DATE.fullmatch(text):
            del cells[row]
        elif period := read(text):
            cells[row] = period


def join_years(column: Column, sheet: Sheet, header: Row) -> None:
    """Give weeks and months their years from a column such as `Year`."""
    cells: dict[int, Any] = column.cells
    rows = [row for row, cell in cells.items() if isinstance(cell, Period) and cell.kind != "day" and not cell.year]
    text, years = next(sheet.cells_under(header, _YEAR_HEADERS), ("", {})) if rows else ("", {})
    rows = [row for row in rows if re.fullmatch(r"(20)?\d\d", years.get(row, ""))]
    if rows:
        column.remarks.append(f"with {shown(text)}")
        column.read_with.append(text)
    for row in rows:
        cells[row] = replace(cells[row], year=full_year(years[row]))
        if not cells[row].if_real():
            column.refuse([row], f"there is no {cells[row]}")


def settle_periods(column: Column, field: str, is_past: bool) -> None:
    """Give each week or month the day that counts. One with no year waits for the plan's start."""
    cells: dict[int, Any] = column.cells
    periods = {row: cell for row, cell in cells.items() if isinstance(cell, Period)}
    cells |= {row: period.as_cell(field) for row, period in periods.items()}
    edge = "end" if field in ("due", "finished") else "beginning"
    column.remarks += [f"a {kind} means its {edge}" for kind in sorted({it.kind for it in periods.values()} - {"day"})]
    if yearless := [row for row, period in periods.items() if not period.year]:
        column.remarks.append(YEAR_RULE)
        if is_past:
            cause = f"{periods[yearless[0]]} in row {yearless[0]} has no year, which past orders need"
            column.refuse(yearless, cause, whole_column=True)
    cells |= {row: str(cell) for row, cell in cells.items() if isinstance(cell, time | timedelta)}


def day_ends_in(columns: list[Column]) -> bool:
    """Whether a time is written as 24:00, which is the end of one day and not the whole of the next."""
    cells = {cell for column in columns for cell in column.cells.values() if isinstance(cell, str | timedelta)}
    return any(seconds_in(cell) == DAY or re.search(r"[ Tt]24[:.]00", str(cell)) for cell in cells)


def read_midnights(column: Column) -> None:
    """Read a column that holds only midnights as whole days: exports write dates so, and a day is due at its end."""
    dates = {row: cell for row, cell in column.cells.items() if isinstance(cell, date) and cell.year < 9999}
    moments = {row: cell for row, cell in dates.items() if isinstance(cell, datetime)}
    has_days = len(moments) < len(dates)  # then a midnight is meant as one
    if moments and not has_days and all(moment.time() == time() and not moment.tzinfo for moment in moments.values()):
        column.cells |= {row: moment.date() for row, moment in moments.items()}
        column.remarks.append("whole days")


def join_times(days: Column, times: Column) -> None:
    """Join a column of times of day to its column of dates."""
    days.remarks.append(f"with {shown(times.header)}")
    days.faults |= times.faults
    read_midnights(days)
    for row, cell in times.cells.items():
        seconds, day = seconds_in(cell), days.cells.get(row)
        clock = str(cell) if seconds is None else f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        if type(day) is date and (moment := date_readings(f"{day:%Y/%m/%d} {clock}")):
            days.cells[row] = moment["day-first"]
        elif day is not None or (None not in days.faults and seconds != 0):  # SAP fills an empty time with zeros
            days.faults.setdefault(row, f"{shown(as_text(cell))} in {times.header} needs a date, and must be a time")


def refuse_misread_dates(column: Column, options: ReadOptions) -> None:
    """Refuse what is neither a date nor a plain number, and days and months that a spreadsheet may have swapped."""
    texts, typed = column.texts(), [cell for cell in column.cells.values() if isinstance(cell, date)]
    for row, text in texts.items():
        if re.fullmatch(r"0\d+([.,]\d+)?", text) and options.numbers != "offsets":
            column.refuse([row], f"{shown(text)} is no whole date; write one such as 2027-03-08")
    unparsed = [text for text in texts.values() if "/" in text and len(date_readings(text)) == 1 and not options.dates]
    swappable = [moment for moment in typed if moment.day != moment.month]
    if unparsed and swappable and all(moment.day <= 12 for moment in typed):
        example = f"{swappable[0]:%d %B %Y}"
        doubt = f"{shown(unparsed[0])} is text, so the spreadsheet may have swapped day and month in {example}"
        column.faults[None] = FlagFault(f"{doubt}; check the column", ", then pass --dates", asks=ORDER_QUESTION)
