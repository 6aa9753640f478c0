"""Turning seconds of work into clock time. All Python code but the checker does that here."""

from dataclasses import dataclass
from typing import Literal

from aco_core.model.open_hours import ALWAYS_OPEN, OpenHours
from aco_core.model.values import YEAR

OffShift = Literal["pause", "run", "avoid"]
FURTHEST_SEARCH = 11 * YEAR  # beyond the longest dated exception


@dataclass(frozen=True)
class WorkClock:
    """How work passes on one machine, given the open hours and what the machine does when they end."""

    hours: OpenHours  # of the machine, and of the people whom the work needs throughout
    off_shift: OffShift
    unbroken: OpenHours = ALWAYS_OPEN  # a run must lie wholly within one interval of these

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
        return self.hours.between(start, start + 1) == 1 and self.unbroken.between(start, start + work) == work

    def earliest_start(self, ready: int, work: int) -> int:
        """Work that must avoid closed hours, but fits no shift, is given the next opening."""
        start = self.hours.next_open(ready)
        while not self.can_start(start, work):
            _, closes = self.unbroken.intervals(start, start + work)[0]
            start = self.hours.next_open(closes)
            if start > ready + FURTHEST_SEARCH:
                return self.hours.next_open(ready)
        return start
