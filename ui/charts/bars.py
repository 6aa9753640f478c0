"""What a Gantt chart shows: work that is done, running and planned, and what else takes a machine's time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

from aco_core.files.schedule.resource_use import Booking
from aco_core.model.orders import Job, Step
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from aco_core.model.values import to_datetime
from services.contract.payloads import History, HistoryEntry, Plan
from ui.data.batches import UNKNOWN, describe_batch, order_traits
from ui.data.bookings import planned_bookings, routed_jobs, staffed_times
from ui.data.runs import runs_by_machine
from ui.data.view import ShopView
from ui.text import describe_wait, staff


class Bar(NamedTuple):
    """One bar of a Gantt chart. A whole batch is one bar."""

    kind: str
    machine: str
    start: datetime
    end: datetime
    orders: tuple[str, ...] = ()
    late: tuple[str, ...] = ()  # which of the orders are late
    family: str | None = None
    detail: str = ""
    staff: str = ""  # its people and tools
    resource: str | None = None  # if it is drawn among that resource's rows, and not in its machine's
    amount: int = 1
    steps: tuple[Step, ...] = ()  # one for each order, in work that is running or planned
    changeover: float = 0  # seconds of it before this work


Placed = tuple[float, Bar]  # a bar, after the height at which it is drawn


def planned(shop: Shop, schedule: Schedule, jobs: Iterable[Job], bookings: Iterable[Booking]) -> Iterator[Bar]:
    staffed = staffed_times(bookings)
    late, traits = {order.order for order in schedule.orders if order.late}, order_traits(shop, schedule, jobs)
    in_lots = {(row.order, row.process) for row in schedule.operations if row.lot > 1}
    for machine, runs in runs_by_machine(schedule).items():
        vessel = shop.machines.get(machine)  # a changed shop is published before its plan
        for rows in runs:
            first, orders = rows[0], tuple(row.order for row in rows)
            family, details = traits.get(first.order, UNKNOWN).family, [first.process]
            changeover = 0.0
            if first.setup_start:
                crew = staff(first.resources, "setup")
                worked = staffed.get((machine, first.setup_start))  # it may end long before the work's people come
                ends = to_datetime(worked[-1][1]) if worked else first.start
                changeover = (ends - first.setup_start).total_seconds()
                yield Bar("Changeover", machine, first.setup_start, ends, detail=f"to {family}", staff=crew)
            if len(rows) == 1 and in_lots and (first.order, first.process) in in_lots:
                details.append(f"lot {first.lot} of {first.quantity or 0:,.6g}")
            if vessel and (len(rows) > 1 or vessel.volume):
                details += describe_batch(vessel, rows, traits)
            late_orders = () if late.isdisjoint(orders) else tuple(name for name in orders if name in late)
            crew = staff(first.resources) if first.resources else ""
            kind, detail = first.state.capitalize(), ", ".join(details)
            steps = tuple(Step(row.process, row.visit) for row in rows)
            yield Bar(
                kind,
                machine,
                first.start,
                first.end,
                orders,
                late_orders,
                family,
                detail,
                crew,
                steps=steps,
                changeover=changeover,
            )


def broken_waits(shop: Shop, schedule: Schedule) -> list[Bar]:
    """A mark at the start of each operation that comes too long after an earlier one."""
    waits = {(wait.order, wait.process, wait.visit): wait for wait in schedule.broken_waits}
    marks = []
    for row in schedule.operations if waits else ():
        if wait := waits.get((row.order, row.process, row.visit)):
            detail = describe_wait(shop, wait, row.order)
            marks.append(Bar("Broken wait", row.machine, row.start, row.end, (row.order,), detail=detail))
    return marks


def pins(view: ShopView) -> list[Bar]:
    pinned = {(order.order, pin.process, pin.visit) for order in view.orders.orders for pin in order.pins}
    rows = [row for row in view.plan.operations if (row.order, row.process, row.visit) in pinned] if pinned else []
    return [Bar("Pinned", row.machine, row.start, row.end, detail=f"{row.process} of {row.order}") for row in rows]


def past(history: History) -> Iterator[Bar]:
    runs: dict[tuple[str, datetime, datetime], list[HistoryEntry]] = defaultdict(list)
    for entry in history.entries:
        if entry.machine and entry.kind in ("completed", "failed", "paused"):
            runs[entry.machine, entry.start or entry.end, entry.end].append(entry)
        elif entry.machine and entry.start and entry.kind in ("setup", "breakdown"):
            kind = "Changeover" if entry.kind == "setup" else "Down"
            yield Bar(kind, entry.machine, entry.start, entry.end, staff=staff(entry.resources, "setup"))
    for (machine, start, end), entries in runs.items():
        failed = [entry.order or "" for entry in entries if entry.kind == "failed"]
        detail = (entries[0].process or "") + f"; failed: {', '.join(failed)}" * bool(failed)
        detail += "; paused" * any(entry.kind == "paused" for entry in entries)
        orders, crew = tuple(entry.order or "" for entry in entries), staff(entries[0].resources)
        crew += " (assumed)" * entries[0].resources_assumed
        yield Bar("Done", machine, start, end, orders, (), entries[0].family, detail, crew)


def breakdowns(plan: Plan, until: datetime) -> Iterator[Bar]:
    for down in plan.down:
        end, detail = (max(down.until, plan.start), "as estimated") if down.until else (until, "with no estimate")
        yield Bar("Down", down.machine, down.since, end, detail=detail)


def past_and_planned(view: ShopView) -> list[Bar]:
    return [
        *past(view.history),
        *planned(view.shop, view.plan, view.cached(routed_jobs), view.cached(planned_bookings)),
    ]
