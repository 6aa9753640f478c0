"""The journal's tables, and the migrations between its formats.

To change what is stored, append a script to `MIGRATIONS`; never edit a released one. That holds for the fields inside
a snapshot too, which snapshots.py reads and writes.
"""

import sqlite3

from aco_core.model.values import Json

APPLICATION_ID = 0x616E7466  # "antf"
# What turns a journal of each format into the next. Format 0 is an empty file.
MIGRATIONS = (
    f"""
    CREATE TABLE events (
        number INTEGER PRIMARY KEY, source TEXT NOT NULL, id TEXT NOT NULL, type TEXT NOT NULL,
        time TEXT, at INTEGER NOT NULL, data TEXT NOT NULL, UNIQUE (source, id)
    );
    CREATE TABLE shops (after_event INTEGER PRIMARY KEY, shop TEXT NOT NULL);
    CREATE TABLE closed_orders (id TEXT PRIMARY KEY, ticket TEXT NOT NULL);
    CREATE TABLE marks (name TEXT PRIMARY KEY, value NOT NULL);
    PRAGMA application_id = {APPLICATION_ID};
    """,
    """
    CREATE TABLE refusals (
        number INTEGER PRIMARY KEY, digest TEXT NOT NULL, mid INTEGER NOT NULL, reason TEXT NOT NULL
    );
    """,
    "ALTER TABLE refusals ADD COLUMN code TEXT NOT NULL DEFAULT 'unspecified';",
    # The events so far came before `route`, `waits_for`, `family` and `resources` had a meaning: see below.
    "REPLACE INTO marks SELECT 'events_before_format_4', coalesce(max(number), 0) FROM events;",
    # Time order. What is stored so far has the place 0: it keeps its order, its snapshot and its `closed_orders`.
    """
    ALTER TABLE events ADD COLUMN place INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE events ADD COLUMN wrong_clock INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE shops ADD COLUMN place INTEGER NOT NULL DEFAULT 0;
    CREATE INDEX events_by_place ON events (place);
    CREATE TABLE snapshots (place INTEGER, number NUMERIC, state TEXT NOT NULL, PRIMARY KEY (place, number));
    CREATE TABLE closed_versions (
        id TEXT, place INTEGER, number INTEGER, ticket TEXT NOT NULL, PRIMARY KEY (id, place, number)
    );
    CREATE INDEX closed_versions_by_place ON closed_versions (place, number);
    """,
)
FORMAT_VERSION = len(MIGRATIONS)
_ORDER_KEYS = ("route", "family", "waits_for", "wait_for", "waitsfor")
_KEYS_OF_FORMAT_4 = {
    "order.arrived": _ORDER_KEYS,
    "order.changed": _ORDER_KEYS,
    "operation.started": ("resources",),
    "setup.started": ("resources",),
}
_KEYS_OF_FORMAT_5 = {
    "operation.completed": ("good", "quantity"),
    "operation.failed": ("quantity", "onward", "machine"),
    "operation.progressed": ("machine",),
    "machine.down": ("from",),
}


def without_later_keys(event_type: str, data: Json, format: int = 3) -> Json:
    """An event of an older format, with the keys that were then passed over renamed so that they still are."""
    later = _KEYS_OF_FORMAT_5.get(event_type, ()) + (_KEYS_OF_FORMAT_4.get(event_type, ()) if format < 4 else ())
    return {f"ignored_{key}" if key.lower() in later else key: value for key, value in data.items()}


def migrate(db: sqlite3.Connection, version: int) -> None:
    """Bring a journal of this format up to the current one, all or nothing."""
    if version < FORMAT_VERSION:
        db.executescript(f"BEGIN; {''.join(MIGRATIONS[version:])} PRAGMA user_version = {FORMAT_VERSION}; COMMIT;")
