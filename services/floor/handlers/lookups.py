"""Looks up the order, machine, resource or operation that an event names, and rejects the event if there is none."""

from collections.abc import Callable
from datetime import date

from aco_core.model.errors import InputError, shown, unknown
from aco_core.model.orders import FURTHEST_AHEAD, Job, Operation, moment_of
from services.contract.event_types import AboutOperation
from services.contract.rejections import RejectionError
from services.floor.state import OrderState, Progress, State


def find_order(state: State, order: str) -> OrderState:
    if order_state := state.orders.get(order) or state.closed.get(order):
        return order_state
    raise RejectionError("unknown_order", f"data.order: no order {shown(order)} has arrived")


def find_machine(state: State, machine: str) -> str:
    if machine not in state.shop.machines:
        raise RejectionError("unknown_machine", f"data.machine: {unknown('machine', machine, state.shop.machines)}")
    return machine


def find_resource(state: State, resource: str, key: str) -> str:
    if resource not in state.shop.resources:
        raise RejectionError("unknown_resource", f"data.{key}: {unknown('resource', resource, state.shop.resources)}")
    return resource


def find_job(order_state: OrderState) -> Job:
    if isinstance(order_state.job, str):
        raise RejectionError(
            "order_unmakeable",
            f"data.order: the shop can no longer make {shown(order_state.order.order)}: {order_state.job}",
        )
    return order_state.job


def find_visits(order_state: OrderState, data: AboutOperation) -> list[Operation]:
    """The operations that the event may mean, in their order."""
    operations = find_job(order_state).operations
    visits = [operation for operation in operations if operation.step.process == data.process]
    if not visits:
        needed = dict.fromkeys(operation.step.process for operation in operations)
        cause = unknown("process", data.process, needed)
        raise RejectionError("unknown_operation", f"data.process: for order {shown(data.order)}, {cause}")
    if data.visit and data.visit > len(visits):
        raise RejectionError(
            "unknown_operation", f"data.visit: order {shown(data.order)} has only {len(visits)} of {data.process}"
        )
    return [visits[data.visit - 1]] if data.visit else visits


def choose_visit(order_state: OrderState, data: AboutOperation, *tests: Callable[[Progress], bool]) -> Operation:
    """The first visit that passes the first test that any passes; failing that, the last visit."""
    visits = find_visits(order_state, data)
    return next((visit for test in tests for visit in visits if test(order_state.progress(visit.step))), visits[-1])


def is_open(progress: Progress) -> bool:
    return progress.ended is None


def is_running(progress: Progress) -> bool:
    return bool(progress.running)


def find_moment(state: State, field: str, when: date | float | None, at: int) -> int | None:
    moment = moment_of(state.shop, f"data.{field}", when, at)
    if moment is not None and moment > at + FURTHEST_AHEAD:
        raise InputError(f"data.{field}: is more than 100 years ahead; leave it out if it is not known")
    return moment
