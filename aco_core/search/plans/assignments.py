"""A plan by the names of its operations, so that it can be carried over to the next problem."""

from collections.abc import Mapping
from typing import NamedTuple

from aco_core.model.orders import OperationKey
from aco_core.model.resources import Staffing


class Assignment(NamedTuple):
    """Where and when a plan has an operation. Plans with people, tools or waits also set the other fields."""

    machine: str
    start: int
    staffing: Staffing = ()
    position: int | None = None  # in the order in which the plan was booked


class PlannedLot(NamedTuple):
    number: int
    machine: str
    start: int
    quantity: float


class SplitAssignment(Assignment):
    """The assignment of an operation's first lot, with a list of all its lots."""

    lots: list[PlannedLot]


Assignments = Mapping[OperationKey, Assignment]
