"""The messages that the service publishes."""

from datetime import datetime
from typing import Literal, get_args

from pydantic import BaseModel, Field

from aco_core.model.dated_exceptions import DatedException
from aco_core.model.schedule import Schedule, ScheduledOperation, ScheduledOrder, ScheduledResource
from services.contract.rejections import RejectionCode

LARGEST_PLAN = 1_000_000
LEAST_CONFIDENCE, MOST_CONFIDENCE = 0.5, 0.99  # of a quote
QUOTE_HOLD = 300  # seconds that the asker has to accept a quote, on the wall clock
Clock = Literal["wall", "events"]


class Unplanned(BaseModel):
    order: str
    reason: str


class BrokenPin(BaseModel):
    order: str
    process: str
    visit: int
    reason: str


class Down(BaseModel):
    machine: str
    since: datetime
    until: datetime | None


class MachineStart(BaseModel):
    """The state in which a machine begins the plan: when it is `free` for new work, and the `family` it is set up for.

    `repair` is `overdue` if it is down past its estimate, and `unknown` if it is down with none.
    """

    machine: str
    free: datetime
    family: str | None
    repair: Literal["overdue", "unknown"] | None


class ResourceHold(BaseModel):
    """People or tools that no row of the plan accounts for: a setup under way has them, or work of no open order."""

    resource: str
    count: int
    machine: str
    during: Literal["work", "setup"]
    start: datetime
    end: datetime


class AssumedSpeed(BaseModel):
    """Work takes its standard time, times the `factor` of the shop and those of its process, tool and machine."""

    scope: Literal["shop", "process", "tool", "machine"]
    name: str | None
    factor: float
    runs: int  # from which it was learnt


class PlannedOrder(ScheduledOrder):
    shortfall: float = 0  # so many of the ordered pieces will be missing, because of scrap
    on_time: float | None = None  # its chance of meeting its due date; a quick plan has the last one, if any


class Plan(Schedule):
    """A schedule of all open work, which starts at the service's now."""

    orders: list[PlannedOrder] = []  # type: ignore[assignment]  # a frozen model may narrow its list
    revision: int = 0
    published: datetime | None = None  # by the service's computer, whichever clock the plan follows
    last_event: str | None = None
    event_count: int = 0
    settled: bool = False
    unplanned: list[Unplanned] = []
    truncated: bool = False
    down: list[Down] = []
    broken_pins: list[BrokenPin] = []
    machines: list[MachineStart] = []
    holds: list[ResourceHold] = []
    assumed_speeds: list[AssumedSpeed] = []  # only those that differ from the standard
    exceptions: dict[str, DatedException] = {}  # all that are in force, the shop file's too


class MachineRuns(BaseModel):
    machine: str
    down: Down | None
    operations: list[ScheduledOperation]


class ResourceRun(BaseModel):
    """One run or setup, with the first and the last moment at which it needs the resource."""

    machine: str
    during: Literal["work", "setup"]
    count: int
    start: datetime
    end: datetime
    state: Literal["planned", "running"]
    operations: list[ScheduledOperation]


class ResourceWork(BaseModel):
    """What a crew or a tool does now and next. `present` is how many are there at the plan's start."""

    resource: str
    kind: Literal["people", "tool"]
    present: int
    work: list[ResourceRun]
    truncated: bool = False


class Harm(BaseModel):
    """An accepted order that would end later than it now does, and after its due date."""

    order: str
    due: datetime | None
    end_now: datetime
    end: datetime


class Offer(BaseModel):
    """`end` is the date to give: the `planned_end`, or a later one for a confidence or a hold.

    To accept it, send the order with that as its due date, and with this `weight`.
    """

    end: datetime
    planned_end: datetime | None = None
    harms: list[Harm]
    weight: float | None = None


class Quote(BaseModel):
    """`promise` harms no order, unless every way that was found does. With a `reason`, there is no quote."""

    id: str | None = None
    time: datetime | None = None
    promise: Offer | None = None
    rush: Offer | None = None
    confidence: float | None = None  # as it was asked for
    hold: int = 0  # seconds after `time` in which accepting still meets the dates
    reason: str | None = None


class HistoryEntry(BaseModel):
    kind: str
    machine: str | None = None
    start: datetime | None = None
    end: datetime
    order: str | None = None
    process: str | None = None
    visit: int | None = None
    lot: int | None = None
    family: str | None = None
    late: bool | None = None
    resources: list[ScheduledResource] = []
    resources_assumed: bool = False  # there was a choice, and the floor did not say which it made
    wait_over: float | None = None  # by how much its start broke a longest wait


class History(BaseModel):
    entries: list[HistoryEntry] = []


class Gap(BaseModel):
    """The broker had lost the service's session, so events sent in this time may be missing. `start` may be unknown."""

    start: datetime | None
    end: datetime


class Status(BaseModel):
    state: Literal["online", "offline"]
    clock: Clock | None = None
    compiling: bool = False
    fault: str | None = None
    lost_session: Gap | None = None  # the latest since the service started


class Presence(BaseModel):
    """What services for one shop tell each other, so that only one of them runs."""

    instance: str
    host: str
    started: float
    serving: bool
    probe: int | None = None  # numbers the messages by which a service tests its broker


class EventName(BaseModel):
    source: str
    id: str


class Accepted(BaseModel):
    events: list[EventName]


class Rejected(BaseModel):
    code: str = Field(
        default="unspecified",
        description="A fixed word for the cause. The examples list them all; later releases may add more.",
        examples=list(get_args(RejectionCode)),
    )
    reason: str
    source: str | None
    id: str | None
    payload: str
