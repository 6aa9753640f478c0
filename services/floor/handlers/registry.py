"""Ties each event type to its handler."""

from collections.abc import Callable

from aco_core.model.values import Json
from services.floor.state import State

Handler = Callable[[State, Json, int], State]  # from a state, an event's data and its time, to the next state
HANDLERS: dict[str, Handler] = {}


def handles(event_type: str) -> Callable[[Handler], Handler]:
    """Marks the handler of one of the types in `services.contract.event_types.EVENT_TYPES`."""

    def register(handler: Handler) -> Handler:
        HANDLERS[event_type] = handler
        return handler

    return register
