"""Orders arrive, change, and close."""

from dataclasses import replace

from aco_core.model.errors import InputError, shown
from aco_core.model.orders import Job, Order, make_job
from aco_core.model.values import Json
from services.contract.events import AboutOrder, order_fields, read_data
from services.contract.rejections import RejectionError
from services.floor.handlers.lookups import find_ticket
from services.floor.handlers.machines import occupied_by
from services.floor.kpis import outcome
from services.floor.progress import seconds_for
from services.floor.state import State, Ticket

MOST_OPEN_ORDERS = 100_000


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
    return state.with_ticket(Ticket(order, at, job))


def changed(state: State, data: Json, at: int) -> State:
    changes = order_fields(data)
    ticket = find_ticket(state, read_data(AboutOrder, changes).order)
    if ticket.closed is not None:
        raise RejectionError(
            "order_closed", f"data.order: {shown(ticket.order.order)} is closed, and cannot be changed"
        )
    if changes.keys() == {"order"}:
        raise InputError(f"data: names no field to change; choose from {', '.join(list(Order.model_fields)[1:])}")
    changes = {key: value for key, value in changes.items() if at >= ticket.changed.get(key, at)}
    replaced = {"weight": None, "priority": None} if changes.keys() & {"weight", "priority"} else {}
    order, job = _dated_job(state, read_data(Order, dict(ticket.order) | replaced | changes), ticket.arrival, at)
    state, ticket = _carry_over(state, ticket, job)
    times = dict.fromkeys([*changes.keys() - {"order"}, *replaced], at)
    return closed_if_done(state, replace(ticket, order=order, job=job, changed={**ticket.changed, **times}))


def cancelled(state: State, data: Json, at: int) -> State:
    ticket = find_ticket(state, read_data(AboutOrder, data).order)
    if ticket.cancelled:
        return state
    if ticket.closed is not None:
        raise RejectionError(
            "order_closed", f"data.order: {shown(ticket.order.order)} is already done, and cannot be cancelled"
        )
    for _, lot in ticket.running():
        state = occupied_by(state, lot)
    return state.with_ticket(replace(ticket, closed=at, cancelled=True)).counting({"orders_cancelled": 1})


def closed_if_done(state: State, ticket: Ticket) -> State:
    assert isinstance(ticket.job, Job)
    ends = [ticket.progress(operation.step).ended for operation in ticket.job.operations]
    if None not in ends:
        ticket = replace(ticket, closed=max(end for end in ends if end is not None))
        state = state.counting(outcome(ticket))
    return state.with_ticket(ticket)


def reopened(state: State, ticket: Ticket) -> tuple[State, Ticket]:
    if ticket.closed is None:
        return state, ticket
    return state.counting({name: -amount for name, amount in outcome(ticket).items()}), replace(ticket, closed=None)


def _dated_job(state: State, order: Order, arrival: int, at: int) -> tuple[Order, Job]:
    try:
        order = order.dated(state.shop, at)
        return order, make_job(state.shop, order, arrival)
    except InputError as error:
        raise InputError(*(f"data.{fault}" for fault in error.faults)) from None


def _carry_over(state: State, ticket: Ticket, job: Job) -> tuple[State, Ticket]:
    """Keep what has been done on the steps that the changed order still needs."""
    operations = {operation.step: operation for operation in job.operations}
    kept = replace(ticket, steps={step: progress for step, progress in ticket.steps.items() if step in operations})
    more = job.quantity - ticket.order.quantity
    for step, lot in ticket.running():
        if step not in operations:
            state = occupied_by(state, lot)
        elif more and lot.quantity + ticket.progress(step).made >= ticket.order.quantity and lot.quantity + more > 0:
            # The run was to finish the order, so it grows or shrinks with it.
            before, after = (
                seconds_for(state.shop, operations[step], lot.machine, lot.quantity + x) for x in (0, more)
            )
            resized = replace(lot, quantity=lot.quantity + more, left=max(0, lot.left + after - before))
            kept = kept.with_step(step, replace(ticket.progress(step), running=(resized,)))
    return state, kept


IS_CLOSED = "is closed, and its id cannot arrive again"  # TEMP-ALIAS
