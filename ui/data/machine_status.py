"""What each machine is doing now."""

from datetime import datetime
from typing import Literal, NamedTuple

from aco_core.model.values import to_datetime
from services.contract.payloads import HistoryEntry, MachineStart
from ui.data.view import ShopView

Activity = Literal["Down", "Running", "Changeover", "Busy", "Set up", "Closed", "Idle"]


class MachineStatus(NamedTuple):
    """`Busy` is with work of no open order. `Set up` follows a changeover's standard time, until work starts."""

    activity: Activity
    family: str | None  # that it is set up for, or is being
    since: datetime | None = None  # of a breakdown
    until: datetime | None = None


def machine_statuses(view: ShopView) -> dict[str, MachineStatus]:
    plan = view.plan
    running = {row.machine for row in plan.operations if row.state == "running"}
    starts, down = {start.machine: start for start in plan.machines}, {down.machine: down for down in plan.down}
    # The plan has no row for a changeover under way, but the history lists it from its start.
    last_work = {entry.machine: entry for entry in view.history.entries if entry.kind != "breakdown"}
    repairs = {entry.machine: entry.end for entry in view.history.entries if entry.kind == "breakdown"}
    statuses = {}
    for name in view.shop.machines:
        start = starts.get(name) or MachineStart(machine=name, free=plan.start, family=None, repair=None)
        if name in down:
            statuses[name] = MachineStatus("Down", start.family, down[name].since, down[name].until)
        elif name in running:
            statuses[name] = MachineStatus("Running", start.family, until=start.free)
        else:
            statuses[name] = _without_work(view, start, last_work.get(name), repairs.get(name))
    return statuses


def _without_work(
    view: ShopView, start: MachineStart, last: HistoryEntry | None, repaired: datetime | None
) -> MachineStatus:
    setup = last if last and last.kind == "setup" and last.family == start.family else None
    if start.free > view.plan.start:
        is_changeover = setup and start.free <= _latest_end(view, start.machine, setup, repaired)
        return MachineStatus("Changeover" if is_changeover else "Busy", start.family, until=start.free)
    now = int(view.plan.start.timestamp())
    if not view.shop.hours(start.machine).between(now, now + 1):
        return MachineStatus("Closed", start.family)
    return MachineStatus("Set up" if setup else "Idle", start.family)


def _latest_end(view: ShopView, machine: str, setup: HistoryEntry, repaired: datetime | None) -> datetime:
    """The history has a changeover's end as it was first expected. After a breakdown, the rest follows the repair."""
    if not (repaired and setup.start and repaired > setup.start):
        return setup.end
    seconds = int((setup.end - setup.start).total_seconds())
    return to_datetime(view.shop.setup_clock(machine).end(int(repaired.timestamp()), seconds))
