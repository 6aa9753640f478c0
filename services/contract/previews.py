"""Trying before doing: the requests for a preview and for a late order's remedies, and their replies."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from aco_core.model.dated_exceptions import DatedException
from aco_core.model.schedule import ScheduledOperation
from aco_core.model.values import Json, Name
from services.contract.payloads import BrokenPin, Down, PlannedOrder, Unplanned

MOST_EVENTS = 200


class DraftEvent(BaseModel):
    """An event that has not been sent, and so has no id, source or time."""

    type: Name
    data: Json = {}


class PreviewRequest(BaseModel):
    events: list[DraftEvent] = Field(min_length=1, max_length=MOST_EVENTS)


class RemedyRequest(BaseModel):
    order: Name


class OrderEffect(BaseModel):
    """One order without the action, and with it. An end is missing where the order is not in that plan."""

    order: str
    due: datetime | None  # with the action
    end_before: datetime | None
    end_after: datetime | None
    late_before: bool
    late_after: bool


class LiveEffect(OrderEffect):
    """One order in the live plan, and with the action."""

    end_replanned: datetime | None  # without the action, but planned anew
    by_replanning: bool  # whether the action itself does not move it that way


class Effect(BaseModel):
    """What an action does. Gains and losses begin with the largest.

    The KPIs are a plan's, and the counts `orders_late` and `unplanned_orders`. Where planning anew, with no action,
    improves on the live plan, "before" is that better plan. Only then are the last three fields filled: they compare
    with the live plan, and so hold all that would change.
    """

    gains: list[OrderEffect] = []
    losses: list[OrderEffect] = []
    added: list[OrderEffect] = []  # new orders, and those that can be planned again
    removed: list[OrderEffect] = []  # cancelled or finished; one that can no longer be planned is among the losses
    kpis_before: dict[str, float] = {}
    kpis_after: dict[str, float] = {}
    live_gains: list[LiveEffect] = []
    live_losses: list[LiveEffect] = []
    kpis_live: dict[str, float] = {}


class Preview(Effect):
    """The effect of some events, and the plan that they would give. With a `reason`, there is no preview."""

    id: str | None = None
    time: datetime | None = None
    event_count: int = 0  # of the plan that it started from
    operations: list[ScheduledOperation] = []
    orders: list[PlannedOrder] = []
    unplanned: list[Unplanned] = []
    broken_pins: list[BrokenPin] = []
    down: list[Down] = []
    exceptions: dict[str, DatedException] = {}
    truncated: bool = False
    reason: str | None = None
    code: str | None = None  # that of the rejection, if an event would be rejected
    event: int | None = None  # the index of that event


class Remedy(Effect):
    """A cure that was tried. Sending its `events` applies it."""

    kind: Literal["overtime", "people", "priority", "unpin", "combined"]
    text: str
    events: list[DraftEvent]
    end: datetime  # of the late order, with this remedy
    saves: float  # by how much it ends sooner than "before", in the shop's time unit
    on_time: bool


class Remedies(BaseModel):
    """Those that help, the best first. `no_help` names the others. With a `reason`, none was tried."""

    id: str | None = None
    time: datetime | None = None
    event_count: int = 0
    order: str | None = None
    due: datetime | None = None
    end: datetime | None = None
    end_replanned: datetime | None = None  # if planning anew, with no action, would end the order sooner
    bottleneck: str | None = None  # the machine, crew or tool that this order waits for most, if it is busy
    remedies: list[Remedy] = []
    no_help: list[str] = []
    reason: str | None = None
