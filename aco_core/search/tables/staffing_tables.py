"""Each machine's choices of people and tools, with their hours, as the general engine's tables."""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.general.tables import STAFFING, THROUGHOUT, TOOL, USE
from aco_core.kernels.tables import NONE, Table
from aco_core.model.open_hours import ALWAYS_OPEN, OpenHours
from aco_core.model.resources import Needs, Staffing
from aco_core.model.shop import Shop

NOBODY: dict[Staffing, float] = {(): math.inf}
MOST_CHOICES = 64  # for one list of needs on one machine; of more, an even sample is planned with


class _Choice(NamedTuple):
    """A staffing of one machine, as far as it is the same in every plan of the shop."""

    staffing: Staffing
    longest: float
    hours: OpenHours | None  # None if always open; equal hours are one object
    pauses: bool
    unbroken: OpenHours | None
    uses: list[tuple[int, ...]]
    has_tool: bool


class StaffingTables:
    """It numbers each staffing and each calendar when it is first asked for."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.staffings: list[Staffing] = []
        self.longest: list[float] = []  # the longest work that each staffing allows
        self.calendars: list[OpenHours] = []
        self._calendar_numbers: dict[int, int] = {}  # by identity, since hashing hours is slow
        self._ranges: dict[tuple[str, Needs, bool], range] = {}
        self._rows: list[tuple[int, ...]] = []
        self._uses: list[tuple[int, ...]] = []

    def numbers(self, machine: str, needs: Needs, setup: bool = False) -> range:
        """The rows of the staffings that can meet these needs on the machine."""
        key = (machine, needs, setup)
        if (found := self._ranges.get(key)) is None:
            if (choices := self.shop.memo.get(key)) is None:
                choices = self.shop.memo[key] = _choices(self.shop, machine, needs, setup)
            found = self._ranges[key] = range(len(self._rows), len(self._rows) + len(choices))
            for choice in choices:
                self._add(choice)
        return found

    def tables(self) -> tuple[Table, Table]:
        return np.array(self._rows, STAFFING), np.array(self._uses, USE)

    def _add(self, choice: _Choice) -> None:
        first_use = len(self._uses)
        self._uses += choice.uses
        hours = (self._calendar(choice.hours), choice.pauses, self._calendar(choice.unbroken))
        self._rows.append((*hours, first_use, len(self._uses), choice.has_tool))
        self.staffings.append(choice.staffing)
        self.longest.append(choice.longest)

    def _calendar(self, hours: OpenHours | None) -> int:
        if hours is None:
            return NONE
        if id(hours) not in self._calendar_numbers:
            self._calendar_numbers[id(hours)] = len(self.calendars)
            self.calendars.append(hours)
        return self._calendar_numbers[id(hours)]


def _choices(shop: Shop, machine: str, needs: Needs, setup: bool) -> list[_Choice]:
    longest, choices = shop.staffings.of(machine, needs, setup) if needs else NOBODY, []
    for staffing in _sample(longest):
        if not setup or longest[staffing] == math.inf:
            clock = shop.setup_clock(machine, staffing) if setup else shop.clock(machine, staffing)
            hours, unbroken = (
                None if part == ALWAYS_OPEN else shop.memo.setdefault(part, part)
                for part in (clock.hours, clock.unbroken)
            )
            pauses, has_tool = clock.off_shift == "pause", any(shop.is_tool(use.resource) for use in staffing)
            choices.append(
                _Choice(staffing, longest[staffing], hours, pauses, unbroken, _uses(shop, staffing), has_tool)
            )
    return choices


def _uses(shop: Shop, staffing: Staffing) -> list[tuple[int, ...]]:
    rows: list[tuple[int, ...]] = []
    for resource, amount, first in staffing:
        alongside = (use for use in staffing if use.resource == resource)
        checked = sum(use.amount for use in alongside if (use.first or math.inf) >= (first or math.inf))
        kind = TOOL if shop.is_tool(resource) else first or THROUGHOUT
        rows.append((len(shop.machines) + list(shop.resources).index(resource), amount, checked, kind))
    return rows


def _sample(choices: dict[Staffing, float]) -> list[Staffing]:
    """It always holds one that allows the longest work."""
    if len(choices) <= MOST_CHOICES:
        return list(choices)
    listed = list(choices)
    picked = np.random.default_rng(0).choice(len(listed), MOST_CHOICES - 1, replace=False)
    return list(dict.fromkeys([max(listed, key=choices.__getitem__), *(listed[at] for at in sorted(picked))]))
