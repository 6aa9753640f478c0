"""Reading the events and the edits of the shop from a journal of any format."""

import json
import sqlite3
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache

from aco_core.model.shop import Shop
from services.contract.events import Event
from services.journal.entries import Entry, Key
from services.journal.migrations import without_later_keys


def has_places(db: sqlite3.Connection) -> bool:
    """A journal is read before it is migrated."""
    return bool(db.execute("PRAGMA user_version").fetchone()[0] >= 5)


def entries(db: sqlite3.Connection) -> Iterator[Entry]:
    """All events, in their order of arrival."""
    for expected, entry in enumerate(_entries(db, "ORDER BY number", ()), 1):
        if entry.number != expected:
            raise LookupError(f"event {expected} is missing")
        yield entry


def in_time_order(db: sqlite3.Connection, after: Key, until: Key) -> Iterator[Entry]:
    if has_places(db):
        clause = "WHERE (place, number) > (?, ?) AND (place, number) <= (?, ?) ORDER BY place, number"
        return _entries(db, clause, (*after, *until))
    return _entries(db, "WHERE number > ? ORDER BY number", after[1:])


def _entries(db: sqlite3.Connection, clause: str, values: tuple[object, ...], as_meant: bool = True) -> Iterator[Entry]:
    added = "place, wrong_clock" if has_places(db) else "0, 0"
    query = f"SELECT number, source, id, type, time, data, at, {added} FROM events {clause}"
    last_old = _events_before_format_4(db)
    for number, source, id, type, time, data, at, place, wrong_clock in db.execute(query, values):
        fields = json.loads(data)
        if not place and as_meant:
            fields = without_later_keys(type, fields, 3 if number <= last_old else 4)
        event = Event(source=source, id=id, type=type, time=time and datetime.fromisoformat(time), data=fields)
        yield Entry(int(place), number, event, int(at), bool(wrong_clock))


def find(db: sqlite3.Connection, source: str, id: str) -> Entry | None:
    """With its data as it was sent."""
    row = db.execute("SELECT number FROM events WHERE source = ? AND id = ?", (source, id)).fetchone()
    return next(_entries(db, "WHERE number = ?", row, as_meant=False)) if row else None


def last_event(db: sqlite3.Connection) -> tuple[int, str | None]:
    """The number and the id of the last event to arrive."""
    return db.execute("SELECT number, id FROM events ORDER BY number DESC LIMIT 1").fetchone() or (0, None)


def _events_before_format_4(db: sqlite3.Connection) -> float:
    """A journal is read before it is migrated. It has no such mark then, and all its events count."""
    row = db.execute("SELECT value FROM marks WHERE name = 'events_before_format_4'").fetchone()
    return int(row[0]) if row else float("inf")


def shops(db: sqlite3.Connection) -> list[tuple[int, int, str]]:
    """Each edit of the shop file: its place, the number of events before it, and the shop as JSON."""
    place = "place" if has_places(db) else "0"
    return db.execute(f"SELECT {place}, after_event, shop FROM shops ORDER BY after_event").fetchall()


def shop_text(shop: Shop) -> str:
    return shop.model_dump_json(exclude_defaults=True)


@lru_cache(maxsize=4)
def read_shop(text: str) -> Shop:
    return Shop.model_validate(json.loads(text))
