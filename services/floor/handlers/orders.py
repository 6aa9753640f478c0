"""Handlers for orders that arrive, change or are cancelled."""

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
from services.floor.handlers.settling import carry_over, file_order
from services.floor.state import RECENT_ORDERS, OrderState, RecentOrder, State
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
    state = replace(state, recent_orders=(*state.recent_orders[1 - RECENT_ORDERS :], RecentOrder(at, order)))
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
    state, carried = carry_over(state, order_state, order, job)
    times = dict.fromkeys([*changes.keys() - {"order"}, *replaced], at)
    state = file_order(state, order_state, replace(carried, changed={**order_state.changed, **times}), at)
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
