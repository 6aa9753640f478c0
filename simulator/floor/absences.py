"""A scenario's absences, which the floor reports as dated exceptions when they begin."""

import itertools
from collections.abc import Iterator, Mapping

from aco_core.model.calendars import WEEK
from aco_core.model.dated_exceptions import DatedException
from aco_core.model.values import to_datetime
from simulator.floor.link import Report
from simulator.floor.resources import Resources
from simulator.floor.signals import Process
from simulator.random_streams import duration_factor, random_stream
from simulator.scenario import Absence


class Absences:
    def __init__(self, resources: Resources, absences: tuple[Absence, ...], seed: int, report: Report) -> None:
        self.resources, self.env, self.seed, self.report = resources, resources.env, seed, report
        self._names = (f"simulated-absence-{number}" for number in itertools.count(1))
        self._unconfirmed: dict[str, DatedException] = {}  # reported, but not yet seen among the planner's
        for number, absence in enumerate(absences):
            self.env.process(self._random(absence, number) if absence.every else self._dated(absence))

    def added_to(self, exceptions: Mapping[str, DatedException]) -> dict[str, DatedException]:
        """The planner's exceptions, with the absences that it has yet to take in."""
        self._unconfirmed = {name: entry for name, entry in self._unconfirmed.items() if name not in exceptions}
        return {**exceptions, **self._unconfirmed}

    def _dated(self, absence: Absence) -> Process:
        since, until = absence.interval(self.resources.shop.zone)
        yield self.env.timeout(max(0, since - self.resources.now))
        yield from self._be_away(absence, absence.shift, until)

    def _random(self, absence: Absence, number: int) -> Process:
        assert absence.every and absence.duration
        shop, rng = self.resources.shop, random_stream(self.seed, "absences", absence.resource, number)
        shifts = shop.resources[absence.resource].shifts
        while True:
            yield self.env.timeout(1 + shop.seconds(rng.expovariate(1 / absence.every)))
            seconds = 1 + shop.seconds(absence.duration * duration_factor(rng, 0.5))
            shift = rng.choices(list(shifts), list(shifts.values()))[0] if shifts else None
            yield from self._be_away(absence, absence.shift or shift, self.resources.now + seconds)

    def _be_away(self, absence: Absence, shift: str | None, until: int) -> Process:
        """A long absence is reported a week at a time."""
        while (now := self.resources.now) < until:
            week_ends = min(until, now + WEEK)
            entries = {next(self._names): entry for entry in self._shortfalls(absence, shift, now, week_ends)}
            self._unconfirmed |= entries
            self.resources.change_hours(self.resources.shop.exceptions | entries)
            for name, entry in entries.items():
                self.report("hours.changed", name=name, **entry.model_dump(mode="json"))
            yield self.env.timeout(week_ends - now)
            for name in entries:
                self._restore(name)

    def _shortfalls(self, absence: Absence, shift: str | None, since: int, until: int) -> Iterator[DatedException]:
        """An exception says how many are there, not how many are away, so each headcount needs one of its own."""
        shop, name = self.resources.shop, absence.resource
        away = min(absence.away, shop.resources[name].shifts[shift]) if shift else absence.away
        for interval in shop.availability.calendars[shift].intervals(since, until):
            for begins, ends, present in shop.presence(name).headcounts(*interval):
                if present:
                    dates = {"from": to_datetime(begins), "to": to_datetime(ends)}
                    yield DatedException.model_validate({"resource": name, "count": max(0, present - away), **dates})

    def _restore(self, name: str) -> None:
        self._unconfirmed.pop(name, None)
        exceptions = dict(self.resources.shop.exceptions)
        if exceptions.pop(name, None):  # someone else may have removed it
            self.resources.change_hours(exceptions)
            self.report("hours.restored", name=name)
