"""The floor as it stood at any past time, from a journal or from a file of events."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from aco_core.model.errors import InputError
from aco_core.model.shop import Shop
from aco_core.model.values import Json, to_datetime
from services.contract.events import Event, encode, new_event, refuse_other_data
from services.floor.event_time import FURTHEST_JUMP, event_time
from services.floor.handlers import apply
from services.floor.state import OrderState, State
from services.journal import database, records
from services.journal.snapshots import decode_order, decode_state, encode_order, encode_state

MOST_CLOSED = 500  # orders in the state, which is copied for each event


@dataclass
class Replay:
    """Rebuilds a state. It stops before the first event dated after `until`, and so knows what the service did."""

    state: State
    until: int | None = None
    rejected: list[str] = field(default_factory=list)
    archive: dict[str, str] = field(default_factory=dict)
    _still_awaited: int = 0  # closed orders that stayed in the state when the others were last archived

    def play_journal(self, path: Path) -> None:
        """Each event is applied to the version of the shop file that was in use at the time."""
        with database.explained(path), closing(_opened(path)) as db:
            db.execute("BEGIN")  # one view of it, whatever a service writes meanwhile
            edits = {after: records.read_shop(text) for after, text in records.shops(db).items()}
            if edits and (name := edits[min(edits)].name) != self.state.shop.name:
                raise InputError(f"{path}: belongs to the shop {name}, not to {self.state.shop.name}")
            for entry in records.entries(db):
                if self._is_after(entry.at):
                    return
                self._switch_shop(edits.get(self.state.event_count))
                self.state = records.apply_again(self._with_archived_order(entry.event), entry)
            self._switch_shop(edits.get(self.state.event_count) if self.until is None else None)

    def play_events(self, events: Iterable[Event], hold: bool) -> None:
        """As a service with `--clock events` would take them in."""
        known: dict[tuple[str, str], tuple[str, Json]] = {}
        for event in events:
            try:
                if (event.source, event.id) in known:
                    refuse_other_data(known[event.source, event.id], event)
                    continue
                if self._is_after(at := event_time(self.state, event)):
                    return
                self.state = apply(self._with_archived_order(event), event, at, hold)
                known[event.source, event.id] = (event.type, event.data)
            except InputError as error:
                self.rejected.append(f"{event.id!r}: {'; '.join(error.faults)}")

    def _is_after(self, at: int) -> bool:
        return self.until is not None and at > self.until

    def _switch_shop(self, shop: Shop | None) -> None:
        if shop:
            self._archive_closed()
            self.state = records.with_awaited_orders(decode_state(shop, encode_state(self.state)), self._closed_order)

    def _with_archived_order(self, event: Event) -> State:
        if len(self.state.closed) > MOST_CLOSED + self._still_awaited:
            self._archive_closed()
        return records.with_archived_orders(self.state, event.data, self._closed_order)

    def _archive_closed(self) -> None:
        self.archive |= {name: encode_order(order_state) for name, order_state in self.state.closed.items()}
        self.state = records.without_archived_orders(self.state)
        self._still_awaited = len(self.state.closed)

    def _closed_order(self, shop: Shop, name: str) -> OrderState | None:
        return decode_order(shop, self.archive[name]) if name in self.archive else None


def exported(path: Path, until: int | None) -> Iterator[bytes]:
    """The journal's events as JSON Lines, each dated as it counted. If the file is damaged, those before the damage
    come first, and then the error."""
    with database.explained(path), closing(_opened(path)) as db:
        now = None
        for event, at in records.entries(db):
            if until is not None and at > until:
                return
            if now is not None and at > now + FURTHEST_JUMP and event.type != "clock.tick":
                yield encode(new_event("antfloor/replay", f"tick-{at}", "clock.tick", at, {})) + b"\n"
            now = max(at, now or at)
            yield encode(event.model_copy(update={"time": to_datetime(at)})) + b"\n"


def _opened(path: Path) -> sqlite3.Connection:
    if not path.is_file():
        raise InputError(f"{path.parent}: holds no journal; name the service's folder with --state")
    return database.open_to_read(path)
