"""What is known of the floor. A state never changes: an event gives a new one. Times are seconds since 1970."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self

from aco_core.model.orders import Job, Order, Step
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from services.floor.observed_durations import Timings

HISTORY_LENGTH = 1000


@dataclass(frozen=True, slots=True)
class Lot:
    """Work under way: a whole operation, or one lot of it. At `timed`, it had `left` seconds of work to go."""

    number: int
    machine: str
    quantity: float
    start: int
    timed: int
    left: int


class Pin(NamedTuple):
    machine: str
    start: int | None


@dataclass(frozen=True, slots=True)
class Progress:
    """How far one operation has come."""

    running: tuple[Lot, ...] = ()
    made: float = 0  # not counting what runs
    lots: int = 0  # the highest lot number given out
    ended: int | None = None
    pin: Pin | None = None
    # When it last failed, and was last pinned or unpinned. News from before then is out of date.
    failed: int = 0
    pinned: int = 0


NOT_BEGUN = Progress()


@dataclass(frozen=True, slots=True)
class Ticket:
    """An order's way through the shop. `job` is a reason instead, if an edited shop can no longer make it."""

    order: Order  # with exact dates
    arrival: int
    job: Job | str
    steps: Mapping[Step, Progress] = field(default_factory=dict)
    closed: int | None = None
    cancelled: bool = False
    changed: Mapping[str, int] = field(default_factory=dict)  # when each field was last changed
    memo: dict[str, Any] = field(default_factory=dict, init=False, compare=False, repr=False)  # as a job's

    def progress(self, step: Step) -> Progress:
        return self.steps.get(step, NOT_BEGUN)

    def with_step(self, step: Step, progress: Progress) -> Self:
        return replace(self, steps={**self.steps, step: progress})

    def running(self) -> Iterator[tuple[Step, Lot]]:
        return ((step, lot) for step, progress in self.steps.items() for lot in progress.running)


@dataclass(frozen=True, slots=True)
class Station:
    """A machine as it stands."""

    family: str | None
    busy_until: int | None = None  # with a setup, or with work that no open order needs
    down_since: int | None = None
    back_at: int | None = None  # an estimate
    changed: int | None = None  # the time of the last news on whether it works
    standard: int | None = None  # of the run that started then, until that is timed or interrupted


@dataclass(frozen=True, slots=True)
class Happening:
    """A line of the history."""

    kind: Literal["completed", "failed", "setup", "breakdown"]
    machine: str | None
    start: int | None
    end: int
    order: str | None = None
    process: str | None = None
    visit: int | None = None
    lot: int | None = None
    family: str | None = None
    late: bool | None = None


class Report(NamedTuple):
    """An event that waits for its order to arrive."""

    order: str
    type: str
    data: Json
    at: int
    held_since: int


@dataclass(frozen=True, slots=True)
class State:
    shop: Shop
    now: int | None = None  # the latest event time
    since: int | None = None  # the first
    event_count: int = 0
    last_event: str | None = None
    orders: Mapping[str, Ticket] = field(default_factory=dict)
    closed: Mapping[str, Ticket] = field(default_factory=dict)  # a journal takes these over from time to time
    stations: Mapping[str, Station] = field(default_factory=dict)
    totals: Mapping[str, float] = field(default_factory=dict)  # times in seconds
    history: tuple[Happening, ...] = ()
    timings: Timings = field(default_factory=dict)
    early: tuple[Report, ...] = ()

    def station(self, machine: str) -> Station:
        return self.stations.get(machine) or Station(self.shop.machines[machine].initial_family)

    def with_station(self, machine: str, station: Station) -> Self:
        return replace(self, stations={**self.stations, machine: station})

    def with_ticket(self, ticket: Ticket) -> Self:
        """File the ticket under the open or the closed orders, wherever it was before."""
        name = ticket.order.order
        if ticket.closed is None:
            return replace(self, orders={**self.orders, name: ticket}, closed=_without(self.closed, name))
        return replace(self, orders=_without(self.orders, name), closed={**self.closed, name: ticket})

    def counting(self, amounts: Mapping[str, float]) -> Self:
        sums = {name: self.totals.get(name, 0) + amount for name, amount in amounts.items()}
        return replace(self, totals={**self.totals, **sums})

    def noting(self, happening: Happening) -> Self:
        return replace(self, history=(*self.history[1 - HISTORY_LENGTH :], happening))


def _without(tickets: Mapping[str, Ticket], name: str) -> Mapping[str, Ticket]:
    if name not in tickets:
        return tickets
    rest = dict(tickets)
    del rest[name]
    return rest
