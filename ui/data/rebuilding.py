"""The floor's state as far as the published topics tell it, for questions that the service is not asked."""

from collections import defaultdict
from dataclasses import replace

from aco_core.model.orders import Job, Step, make_job
from aco_core.model.schedule import ScheduledOperation
from aco_core.model.shop import Shop
from services.contract.payloads import History, Plan
from services.floor.order_book import Book, OpenOrder
from services.floor.state import Lot, Pin, Progress, State, Station, Ticket


def floor_of(shop: Shop, plan: Plan, book: Book, history: History) -> State:
    """With the orders that the plan holds."""
    now, planned = int(plan.start.timestamp()), {order.order for order in plan.orders}
    rows: dict[tuple[str, Step], list[ScheduledOperation]] = defaultdict(list)
    for row in plan.operations:
        rows[row.order, Step(row.process, row.visit)].append(row)
    tickets = {order.order: _ticket(shop, order, rows, now) for order in book.orders if order.order in planned}
    stations = {name: Station(machine.initial_family) for name, machine in shop.machines.items()}
    for entry in history.entries:
        if entry.machine in stations and entry.family:
            busy = int(entry.end.timestamp()) if entry.kind == "setup" else None
            stations[entry.machine] = Station(entry.family, busy)
    for ticket in tickets.values():
        if isinstance(ticket.job, Job) and ticket.job.family:
            stations |= {lot.machine: Station(ticket.job.family) for _, lot in ticket.running()}
    for down in plan.down:
        back = int(down.until.timestamp()) if down.until else None
        stations[down.machine] = replace(stations[down.machine], down_since=int(down.since.timestamp()), back_at=back)
    return State(shop, now, orders=tickets, stations=stations)


def _ticket(shop: Shop, held: OpenOrder, rows: dict[tuple[str, Step], list[ScheduledOperation]], now: int) -> Ticket:
    order, arrival = held.as_order(), int(held.arrived.timestamp())
    job, steps = make_job(shop, order, arrival), {}
    pins = {
        Step(pin.process, pin.visit): Pin(pin.machine, int(pin.start.timestamp()) if pin.start else None)
        for pin in held.pins
    }
    for operation in job.operations:
        step_rows = rows[held.order, operation.step]
        running = tuple(
            _lot(shop, row, row.quantity or job.quantity, now) for row in step_rows if row.state == "running"
        )
        made = round(job.quantity - sum(row.quantity or job.quantity for row in step_rows), 6)
        lots = max((lot.number for lot in running), default=0)
        steps[operation.step] = Progress(running, made, lots, None if step_rows else now, pins.get(operation.step))
    return Ticket(order, arrival, job, steps)


def _lot(shop: Shop, row: ScheduledOperation, quantity: float, now: int) -> Lot:
    left = shop.clock(row.machine).worked(now, int(row.end.timestamp()))
    return Lot(row.lot, row.machine, quantity, int(row.start.timestamp()), now, left)
