"""When a shop's machines are open and its people are there, and which people can ever do which work."""

import math
from collections import Counter
from collections.abc import Iterator
from datetime import UTC
from itertools import islice, product

from aco_core.model.calendars import WEEK
from aco_core.model.open_hours import (
    ALWAYS_OPEN,
    ChangedHours,
    Headcount,
    OpenHours,
    Presence,
    WeeklyHours,
    common_hours,
)
from aco_core.model.resources import Needs, Staffing, Use
from aco_core.model.shop_file import ShopFile
from aco_core.model.work_clock import OffShift, WorkClock

MOST_STAFFINGS = 4096  # combinations of choices that are looked at for one list of needs


class Availability:
    """With `ordinary`, it leaves out holidays, dated exceptions and clock changes: every week is then the same."""

    def __init__(self, shop: ShopFile, ordinary: bool = False) -> None:
        self._shop, self._exceptions = shop, [] if ordinary else list(shop.exceptions.values())
        self.calendars: dict[str | None, OpenHours] = {None: ALWAYS_OPEN}
        for name, calendar in shop.calendars.items():
            calendar = calendar.model_copy(update={"holidays": ()}) if ordinary else calendar
            usual = WeeklyHours(calendar, UTC if ordinary else shop.zone)
            self.calendars[name] = self._changed(usual, "calendar", name)
        self.machines = {
            name: self._changed(self.calendars[machine.calendar], "machine", name)
            for name, machine in shop.machines.items()
        }
        self.resources = {name: self._presence(name) for name in shop.resources}
        self._clocks: dict[tuple[str, Staffing, OffShift | None], WorkClock] = {}

    def _changed(self, usual: OpenHours, kind: str, name: str) -> OpenHours:
        dated = [
            (entry.open, entry.interval(self._shop.zone)) for entry in self._exceptions if getattr(entry, kind) == name
        ]
        openings = tuple(interval for is_open, interval in dated if is_open and usual != ALWAYS_OPEN)
        closures = tuple(interval for is_open, interval in dated if not is_open)
        return ChangedHours(usual, openings, closures) if openings or closures else usual

    def _presence(self, name: str) -> Presence:
        resource, zone = self._shop.resources[name], self._shop.zone
        shifts = tuple((self.calendars[calendar], people) for calendar, people in resource.shifts.items())
        dated = (
            Headcount(*entry.interval(zone), entry.count or 0) for entry in self._exceptions if entry.resource == name
        )
        return Presence(shifts or ((ALWAYS_OPEN, resource.count or 1),), tuple(dated))

    def outside_maintenance(self, machine: str) -> OpenHours:
        return self._changed(ALWAYS_OPEN, "machine", machine)

    def clock(self, machine: str, staffing: Staffing = (), off_shift: OffShift | None = None) -> WorkClock:
        key = (machine, staffing, off_shift)
        if key not in self._clocks:
            crews = [self.resources[use.resource].hours_with(use.amount) for use in staffing if self._throughout(use)]
            hours = common_hours([self.machines[machine], *crews])
            off_shift = off_shift or self._shop.machines[machine].off_shift
            unbroken = {"pause": ALWAYS_OPEN, "avoid": hours, "run": self.outside_maintenance(machine)}[off_shift]
            self._clocks[key] = WorkClock(hours, off_shift, unbroken)
        return self._clocks[key]

    def _throughout(self, use: Use) -> bool:
        return use.first is None and not self._shop.is_tool(use.resource)


class Staffings:
    """The ways to meet a list of needs on a machine that can work in an ordinary week."""

    def __init__(self, shop: ShopFile) -> None:
        self._shop, self._week = shop, Availability(shop, ordinary=True)
        self._found: dict[tuple[str, Needs, bool], dict[Staffing, float]] = {}

    def of(self, machine: str, needs: Needs, setup: bool = False) -> dict[Staffing, float]:
        """Each with the longest work, in seconds, that it allows. A setup always pauses."""
        key = (machine, needs, setup)
        if key not in self._found:
            limits = ((staffing, self._longest_work(machine, staffing, setup)) for staffing in self._choices(needs))
            self._found[key] = {staffing: longest for staffing, longest in limits if longest}
        return self._found[key]

    def most_present(self, resource: str) -> int:
        return max(entry.present for entry in self._week.resources[resource].headcounts(WEEK, 2 * WEEK))

    def _choices(self, needs: Needs) -> Iterator[Staffing]:
        uses = [[self._shop.use(need, resource) for resource in dict.fromkeys(need.resource)] for need in needs]
        return islice(product(*uses), MOST_STAFFINGS)

    def _longest_work(self, machine: str, staffing: Staffing, setup: bool) -> float:
        clock = self._week.clock(machine, staffing, "pause" if setup else None)
        demands = [(clock.unbroken, math.inf), *self._unbroken_demands(staffing)]
        # The best moments to start are those at which the last of what is needed has just arrived.
        starts = common_hours([clock.hours, *(hours for hours, _ in demands)]).intervals(WEEK, 3 * WEEK)
        longest = 0.0
        for start, _ in starts:
            lasts = [(hours.intervals(start, start + WEEK)[0][1] - start, needed) for hours, needed in demands]
            limits = [clock.worked(start, start + seconds) for seconds, needed in lasts if seconds < min(needed, WEEK)]
            longest = max(longest, min(limits, default=math.inf))
        return longest

    def _unbroken_demands(self, staffing: Staffing) -> Iterator[tuple[OpenHours, float]]:
        """Hours that must last from the start without a break, and for how many seconds."""
        totals = Counter[str]()
        for use in staffing:
            totals[use.resource] += use.amount
        for name, total in totals.items():
            uses, presence = [use for use in staffing if use.resource == name], self._week.resources[name]
            enough = presence.hours_with(total)
            if firsts := [use.first for use in uses if use.first]:
                yield enough, max(firsts)
            elif self._shop.is_tool(name):
                yield enough, math.inf
            elif len(uses) > 1:  # work pauses when one of the needs cannot be met, but not when only their sum cannot
                each = presence.hours_with(max(use.amount for use in uses))
                if each.between(WEEK, 2 * WEEK) > enough.between(WEEK, 2 * WEEK):
                    yield enough, math.inf
