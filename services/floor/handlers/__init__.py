"""`apply`: what each type of event does to the floor's state."""

import logging
from collections.abc import Callable
from dataclasses import replace

from aco_core.model.errors import InputError, unknown
from aco_core.model.values import DAY, Json
from services.contract.events import Event
from services.contract.rejections import RejectionError, rejecting_as
from services.floor.handlers import machines, operations, orders
from services.floor.state import Report, State

MOST_HELD, LONGEST_HOLD = 10_000, 7 * DAY
log = logging.getLogger("antfloor")
HANDLERS: dict[str, Callable[[State, Json, int], State]] = {
    "order.arrived": orders.arrived,
    "order.changed": orders.changed,
    "order.cancelled": orders.cancelled,
    "setup.started": machines.setup_started,
    "operation.started": operations.started,
    "operation.progressed": operations.progressed,
    "operation.completed": operations.completed,
    "operation.failed": operations.failed,
    "operation.pinned": operations.pinned,
    "operation.unpinned": operations.unpinned,
    "machine.down": machines.down,
    "machine.up": machines.up,
    "clock.tick": lambda state, data, at: state,
}


@rejecting_as("invalid_data")
def apply(state: State, event: Event, at: int, hold: bool = False) -> State:
    """The state after an event that happened at that time. Raises `RejectionError` if the event cannot be used.

    With `hold`, an event about an order that has not arrived waits for it.
    """
    if event.type not in HANDLERS:
        raise RejectionError("unknown_type", f"type: {unknown('event type', event.type, HANDLERS)}")
    try:
        changed = HANDLERS[event.type](state, event.data, at)
    except RejectionError as error:
        if error.code != "unknown_order" or not hold or len(state.early) >= MOST_HELD:
            raise
        report = Report(str(event.data["order"]), event.type, event.data, at, max(at, state.now or at))
        changed = replace(state, early=(*state.early, report))
    changed = counted(changed, event, at)
    return _released(changed, event, changed.now or at) if changed.early else changed


def counted(state: State, event: Event, at: int) -> State:
    now, since = (at, at) if state.now is None else (max(state.now, at), state.since)
    return replace(state, now=now, since=since, event_count=state.event_count + 1, last_event=event.id)


def _released(state: State, event: Event, now: int) -> State:
    """Apply the held events whose order has now come, and give up on those that have waited too long."""
    if event.type != "order.arrived" and state.early[0].held_since + LONGEST_HOLD > now:
        return state
    waiting = []
    for report in state.early:
        has_come = report.order in state.orders or report.order in state.closed
        if not has_come and report.held_since + LONGEST_HOLD > now:
            waiting.append(report)
            continue
        try:
            state = HANDLERS[report.type](state, report.data, report.at)
        except InputError as error:
            log.warning("A held %s for the order %r is dropped: %r", report.type, report.order, str(error))
            state = state.counting({"events_dropped": 1})
    return replace(state, early=tuple(waiting))
