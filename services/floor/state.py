"""What is known of the floor. A state never changes: an event gives a new one. Times are seconds since 1970."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self

from aco_core.model.dated_exceptions import DatedException
from aco_core.model.orders import Job, Order, Step
from aco_core.model.resources import Staffing
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from services.floor.observed_durations import ObservedDurations, ObservedRun
from services.floor.staffing import Named

HISTORY_LENGTH = 1000
RECENT_ORDERS = 48


@dataclass(frozen=True, slots=True)
class Lot:
    """Work under way: a whole operation, or one lot of it. At `timed`, it had `left` seconds of work to go."""

    number: int
    machine: str
    quantity: float
    start: int
    timed: int
    left: int
    named: tuple[Named, ...] = ()  # the people and tools that the floor reported
    staffing: Staffing = ()  # those, and what else the work needs
    assumed: bool = False  # whether the report left a choice open
    wait_over: int | None = None  # by how much its start broke a longest wait, once that is known
    done: float = 0  # how much of `quantity` has been reported made
    carried: float = 0  # made before a pause or a move, besides `quantity`. Its completion vouches for these too.
    is_sized: bool = False  # whether its start gave the quantity
    is_overtime: bool = False  # it began in closed hours, and so does not pause
    teaches: bool = True  # whether the time from its start to its end says how long such work takes


class FinishedLot(NamedTuple):
    """A completed run. Pieces that must be done again have been taken off `quantity`."""

    number: int
    machine: str | None
    start: int | None
    end: int
    standard: int
    quantity: float
    scrapped: float
    was_last: bool  # whether it left nothing to start


class Aside(NamedTuple):
    """A lot that is on no machine: so much of it was reported made, and so much is left."""

    number: int
    done: float
    rest: float


class Count(NamedTuple):
    """The last report of how much is done."""

    at: int
    lot: int | None
    done: float


class Failure(NamedTuple):
    """What an operation's last failure said, and how many pieces it sent back. None stands for all."""

    lot: int | None
    machine: str | None
    quantity: float | None
    onward: bool
    pieces: float | None


class Pin(NamedTuple):
    machine: str
    start: int | None


@dataclass(frozen=True, slots=True)
class Progress:
    """How far one operation has come."""

    running: tuple[Lot, ...] = ()
    made: float = 0  # good or scrapped, and not counting what runs
    lots: int = 0  # the highest lot number given out
    ended: int | None = None
    pin: Pin | None = None
    # When it last failed, and was last pinned or unpinned. Events dated before then are out of date.
    failed: int = 0
    pinned: int = 0
    scrapped: float = 0
    waived: float = 0  # added to the order when this step was past, and taken to have been through it
    finished: tuple[FinishedLot, ...] = ()
    aside: tuple[Aside, ...] = ()
    counted: Count | None = None
    failure: Failure | None = None
    dropped: tuple[Lot, ...] = ()  # what ran when the step was taken off the order

    @property
    def good(self) -> float:
        return self.made - self.scrapped


NOT_BEGUN = Progress()


@dataclass(frozen=True, slots=True)
class OrderState:
    """An order and its progress. If an edited shop can no longer make it, `job` holds the reason instead."""

    order: Order  # with exact dates
    arrival: int
    job: Job | str
    steps: Mapping[Step, Progress] = field(default_factory=dict)
    closed: int | None = None
    cancelled: bool = False
    changed: Mapping[str, int] = field(default_factory=dict)  # when each field was last changed
    memo: dict[str, Any] = field(default_factory=dict, init=False, compare=False, repr=False)  # cached results

    def progress(self, step: Step) -> Progress:
        return self.steps.get(step, NOT_BEGUN)

    def with_step(self, step: Step, progress: Progress) -> Self:
        return replace(self, steps={**self.steps, step: progress})

    def with_lot(self, step: Step, lot: Lot) -> Self:
        """Put this lot in place of the running one with its number."""
        running = tuple(lot if other.number == lot.number else other for other in self.progress(step).running)
        return self.with_step(step, replace(self.progress(step), running=running))

    def running(self) -> Iterator[tuple[Step, Lot]]:
        return ((step, lot) for step, progress in self.steps.items() for lot in progress.running)


class Holding(NamedTuple):
    """The people and tools of a setup, or of work that no open order needs."""

    since: int
    during: Literal["work", "setup"]
    staffing: Staffing
    named: tuple[Named, ...] = ()
    mounted: Staffing = ()  # the tools of the work that a setup prepares for
    is_mounted_named: bool = False


@dataclass(frozen=True, slots=True)
class MachineStatus:
    """A machine's setup, and whether it is busy or down."""

    family: str | None
    busy_until: int | None = None  # with a setup, or with work that no open order needs
    down_since: int | None = None
    back_at: int | None = None  # an estimate
    changed: int | None = None  # the time of the last event that showed whether it works
    standard: int | None = None  # standard time of the run that started at `changed`, while it is being timed
    holding: Holding | None = None  # until `busy_until`
    busy_left: int = 0  # the seconds of that which a breakdown has put off until the repair
    is_overtime: bool = False  # it began in closed hours, and so does not pause


@dataclass(frozen=True, slots=True)
class HistoryRecord:
    """A finished, failed or paused run, a setup, or a breakdown that has ended."""

    kind: Literal["completed", "failed", "paused", "setup", "breakdown"]
    machine: str | None
    start: int | None
    end: int
    order: str | None = None
    process: str | None = None
    visit: int | None = None
    lot: int | None = None
    family: str | None = None
    late: bool | None = None
    staffing: Staffing = ()
    assumed: bool = False
    wait_over: int | None = None


class HoursChange(NamedTuple):
    """The latest event about one dated exception: when it came, and what it set. None if it removed it."""

    at: int
    exception: DatedException | None


class ResourceSums(NamedTuple):
    runs: int = 0
    seconds: int = 0  # times the number in use


class RecentOrder(NamedTuple):
    """An order as it arrived. The latest ones show what orders to expect."""

    arrival: int
    order: Order


class HeldEvent(NamedTuple):
    """An event that waits for its order to arrive."""

    order: str
    type: str
    data: Json
    at: int
    held_since: int


@dataclass(frozen=True, slots=True)
class State:
    shop: Shop  # with the dated exceptions that are now in force
    now: int | None = None  # the latest event time
    since: int | None = None  # the first
    event_count: int = 0
    last_event: str | None = None
    orders: Mapping[str, OrderState] = field(default_factory=dict)
    closed: Mapping[str, OrderState] = field(default_factory=dict)  # each snapshot archives these
    machine_statuses: Mapping[str, MachineStatus] = field(default_factory=dict)
    totals: Mapping[str, float] = field(default_factory=dict)  # times in seconds
    history: tuple[HistoryRecord, ...] = ()
    durations: ObservedDurations = field(default_factory=dict)
    recent_runs: tuple[ObservedRun, ...] = ()
    recent_orders: tuple[RecentOrder, ...] = ()
    held_events: tuple[HeldEvent, ...] = ()
    hours_changes: Mapping[str, HoursChange] = field(default_factory=dict)
    shop_file: Shop | None = field(default=None, compare=False)  # the shop without them, if there have been any
    resource_use: Mapping[str, ResourceSums] = field(default_factory=dict)

    def machine_status(self, machine: str) -> MachineStatus:
        return self.machine_statuses.get(machine) or MachineStatus(self.shop.machines[machine].initial_family)

    def with_machine_status(self, machine: str, status: MachineStatus) -> Self:
        return replace(self, machine_statuses={**self.machine_statuses, machine: status})

    def with_order(self, order_state: OrderState) -> Self:
        """File the order under the open or the closed orders, wherever it was before."""
        name = order_state.order.order
        if order_state.closed is None:
            return replace(self, orders={**self.orders, name: order_state}, closed=_without(self.closed, name))
        return replace(self, orders=_without(self.orders, name), closed={**self.closed, name: order_state})

    def add_totals(self, amounts: Mapping[str, float]) -> Self:
        sums = {name: self.totals.get(name, 0) + amount for name, amount in amounts.items()}
        return replace(self, totals={**self.totals, **sums})

    def add_history(self, record: HistoryRecord) -> Self:
        return replace(self, history=(*self.history[1 - HISTORY_LENGTH :], record))


def _without(order_states: Mapping[str, OrderState], name: str) -> Mapping[str, OrderState]:
    if name not in order_states:
        return order_states
    rest = dict(order_states)
    del rest[name]
    return rest
