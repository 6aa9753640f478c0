"""The checker's account of when machines are open and people are there.

It reads a calendar's plain intervals and the dated exceptions, and does not use `Availability`, `WorkClock` or
`OpenHours`: a mistake there would otherwise be made in the plan and in its check alike. Each week is cut wherever
anything changes, and each piece is judged by its first second.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from aco_core.model.calendars import WEEK
from aco_core.model.intervals import Interval
from aco_core.model.resources import Staffing
from aco_core.model.shop import Shop

Level = tuple[int, int, int]  # from, to, and a count; for open hours, the count is 1 or 0


class Hours:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self._exceptions: dict[tuple[str, str | None], list[Level]] = defaultdict(list)
        for entry in shop.exceptions.values():
            kind = "calendar" if entry.calendar else "machine" if entry.machine else "resource"
            count = entry.count or int(bool(entry.open))
            self._exceptions[kind, getattr(entry, kind)].append((*entry.interval(shop.zone), count))
        self._levels: dict[tuple[str, str | None, int], list[Level]] = {}
        self._open: dict[tuple[str, Staffing, int], list[Interval]] = {}

    def open(self, machine: str, staffing: Staffing, since: int, until: int) -> list[Interval]:
        """When the machine is open, and the people who are needed throughout are on shift."""
        crews = tuple(use for use in staffing if use.first is None and not self.shop.is_tool(use.resource))
        if not (crews or self.shop.machines[machine].calendar or ("machine", machine) in self._exceptions):
            return [(since, until)] if since < until else []
        spans = (span for week in _weeks(since, until) for span in self._open_in_week(machine, crews, week))
        return _within(spans, since, until)

    def working(self, machine: str, staffing: Staffing, since: int, until: int) -> list[Interval]:
        """When work that has started on the machine goes on."""
        if self.shop.machines[machine].off_shift == "pause":
            return self.open(machine, staffing, since, until)
        return [(since, until)] if since < until else []

    def maintenance(self, machine: str, since: int, until: int) -> list[Interval]:
        """The machine's own closures that reach into the time between two moments."""
        dated = self._exceptions.get(("machine", machine), ())
        return sorted(
            (begins, ends) for begins, ends, is_open in dated if not is_open and begins < until and since < ends
        )

    def present(self, resource: str, since: int, until: int) -> list[Level]:
        """How many are there, for all the time between two moments."""
        levels = (level for week in _weeks(since, until) for level in self._in_week("resource", resource, week))
        return [(max(a, since), min(b, until), count) for a, b, count in levels if a < until and since < b]

    def _open_in_week(self, machine: str, crews: Staffing, week: int) -> list[Interval]:
        if (machine, crews, week) not in self._open:
            demands = [(self._in_week("machine", machine, week), 1)]
            demands += [(self._in_week("resource", use.resource, week), use.amount) for use in crews]
            self._open[machine, crews, week] = [
                piece
                for piece in _pieces(week, (level for levels, _ in demands for level in levels))
                if all(sum(_counts_at(levels, piece[0])) >= least for levels, least in demands)
            ]
        return self._open[machine, crews, week]

    def _in_week(self, kind: str, name: str | None, week: int) -> list[Level]:
        """The usual counts add up, and the lowest exception replaces them. So a closure wins over an opening."""
        if (kind, name, week) not in self._levels:
            usual, since = self._usual(kind, name, week), week * WEEK
            dated = [(a, b, n) for a, b, n in self._exceptions.get((kind, name), ()) if a < since + WEEK and since < b]
            self._levels[kind, name, week] = [
                (begins, ends, min(_counts_at(dated, begins), default=sum(_counts_at(usual, begins))))
                for begins, ends in _pieces(week, usual + dated)
            ]
        return self._levels[kind, name, week]

    def _usual(self, kind: str, name: str | None, week: int) -> list[Level]:
        shop, since, until = self.shop, week * WEEK, (week + 1) * WEEK
        if name is None:
            return [(since, until, 1)]
        if kind == "calendar":
            return [(*shift, 1) for shift in shop.calendars[name].intervals(shop.zone, since, until)]
        if kind == "machine":
            return self._in_week("calendar", shop.machines[name].calendar, week)
        resource = shop.resources[name]
        shifts = [(self._in_week("calendar", calendar, week), people) for calendar, people in resource.shifts.items()]
        on_shift = [(begins, ends, people * is_open) for levels, people in shifts for begins, ends, is_open in levels]
        return on_shift or [(since, until, resource.count or 1)]


def seconds_in(spans: Iterable[Interval]) -> int:
    return sum(ends - begins for begins, ends in spans)


def first_seconds(spans: Iterable[Interval], seconds: int) -> list[Interval]:
    """The earliest part of the spans that lasts so long."""
    part = []
    for begins, ends in spans:
        if seconds > 0:
            part.append((begins, min(ends, begins + seconds)))
        seconds -= ends - begins
    return part


def _weeks(since: int, until: int) -> range:
    return range(since // WEEK, (until - 1) // WEEK + 1) if since < until else range(0)


def _within(spans: Iterable[Interval], since: int, until: int) -> list[Interval]:
    return [(max(begins, since), min(ends, until)) for begins, ends in spans if begins < until and since < ends]


def _pieces(week: int, levels: Iterable[Level]) -> list[Interval]:
    since, until = week * WEEK, (week + 1) * WEEK
    edges = {edge for level in levels for edge in level[:2] if since < edge < until}
    return list(pairwise(sorted({since, until, *edges})))


def _counts_at(levels: list[Level], moment: int) -> list[int]:
    return [count for begins, ends, count in levels if begins <= moment < ends]
