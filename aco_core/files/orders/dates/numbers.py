"""Deciding whether a column's digits are dates, weeks, months or offsets from the plan's start, or asking."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from aco_core.files.formats.columns import Column
from aco_core.files.formats.flag_advice import FlagFault, Question
from aco_core.files.formats.sheets import Sheet, as_text
from aco_core.files.orders.dates.digits import (
    LIKELY_YEARS,
    ORDERS,
    Likeness,
    Reading,
    has_whole_year,
    is_digits,
    likeness,
    readings_of,
)
from aco_core.files.orders.options import ReadOptions
from aco_core.files.orders.words.date_headers import Counting, counting_in, names_a_date
from aco_core.files.orders.words.measures import UNIT_NAMES
from aco_core.model.errors import shown
from aco_core.model.shop import Shop
from aco_core.model.spelling import number_readings
from aco_core.model.values import YEAR, WorkingDays
from aco_core.model.working_days import working_calendars

_CENTURY = (datetime.fromisoformat("2000-01-01"), datetime.fromisoformat("2100-01-01"))
_LAST_DAY_NUMBER = 2_958_465  # of 31 December 9999, which stands for never
_PLAIN_NUMBER = re.compile(r"\d+(\.\d+)?")
_SAMPLE = 200
Ways = Mapping[str, Mapping[str, list[Reading]]]


@dataclass
class DateNumbers:
    """`read_digits` comes before the column's texts become numbers, since that loses how they were written."""

    shop: Shop
    sheet: Sheet
    column: Column
    options: ReadOptions

    def __post_init__(self) -> None:
        self.counting: Counting = counting_in(self.column.header)
        self._day_numbers = [(day - self.sheet.epoch).days for day in _CENTURY]
        self.unit = self.counting.unit or self.shop.unit
        self.unit_name = "working days" if self.counting.working_days else UNIT_NAMES[self.unit]

    def read_digits(self) -> None:
        """Turn the digits that are dates, weeks or months into those. The others are left to `read_offsets`."""
        given, counting = self.options.numbers, self.counting
        cells = {row: f"{number:.15g}" for row, number in self.column.numbers().items()}
        cells = dict(sorted((cells | {row: it for row, it in self.column.texts().items() if is_digits(it)}).items()))
        cells = {row: re.sub(r"^(\d{6,})\.0$", r"\1", text) for row, text in cells.items()}  # from a data frame
        zeros = [row for row, text in cells.items() if text == "0"]
        texts = set(cells.values()) - {"0"}
        are_numbers = all(_PLAIN_NUMBER.fullmatch(text) or number_readings(text) for text in texts)
        if all(map(self._may_be_day_number, texts)) or (given == "offsets" and are_numbers):
            return
        if are_numbers and len(texts) > _SAMPLE and not (given or counting.period or self._sample_has_dates(cells)):
            return
        if are_numbers and self._header_says_offsets(texts):
            return
        if self._take_dates({row: text for row, text in cells.items() if text in texts}, are_numbers):
            self._drop_zeros(zeros)

    def _header_says_offsets(self, texts: set[str]) -> bool:
        names_unit = self.counting.unit and not self.counting.period and not self.counting.doubt
        return bool(names_unit) and not any(likeness(it) >= Likeness.GREAT or has_whole_year(it) for it in texts)

    def _take_dates(self, cells: dict[int, str], are_numbers: bool) -> bool:
        """Convert the cells or ask about them, unless they are offsets. Returns whether it did either."""
        given, period, texts = self.options.numbers, self.counting.period, set(cells.values())
        years = range(2000, 2100) if given == "dates" and self.options.dates else LIKELY_YEARS
        ways = readings_of(texts, bool(period) or given in ("weeks", "months"), years)
        all_fit = any(len(found) == len(texts) for found in ways.values())
        look_like_dates = bool(ways) and self._look_like_dates(texts, ways)
        if given and given in ways and (look_like_dates or all_fit):
            self._convert(cells, ways[given], given)
        elif period and not self.counting.doubt:
            self._convert(cells, ways.get(period, {}), period)
        elif period and len(ways.get(period, ())) == len(texts):
            self._ask(cells, {period: ways[period]}, are_numbers)
        elif look_like_dates or (given == "dates" and all_fit and not any(map(str.isdecimal, texts))):
            self._read_or_ask(cells, self._likeliest(ways))
        else:
            return False
        return True

    def _drop_zeros(self, rows: list[int]) -> None:
        """A system that stores dates as numbers has 0 for none."""
        for row in rows:
            del self.column.cells[row]
        self.column.remarks += ["0 is no date"] * bool(rows)

    def _sample_has_dates(self, cells: dict[int, str]) -> bool:
        """It would be slow to try every way of reading on a long column of offsets."""
        texts = list(dict.fromkeys(cells.values()))
        sample = {*texts[:_SAMPLE], *(text for text in texts if re.match(r"0\d|20\d{6}", text))}
        return bool(ways := readings_of(sample, False, LIKELY_YEARS)) and self._look_like_dates(sample, ways)

    def _may_be_day_number(self, text: str) -> bool:
        return any(map(self._as_day, number_readings(text).values()))

    def _look_like_dates(self, texts: set[str], ways: Ways) -> bool:
        """The less the numbers look like dates, the more of them must fit. A program seldom means one."""
        fitting = max(ways.values(), key=len)
        most, share = max(map(likeness, fitting)), len(fitting) / len(texts)
        if names_a_date(self.column.header) and any(re.fullmatch(r"\d\d?[.,]5", text) for text in fitting):
            most = max(most, Likeness.WEAK)  # 15.5 is then a day in May sooner than a half
        if self.sheet.from_program:
            return most == Likeness.CERTAIN or (most >= Likeness.STRONG and share == 1)
        return most >= Likeness.GREAT or share >= {Likeness.STRONG: 0.5, Likeness.WEAK: 1}.get(most, 2)

    def _likeliest(self, ways: Ways) -> Ways:
        """The ways that fit most cells and agree with the options. Those that give the same dates count as one."""
        order, most = self.options.dates, max(map(len, ways.values()))
        if order in ways and order and self.options.numbers == "dates":
            return {order: ways[order]}
        best = {way: found for way, found in ways.items() if len(found) == most}
        if order in best:
            best = {way: found for way, found in best.items() if way == order or way not in ORDERS}
        if self.options.numbers == "dates":
            best = {way: found for way, found in best.items() if way in ORDERS} or best
        return {way: found for at, (way, found) in enumerate(best.items()) if found not in [*best.values()][:at]}

    def _read_or_ask(self, cells: dict[int, str], ways: Ways) -> None:
        (way, found), order = next(iter(ways.items())), self.options.dates
        most = max(map(likeness, found))
        are_dates = (
            self.options.numbers == "dates" or most == Likeness.CERTAIN or all(map(has_whole_year, cells.values()))
        )
        is_overruled = way in ORDERS and order not in (None, way, "year-first")
        if len(ways) == 1 and not is_overruled and (are_dates or (way == order and most >= Likeness.STRONG)):
            self._convert(cells, found, way)
        else:
            self._ask(cells, ways, not are_dates)

    def _ask(self, cells: dict[int, str], ways: Ways, may_be_offsets: bool) -> None:
        def meanings(text: str) -> list[str]:
            return list(dict.fromkeys(_spoken(it) for found in ways.values() for it in found.get(text, ())))

        row = max(cells, key=lambda row: len(meanings(cells[row])))
        cause = f"{shown(cells[row])} in row {row} may be {' or '.join(meanings(cells[row]))}"
        cause += f", or so many {self.unit_name} from the start" if may_be_offsets else ", and no row settles it"
        ways = {way: found for way, found in ways.items() if all(len(it) == 1 for it in found.values())}
        orders, periods = [way for way in ways if way in ORDERS], [way for way in ways if way not in ORDERS]
        asks_order = not periods and (len(orders) > 1 or self.options.dates not in (None, "year-first", *orders))
        numbers = [*["dates"] * (bool(orders) and not asks_order), *periods, *["offsets"] * may_be_offsets]
        flags = [f"--dates {way}" + " --numbers dates" * may_be_offsets for way in orders if asks_order]
        flags += [f"--numbers {answer}" for answer in numbers]
        cause += "" if ways else "; a spreadsheet drops a last zero, so write a date in full"
        asks = Question("dates", tuple(orders)) if asks_order and orders else Question("numbers", tuple(numbers))
        self.column.refuse(cells, FlagFault(cause, f"; pass {' or '.join(flags)}", asks=asks) if flags else cause, True)

    def _convert(self, cells: dict[int, str], found: Mapping[str, list[Reading]], way: str) -> None:
        kind = f"{way} date" if way in ORDERS else way.removesuffix("s")
        values: dict[int, Any] = self.column.cells
        for row, text in cells.items():
            if len(meanings := found.get(text, [])) > 1:
                cause = f"may be {' or '.join(map(_spoken, meanings))}, as a spreadsheet drops a last zero"
                self.column.refuse([row], f"{shown(text)} {cause}; write the date in full")
            elif meanings:
                values[row] = meanings[0]
            elif not (self.options.numbers == "dates" and self._may_be_day_number(text)):
                self.column.refuse([row], f"{shown(text)} is no {kind}, which this column is read as")
        if row := next((row for row in cells if row in values and cells[row] in found), 0):
            self.column.remarks.append(f"{cells[row]} is {_spoken(values[row])}")

    def read_offsets(self) -> None:
        """Read the numbers that are left as a spreadsheet's day numbers or as offsets, or ask which they are."""
        column, given, numbers = self.column, self.options.numbers, self.column.numbers()
        days = {row: day for row, number in numbers.items() if (day := self._as_day(number))}
        names_unit = self.counting.unit and all(number * self.unit < 10 * YEAR for number in numbers.values())
        is_doubtful = days and len(days) >= 0.8 * sum(map(bool, numbers.values())) and not names_unit
        if days and given == "dates":
            column.cells |= days
            self._drop_zeros([row for row, number in numbers.items() if not number])
            for row in column.numbers():
                column.refuse([row], f"{numbers[row]:g} is no day number of the years 2000 to 2099")
            column.remarks.append("day numbers")
        elif is_doubtful and given != "offsets" and not self.sheet.from_program:
            row, day = next(iter(days.items()))
            cause = f"{as_text(numbers[row])} in row {row} may be a day number, {day:%d %B %Y}, or so many "
            asks, advice = Question("numbers", ("dates", "offsets")), "; pass --numbers dates or --numbers offsets"
            column.refuse(numbers, FlagFault(cause + self.unit_name, advice, asks=asks), whole_column=True)
        elif numbers and not self._refuse_unclear_unit(numbers):
            self._count_from_start(numbers)

    def _refuse_unclear_unit(self, numbers: dict[int, float]) -> bool:
        counting, (row, number) = self.counting, next(iter(numbers.items()))
        cause = f"{as_text(number)} in row {row} {counting.doubt or 'is in a unit with no fixed length'}"
        if not counting.unit and (counting.doubt or counting.period):
            self.column.refuse(numbers, f"{cause}; give dates, or a number of days or weeks", whole_column=True)
        elif counting.doubt and not counting.period and self.options.numbers != "offsets":
            advice = f"; pass --numbers offsets if it is so many {self.unit_name} by the clock from the start"
            self.column.refuse(numbers, FlagFault(cause, advice, asks=Question("numbers", ("offsets",))), True)
        elif self._may_be_years(numbers):
            cause = f"{as_text(number)} in row {row} may be a year, or so many {self.unit_name} from the start"
            advice, asks = "; write the dates in full, or pass --numbers offsets", Question("numbers", ("offsets",))
            self.column.refuse(numbers, FlagFault(cause, advice, asks=asks), whole_column=True)
        return row not in self.column.cells

    def _may_be_years(self, numbers: dict[int, float]) -> bool:
        """A round number such as 2040 is sooner an offset, unless the header speaks of a date."""
        if self.counting.unit or self.options.numbers == "offsets" or self.sheet.from_program:
            return False
        years = set(numbers.values()) - {0}
        is_likely = names_a_date(self.column.header) or any(year % 5 for year in years)
        return bool(years) and is_likely and years <= set(LIKELY_YEARS)

    def _count_from_start(self, numbers: dict[int, float]) -> None:
        remark = f"{self.unit_name} from the start"
        if self.counting.working_days:
            self.column.cells |= {row: WorkingDays(number) for row, number in numbers.items()}
            names = ", ".join(working_calendars(self.shop))
            remark += f", by the calendar {names}" if names else ": Monday to Friday, as the shop uses no calendar"
        elif self.counting.unit:
            self.column.cells |= {row: number * self.unit / self.shop.unit for row, number in numbers.items()}
        self.column.remarks.append(remark)

    def _as_day(self, number: float) -> date | None:
        if number == _LAST_DAY_NUMBER:
            return date.max
        first, end = self._day_numbers
        if not first <= number < end:
            return None
        moment = self.sheet.epoch + timedelta(seconds=round(number * 86_400))
        return moment if number % 1 else moment.date()


def _spoken(reading: Reading) -> str:
    return re.sub("^0", "", f"{reading:%d %B %Y}") if isinstance(reading, date) else str(reading)
