"""The journal: every usable event, in SQLite. A restart replays those after the last snapshot."""

import json
import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from pydantic import ValidationError

from aco_core.model.errors import InputError
from aco_core.model.shop import Shop
from aco_core.model.values import DAY, Json
from services.contract.events import Event
from services.floor.state import State
from services.journal import database, records
from services.journal.action_log import ActionLog, Taken
from services.journal.entries import Entry, Key, ShopEdit
from services.journal.rejections import RememberedRejections
from services.journal.store import SqliteStore
from services.journal.stretches import Stretch
from services.journal.timeline import END, Timeline

SNAPSHOT_EVERY = 2000  # events, or as many as there are open orders
MOST_IN_MEMORY = 100_000  # events; older ones are read again if a late event needs them
REVISION_BLOCK = 1000
CHECKED_FIRST = 20_000_000  # bytes; a larger file is checked while the service runs, so that it starts as fast
log = logging.getLogger("antfloor")


class Journal:
    """Locks its folder until it is closed. `state` is where the last service stopped, adapted to this shop file."""

    def __init__(self, folder: Path, shop: Shop) -> None:
        self.path = folder / database.NAME
        self.damage: InputError | None = None
        self.former_machines: set[str] = set()
        self.former_resources: set[str] = set()
        self._timeline: Timeline | None = None
        self._is_reading_back = True
        with database.explained(self.path), ExitStack() as stack:
            folder.mkdir(parents=True, exist_ok=True)
            try:
                stack.enter_context(FileLock(folder / "lock", timeout=1, thread_local=False))
            except Timeout:
                raise database.in_use(self.path) from None
            store = self._read(shop) if self.path.exists() else None
            self.db = stack.enter_context(closing(database.open_to_write(self.path)))
            self.store = store or SqliteStore(self.db, shop)
            self.store.db, self.state = self.db, self.timeline.state if store else State(shop)
            self.switch_shop(shop)
            self.rejections = RememberedRejections(self.db)
            self.revision = self.reserved = int(self._mark("revision") or 0)
            self.action_log = self._read_actions()
            self.close = stack.pop_all().close

    def _read(self, shop: Shop) -> SqliteStore | None:
        """Load the stored state, in the version of the shop that it was written under. Nothing is written here."""
        if self.path.stat().st_size <= CHECKED_FIRST:
            database.check_pages(self.path)
        else:
            threading.Thread(target=self._check, name="journal-check", daemon=True).start()
        with closing(database.open_to_read(self.path)) as db:
            if not database.format_of(db, self.path):
                return None
            editions = [json.loads(text) for _, _, text in records.shops(db)]
            if editions and (name := editions[-1]["name"]) != shop.name:
                raise InputError(f"{self.path}: belongs to the shop {name}; give {shop.name} its own --state")
            self.former_machines = {name for edition in editions for name in edition["machines"]} - {*shop.machines}
            resources = {name for edition in editions for name in edition.get("resources", ())}
            self.former_resources = resources - {*shop.resources}
            self.store = SqliteStore(db, shop)
            self._load()
        return self.store

    def _check(self) -> None:
        try:
            database.check_pages(self.path)
        except InputError as error:
            self.damage = error

    @property
    def timeline(self) -> Timeline:
        """It is read anew after a failed change, and so never holds an event that is not stored."""
        return self._timeline or self._load()

    def _load(self) -> Timeline:
        timeline = Timeline(self.store.shop, self.store)
        count, timeline.last_event = records.last_event(self.store.db)
        if count != timeline.count:
            raise LookupError(f"{count - timeline.count} events are missing")
        self._timeline, self._saved = timeline, self.store.snapshot_before(END)
        self._stale_after: Key | None = timeline.stretches.all[0].after  # a late event may have outdated those orders
        return timeline

    @contextmanager
    def changing(self) -> Iterator[Timeline]:
        """If the block fails, what it has done to the timeline and the file is undone."""
        try:
            yield self.timeline
        except BaseException:
            self._timeline = None
            self.db.rollback()
            raise

    def switch_shop(self, shop: Shop) -> None:
        """Go on under an edited shop file, all or nothing. An edit that no event has followed is replaced."""
        text, edits = records.shop_text(shop), records.shops(self.db)
        if edits and edits[-1][2] == text:
            return
        with self.changing() as timeline:
            place = edits[-1][0] if edits and edits[-1][1] == timeline.count else timeline.now or 0
            timeline.change_shop(ShopEdit(place, timeline.count, shop))
            self.db.execute("REPLACE INTO shops VALUES (?, ?, ?)", (timeline.count, text, place))
            self._finish(timeline)
        self.store.shop = shop

    def read_back(self) -> bool:
        """For idle moments after a restart: prepare a little more for events that are days late. False once done."""
        if self._is_reading_back:
            self._is_reading_back, timeline = False, self.timeline  # after an error, it is left to the late event
            oldest = self.store.place_of(timeline.count - MOST_IN_MEMORY), 0
            self._is_reading_back = timeline.read_back_to(max(oldest, timeline.horizon))
        return self._is_reading_back

    def with_archived_orders(self, state: State, data: Json) -> State:
        return self.timeline.with_archived_orders(state, data)

    def find(self, event: Event) -> Entry | None:
        """What was taken in under this event's source and id."""
        return records.find(self.db, event.source, event.id)

    def commit(self, entries: Sequence[Entry], actions: Sequence[Taken] = ()) -> None:
        """Store the events that the timeline has taken since the last commit, all or none."""
        with self.changing() as timeline:
            self.db.executemany("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", map(_row, entries))
            self.rejections.write()
            action_log = self.action_log.after(actions) if actions else self.action_log
            if actions:
                self.db.execute(
                    "REPLACE INTO marks VALUES ('actions', ?)", (action_log.model_dump_json(by_alias=True),)
                )
            self._finish(timeline)
        self.action_log = action_log
        self.rejections.unwritten.clear()

    def _finish(self, timeline: Timeline) -> None:
        state = timeline.state
        if timeline.earliest_change <= self._saved:
            self.store.drop_snapshots_from(timeline.earliest_change)
            self._saved = self.store.snapshot_before(END)
        if due := _due_for_snapshots(timeline, self._saved):
            self._write_snapshots(timeline, due)
        self.db.commit()
        self.state, timeline.earliest_change = state, END

    def _write_snapshots(self, timeline: Timeline, due: list[Stretch]) -> None:
        if self._stale_after:
            self.store.drop_closed_after(self._stale_after)
        self.store.write_closed(timeline.archive.unsaved)
        for stretch in due:
            self.store.write_snapshot(stretch.after, stretch.start)
        self.store.drop_snapshots_before(timeline.horizon)
        self._saved, self._stale_after = due[-1].after, None
        timeline.archive.unsaved.clear()
        kept = next(it for it in timeline.stretches.all if timeline.count - it.end.event_count <= MOST_IN_MEMORY)
        timeline.forget_before(min(self._saved, max(timeline.horizon, kept.after)))

    def next_revision(self) -> int:
        """Numbers are reserved in blocks, so that a plan need not wait for the disk. A restart skips the rest."""
        if self.revision == self.reserved:
            with self.db:
                self.db.execute("REPLACE INTO marks VALUES ('revision', ?)", (self.reserved + REVISION_BLOCK,))
            self.reserved += REVISION_BLOCK
        self.revision += 1
        return self.revision

    def _read_actions(self) -> ActionLog:
        try:
            return ActionLog.model_validate_json(str(self._mark("actions") or "{}"))
        except ValidationError as error:
            log.warning("The last actions in %s cannot be read, so their list begins anew: %s", self.path, error)
            return ActionLog()

    def _mark(self, name: str) -> str | int | None:
        row = self.db.execute("SELECT value FROM marks WHERE name = ?", (name,)).fetchone()
        return row[0] if row else None


def _due_for_snapshots(timeline: Timeline, saved: Key) -> list[Stretch]:
    """The newest lies a little back, so that an event that is minutes late does not outdate it. Where a late event
    has outdated days of snapshots, one for each day is enough."""
    stretches = timeline.stretches.all
    first = timeline.stretches.index_of((saved[0], saved[1] + 0.1))
    previous, every = stretches[first], max(SNAPSHOT_EVERY, len(stretches[-1].end.orders))
    if timeline.count - previous.start.event_count < every:
        return []
    ripe = [it for it in stretches[first + 1 :] if timeline.count - it.start.event_count >= SNAPSHOT_EVERY // 4]
    due = []
    for stretch in ripe:
        is_apart = stretch.start.event_count - previous.start.event_count >= every
        if stretch is ripe[-1] or (is_apart and stretch.after[0] - previous.after[0] >= DAY):
            due.append(previous := stretch)
    return due


def _row(entry: Entry) -> tuple[object, ...]:
    place, number, event, at, wrong_clock = entry
    time = event.time.isoformat() if event.time else None
    return number, event.source, event.id, event.type, time, at, json.dumps(event.data), place, wrong_clock
