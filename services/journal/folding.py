"""Applying records in time order, with closed orders kept out of the state, which is copied for each event."""

import sqlite3
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from aco_core.model.shop import Shop
from services.floor.handlers import apply, count_event
from services.floor.state import OrderState, State
from services.journal.archived_orders import with_archived_orders, with_awaited_orders, without_archived_orders
from services.journal.entries import Entry, Key, Record, ShopEdit
from services.journal.snapshots import decode_order, decode_state, encode_order, encode_state

Version = tuple[str, Key]  # a closed order's id, and the record that left it so


@dataclass
class ClosedOrders:
    """Each version of each closed order, encoded, so that a late event finds the one of its own time."""

    stored: Callable[[str, Key], str | None] = lambda name, until: None  # from before all of these
    versions: dict[str, dict[Key, str]] = field(default_factory=dict)
    unsaved: dict[Version, str | None] = field(default_factory=dict)
    is_used: bool = True  # if not, closed orders stay in the state

    def taken_from(self, state: State) -> State:
        return without_archived_orders(state) if self.is_used else state

    def find(self, until: Key, shop: Shop, name: str) -> OrderState | None:
        versions = self.versions.get(name, {})
        latest = max((key for key in versions if key <= until), default=None)
        text = self.stored(name, until) if latest is None else versions[latest]
        return decode_order(shop, text) if text else None

    def put(self, version: Version, text: str | None) -> None:
        self.versions.setdefault(version[0], {})[version[1]] = text or ""
        self.unsaved[version] = text
        if text is None:
            self.forget(version)

    def forget(self, version: Version) -> None:
        name, key = version
        del self.versions[name][key]
        if not self.versions[name]:
            del self.versions[name]


@dataclass
class Fold:
    """A state that takes one record after another. `closed` and `dropped` gather what they did besides."""

    state: State
    key: Key  # of the last record
    archive: ClosedOrders
    closed: dict[Version, str] = field(default_factory=dict)
    dropped: dict[int, tuple[Entry, Exception]] = field(default_factory=dict)
    is_trial: bool = False  # leaves the archive as it is

    def take(self, entry: Entry, hold: bool) -> None:
        """Raises `RejectionError`, and changes nothing, if the event cannot be used here."""
        before = with_archived_orders(self.state, entry.event.data, partial(self.archive.find, self.key))
        self.state, self.key = apply(before, entry.event, entry.at, hold, entry.wrong_clock), entry.key
        if self.state.closed is not before.closed and self.archive.is_used and not self.is_trial:
            for name, order_state in self.state.closed.items():
                if order_state is not before.closed.get(name):
                    self.closed[name, entry.key] = text = encode_order(order_state)
                    self.archive.put((name, entry.key), text)

    def take_again(self, record: Record) -> None:
        """An accepted event that is dated before its order waits for it. One that now fails counts as dropped."""
        if isinstance(record, ShopEdit):
            return self._change_shop(record)
        try:
            self.take(record, hold=True)
        except Exception as error:
            if isinstance(error, sqlite3.Error):  # the archive is at fault, not the event
                raise
            self.dropped[record.number] = (record, error)
            self.state = count_event(self.state, record.event, record.at).add_totals({"events_dropped": 1})
            self.key = record.key

    def _change_shop(self, edit: ShopEdit) -> None:
        state = decode_state(edit.shop, encode_state(self.state))
        self.state, self.key = with_awaited_orders(state, partial(self.archive.find, self.key)), edit.key
