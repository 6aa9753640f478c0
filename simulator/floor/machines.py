"""A machine on the floor, and the runs that wait for it."""

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

import simpy

from aco_core.model.orders import OperationKey
from aco_core.model.schedule import ScheduledResource
from simulator.floor.resources import Claim
from simulator.floor.signals import Signal


class Lot(NamedTuple):
    number: int
    quantity: float


class QueuedRun(NamedTuple):
    """One run in a machine's queue: an operation, or a batch."""

    keys: list[OperationKey]
    setup_start: int
    start: int
    lots: dict[OperationKey, Lot]  # only for operations that may be split
    resources: list[ScheduledResource]

    def planned(self, during: str) -> list[str]:
        """The resources that the plan has chosen for the work or for its setup."""
        return [entry.resource for entry in self.resources if entry.during == during]


class Mounted(NamedTuple):
    """The tools that a setup has fetched for the run that follows it."""

    tools: Claim
    run: QueuedRun


@dataclass
class Machine:
    name: str
    family: str | None
    broke: Signal
    repaired: simpy.Event | None = None  # while it is down
    busy: bool = False
    just_set_up: bool = False  # set up, and not used since
    mounted: Mounted | None = None
    queue: deque[QueuedRun] = field(default_factory=deque)
