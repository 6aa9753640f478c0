"""Handlers for operations that are pinned to a machine, and unpinned."""

import math
from dataclasses import replace

from aco_core.model.errors import shown
from aco_core.model.orders import Step
from aco_core.model.values import Json
from services.contract.event_types import AboutOperation, OperationPinned, read_data
from services.contract.rejections import RejectionError
from services.floor.handlers.lookups import choose_visit, find_job, find_machine, find_moment, find_order, find_visits
from services.floor.handlers.registry import handles
from services.floor.progress import lots_needed
from services.floor.quantities import unstarted_quantity
from services.floor.state import OrderState, Pin, State


@handles("operation.pinned")
def pinned(state: State, data: Json, at: int) -> State:
    event = read_data(OperationPinned, data)
    order_state, machine = find_order(state, event.order), find_machine(state, event.machine)
    visits = find_visits(order_state, event)
    operation = next((visit for visit in visits if unstarted_quantity(order_state, visit.step)), visits[-1])
    progress, rest = order_state.progress(operation.step), unstarted_quantity(order_state, operation.step)
    if order_state.cancelled or not rest:
        why = "is cancelled" if order_state.cancelled else "is running" if progress.running else "is done"
        raise RejectionError(
            "cannot_pin", f"data: {operation.step} of {shown(event.order)} {why}, so it cannot be pinned"
        )
    if machine not in operation.modes:
        raise RejectionError(
            "cannot_pin", f"data.machine: {machine} cannot do {operation.step}; {', '.join(operation.modes)} can"
        )
    volume, job = state.shop.machines[machine].volume or math.inf, find_job(order_state)
    if lots_needed(rest * job.size, volume) > (job.split.max_lots if job.split else 1):
        raise RejectionError(
            "cannot_pin", f"data.machine: {machine} holds {volume:,.10g}, too little for {operation.step}"
        )
    pin = Pin(machine, find_moment(state, "start", event.start, at))
    return _with_pin(state, order_state, operation.step, pin, at)


@handles("operation.unpinned")
def unpinned(state: State, data: Json, at: int) -> State:
    event = read_data(AboutOperation, data)
    order_state = find_order(state, event.order)
    operation = choose_visit(order_state, event, lambda progress: progress.pin is not None)
    return _with_pin(state, order_state, operation.step, None, at)


def _with_pin(state: State, order_state: OrderState, step: Step, pin: Pin | None, at: int) -> State:
    if at < order_state.progress(step).pinned:
        return state  # overtaken by a later event
    return state.with_order(order_state.with_step(step, replace(order_state.progress(step), pin=pin, pinned=at)))
