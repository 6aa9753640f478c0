"""Calendars: weekly shifts on the local clock, and the intervals of open time that they give."""

import re
from datetime import date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field, PlainSerializer, field_validator

from aco_core.model.errors import shown
from aco_core.model.intervals import Interval, clipped
from aco_core.model.values import DAY, Model, to_datetime

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS = get_args(Weekday)
WEEK = 7 * DAY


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

    def __hash__(self) -> int:
        """Calendars are looked up for every plan, and hashing every shift would be slow."""
        return hash((self.weekly[0].opens, self.weekly[0].closes, self.weekly[0].days, len(self.holidays)))

    def intervals(self, zone: tzinfo, since: int, until: int) -> list[Interval]:
        """The open intervals between two moments. Shifts that touch are joined."""
        # A shift that is open in a week began at most two days before it, whatever the zone.
        weeks = range(since // WEEK, (until + 2 * DAY) // WEEK + 1)
        shifts = [shift for week in weeks for shift in _shifts_of_week(self, zone, week)]
        return clipped(shifts, since, until)


@lru_cache(maxsize=8192)
def _shifts_of_week(calendar: Calendar, zone: tzinfo, week: int) -> list[Interval]:
    """The shifts that begin on nine dates: those of a week since 1970, and the two before it."""
    days = [to_datetime(week * WEEK).date() + timedelta(days=offset) for offset in range(-2, 7)]
    working = [day for day in days if day not in calendar.holidays]
    return [
        shift.on(day, zone) for day in working for shift in calendar.weekly if WEEKDAYS[day.weekday()] in shift.days
    ]
