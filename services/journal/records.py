"""Reading a journal's records, and applying them again."""

import json
import logging
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from aco_core.model.orders import split_names
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from services.contract.events import Event
from services.floor.handlers import apply, count_event
from services.floor.state import OrderState, State
from services.floor.waits import awaited_orders
from services.journal.migrations import without_later_keys

Archive = Callable[[Shop, str], OrderState | None]  # finds a closed order by its id
log = logging.getLogger("antfloor")


class Entry(NamedTuple):
    event: Event
    at: int  # when it counts as having happened


def entries(db: sqlite3.Connection, after: int = 0) -> Iterator[Entry]:
    query = "SELECT number, source, id, type, data, at FROM events WHERE number > ? ORDER BY number"
    last_old = _events_before_format_4(db)
    for expected, (number, source, id, type, data, at) in enumerate(db.execute(query, (after,)), after + 1):
        if number != expected:
            raise LookupError(f"event {expected} is missing")
        fields = without_later_keys(type, json.loads(data)) if number <= last_old else json.loads(data)
        yield Entry(Event(source=source, id=id, type=type, data=fields), int(at))


def _events_before_format_4(db: sqlite3.Connection) -> float:
    """A journal is read before it is migrated. It has no such mark then, and all its events count."""
    row = db.execute("SELECT value FROM marks WHERE name = 'events_before_format_4'").fetchone()
    return int(row[0]) if row else float("inf")


def shops(db: sqlite3.Connection) -> dict[int, str]:
    """Each edit of the shop file as JSON, by the number of events before it."""
    return dict(db.execute("SELECT after_event, shop FROM shops ORDER BY after_event"))


def read_shop(text: str) -> Shop:
    return Shop.model_validate(json.loads(text))


def with_archived_orders(state: State, data: Json, archive: Archive) -> State:
    """Bring back the archived orders that an event's data concerns: its order, and those that this waits for."""
    name = str(data.get("order", ""))
    state = _brought_back(state, [name] if name else [], archive)
    awaited = _named_in_waits_for(data)
    if name in state.closed:  # it may be reopened
        awaited += state.closed[name].order.waits_for
    elif name not in state.orders:  # it may arrive, and take in the events that were held for it
        awaited += [
            other for held in state.held_events if held.order == name for other in _named_in_waits_for(held.data)
        ]
    return _brought_back(state, awaited, archive)


def with_awaited_orders(state: State, archive: Archive) -> State:
    """Bring back the archived orders that open ones wait for."""
    return _brought_back(state, sorted(awaited_orders(state)), archive)


def without_archived_orders(state: State) -> State:
    """The state once its closed orders are in the archive. It keeps those that open ones wait for."""
    awaited = awaited_orders(state)
    return replace(state, closed={name: order_state for name, order_state in state.closed.items() if name in awaited})


def _named_in_waits_for(data: Json) -> list[str]:
    """The data has not been validated yet."""
    value = data.get("waits_for")
    if value is None:
        return []
    return [str(name) for name in value] if isinstance(value, list | tuple) else split_names(str(value))


def _brought_back(state: State, names: Iterable[str], archive: Archive) -> State:
    absent = (name for name in names if name not in state.orders and name not in state.closed)
    found = {name: order_state for name in absent if (order_state := archive(state.shop, name))}
    return replace(state, closed={**state.closed, **found}) if found else state


def apply_again(state: State, entry: Entry) -> State:
    """Apply a stored event. If it now fails, it is logged and counted as dropped, so that the service still starts."""
    try:
        return apply(state, *entry, hold=True)
    except Exception:
        log.exception("The journal's event %r from %r cannot be applied again", entry.event.id, entry.event.source)
        return count_event(state, *entry).add_totals({"events_dropped": 1})
