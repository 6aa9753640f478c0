"""What digits may mean in a column of dates, other than an offset: `12.2027`, `15.03`, `3/15`, `270315`."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date, datetime
from enum import IntEnum

from aco_core.files.orders.dates.periods import Period, full_year
from aco_core.model.spelling import number_readings

ORDERS = ("day-first", "month-first", "year-first")
LIKELY_YEARS = range(2020, 2050)
Reading = Period | date
_PAIR = re.compile(r"(\d{1,4}) ?([-./, ]) ?(\d{1,4})(\.?)")
_PACKED = {  # by the number of digits, with a leading zero that a spreadsheet drops
    6: {"day-first": "%d%m%y", "month-first": "%m%d%y", "year-first": "%y%m%d"},
    8: {"day-first": "%d%m%Y", "month-first": "%m%d%Y"},
}
_YEAR_FIRST = {  # an IBM i writes 1 for this century, and %j counts the days of a year
    6: ("1%y%j",),
    7: ("1%y%m%d", "%Y%j"),
    8: ("%Y%m%d",),
    12: ("%Y%m%d%H%M",),
    14: ("%Y%m%d%H%M%S",),
}


class Likeness(IntEnum):
    """How much a text that can be a date looks like one, rather than like an amount of time."""

    NONE = 0  # 7.5 or 10320
    WEAK = 1  # 15.3
    STRONG = 2  # 15.03 or 270315
    GREAT = 3  # 20270315
    CERTAIN = 4  # 3/15 or 08.03, which are no numbers


def is_digits(text: str) -> bool:
    return bool(_PAIR.fullmatch(text) or number_readings(text))


def likeness(text: str) -> Likeness:
    if not number_readings(text) or re.match(r"0\d|\d{12}", text):
        return Likeness.CERTAIN
    if text.isdecimal():
        weak = Likeness.WEAK if int(text) > 1300 and int(text) % (5 if len(text) == 4 else 10) else Likeness.NONE
        return Likeness.GREAT if len(text) >= 8 else Likeness.STRONG if len(text) >= 6 else weak
    if re.fullmatch(r"\d+[.,](25|50?|75)", text):
        return Likeness.NONE
    return Likeness.STRONG if re.fullmatch(r"\d+[.,](0\d|1[012]|20\d\d)", text) else Likeness.WEAK


def has_whole_year(text: str) -> bool:
    return bool(re.fullmatch(r"\d\d?[.,]20\d\d", text))


def readings_of(texts: Collection[str], is_period: bool, years: range) -> dict[str, dict[str, list[Reading]]]:
    """By each way to read a column, what those of its texts mean that fit it. Two meanings mean a zero may be lost.

    `is_period` tells that the column is known to hold weeks or months, so that `12` is one.
    """
    is_padded = any(re.fullmatch(r"\d+[.,]0\d", text) for text in texts)  # then 15.1 was 15.10
    ends = [int(pair[3]) for text in texts if (pair := _PAIR.fullmatch(text)) and len(pair[3]) == 2]
    has_short_years = bool(ends) and min(ends) >= 25 and max(ends) <= min(39, min(ends) + 1)
    found: dict[str, dict[str, list[Reading]]] = {}
    for text in texts:
        spellings = [text, f"{text}0"] if re.fullmatch(r"\d+[.,](\d|20\d)", text) else [text]
        for spelling in spellings:
            for way, reading in (*_periods(spelling, is_period, has_short_years), *_days(spelling, years)):
                meanings = found.setdefault(way, {}).setdefault(text, [])
                meanings[:] = [reading] if is_padded else list(dict.fromkeys([*meanings, reading]))
    return found


def _periods(text: str, is_period: bool, has_short_years: bool) -> Iterator[tuple[str, Reading]]:
    patterns = [
        r"(?P<number>\d\d?) ?[-./, ] ?(?P<year>20[1-4]\d)",
        r"(?P<year>20[1-4]\d) ?[-./, ] ?(?P<number>\d\d?)",
        r"(?P<year>20[2-4]\d)(?P<number>\d\d)",
        r"(?P<number>\d\d?)(?P<year>20[2-4]\d)",
        r"(?P<year>2[6-9]|3[01])(?P<number>\d\d)",
        *[r"(?P<number>\d\d?)[-./,](?P<year>\d\d)"] * has_short_years,
        *[r"(?P<year>[23]\d)(?P<number>\d\d)", r"(?P<number>\d\d?)(?P<year>)(?:[.,]0*)?"] * is_period,
    ]
    if parts := next(filter(None, (re.fullmatch(pattern, text) for pattern in patterns)), None):
        number, year = int(parts["number"]), full_year(parts["year"])
        periods = {"weeks": Period("week", number, year), "months": Period("month", number, year)}
        yield from ((way, period) for way, period in periods.items() if period.if_real())


def _days(text: str, years: range) -> Iterator[tuple[str, Reading]]:
    text = f"{text[:-2]}.{text[-2:]}" if text.isdecimal() and len(text) in (3, 4) else text
    if (pair := _PAIR.fullmatch(text)) and max(len(pair[1]), len(pair[3])) <= 2 and pair[2] != " ":
        first, second = int(pair[1]), int(pair[3])
        days = {"day-first": Period("day", second, day=first), "month-first": Period("day", first, day=second)}
        yield from ((way, day) for way, day in days.items() if day.if_real())
    elif text.isdecimal():
        for layout in _YEAR_FIRST.get(len(text), ()):
            if day := _unpacked(text, layout, range(2000, 2100) if len(text) > 7 else LIKELY_YEARS) or _never(text):
                yield from ((way, day) for way in (ORDERS if len(text) > 6 else ["year-first"]))
                if len(text) > 6:
                    return
        whole = text.zfill(len(text) + len(text) % 2)
        for way, layout in _PACKED.get(len(whole), {}).items():
            if day := _unpacked(whole, layout, years):
                yield way, day


def _never(text: str) -> date | None:
    return date.max if text == "99991231" else None


def _unpacked(digits: str, layout: str, years: range) -> date | None:
    with suppress(ValueError):  # no such day
        moment = datetime.strptime(digits, layout)  # noqa: DTZ007 - it is in the shop's zone
        if moment.year in years and f"{moment:{layout}}" == digits:
            return moment if "%H" in layout else moment.date()
    return None
