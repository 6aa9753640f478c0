"""Reads the published plan and orders as a `Problem`, for a client that wants to search the open work itself."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Operation, OperationKey, Run, Step, work_seconds
from aco_core.model.problem import MachineState, Problem
from aco_core.model.resources import Hold
from aco_core.model.schedule import ScheduledOperation
from aco_core.model.shop import Shop
from services.contract.order_book import OpenOrder, OrderBook
from services.contract.payloads import Plan
from services.floor.staffing import Named, needs_on, possible_staffings, times_needed, without_people
from services.planning.open_work.remaining_work import on_working_machines, open_part

Rows = Mapping[OperationKey, list[ScheduledOperation]]


def open_problem(shop: Shop, plan: Plan, book: OrderBook) -> Problem:
    """The orders that the plan holds, with standard times for the work that has not started."""
    if plan.exceptions != shop.exceptions and "exceptions" in plan.model_fields_set and not plan.truncated:
        shop = shop.with_exceptions(plan.exceptions)
    now, planned = int(plan.start.timestamp()), {order.order for order in plan.orders}
    rows = defaultdict[OperationKey, list[ScheduledOperation]](list)
    for row in plan.operations:
        rows[row.order, Step(row.process, row.visit)].append(row)
    jobs = tuple(_open_job(shop, order, rows, plan) for order in book.orders if order.order in planned)
    machines = {start.machine: MachineState(int(start.free.timestamp()), start.family) for start in plan.machines}
    holds = [Hold(x.resource, x.count, int(x.start.timestamp()), int(x.end.timestamp())) for x in plan.holds]
    return Problem(shop, now, jobs, machines, (*holds, *_holds_of_unplanned(shop, plan, book, jobs)))


def _open_job(shop: Shop, order: OpenOrder, rows: Rows, plan: Plan) -> Job:
    job = make_job(shop, order.as_order(), int(order.arrived.timestamp()))
    operations: list[Operation] = []
    for operation in job.operations:
        lots = rows.get((job.order, operation.step), [])
        operations += [_running(shop, operation, row, plan) for row in lots if row.state == "running"]
        if waiting := [row for row in lots if row.state == "planned"]:
            operations.append(_on_allowed_machines(shop, job, _remainder(shop, job, operation, waiting), order, plan))
    finished = {Step(step.process, step.visit): int(step.end.timestamp()) for step in order.finished}
    return open_part(shop, job, operations, finished, int(plan.start.timestamp()))


def _running(shop: Shop, operation: Operation, row: ScheduledOperation, plan: Plan) -> Operation:
    named = [Named(entry.resource, entry.count) for entry in row.resources]
    staffing = possible_staffings(shop, row.machine, needs_on(operation, row.machine), named)[0]
    if any(down.machine == row.machine for down in plan.down):
        staffing = without_people(shop, staffing)
    return replace(operation, run=_run_of(row), lot=row.lot, quantity=row.quantity, staffing=staffing)


def _holds_of_unplanned(shop: Shop, plan: Plan, book: OrderBook, jobs: Sequence[Job]) -> Iterator[Hold]:
    """The running work of unplanned orders is left out of the problem, but keeps its people and tools."""
    unplanned = {entry.order for entry in plan.unplanned}
    orders = {order.order: order for order in book.orders if order.order in unplanned}
    counted = {
        (operation.run.machine, operation.run.end) for job in jobs for operation in job.operations if operation.run
    }
    for row in plan.operations:
        if row.resources and row.order in orders and (batch := (row.machine, int(row.end.timestamp()))) not in counted:
            counted.add(batch)
            job = make_job(shop, orders[row.order].as_order(), 0)
            operation = next(operation for operation in job.operations if operation.step == (row.process, row.visit))
            staffing, run = _running(shop, operation, row, plan).staffing, _run_of(row)
            for use in staffing:
                times = times_needed(shop, shop.clock(row.machine, staffing), use, run)
                yield from (Hold(use.resource, use.amount, *stretch) for stretch in times)


def _run_of(row: ScheduledOperation) -> Run:
    return Run(row.machine, int(row.start.timestamp()), int(row.end.timestamp()))


def _remainder(shop: Shop, job: Job, operation: Operation, waiting: list[ScheduledOperation]) -> Operation:
    """The planned lots, joined again so that a search may cut them in another way."""
    quantity = float(f"{sum(row.quantity or job.quantity for row in waiting):.12g}")
    lot = min(row.lot for row in waiting)
    if (quantity, lot) == (job.quantity, 1):
        return operation
    return replace(operation, work=work_seconds(shop, operation.modes, quantity), lot=lot, quantity=quantity)


def _on_allowed_machines(shop: Shop, job: Job, operation: Operation, order: OpenOrder, plan: Plan) -> Operation:
    for pin in order.pins:
        if (pin.process, pin.visit) == operation.step:
            start = int(pin.start.timestamp()) if pin.start else None
            return replace(operation, work={pin.machine: operation.work[pin.machine]}, pinned_start=start)
    overdue, no_estimate = (
        {x.machine for x in plan.machines if x.repair == repair} for repair in ("overdue", "unknown")
    )
    return on_working_machines(shop, job, operation, overdue, no_estimate)
