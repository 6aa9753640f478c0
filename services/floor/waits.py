"""Waits on the floor: between the steps of an order, and of one order for others."""

from collections import deque
from collections.abc import Mapping
from dataclasses import replace

from aco_core.model.orders import Job, Operation, Step
from services.floor.state import OrderState, State


def finished_steps(order_state: OrderState, job: Job) -> dict[Step, int]:
    """The ends of the finished steps from which a wait counts."""
    ends = {step: order_state.progress(step).ended for operation in job.operations for step in operation.lags}
    return {step: end for step, end in ends.items() if end is not None}


def note_broken_waits(state: State, order_state: OrderState, job: Job) -> tuple[State, OrderState]:
    """Judge each running lot's start against its longest waits, once. An earlier step's end may be reported late."""
    for operation in job.operations:
        for lot in order_state.progress(operation.step).running if operation.lags else ():
            over = _wait_over(operation, finished_steps(order_state, job), lot.start)
            if lot.wait_over is None and over is not None:
                order_state = order_state.with_lot(operation.step, replace(lot, wait_over=over))
                state = state.add_totals({"broken_waits": 1, "broken_wait_time": over}) if over else state
    return state, order_state


def _wait_over(operation: Operation, finished: Mapping[Step, int], start: int) -> int | None:
    """By how many seconds the start breaks a longest wait. None while that cannot be told."""
    limits = {step: lag.most for step, lag in operation.lags.items() if lag.most is not None}
    over = max([0, *(start - finished[step] - most for step, most in limits.items() if step in finished)])
    return over if over or limits.keys() <= finished.keys() else None


def is_done(state: State, order: str) -> bool:
    return order in state.closed and not state.closed[order].cancelled


def awaited_orders(state: State) -> set[str]:
    """The orders that open ones wait for. Those that are closed stay in the state, and are not only archived."""
    return {name for order_state in state.orders.values() for name in order_state.order.waits_for}


def circle_through(state: State, order: str) -> list[str]:
    """Open orders that each wait for the next, from this one round to itself. Empty if there is no such circle."""
    reached_from: dict[str, str] = {}
    pending = deque([order])
    while pending and order not in reached_from:
        name = pending.popleft()
        for other in state.orders[name].order.waits_for:
            if other in state.orders and other not in reached_from:
                reached_from[other] = name
                pending.append(other)
    circle = [order] if order in reached_from else []
    while circle and (len(circle) == 1 or circle[-1] != order):
        circle.append(reached_from[circle[-1]])
    return circle[::-1]
