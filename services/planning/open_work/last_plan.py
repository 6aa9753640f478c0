"""Filling in the people and tools of running work from the last plan, where a report did not name them.

The floor's state cannot do that, since it depends on nothing but the events.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from aco_core.model.orders import Job, Operation
from aco_core.model.resources import Staffing, Use
from aco_core.model.values import Json, to_datetime
from services.floor.progress import busy_clock, running_lots
from services.floor.staffing import in_use, kept_staffing, likeliest, needs_on, possible_staffings
from services.floor.state import Holding, Lot, MachineStatus, State


@dataclass(frozen=True)
class LastPlan:
    """The rows of the plan that was last published, and the machines as that plan took them to be."""

    rows: Sequence[Json] = ()
    machine_statuses: Mapping[str, MachineStatus] = field(default_factory=dict)


def as_last_planned(state: State, now: int, last: LastPlan) -> State:
    """The state to plan from: its assumptions about people and tools give way to the last plan's choices."""
    if not state.shop.resources:
        return state
    for machine, status in state.machine_statuses.items():
        if status.holding and status.busy_until and status.busy_until > now:
            state = _with_holding(state, machine, _planned_holding(state, machine, status.holding, last))
    return _with_planned_lots(state, last.rows)


def _with_planned_lots(state: State, rows: Sequence[Json]) -> State:
    lots = list(running_lots(state))
    orders = {order for order, _, lot in lots if lot.assumed}
    rows = [row for row in rows if row["order"] in orders] if orders else []
    assumed = [(order, op, lot, _row_of(rows, order, op, lot)) for order, op, lot in lots if lot.assumed]
    taken = {lot.machine: (lot.start, lot.staffing) for _, _, lot in lots if not lot.assumed}
    # Work that the last plan showed as running keeps what it had, so it goes first.
    for order, operation, lot, row in sorted(assumed, key=lambda entry: not _is_running(entry[3])):
        options = possible_staffings(state.shop, lot.machine, needs_on(operation, lot.machine), lot.named)
        shown = _shown(options, row, "work")
        if state.shop.machines[lot.machine].capacity > 1 and taken.get(lot.machine, (0, None))[1] in options:
            staffing = taken[lot.machine][1]  # that of its batch
        elif shown and _is_running(row):
            staffing = shown
        else:
            staffing = likeliest(
                state.shop, options, in_use(taken.values(), lot.start), lot.start, shown or lot.staffing
            )
        taken[lot.machine] = (lot.start, staffing)
        if staffing != lot.staffing:
            order_state = state.orders[order].with_lot(operation.step, replace(lot, staffing=staffing))
            state = state.with_order(order_state)
    return state


def _row_of(rows: Sequence[Json], order: str, operation: Operation, lot: Lot) -> Json | None:
    place = (order, *operation.step, lot.machine)
    found = [row for row in rows if (row["order"], row["process"], row["visit"], row["machine"]) == place]
    return min(found, key=lambda row: row["lot"] != lot.number, default=None)


def _is_running(row: Json | None) -> bool:
    return row is not None and row["state"] == "running"


def _entries(row: Json | None, during: str) -> list[Json]:
    return [entry for entry in (row.get("resources", ()) if row else ()) if entry["during"] == during]


def _shown(options: Sequence[Staffing], row: Json | None, during: str) -> Staffing | None:
    names = [entry["resource"] for entry in _entries(row, during)]
    return next((option for option in options if [use.resource for use in option] == names), None)


def _planned_holding(state: State, machine: str, holding: Holding, last: LastPlan) -> Holding:
    known = last.machine_statuses[machine].holding if machine in last.machine_statuses else None
    if known and (known.since, known.during, known.named) == (holding.since, holding.during, holding.named):
        return holding._replace(
            staffing=known.staffing, mounted=holding.mounted if holding.is_mounted_named else known.mounted
        )
    rows = [row for row in last.rows if row["machine"] == machine]
    if holding.during == "setup":
        return _planned_setup(state, machine, holding, rows)
    row = next((row for row in rows if _is_running(row) and row["start"] == to_datetime(holding.since)), None)
    if len(entries := _entries(row, "work")) != len(holding.staffing):
        return holding
    uses = (use._replace(resource=entry["resource"]) for use, entry in zip(holding.staffing, entries, strict=True))
    return holding._replace(staffing=kept_staffing(state.shop, machine, tuple(uses)))


def _planned_setup(state: State, machine: str, holding: Holding, rows: Sequence[Json]) -> Holding:
    """The setup is for the first work of its family that was planned on the machine."""
    shop, family = state.shop, state.machine_status(machine).family
    row = next((row for row in rows if not _is_running(row) and _family_of(state, row["order"]) == family), None)
    if row is None:
        return holding
    options = possible_staffings(shop, machine, shop.setup_needs(machine), holding.named)
    staffing = likeliest(shop, options, in_use((), 0), holding.since, _shown(options, row, "setup") or holding.staffing)
    tools = tuple(
        Use(entry["resource"], entry["count"]) for entry in _entries(row, "work") if shop.is_tool(entry["resource"])
    )
    return holding._replace(staffing=staffing, mounted=holding.mounted if holding.is_mounted_named else tools)


def _family_of(state: State, order: str) -> str | None:
    job = state.orders[order].job if order in state.orders else None
    return job.family if isinstance(job, Job) else None


def _with_holding(state: State, machine: str, holding: Holding) -> State:
    """Other people may keep other hours, and so end at another time."""
    status = state.machine_status(machine)
    if holding == status.holding or status.busy_until is None:
        return state
    seconds = busy_clock(state.shop, machine, status).worked(holding.since, status.busy_until)
    end = busy_clock(state.shop, machine, replace(status, holding=holding)).end(holding.since, seconds)
    return state.with_machine_status(machine, replace(status, holding=holding, busy_until=end))
