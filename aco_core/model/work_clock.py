"""Turning seconds of work into clock time. All Python code but the checker does that here."""

from dataclasses import dataclass
from typing import Literal

from aco_core.model.calendars import ALWAYS_OPEN, OpenHours

OffShift = Literal["pause", "run", "avoid"]


@dataclass(frozen=True)
class WorkClock:
    """How work passes on one machine, given its open hours and what it does when they end."""

    hours: OpenHours
    off_shift: OffShift

    @property
    def working_hours(self) -> OpenHours:
        """The hours in which work that has started goes on."""
        return self.hours if self.off_shift == "pause" else ALWAYS_OPEN

    def end(self, start: int, work: int) -> int:
        return self.working_hours.after(start, work)

    def worked(self, since: int, until: int) -> int:
        """The seconds of work that are done between two moments."""
        return self.working_hours.between(since, until)

    def share_after(self, moment: int, start: int, end: int) -> float:
        """The share of a run's output that is made after the moment."""
        if end <= moment:
            return 0.0
        whole = self.worked(start, end)
        return self.worked(max(start, moment), end) / whole if whole else 1.0

    def can_start(self, start: int, work: int) -> bool:
        unbroken = work if self.off_shift == "avoid" else 1
        return self.hours.between(start, start + unbroken) == unbroken

    def earliest_start(self, ready: int, work: int) -> int:
        """Work that must avoid closed hours, but fits no shift, is given the next opening."""
        start = self.hours.next_open(ready)
        while work <= self.hours.longest_opening and not self.can_start(start, work):
            _, closes = self.hours.intervals(start, start + work)[0]
            start = self.hours.next_open(closes)
        return start
