"""Calendars: weekly shifts on the local clock, and the intervals of open time that they give."""

import math
import re
from bisect import bisect_left, bisect_right
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Annotated, Literal, NamedTuple, get_args

from pydantic import BeforeValidator, Field, PlainSerializer, field_validator

from aco_core.model.errors import shown
from aco_core.model.values import DAY, Model, to_datetime

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS = get_args(Weekday)
WEEK = 7 * DAY
QUARTER = 13 * WEEK
Interval = tuple[int, int]


def _read_time_of_day(value: object) -> time:
    if isinstance(value, time):
        return value
    match = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?|24:00(?::00)?", str(value).strip())
    if not match:
        raise ValueError(f"must be a time of day such as 08:00, not {shown(value)}")
    return time(*(int(part or 0) for part in match.groups()))  # type: ignore[arg-type]


TimeOfDay = Annotated[
    time,
    BeforeValidator(_read_time_of_day),
    PlainSerializer(lambda value: value.isoformat("seconds" if value.second else "minutes"), when_used="json"),
]


class Shift(Model):
    days: tuple[Annotated[Weekday, BeforeValidator(lambda day: str(day).lower())], ...]
    opens: TimeOfDay = Field(alias="from")
    closes: TimeOfDay = Field(alias="to")

    def on(self, day: date, zone: tzinfo) -> Interval:
        last_day = day + timedelta(days=self.closes <= self.opens)
        opens, closes = datetime.combine(day, self.opens, zone), datetime.combine(last_day, self.closes, zone)
        return int(opens.timestamp()), int(closes.timestamp())


class Calendar(Model):
    weekly: tuple[Shift, ...]
    holidays: tuple[date, ...] = ()

    @field_validator("weekly")
    @classmethod
    def _opens(cls, weekly: tuple[Shift, ...]) -> tuple[Shift, ...]:
        if not any(shift.days for shift in weekly):
            raise ValueError("the calendar never opens: give it a shift on at least one day")
        return weekly

    def intervals(self, zone: tzinfo, since: int, until: int) -> list[Interval]:
        """The open intervals between two moments. Shifts that touch are joined."""
        # A shift that is open in a week began at most two days before it, whatever the zone.
        weeks = range(since // WEEK, (until + 2 * DAY) // WEEK + 1)
        shifts = [shift for week in weeks for shift in _shifts_of_week(self, zone, week)]
        cut = ((max(opens, since), min(closes, until)) for opens, closes in shifts)
        return _joined([(opens, closes) for opens, closes in cut if opens < closes])

    @cached_property
    def longest_opening(self) -> float:
        """Seconds of the longest unbroken opening in an ordinary week."""
        plain = self.model_copy(update={"holidays": ()})
        longest = max(closes - opens for opens, closes in plain.intervals(UTC, WEEK, 4 * WEEK))
        return math.inf if longest >= WEEK else longest


@lru_cache(maxsize=8192)
def _shifts_of_week(calendar: Calendar, zone: tzinfo, week: int) -> list[Interval]:
    """The shifts that begin on nine dates: those of a week since 1970, and the two before it."""
    days = [to_datetime(week * WEEK).date() + timedelta(days=offset) for offset in range(-2, 7)]
    working = [day for day in days if day not in calendar.holidays]
    return [
        shift.on(day, zone) for day in working for shift in calendar.weekly if WEEKDAYS[day.weekday()] in shift.days
    ]


def _joined(intervals: list[Interval]) -> list[Interval]:
    joined: list[Interval] = []
    for opens, closes in sorted(intervals):
        if joined and opens <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(closes, joined[-1][1]))
        else:
            joined.append((opens, closes))
    return joined


class _Quarter(NamedTuple):
    """The open intervals of thirteen weeks. `opened` holds the open seconds before each one, and last their total."""

    opens: list[int]
    closes: list[int]
    opened: list[int]

    def open_until(self, moment: int) -> int:
        at = bisect_right(self.opens, moment)
        return self.opened[at] - max(0, self.closes[at - 1] - moment) if at else 0


class OpenHours:
    """Open hours without end. They are worked out a quarter of a year at a time, as they are asked for."""

    def __init__(self, calendar: Calendar | None, zone: tzinfo) -> None:
        self.calendar, self.zone = calendar, zone
        self._quarters: dict[int, _Quarter] = {}

    @property
    def longest_opening(self) -> float:
        return self.calendar.longest_opening if self.calendar else math.inf

    def intervals(self, since: int, until: int) -> list[Interval]:
        if self.calendar is None:
            return [(since, until)] if since < until else []
        return self.calendar.intervals(self.zone, since, until)

    def between(self, since: int, until: int) -> int:
        """Open seconds from one moment to another."""
        if self.calendar is None or until <= since:
            return max(0, until - since)
        first, last = since // QUARTER, until // QUARTER
        whole = sum(self._quarter(number).opened[-1] for number in range(first, last)) if first < last else 0
        return whole + self._quarter(last).open_until(until) - self._quarter(first).open_until(since)

    def after(self, since: int, seconds: int) -> int:
        """The moment at which that many open seconds have passed."""
        if self.calendar is None or seconds <= 0:
            return since + max(0, seconds)
        number = since // QUARTER
        seconds += self._quarter(number).open_until(since)
        while seconds > (quarter := self._quarter(number)).opened[-1]:
            number, seconds = number + 1, seconds - quarter.opened[-1]
        at = bisect_left(quarter.opened, seconds) - 1
        return quarter.opens[at] + seconds - quarter.opened[at]

    def next_open(self, since: int) -> int:
        return self.after(since, 1) - 1

    def _quarter(self, number: int) -> _Quarter:
        if number not in self._quarters:
            intervals = self.intervals(number * QUARTER, (number + 1) * QUARTER)
            opened = list(accumulate((closes - opens for opens, closes in intervals), initial=0))
            self._quarters[number] = _Quarter(
                [opens for opens, _ in intervals], [closes for _, closes in intervals], opened
            )
        return self._quarters[number]


ALWAYS_OPEN = OpenHours(None, UTC)
