"""What a floor asks of its planner, and how it reports to it."""

from collections.abc import Mapping
from typing import Any, Protocol

from aco_core.model.dated_exceptions import DatedException
from aco_core.model.orders import Order
from aco_core.model.schedule import Schedule
from services.contract.events import Event

EXPECTED_EVENTS = ("operation.started", "setup.started")  # these events call for no new plan


class Link(Protocol):
    """The floor's connection to its planner."""

    def send(self, event: Event) -> None: ...

    def new_plan(self) -> Schedule | None:
        """A plan that takes in all that was sent, or None to go on with the last one."""

    def open_orders(self) -> Mapping[str, Order]:
        """The orders as the planner holds them, with what others have sent or changed."""

    def exceptions(self) -> Mapping[str, DatedException]:
        """The dated exceptions that are in force, likewise."""

    def wait(self, now: int, until: int) -> int:
        """Let time pass, and return the moment reached: sooner than `until` if a new plan has come."""


class Report(Protocol):
    """Sends an event of this type, dated now."""

    def __call__(self, type: str, **data: Any) -> None: ...
