"""`apply`: what each type of event does to the floor's state."""

from collections.abc import Callable
from dataclasses import replace

from aco_core.errors import InputError, unknown
from services.events import Event, Json
from services.handlers import machines, operations, orders
from services.state import State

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


def apply(state: State, event: Event, at: int) -> State:
    """The state after an event that happened at that time. Raises `InputError` if the event cannot be used."""
    if event.type not in HANDLERS:
        raise InputError(f"type: {unknown('event type', event.type, HANDLERS)}")
    return replace(
        HANDLERS[event.type](state, event.data, at),
        now=at if state.now is None else max(state.now, at),
        since=at if state.since is None else state.since,
        event_count=state.event_count + 1,
        last_event=event.id,
    )
