"""The messages that the service publishes."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel

from aco_core.schedule import Schedule, ScheduledOperation
from services.clocks import Clock

LARGEST_PLAN = 1_000_000
NEXT_RUNS = 10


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


class Plan(Schedule):
    """A schedule of all open work, which starts at the service's now."""

    revision: int = 0
    last_event: str | None = None
    event_count: int = 0
    settled: bool = False
    unplanned: list[Unplanned] = []
    truncated: bool = False
    down: list[Down] = []
    broken_pins: list[BrokenPin] = []


class MachineRuns(BaseModel):
    machine: str
    down: Down | None
    operations: list[ScheduledOperation]


class Harm(BaseModel):
    """An accepted order that would end later than it now does, and after its due date."""

    order: str
    due: datetime | None
    end_now: datetime
    end: datetime


class Offer(BaseModel):
    end: datetime
    harms: list[Harm]


class Quote(BaseModel):
    """`promise` harms no order, unless every way that was found does. With a `reason`, there is no quote."""

    id: str | None = None
    time: datetime | None = None
    promise: Offer | None = None
    rush: Offer | None = None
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


class History(BaseModel):
    entries: list[HistoryEntry] = []


class Status(BaseModel):
    state: Literal["online", "offline"]
    clock: Clock | None = None
    compiling: bool = False
    fault: str | None = None


def encode_plan(plan: Plan, largest: int) -> bytes:
    """Keeps only the earliest work, and its orders, where the message would be larger than that."""
    while len(payload := plan.model_dump_json().encode()) > largest and (plan.operations or plan.unplanned):
        share = 0.98 * largest / len(payload)
        operations = plan.operations[: int(share * len(plan.operations))]
        names = {operation.order for operation in operations}
        orders = [order for order in plan.orders if order.order in names]
        unplanned = plan.unplanned if plan.operations else plan.unplanned[: int(share * len(plan.unplanned))]
        changes = {"operations": operations, "orders": orders, "unplanned": unplanned, "truncated": True}
        plan = plan.model_copy(update=changes)
    return payload


def runs_by_machine(plan: Plan, machines: list[str]) -> list[MachineRuns]:
    """Each machine's running work and next runs. A batch is one run, and is never cut short."""
    rows: dict[str, list[ScheduledOperation]] = {machine: [] for machine in machines}
    starts: dict[str, set[datetime]] = {machine: set() for machine in machines}
    for row in plan.operations:
        if len(starts[row.machine]) < NEXT_RUNS or row.start in starts[row.machine]:
            starts[row.machine].add(row.start)
            rows[row.machine].append(row)
    down = {entry.machine: entry for entry in plan.down}
    return [MachineRuns(machine=machine, down=down.get(machine), operations=own) for machine, own in rows.items()]
