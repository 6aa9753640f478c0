"""The journal: every usable event, in SQLite. A restart replays those after the last snapshot."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from aco_core.errors import InputError
from aco_core.shop import Shop
from services.events import Event, Json
from services.handlers import apply
from services.snapshots import decode_state, decode_ticket, encode_state, encode_ticket
from services.state import State, Ticket

FORMAT_VERSION = 1
APPLICATION_ID = 0x616E7466  # "antf"
SNAPSHOT_EVERY = 2000  # events
REVISION_BLOCK = 1000
SCHEMA = f"""
BEGIN;
CREATE TABLE events (
    number INTEGER PRIMARY KEY, source TEXT NOT NULL, id TEXT NOT NULL, type TEXT NOT NULL,
    time TEXT, at INTEGER NOT NULL, data TEXT NOT NULL, UNIQUE (source, id)
);
CREATE TABLE shops (after_event INTEGER PRIMARY KEY, shop TEXT NOT NULL);
CREATE TABLE closed_orders (id TEXT PRIMARY KEY, ticket TEXT NOT NULL);
CREATE TABLE marks (name TEXT PRIMARY KEY, value NOT NULL);
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""


class Journal:
    """Holds the folder's database locked until it is closed. `at` is when an event counts as having happened."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "journal.sqlite"
        with self._explained():
            folder.mkdir(parents=True, exist_ok=True)
            self.db = sqlite3.connect(self.path, timeout=1, check_same_thread=False)
            try:
                self._prepare()
            except BaseException:
                self.db.close()
                raise
            self.revision = self.reserved = int(self._mark("revision") or 0)
        self.snapshot_at = 0

    def close(self) -> None:
        self.db.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self.path.parent}: cannot hold the journal: {error.strerror}") from None
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise InputError(f"{self.path}: another service is using it; stop that, or give --state") from None
            raise InputError(f"{self.path}: cannot be used: {error}") from None
        except sqlite3.DatabaseError as error:
            advice = "restore it from a backup, or move it away to start with an empty floor"
            raise InputError(f"{self.path}: is damaged ({error}); {advice}") from None

    def _prepare(self) -> None:
        self.db.execute("PRAGMA locking_mode = EXCLUSIVE")
        owner, version = (
            self.db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")
        )
        is_new = not self.db.execute("SELECT 1 FROM sqlite_schema").fetchone()
        if not is_new and owner != APPLICATION_ID:
            raise InputError(f"{self.path}: is not an antfloor journal; give another folder with --state")
        if version > FORMAT_VERSION:
            raise InputError(f"{self.path}: has format {version}, newer than this antfloor's {FORMAT_VERSION}; upgrade")
        self.db.execute("PRAGMA journal_mode = WAL")
        self.db.execute("PRAGMA synchronous = FULL")
        self.db.executescript(SCHEMA if is_new else "BEGIN EXCLUSIVE; COMMIT;")

    def restore(self, shop: Shop) -> State:
        """The state where it stopped. Events are replayed in the shop that took them in, and then moved to this one."""
        with self._explained():
            row = self.db.execute("SELECT shop FROM shops ORDER BY after_event DESC").fetchone()
            text = shop.model_dump_json(exclude_defaults=True)
            known = shop if not row or row[0] == text else Shop.model_validate(json.loads(row[0]))
            if known.name != shop.name:
                raise InputError(f"{self.path}: belongs to the shop {known.name}; give {shop.name} its own --state")
            state = self._replayed(known)
            with self.db:
                self._write_snapshot(state)
                if not row or known is not shop:
                    self.db.execute("REPLACE INTO shops VALUES (?, ?)", (state.event_count, text))
            return replace(state, closed={}) if known is shop else decode_state(shop, encode_state(state))

    def _replayed(self, shop: Shop) -> State:
        snapshot = self._mark("snapshot")
        state = decode_state(shop, str(snapshot)) if snapshot else State(shop)
        query = "SELECT source, id, type, data, at FROM events WHERE number > ? ORDER BY number"
        for source, id, type, data, at in self.db.execute(query, (state.event_count,)).fetchall():
            event = Event(source=source, id=id, type=type, data=json.loads(data))
            state = apply(self.recalling(state, event), event, at)
        return state

    def recalling(self, state: State, event: Event) -> State:
        """The state with the closed order that the event names, if that has left memory."""
        name = str(event.data.get("order", ""))
        if name and name not in state.orders and name not in state.closed and (ticket := self._closed(state, name)):
            return state.with_ticket(ticket)
        return state

    def _closed(self, state: State, name: str) -> Ticket | None:
        row = self.db.execute("SELECT ticket FROM closed_orders WHERE id = ?", (name,)).fetchone()
        return decode_ticket(state.shop, row[0]) if row else None

    def find(self, event: Event) -> tuple[str, Json] | None:
        """The type and data that were taken in under this event's source and id."""
        query = "SELECT type, data FROM events WHERE source = ? AND id = ?"
        row = self.db.execute(query, (event.source, event.id)).fetchone()
        return (row[0], json.loads(row[1])) if row else None

    def commit(self, events: Sequence[tuple[Event, int]], state: State) -> State:
        """Store the events that led to this state, all or none. Returns the state to go on from."""
        rows = [
            (
                number,
                event.source,
                event.id,
                event.type,
                event.time and event.time.isoformat(),
                at,
                json.dumps(event.data),
            )
            for number, (event, at) in enumerate(events, state.event_count - len(events) + 1)
        ]
        with self.db:
            self.db.executemany("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
            if state.event_count - self.snapshot_at < SNAPSHOT_EVERY:
                return state
            self._write_snapshot(state)
        return replace(state, closed={})

    def _write_snapshot(self, state: State) -> None:
        closed = [(name, encode_ticket(ticket)) for name, ticket in state.closed.items()]
        self.db.executemany("REPLACE INTO closed_orders VALUES (?, ?)", closed)
        self.db.execute("REPLACE INTO marks VALUES ('snapshot', ?)", (encode_state(state),))
        self.snapshot_at = state.event_count

    def next_revision(self) -> int:
        """Numbers are reserved in blocks, so that a plan need not wait for the disk. A restart skips the rest."""
        if self.revision == self.reserved:
            with self.db:
                self.db.execute("REPLACE INTO marks VALUES ('revision', ?)", (self.reserved + REVISION_BLOCK,))
            self.reserved += REVISION_BLOCK
        self.revision += 1
        return self.revision

    def _mark(self, name: str) -> str | int | None:
        row = self.db.execute("SELECT value FROM marks WHERE name = ?", (name,)).fetchone()
        return row[0] if row else None
