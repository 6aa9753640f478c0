"""Open hours without end, and sums on them. Each kind says only which intervals are open between two moments."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from aco_core.model.calendars import WEEK, Calendar
from aco_core.model.intervals import Interval, clipped, complement, intersection, union

QUARTER = 13 * WEEK


class _Quarter(NamedTuple):
    """The open intervals of thirteen weeks. `opened` holds the open seconds before each one, and last their total."""

    opens: list[int]
    closes: list[int]
    opened: list[int]

    def open_until(self, moment: int) -> int:
        at = bisect_right(self.opens, moment)
        return self.opened[at] - max(0, self.closes[at - 1] - moment) if at else 0


class OpenHours(ABC):
    """The hours are worked out a quarter of a year at a time, as they are asked for."""

    @abstractmethod
    def intervals(self, since: int, until: int) -> list[Interval]: ...

    def between(self, since: int, until: int) -> int:
        """Open seconds from one moment to another."""
        if until <= since:
            return 0
        first, last = since // QUARTER, until // QUARTER
        whole = sum(self._quarter(number).opened[-1] for number in range(first, last)) if first < last else 0
        return whole + self._quarter(last).open_until(until) - self._quarter(first).open_until(since)

    def after(self, since: int, seconds: int) -> int:
        """The moment at which that many open seconds have passed."""
        if seconds <= 0:
            return since
        number = since // QUARTER
        seconds += self._quarter(number).open_until(since)
        while seconds > (quarter := self._quarter(number)).opened[-1]:
            number, seconds = number + 1, seconds - quarter.opened[-1]
        at = bisect_left(quarter.opened, seconds) - 1
        return quarter.opens[at] + seconds - quarter.opened[at]

    def next_open(self, since: int) -> int:
        return self.after(since, 1) - 1

    @cached_property
    def _quarters(self) -> dict[int, _Quarter]:
        return _quarters_of(self)

    def _quarter(self, number: int) -> _Quarter:
        if number not in self._quarters:
            intervals = self.intervals(number * QUARTER, (number + 1) * QUARTER)
            opens, closes = [begins for begins, _ in intervals], [ends for _, ends in intervals]
            opened = list(accumulate((ends - begins for begins, ends in intervals), initial=0))
            self._quarters[number] = _Quarter(opens, closes, opened)
        return self._quarters[number]


@lru_cache(maxsize=1024)
def _quarters_of(hours: OpenHours) -> dict[int, _Quarter]:
    """Equal hours share what is worked out, so a new dated exception costs only the hours that it changes."""
    return {}


@dataclass(frozen=True)
class _AlwaysOpen(OpenHours):
    def intervals(self, since: int, until: int) -> list[Interval]:
        return [(since, until)] if since < until else []

    def between(self, since: int, until: int) -> int:
        return max(0, until - since)

    def after(self, since: int, seconds: int) -> int:
        return since + max(0, seconds)


ALWAYS_OPEN: OpenHours = _AlwaysOpen()


@dataclass(frozen=True)
class WeeklyHours(OpenHours):
    calendar: Calendar
    zone: tzinfo

    def intervals(self, since: int, until: int) -> list[Interval]:
        return self.calendar.intervals(self.zone, since, until)


@dataclass(frozen=True)
class ChangedHours(OpenHours):
    """Hours with dated exceptions. Where an opening and a closure overlap, the closure wins."""

    usual: OpenHours
    openings: tuple[Interval, ...]
    closures: tuple[Interval, ...]

    def intervals(self, since: int, until: int) -> list[Interval]:
        opened = clipped([*self.usual.intervals(since, until), *self.openings], since, until)
        return intersection(opened, complement(list(self.closures), since, until))


@dataclass(frozen=True)
class CommonHours(OpenHours):
    one: OpenHours
    other: OpenHours

    def intervals(self, since: int, until: int) -> list[Interval]:
        return intersection(self.one.intervals(since, until), self.other.intervals(since, until))


def common_hours(parts: Sequence[OpenHours]) -> OpenHours:
    """The hours in which all the parts are open."""
    common = ALWAYS_OPEN
    for part in dict.fromkeys(parts):
        if part != ALWAYS_OPEN:
            common = part if common == ALWAYS_OPEN else CommonHours(common, part)
    return common


class Headcount(NamedTuple):
    since: int
    until: int
    present: int


@dataclass(frozen=True)
class Presence:
    """How many of a resource are there. Shifts add up, and the lowest dated count replaces their sum."""

    shifts: tuple[tuple[OpenHours, int], ...]
    dated: tuple[Headcount, ...] = ()

    def headcounts(self, since: int, until: int) -> list[Headcount]:
        """They cover the whole time between the two moments."""
        changes = Counter({since: 0, until: 0})
        for hours, people in self.shifts:
            for begins, ends in hours.intervals(since, until):
                changes[begins] += people
                changes[ends] -= people
        dated = [entry for entry in self.dated if entry.since < until and since < entry.until]
        changes.update({edge: 0 for entry in dated for edge in entry[:2] if since < edge < until})
        found: list[Headcount] = []
        usual = 0
        for begins, ends in pairwise(sorted(changes)):
            usual += changes[begins]
            present = min((entry.present for entry in dated if entry.since <= begins < entry.until), default=usual)
            joins = found and found[-1].present == present
            found.append(Headcount(found.pop().since if joins else begins, ends, present))
        return found

    def at(self, moment: int) -> int:
        return self.headcounts(moment, moment + 1)[0].present

    def hours_with(self, people: int) -> OpenHours:
        """The hours in which at least so many are there."""
        if all(entry.present >= people for entry in self.dated):
            if sum(count for hours, count in self.shifts if hours == ALWAYS_OPEN) >= people:
                return ALWAYS_OPEN
            if len(self.shifts) == 1 and self.shifts[0][1] >= people and not self.dated:
                return self.shifts[0][0]
        return _StaffedHours(self, people)


@dataclass(frozen=True)
class _StaffedHours(OpenHours):
    presence: Presence
    people: int

    def intervals(self, since: int, until: int) -> list[Interval]:
        counts = self.presence.headcounts(since, until)
        return union((begins, ends) for begins, ends, present in counts if present >= self.people)
