"""The journal's tables, and the migrations between its formats.

To change what is stored, append a script to `MIGRATIONS`; never edit a released one. That holds for the fields inside
a snapshot too, which snapshots.py reads and writes.
"""

import sqlite3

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
)
FORMAT_VERSION = len(MIGRATIONS)


def migrate(db: sqlite3.Connection, version: int) -> None:
    """Bring a journal of this format up to the current one, all or nothing."""
    if version < FORMAT_VERSION:
        db.executescript(f"BEGIN; {''.join(MIGRATIONS[version:])} PRAGMA user_version = {FORMAT_VERSION}; COMMIT;")
