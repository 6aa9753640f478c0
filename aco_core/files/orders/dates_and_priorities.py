"""The columns of an orders table that need more than plain dates or numbers: release, due and priority."""

import re
from datetime import date, datetime, time, timedelta

from aco_core.files.formats.columns import Column
from aco_core.files.formats.flag_advice import FlagFault
from aco_core.files.formats.sheets import as_text, seconds_in
from aco_core.files.orders.options import Numbers, Ranking
from aco_core.model.errors import shown
from aco_core.model.shop import Shop
from aco_core.model.shop_file import UNIT_SECONDS
from aco_core.model.spelling import date_readings, unit_in

EXCEL_DAYS = (36_526, 73_050)  # the years 2000 to 2099
_EXCEL_EPOCH = datetime.fromisoformat("1899-12-30")
_PACKED_DATE = re.compile(r"20\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")


def read_midnights(column: Column) -> None:
    """Read a column that holds only midnights as whole days: exports write dates so, and a day is due at its end."""
    moments = {row: cell for row, cell in column.cells.items() if isinstance(cell, datetime)}
    has_days = any(type(cell) is date for cell in column.cells.values())  # then a midnight is meant as one
    if moments and not has_days and all(moment.time() == time() and not moment.tzinfo for moment in moments.values()):
        column.cells |= {row: moment.date() for row, moment in moments.items()}
        column.remarks.append("whole days")
    column.cells |= {row: str(cell) for row, cell in column.cells.items() if isinstance(cell, time | timedelta)}


def join_times(days: Column, times: Column) -> None:
    """Join a column of times of day to its column of dates."""
    days.remarks.append(f"with {shown(times.header)}")
    days.faults |= times.faults
    for row, cell in times.cells.items():
        seconds, day = seconds_in(cell), days.cells.get(row)
        clock = str(cell) if seconds is None else f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        if type(day) is date and (moment := date_readings(f"{day:%Y/%m/%d} {clock}")):
            days.cells[row] = moment["day-first"]
        elif day is not None or None not in days.faults:
            days.faults.setdefault(row, f"{shown(as_text(cell))} in {times.header} needs a date, and must be a time")


def refuse_misread_dates(column: Column, given: str | None) -> None:
    """Refuse dates that lack a year, and a column in which a spreadsheet may have swapped day and month."""
    texts, typed = column.texts(), [cell for cell in column.cells.values() if isinstance(cell, date)]
    for row, text in texts.items():
        if re.fullmatch(r"0\d+([.,]\d+)?", text):
            column.refuse([row], f"{shown(text)} is no whole date; write one such as 2027-03-08")
    unparsed = [text for text in texts.values() if "/" in text and len(date_readings(text)) == 1 and not given]
    swappable = [moment for moment in typed if moment.day != moment.month]
    if unparsed and swappable and all(moment.day <= 12 for moment in typed):
        example = f"{swappable[0]:%d %B %Y}"
        doubt = f"{shown(unparsed[0])} is text, so the spreadsheet may have swapped day and month in {example}"
        column.faults[None] = f"{doubt}; check the column, then pass --dates"


def read_day_numbers(column: Column, given: Numbers | None, shop: Shop) -> None:
    """Read bare numbers as Excel's day numbers or as offsets from the plan's start, or refuse them if ambiguous."""
    numbers, header_unit = column.numbers(), unit_in(column.header)
    unit = next(name for name, seconds in UNIT_SECONDS.items() if seconds == (header_unit or shop.unit))
    days = {row: day for row, number in numbers.items() if (day := _as_day(number))}
    is_doubtful = len(days) == len(numbers) or any(numbers[row] > EXCEL_DAYS[1] for row in days)
    if days and given == "dates":
        column.cells |= days
        for row in numbers.keys() - days.keys():
            column.refuse([row], f"{numbers[row]:g} is no day number of the years 2000 to 2099")
        column.remarks.append("day numbers")
    elif days and is_doubtful and not given:
        row, day = next(iter(days.items()))
        cause = f"{as_text(numbers[row])} in row {row} may be a day number, {day:%d %B %Y}, or so many {unit}s"
        column.refuse(numbers, FlagFault(cause, "; pass --numbers dates or --numbers offsets"), whole_column=True)
    elif numbers:
        column.cells |= (
            {row: number * header_unit / shop.unit for row, number in numbers.items()} if header_unit else {}
        )
        column.remarks.append(f"{unit}s from the start")


def _as_day(number: float) -> date | None:
    if EXCEL_DAYS[0] <= number <= EXCEL_DAYS[1]:
        moment = _EXCEL_EPOCH + timedelta(seconds=round(number * 86_400))
        return moment if number % 1 else moment.date()
    packed = as_text(number)
    return date_readings(packed).get("day-first") if _PACKED_DATE.fullmatch(packed) else None


def take_priority_weights(priorities: Column, given: Ranking | None) -> dict[int, float]:
    """Take numeric priorities out of the column, as weights by row. The last rank weighs 1, each better one 1 more."""
    numbers = priorities.numbers()
    if numbers and not given:
        row, number = next(iter(numbers.items()))
        question = (
            f"is {number:g} in row {row} a rank, where the lowest comes first, or a weight, where the highest does?"
        )
        priorities.refuse(numbers, FlagFault(question, " Pass --priority rank or --priority weight"), whole_column=True)
        return {}
    for row in numbers:
        del priorities.cells[row]
    ranks = {rank: weight for weight, rank in enumerate(sorted(set(numbers.values()), reverse=True), 1)}
    if numbers:
        priorities.remarks.append("weights" if given == "weight" else f"ranks; {min(ranks):g} weighs {len(ranks)}")
    return {row: ranks[number] for row, number in numbers.items()} if given == "rank" else numbers
