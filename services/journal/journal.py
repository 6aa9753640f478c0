"""The journal: every usable event, in SQLite. A restart replays those after the last snapshot."""

import json
import threading
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from filelock import FileLock, Timeout

from aco_core.model.errors import InputError
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from services.contract.events import Event
from services.floor.state import OrderState, State
from services.journal import database, records
from services.journal.records import Entry
from services.journal.rejections import RememberedRejections
from services.journal.snapshots import decode_order, decode_state, encode_order, encode_state

SNAPSHOT_EVERY = 2000  # events, or as many as there are open orders
REVISION_BLOCK = 1000
CHECKED_FIRST = 20_000_000  # bytes; a larger file is checked while the service runs, so that it starts as fast


class Journal:
    """Locks its folder until it is closed. `state` is where the last service stopped, adapted to this shop file."""

    def __init__(self, folder: Path, shop: Shop) -> None:
        self.path = folder / database.NAME
        self.damage: InputError | None = None
        self.former_machines: set[str] = set()
        self.former_resources: set[str] = set()
        self.snapshot_at = 0
        with database.explained(self.path), ExitStack() as stack:
            folder.mkdir(parents=True, exist_ok=True)
            try:
                stack.enter_context(FileLock(folder / "lock", timeout=1, thread_local=False))
            except Timeout:
                raise database.in_use(self.path) from None
            self.state = self._read(shop) if self.path.exists() else State(shop)
            self.db = stack.enter_context(closing(database.open_to_write(self.path)))
            self.switch_shop(shop)
            self.rejections = RememberedRejections(self.db)
            self.revision = self.reserved = int(self._mark("revision") or 0)
            self.close = stack.pop_all().close

    def _read(self, shop: Shop) -> State:
        """The stored state, in the version of the shop that it was written under. Nothing is written here."""
        if self.path.stat().st_size <= CHECKED_FIRST:
            database.check_pages(self.path)
        else:
            threading.Thread(target=self._check, name="journal-check", daemon=True).start()
        with closing(database.open_to_read(self.path)) as self.db:
            texts = list(records.shops(self.db).values()) if database.format_of(self.db, self.path) else []
            known = shop if not texts or texts[-1] == _shop_text(shop) else records.read_shop(texts[-1])
            if known.name != shop.name:
                raise InputError(f"{self.path}: belongs to the shop {known.name}; give {shop.name} its own --state")
            editions = [json.loads(text) for text in texts]
            self.former_machines = {name for edition in editions for name in edition["machines"]} - {*shop.machines}
            resources = {name for edition in editions for name in edition.get("resources", ())}
            self.former_resources = resources - {*shop.resources}
            snapshot = self._mark("snapshot") if texts else None
            state = self._decoded(known, str(snapshot)) if snapshot else State(known)
            self.snapshot_at = state.event_count
            for entry in records.entries(self.db, state.event_count) if texts else ():
                state = records.apply_again(self.with_archived_orders(state, entry.event.data), entry)
        return state

    def _check(self) -> None:
        try:
            database.check_pages(self.path)
        except InputError as error:
            self.damage = error

    def switch_shop(self, shop: Shop) -> None:
        if (self.state.shop_file or self.state.shop) is not shop or not self.db.execute(
            "SELECT 1 FROM shops"
        ).fetchone():
            with self.db:
                self._write_snapshot(self.state)
                self.db.execute("REPLACE INTO shops VALUES (?, ?)", (self.state.event_count, _shop_text(shop)))
            self.state, self.snapshot_at = self._decoded(shop, encode_state(self.state)), self.state.event_count

    def _decoded(self, shop: Shop, snapshot: str) -> State:
        return records.with_awaited_orders(decode_state(shop, snapshot), self._closed_order)

    def with_archived_orders(self, state: State, data: Json) -> State:
        return records.with_archived_orders(state, data, self._closed_order)

    def _closed_order(self, shop: Shop, name: str) -> OrderState | None:
        row = self.db.execute("SELECT ticket FROM closed_orders WHERE id = ?", (name,)).fetchone()
        return decode_order(shop, row[0]) if row else None

    def find(self, event: Event) -> tuple[str, Json] | None:
        """The type and data that were taken in under this event's source and id."""
        query = "SELECT type, data FROM events WHERE source = ? AND id = ?"
        row = self.db.execute(query, (event.source, event.id)).fetchone()
        return (row[0], json.loads(row[1])) if row else None

    def commit(self, entries: Sequence[Entry], state: State) -> None:
        """Store the events that lead from the journal's state to this one, all or none."""
        rows = [
            (number, event.source, event.id, event.type, _time_text(event), at, json.dumps(event.data))
            for number, (event, at) in enumerate(entries, self.state.event_count + 1)
        ]
        is_due = state.event_count - self.snapshot_at >= max(SNAPSHOT_EVERY, len(self.state.orders))
        try:
            self.db.executemany("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
            self.rejections.write()
            if is_due:
                self._write_snapshot(state)
            self.db.commit()
        except BaseException:
            self.db.rollback()
            raise
        self.rejections.unwritten.clear()
        self.state = records.without_archived_orders(state) if is_due else state
        self.snapshot_at = state.event_count if is_due else self.snapshot_at

    def _write_snapshot(self, state: State) -> None:
        closed = [(name, encode_order(order_state)) for name, order_state in state.closed.items()]
        self.db.executemany("REPLACE INTO closed_orders VALUES (?, ?)", closed)
        self.db.execute("REPLACE INTO marks VALUES ('snapshot', ?)", (encode_state(state),))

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


def _shop_text(shop: Shop) -> str:
    return shop.model_dump_json(exclude_defaults=True)


def _time_text(event: Event) -> str | None:
    return event.time.isoformat() if event.time else None
