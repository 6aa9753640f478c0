"""Reading a journal's records, and applying them again."""

import json
import logging
import sqlite3
from collections.abc import Callable, Iterator
from typing import NamedTuple

from aco_core.model.shop import Shop
from services.contract.events import Event
from services.floor.handlers import apply, count_event
from services.floor.state import OrderState, State

log = logging.getLogger("antfloor")


class Entry(NamedTuple):
    event: Event
    at: int  # when it counts as having happened


def entries(db: sqlite3.Connection, after: int = 0) -> Iterator[Entry]:
    query = "SELECT number, source, id, type, data, at FROM events WHERE number > ? ORDER BY number"
    for expected, (number, source, id, type, data, at) in enumerate(db.execute(query, (after,)), after + 1):
        if number != expected:
            raise LookupError(f"event {expected} is missing")
        yield Entry(Event(source=source, id=id, type=type, data=json.loads(data)), int(at))


def shops(db: sqlite3.Connection) -> dict[int, str]:
    """Each edit of the shop file as JSON, by the number of events before it."""
    return dict(db.execute("SELECT after_event, shop FROM shops ORDER BY after_event"))


def read_shop(text: str) -> Shop:
    return Shop.model_validate(json.loads(text))


def with_archived_order(state: State, event: Event, archive: Callable[[Shop, str], OrderState | None]) -> State:
    """If the event names a closed order that has been archived, bring that order back into the state."""
    name = str(event.data.get("order", ""))
    if name and name not in state.orders and name not in state.closed and (order_state := archive(state.shop, name)):
        return state.with_order(order_state)
    return state


def apply_again(state: State, entry: Entry) -> State:
    """Apply a stored event. If it now fails, it is logged and counted as dropped, so that the service still starts."""
    try:
        return apply(state, *entry, hold=True)
    except Exception:
        log.exception("The journal's event %r from %r cannot be applied again", entry.event.id, entry.event.source)
        return count_event(state, *entry).add_totals({"events_dropped": 1})
