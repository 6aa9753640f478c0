"""Each machine's choices of people and tools, with their hours, as the general engine's tables."""

import math

import numpy as np

from aco_core.kernels.general.tables import STAFFING, THROUGHOUT, TOOL, USE
from aco_core.kernels.tables import NONE, Table
from aco_core.model.open_hours import ALWAYS_OPEN, OpenHours
from aco_core.model.resources import Needs, Staffing
from aco_core.model.shop import Shop

NOBODY: dict[Staffing, float] = {(): math.inf}
MOST_CHOICES = 64  # for one list of needs on one machine; of more, an even sample is planned with


class StaffingTables:
    """It numbers each staffing and each calendar when it is first asked for."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.staffings: list[Staffing] = []
        self.longest: list[float] = []  # the longest work that each staffing allows
        self.calendars: dict[OpenHours, int] = {}
        self._ranges: dict[tuple[str, Needs, bool], range] = {}
        self._rows: list[tuple[int, ...]] = []
        self._uses: list[tuple[int, ...]] = []
        self._numbers = {name: number for number, name in enumerate(shop.resources, len(shop.machines))}

    def numbers(self, machine: str, needs: Needs, setup: bool = False) -> range:
        """The rows of the staffings that can meet these needs on the machine."""
        key = (machine, needs, setup)
        if key not in self._ranges:
            choices = self.shop.staffings.of(machine, needs, setup) if needs else NOBODY
            first = len(self._rows)
            for staffing in _sample(choices):
                if not setup or choices[staffing] == math.inf:
                    self._add(machine, staffing, setup)
                    self.longest.append(choices[staffing])
            self._ranges[key] = range(first, len(self._rows))
        return self._ranges[key]

    def tables(self) -> tuple[Table, Table]:
        return np.array(self._rows, STAFFING), np.array(self._uses, USE)

    def _add(self, machine: str, staffing: Staffing, setup: bool) -> None:
        clock = self.shop.setup_clock(machine, staffing) if setup else self.shop.clock(machine, staffing)
        first_use = len(self._uses)
        for resource, amount, first in staffing:
            alongside = (use for use in staffing if use.resource == resource)
            checked = sum(use.amount for use in alongside if (use.first or math.inf) >= (first or math.inf))
            kind = TOOL if self.shop.is_tool(resource) else first or THROUGHOUT
            self._uses.append((self._numbers[resource], amount, checked, kind))
        has_tool = any(self.shop.is_tool(use.resource) for use in staffing)
        hours = (self._calendar(clock.hours), clock.off_shift == "pause", self._calendar(clock.unbroken))
        self._rows.append((*hours, first_use, len(self._uses), has_tool))
        self.staffings.append(staffing)

    def _calendar(self, hours: OpenHours) -> int:
        return NONE if hours == ALWAYS_OPEN else self.calendars.setdefault(hours, len(self.calendars))


def _sample(choices: dict[Staffing, float]) -> list[Staffing]:
    """It always holds one that allows the longest work."""
    if len(choices) <= MOST_CHOICES:
        return list(choices)
    listed = list(choices)
    picked = np.random.default_rng(0).choice(len(listed), MOST_CHOICES - 1, replace=False)
    return list(dict.fromkeys([max(listed, key=choices.__getitem__), *(listed[at] for at in sorted(picked))]))
