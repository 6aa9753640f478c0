"""A scheduling problem: a shop, its open jobs, and the state in which its machines begin."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from aco_core.model.orders import Job
from aco_core.model.resources import Hold
from aco_core.model.shop import Shop


class MachineState(NamedTuple):
    """When a machine can take new work, and the family that it is then set up for."""

    free: int
    family: str | None


@dataclass(frozen=True, eq=False)
class Problem:
    """A shop, its orders and the moment from which to plan them.

    `load_problem` makes one, which you pass to `solve` and `check`. Its fields are internal.
    """

    shop: Shop
    start: int
    jobs: tuple[Job, ...]
    machine_states: Mapping[str, MachineState] = field(default_factory=dict)
    holds: tuple[Hold, ...] = ()  # what is taken by other than the jobs' running work, such as a setup under way

    def machine_state(self, machine: str) -> MachineState:
        return self.machine_states.get(machine) or MachineState(self.start, self.shop.machines[machine].initial_family)

    def __repr__(self) -> str:
        return f"<Problem: {len(self.jobs)} orders in {self.shop.name}>"
