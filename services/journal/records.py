"""Reading a journal's records, and applying them again."""

import json
import logging
import sqlite3
from collections.abc import Callable, Iterator
from typing import NamedTuple

from aco_core.model.shop import Shop
from services.contract.events import Event
from services.floor.handlers import apply, counted
from services.floor.state import State, Ticket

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


def recalling(state: State, event: Event, archive: Callable[[Shop, str], Ticket | None]) -> State:
    """The state with the closed order that the event names, if that has left it for the archive."""
    name = str(event.data.get("order", ""))
    if name and name not in state.orders and name not in state.closed and (ticket := archive(state.shop, name)):
        return state.with_ticket(ticket)
    return state


def apply_again(state: State, entry: Entry) -> State:
    """An event that was usable once. Should it fail now, that must not keep the service from starting."""
    try:
        return apply(state, *entry, hold=True)
    except Exception:
        log.exception("The journal's event %r from %r cannot be applied again", entry.event.id, entry.event.source)
        return counted(state, *entry).counting({"events_dropped": 1})
