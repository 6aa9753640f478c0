"""`apply`: what an event does to the floor's state.

Each type of services/contract/event_types.py has one handler in this folder, marked with `@handles`.
"""

import logging
from dataclasses import replace

from aco_core.model.errors import InputError, unknown
from aco_core.model.values import DAY, Json
from services.contract.event_types import EVENT_TYPES
from services.contract.events import Event
from services.contract.rejections import RejectionError, rejecting_as
from services.floor.event_time import LONG_BEFORE
from services.floor.handlers import (  # noqa: F401  this registers their handlers
    failures,
    hours,
    machines,
    operations,
    orders,
    pins,
    starts,
)
from services.floor.handlers.lookups import find_order
from services.floor.handlers.registry import HANDLERS, handles
from services.floor.state import HeldEvent, State

MOST_HELD, LONGEST_HOLD = 10_000, 7 * DAY
log = logging.getLogger("antfloor")


@rejecting_as("invalid_data")
def apply(state: State, event: Event, at: int, hold: bool = False, wrong_clock: bool = False) -> State:
    """The state after an event that happened at that time. Raises `RejectionError` if the event cannot be used.

    With `hold`, an event about an order that has not arrived waits for it. With `wrong_clock`, `at` is only
    when it came, so no duration is learnt from it.
    """
    if event.type not in EVENT_TYPES:
        raise RejectionError("unknown_type", f"type: {unknown('event type', event.type, EVENT_TYPES)}")
    try:
        changed = _handle(state, event.type, event.data, at, wrong_clock)
    except RejectionError as error:
        if error.code != "unknown_order" or not hold or len(state.held_events) >= MOST_HELD:
            raise
        held = HeldEvent(str(event.data["order"]), event.type, event.data, at, max(at, state.now or at))
        changed = replace(state, held_events=(*state.held_events, held))
    changed = count_event(changed, event, at)
    return _apply_held(changed, event, changed.now or at) if changed.held_events else changed


def _handle(state: State, event_type: str, data: Json, at: int, wrong_clock: bool) -> State:
    changed = HANDLERS[event_type](state, data, at)
    if not wrong_clock:
        return changed
    if event_type == "operation.started" and (machine := str(data["machine"])) in state.shop.machines:
        changed = changed.with_machine_status(machine, replace(changed.machine_status(machine), standard=None))
    return replace(changed, durations=state.durations)


@handles("clock.tick")
def _tick(state: State, data: Json, at: int) -> State:
    """A tick only moves the clock, and `count_event` does that for every event."""
    return state


def count_event(state: State, event: Event, at: int) -> State:
    now, since = (at, at) if state.now is None else (max(state.now, at), state.since)
    return replace(state, now=now, since=since, event_count=state.event_count + 1, last_event=event.id)


def _apply_held(state: State, event: Event, now: int) -> State:
    """Apply the held events whose order has now come, and give up on those that have waited too long."""
    if event.type != "order.arrived" and state.held_events[0].held_since + LONGEST_HOLD > now:
        return state
    waiting = []
    for held in state.held_events:
        has_come = held.order in state.orders or held.order in state.closed
        if not has_come and held.held_since + LONGEST_HOLD > now:
            waiting.append(held)
            continue
        try:
            arrival = find_order(state, held.order).arrival
            if wrong_clock := held.at < arrival - LONG_BEFORE:
                log.warning("A held %s is dated long before its order %r, so it counts as now", held.type, held.order)
            state = _handle(state, held.type, held.data, arrival if wrong_clock else held.at, wrong_clock)
        except InputError as error:
            log.warning("A held %s for the order %r is dropped: %r", held.type, held.order, str(error))
            state = state.add_totals({"events_dropped": 1})
    return replace(state, held_events=tuple(waiting))
