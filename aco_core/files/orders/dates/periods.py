"""Cells that name a week, a month, or a day with no year. Work is released when one begins, and due when it ends."""

import re
from calendar import month_name, monthrange
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal

from aco_core.model.errors import FieldError
from aco_core.model.shop import Shop
from aco_core.model.spelling import month_number, words_in
from aco_core.model.values import to_datetime

_DAYS_BACK = 120  # an open order is seldom further overdue than this
YEAR_RULE = "with no year, so taken to lie from 4 months before the plan's start to 8 months after it"
_WEEK = r"(?:[kc]?w|wk|week|woche|s|sem|semaine|semana)"
_WEEKS = (  # over a cell's words and numbers, with single spaces between them
    re.compile(rf"{_WEEK} (?P<number>\d\d?)(?: (?P<year>20\d\d|[23]\d))?"),
    re.compile(rf"(?=.*[a-z])(?:{_WEEK} )?(?P<year>20\d\d)(?: {_WEEK})? (?P<number>\d\d?)"),
    re.compile(rf"(?P<year>[23]\d) {_WEEK} (?P<number>\d\d)"),
    re.compile(r"(?P<number>\d\d?) [kc]w(?: (?P<year>20\d\d|[23]\d))?"),
)


@dataclass(frozen=True)
class Period:
    kind: Literal["day", "week", "month"]
    number: int  # of the week or the month
    year: int | None = None
    day: int = 1

    def __str__(self) -> str:
        if self.kind == "week":
            return f"week {self.number}" + (f" of {self.year}" if self.year else "")
        return f"{self.day} " * (self.kind == "day") + f"{month_name[self.number]} {self.year or ''}".strip()

    def days(self, year: int) -> tuple[date, date]:
        """Its first and its last day. Raises `ValueError` if that year lacks it."""
        if self.kind == "week":
            return date.fromisocalendar(year, self.number, 1), date.fromisocalendar(year, self.number, 7)
        first = date(year, self.number, self.day)
        return first, first if self.kind == "day" else first.replace(day=monthrange(year, self.number)[1])

    def if_real(self) -> "Period | None":
        with suppress(ValueError):
            self.days(self.year or 2020)  # which has a 29 February and a week 53
            return self
        return None

    def as_cell(self, field: str) -> Any:
        """The day that counts for this field; or itself, until the plan's start gives it a year."""
        return self.days(self.year)[field in ("due", "finished")] if self.year else self


def full_year(digits: str | None) -> int | None:
    return 2000 + int(digits) % 2000 if digits else None


def named_period(text: str) -> Period | None:
    """The period in a text with a word, such as `KW 12`, `2027-W12`, `March 2027` or `15 Mar`."""
    if len(text) > 40 or ":" in text or not text[:1].isalnum() or not re.search(r"[^\W\d]", text):
        return None
    words = [word for word in words_in(text) if word not in ("st", "nd", "rd", "th", "er", "de", "of")]
    if week := next(filter(None, (pattern.fullmatch(" ".join(words)) for pattern in _WEEKS)), None):
        return Period("week", int(week["number"]), full_year(week["year"])).if_real()
    if len(words) != 2 or re.fullmatch(r"[^\W\d]+\.?(-| ?')\d\d", text):  # Mar-27 is how Excel shows March 2027
        return None
    digits, name = sorted(words)
    if not digits.isdecimal() or not (month := month_number(name)):
        return None
    is_year = re.fullmatch(r"20\d\d", digits)
    return (Period("month", month, int(digits)) if is_year else Period("day", month, day=int(digits[:4]))).if_real()


def with_years(shop: Shop, row: dict[str, Any], start: int) -> dict[str, Any]:
    """The row, with a date for each cell that had no year."""
    periods = {field: cell for field, cell in row.items() if isinstance(cell, Period)}
    if not periods:
        return row
    earliest = to_datetime(start).astimezone(shop.zone).date() - timedelta(_DAYS_BACK)
    return row | {field: _next_days(field, period, earliest)[field == "due"] for field, period in periods.items()}


def _next_days(field: str, period: Period, earliest: date) -> tuple[date, date]:
    for year in range(earliest.year - 1, earliest.year + 2):
        with suppress(ValueError):  # this year has no 29 February, or no week 53
            if 0 <= (period.days(year)[1] - earliest).days <= 371:
                return period.days(year)
    raise FieldError.of(field, f"there is no {period} near the plan's start; write it with its year")
