"""The floor as it stood at any past time, from a journal or from a file of events."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from aco_core.model.errors import InputError
from aco_core.model.shop import Shop
from aco_core.model.values import to_datetime
from services.contract.events import Event, encode, new_event, refuse_other_data
from services.floor.event_time import FURTHEST_JUMP
from services.floor.state import State
from services.journal import database, records
from services.journal.entries import ORIGIN, Entry, Record, ShopEdit, key_of
from services.journal.folding import ClosedOrders, Fold
from services.journal.oddities import oddity_of_repeat, why_dropped, why_redated
from services.journal.store import SqliteStore
from services.journal.timeline import END, Timeline

ARCHIVE_EVERY = 500  # events; the closed orders then leave the state, which is copied for each event


@dataclass
class Replay:
    """Rebuilds a state from the events that are dated up to `until`, whenever they arrived."""

    state: State
    until: int | None = None
    rejected: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def play_journal(self, path: Path) -> None:
        """Each event is applied to the version of the shop file that was in use at the time."""
        with journal_records(path, self.state.shop) as in_time_order:
            self._play(in_time_order)

    def play_events(self, events: Iterable[Event], hold: bool) -> None:
        """As a service with `--clock events` would take them in."""
        timeline = Timeline(self.state.shop)
        taken: dict[tuple[str, str], Entry] = {}
        for event in events:
            try:
                if known := taken.get((event.source, event.id)):
                    refuse_other_data((known.event.type, known.event.data), event)
                    self.notices += filter(None, [oddity_of_repeat(known, event, timeline.shop)])
                else:
                    taken[event.source, event.id] = timeline.take(event, hold)
            except InputError as error:
                self.rejected.append(f"{event.id!r}: {'; '.join(error.faults)}")
        self._play(sorted(taken.values(), key=key_of))

    def _play(self, in_time_order: Iterable[Record]) -> None:
        fold, last = Fold(self.state, ORIGIN, ClosedOrders()), None
        for record in _up_to(in_time_order, self.until):
            fold.take_again(record)
            if isinstance(record, Entry):
                last = record if last is None or record.number > last.number else last
                self.notices += [why_redated(record)] if record.wrong_clock else []
                if fold.state.event_count % ARCHIVE_EVERY == 0:
                    fold.state = fold.archive.taken_from(fold.state)
        self.notices += [why_dropped(*dropped) for dropped in fold.dropped.values()]
        self.state = replace(fold.state, last_event=last.event.id if last else None)


@contextmanager
def journal_records(path: Path, shop: Shop) -> Iterator[Iterable[Record]]:
    """All that this shop's journal holds, in time order."""
    with database.explained(path), closing(_opened(path)) as db:
        db.execute("BEGIN")  # one view of it, whatever a service writes meanwhile
        edits = records.shops(db)
        if edits and (name := records.read_shop(edits[0][2]).name) != shop.name:
            raise InputError(f"{path}: belongs to the shop {name}, not to {shop.name}")
        if missing := records.last_event(db)[0] - db.execute("SELECT count(*) FROM events").fetchone()[0]:
            raise LookupError(f"{missing} events are missing")
        yield SqliteStore(db, shop).records(ORIGIN, END)


def _up_to(all_records: Iterable[Record], until: int | None) -> Iterator[Record]:
    """An edit of the shop has no time of its own, so it counts if an event that follows it does. Events from before
    format 5 are in no time order, and end with the first that is dated later."""
    edits: list[ShopEdit] = []
    for record in all_records:
        if isinstance(record, ShopEdit):
            edits.append(record)
        elif until is None or record.at <= until:
            yield from edits
            yield record
            edits = []
        elif not record.place:
            return
    yield from edits if until is None else ()


def exported(path: Path, until: int | None) -> Iterator[bytes]:
    """The journal's events as JSON Lines, in their order of arrival, each dated as it counted. One from a wrong clock
    keeps its date, and so is known for that again. If the file is damaged, those before the damage come first, and
    then the error."""
    with database.explained(path), closing(_opened(path)) as db:
        now = None
        for entry in _up_to(records.entries(db), until):
            assert isinstance(entry, Entry)
            event, at = entry.event, entry.at
            reach = 0 if entry.wrong_clock else FURTHEST_JUMP
            if now is not None and at > now + reach and event.type != "clock.tick":
                yield encode(new_event("antfloor/replay", f"tick-{at}", "clock.tick", at, {})) + b"\n"
            now = max(at, now or at)
            yield encode(event if entry.wrong_clock else event.model_copy(update={"time": to_datetime(at)})) + b"\n"


def _opened(path: Path) -> sqlite3.Connection:
    if not path.is_file():
        raise InputError(f"{path.parent}: holds no journal; name the service's folder with --state")
    return database.open_to_read(path)
