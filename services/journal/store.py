"""The journal's snapshots and closed orders on disk, from which a restart or a late event goes on."""

import heapq
import json
import sqlite3
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from aco_core.model.shop import Shop
from services.floor.state import State
from services.journal import records
from services.journal.archived_orders import with_awaited_orders
from services.journal.entries import ORIGIN, Checkpoint, Key, Record, ShopEdit, key_of
from services.journal.folding import ClosedOrders, Version
from services.journal.migrations import without_later_keys
from services.journal.snapshots import decode_state, encode_state


class SqliteStore:
    """It reads every format, and writes the newest. The caller commits."""

    def __init__(self, db: sqlite3.Connection, shop: Shop) -> None:
        self.db, self.shop = db, shop

    def checkpoint_before(self, key: Key) -> Checkpoint:
        query = "SELECT * FROM snapshots WHERE (place, number) < (?, ?) ORDER BY place DESC, number DESC LIMIT 1"
        old = "SELECT value FROM marks WHERE name = 'snapshot'"  # from before format 5
        if row := records.has_places(self.db) and self.db.execute(query, key).fetchone():
            after, text = (row[0], row[1]), row[2]
        elif row := self.db.execute(old).fetchone():
            after, text = (0, json.loads(row[0])["event_count"]), row[0]
        else:
            return Checkpoint(ORIGIN, State(self._shop_at(ORIGIN)))
        state = decode_state(self._shop_at(after), text)
        if not after[0]:
            held = (it._replace(data=without_later_keys(it.type, it.data, 4)) for it in state.held_events)
            state = replace(state, held_events=tuple(held))
        archive = partial(ClosedOrders(self.closed_order).find, after)
        return Checkpoint(after, with_awaited_orders(state, archive))

    def records(self, after: Key, until: Key) -> Iterator[Record]:
        edits = [
            ShopEdit(place, number, self._read_shop(text))
            for place, number, text in records.shops(self.db)
            if after < (place, number + 0.5) <= until
        ]
        return heapq.merge(edits, records.in_time_order(self.db, after, until), key=key_of)

    def closed_order(self, name: str, until: Key) -> str | None:
        query = "SELECT ticket FROM closed_versions WHERE id = ? AND (place, number) <= (?, ?)"
        query += " ORDER BY place DESC, number DESC LIMIT 1"
        row = records.has_places(self.db) and self.db.execute(query, (name, *until)).fetchone()
        row = row or self.db.execute("SELECT ticket FROM closed_orders WHERE id = ?", (name,)).fetchone()
        return row[0] if row else None

    def write_closed(self, versions: Mapping[Version, str | None]) -> None:
        gone = [(name, *key) for (name, key), text in versions.items() if text is None]
        self.db.executemany("DELETE FROM closed_versions WHERE id = ? AND place = ? AND number = ?", gone)
        rows = [(name, *key, text) for (name, key), text in versions.items() if text]
        self.db.executemany("REPLACE INTO closed_versions VALUES (?, ?, ?, ?)", rows)

    def drop_closed_after(self, key: Key) -> None:
        self.db.execute("DELETE FROM closed_versions WHERE (place, number) > (?, ?)", key)

    def write_snapshot(self, after: Key, state: State) -> None:
        self.db.execute("REPLACE INTO snapshots VALUES (?, ?, ?)", (*after, encode_state(state)))

    def drop_snapshots_from(self, key: Key) -> None:
        self.db.execute("DELETE FROM snapshots WHERE (place, number) >= (?, ?)", key)

    def drop_snapshots_before(self, key: Key) -> None:
        self.db.execute("DELETE FROM snapshots WHERE (place, number) < (?, ?)", self.snapshot_before(key))

    def snapshot_before(self, key: Key) -> Key:
        query = "SELECT place, number FROM snapshots WHERE (place, number) < (?, ?) ORDER BY 1 DESC, 2 DESC LIMIT 1"
        return (records.has_places(self.db) and self.db.execute(query, key).fetchone()) or ORIGIN

    def place_of(self, number: int) -> int:
        """That of the event with this number, or 0 if there is none."""
        row = self.db.execute("SELECT place FROM events WHERE number = ?", (number,)).fetchone()
        return row[0] if row else 0

    def _shop_at(self, key: Key) -> Shop:
        shops = records.shops(self.db)
        texts = [text for place, number, text in shops if (place, number + 0.5) <= key or number == shops[0][1]]
        return self._read_shop(texts[-1]) if texts else self.shop

    def _read_shop(self, text: str) -> Shop:
        return self.shop if text == records.shop_text(self.shop) else records.read_shop(text)
