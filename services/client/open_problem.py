"""Reads the published plan and orders as a `Problem`, for a client that wants to search the open work itself."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Operation, OperationKey, Run, Step, work_seconds
from aco_core.model.plannable import plannable
from aco_core.model.problem import MachineState, Problem
from aco_core.model.schedule import ScheduledOperation
from aco_core.model.shop import Shop
from services.contract.order_book import OpenOrder, OrderBook
from services.contract.payloads import Plan

Rows = Mapping[OperationKey, list[ScheduledOperation]]


def open_problem(shop: Shop, plan: Plan, book: OrderBook) -> Problem:
    """The orders that the plan holds, with standard times for the work that has not started."""
    now, planned = int(plan.start.timestamp()), {order.order for order in plan.orders}
    rows = defaultdict[OperationKey, list[ScheduledOperation]](list)
    for row in plan.operations:
        rows[row.order, Step(row.process, row.visit)].append(row)
    repairs = {start.machine: start.repair for start in plan.machines if start.repair}
    jobs = (_open_job(shop, order, rows, repairs) for order in book.orders if order.order in planned)
    machines = {start.machine: MachineState(int(start.free.timestamp()), start.family) for start in plan.machines}
    return Problem(shop, now, tuple(plannable(shop, job, now) for job in jobs), machines)


def _open_job(shop: Shop, order: OpenOrder, rows: Rows, repairs: Mapping[str, str]) -> Job:
    job = make_job(shop, order.as_order(), int(order.arrived.timestamp()))
    operations: list[Operation] = []
    for operation in job.operations:
        lots = rows.get((job.order, operation.step), [])
        operations += _running(operation, lots)
        if waiting := [row for row in lots if row.state == "planned"]:
            operations.append(_on_allowed_machines(_remainder(shop, job, operation, waiting), order, repairs))
    return replace(job, operations=tuple(operations))


def _running(operation: Operation, lots: list[ScheduledOperation]) -> Iterator[Operation]:
    for row in lots:
        if row.state == "running":
            run = Run(row.machine, int(row.start.timestamp()), int(row.end.timestamp()))
            yield replace(operation, run=run, lot=row.lot, quantity=row.quantity)


def _remainder(shop: Shop, job: Job, operation: Operation, waiting: list[ScheduledOperation]) -> Operation:
    """The planned lots, joined again so that a search may cut them in another way."""
    quantity = float(f"{sum(row.quantity or job.quantity for row in waiting):.12g}")
    lot = min(row.lot for row in waiting)
    if (quantity, lot) == (job.quantity, 1):
        return operation
    return replace(operation, work=work_seconds(shop, operation.modes, quantity), lot=lot, quantity=quantity)


def _on_allowed_machines(operation: Operation, order: OpenOrder, repairs: Mapping[str, str]) -> Operation:
    for pin in order.pins:
        if (pin.process, pin.visit) == operation.step:
            start = int(pin.start.timestamp()) if pin.start else None
            return replace(operation, work={pin.machine: operation.work[pin.machine]}, pinned_start=start)
    working = {name: seconds for name, seconds in operation.work.items() if name not in repairs}
    overdue = {name: seconds for name, seconds in operation.work.items() if repairs.get(name) == "overdue"}
    return replace(operation, work=working or overdue)
