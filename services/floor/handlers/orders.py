"""Handlers for orders that arrive, change or are cancelled, and the closing and reopening of an order."""

from dataclasses import replace

from aco_core.model.errors import InputError, shown
from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Order
from aco_core.model.values import Json
from services.contract.event_types import AboutOrder, order_fields, read_data
from services.contract.rejections import RejectionError
from services.floor.handlers.lookups import find_order
from services.floor.handlers.machines import occupy_machine
from services.floor.handlers.registry import handles
from services.floor.kpis import order_totals
from services.floor.progress import restaffed_lot, standard_seconds
from services.floor.state import OrderState, State
from services.floor.waits import circle_through

MOST_OPEN_ORDERS = 100_000


@handles("order.arrived")
def arrived(state: State, data: Json, at: int) -> State:
    order = read_data(Order, order_fields(data))
    if order.order in state.orders:
        raise RejectionError(
            "order_open", f"data.order: {shown(order.order)} has already arrived; send order.changed to change it"
        )
    if order.order in state.closed:
        raise RejectionError(
            "order_closed", f"data.order: {shown(order.order)} is closed, and its id cannot arrive again"
        )
    if len(state.orders) >= MOST_OPEN_ORDERS:
        raise RejectionError("too_many_orders", f"data.order: the limit of {MOST_OPEN_ORDERS:,} open orders is reached")
    order, job = _dated_job(state, order, at, at)
    return _refuse_circle(state.with_order(OrderState(order, at, job)), order)


@handles("order.changed")
def changed(state: State, data: Json, at: int) -> State:
    changes = order_fields(data)
    order_state = find_order(state, read_data(AboutOrder, changes).order)
    if order_state.closed is not None:
        raise RejectionError(
            "order_closed", f"data.order: {shown(order_state.order.order)} is closed, and cannot be changed"
        )
    if changes.keys() == {"order"}:
        raise InputError(f"data: names no field to change; choose from {', '.join(list(Order.model_fields)[1:])}")
    changes = {key: value for key, value in changes.items() if at >= order_state.changed.get(key, at)}
    replaced = {"weight": None, "priority": None} if changes.keys() & {"weight", "priority"} else {}
    order, job = _dated_job(
        state, read_data(Order, dict(order_state.order) | replaced | changes), order_state.arrival, at
    )
    state, order_state = _carry_over(state, order_state, job)
    times = dict.fromkeys([*changes.keys() - {"order"}, *replaced], at)
    state = close_if_done(state, replace(order_state, order=order, job=job, changed={**order_state.changed, **times}))
    return _refuse_circle(state, order) if "waits_for" in changes else state


@handles("order.cancelled")
def cancelled(state: State, data: Json, at: int) -> State:
    order_state = find_order(state, read_data(AboutOrder, data).order)
    if order_state.cancelled:
        return state
    if order_state.closed is not None:
        raise RejectionError(
            "order_closed", f"data.order: {shown(order_state.order.order)} is already done, and cannot be cancelled"
        )
    for _, lot in order_state.running():
        state = occupy_machine(state, lot)
    return state.with_order(replace(order_state, closed=at, cancelled=True)).add_totals({"orders_cancelled": 1})


def close_if_done(state: State, order_state: OrderState) -> State:
    assert isinstance(order_state.job, Job)
    ends = [order_state.progress(operation.step).ended for operation in order_state.job.operations]
    if None not in ends:
        order_state = replace(order_state, closed=max(end for end in ends if end is not None))
        state = state.add_totals(order_totals(order_state))
    return state.with_order(order_state)


def reopen(state: State, order_state: OrderState) -> tuple[State, OrderState]:
    if order_state.closed is None:
        return state, order_state
    return state.add_totals({name: -amount for name, amount in order_totals(order_state).items()}), replace(
        order_state, closed=None
    )


def _refuse_circle(state: State, order: Order) -> State:
    if order.waits_for and order.order in state.orders and (circle := circle_through(state, order.order)):
        raise RejectionError("waiting_circle", f"data.waits_for: a circle: {' waits for '.join(map(shown, circle))}")
    return state


def _dated_job(state: State, order: Order, arrival: int, at: int) -> tuple[Order, Job]:
    try:
        order = order.dated(state.shop, at)
        return order, make_job(state.shop, order, arrival)
    except InputError as error:
        raise InputError(*(f"data.{fault}" for fault in error.faults)) from None


def _carry_over(state: State, order_state: OrderState, job: Job) -> tuple[State, OrderState]:
    """Keep what has been done on the steps that the changed order still needs."""
    operations = {operation.step: operation for operation in job.operations}
    kept = replace(
        order_state, steps={step: progress for step, progress in order_state.steps.items() if step in operations}
    )
    more = job.quantity - order_state.order.quantity
    for step, lot in order_state.running():
        if step not in operations:
            state = occupy_machine(state, lot)
        elif (
            more
            and lot.quantity + order_state.progress(step).made >= order_state.order.quantity
            and lot.quantity + more > 0
        ):
            # The run was to finish the order, so it grows or shrinks with it.
            before, after = (
                standard_seconds(state.shop, operations[step], lot.machine, lot.quantity + x) for x in (0, more)
            )
            resized = replace(lot, quantity=lot.quantity + more, left=max(0, lot.left + after - before))
            kept = kept.with_step(step, replace(order_state.progress(step), running=(resized,)))
    for step, progress in kept.steps.items() if state.shop.resources else ():
        running = tuple(restaffed_lot(state.shop, operations[step], lot) for lot in progress.running)
        kept = kept.with_step(step, replace(progress, running=running))
    return state, kept
