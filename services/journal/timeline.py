"""The events in time order. The state is what they add up to by their times, in whatever order they arrive."""

import math
from bisect import insort
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from aco_core.model.shop import Shop
from aco_core.model.values import DAY, Json
from services.contract.events import Event
from services.contract.rejections import RejectionError
from services.floor import handlers
from services.floor.event_time import event_time, has_wrong_clock
from services.floor.handlers import orders
from services.floor.state import OrderState, State
from services.journal.archived_orders import with_archived_orders
from services.journal.earlier_days import EarlierDays
from services.journal.entries import ORIGIN, Entry, Key, Record, ShopEdit, Store, key_of
from services.journal.folding import ClosedOrders, Fold
from services.journal.stretches import Stretches

MOST_LATE = 7 * DAY  # an event that is later still is applied as it arrives
END: Key = (2**62, 0)


class Timeline:
    """Takes events as they arrive. Without a store, it keeps in memory all that a late event may need."""

    def __init__(self, shop: Shop, store: Store | None = None, keeps_closed: bool = False) -> None:
        self.store = store
        self.archive = ClosedOrders(self._stored_order, is_used=not keeps_closed)
        after, state = store.checkpoint_before(END) if store else (ORIGIN, State(shop))
        self.stretches = Stretches(after, state, self.archive)
        self.by_order = defaultdict[str, list[Entry]](list)
        self.edits: list[ShopEdit] = []
        self.earliest_change = END  # since the store was last written
        self._unsettled = 0
        self._earlier: EarlierDays | None = None  # while they are being read
        for record in store.records(after, END) if store else ():
            self._insert(record)
        self._settle()
        state = self.stretches.all[-1].end
        self.shop, self.now, self.count = state.shop, state.now, state.event_count
        self.last_event, self.earliest_change = state.last_event, END

    @property
    def state(self) -> State:
        """`last_event` and `event_count` follow arrival, and all else follows time."""
        self._settle()
        last = self.stretches.all[-1]
        if last.end.last_event != self.last_event:
            last.end = replace(last.end, last_event=self.last_event)
        return last.end

    @property
    def is_worked_out(self) -> bool:
        """Whether `state` costs nothing, since no late event waits to be worked in."""
        return self.stretches.first_changed is None

    def take(self, event: Event, hold: bool = False, wall_time: int | None = None) -> Entry:
        """Accept an event, or raise `RejectionError`. It is judged by the floor as that stood at its time."""
        entry = self._dated(event, wall_time)
        if self.stretches.first_changed is None and entry.key > self.stretches.last_key:
            self.stretches.append(entry, hold)
            self._index(entry)
        else:
            entry = self._judged(entry, hold)
            self._insert(entry)
        self.now, self.count, self.last_event = max(entry.at, self.now or 0), entry.number, event.id
        if not self.store and entry.number % 1000 == 0:
            self.forget_before(self.horizon)
        return entry

    def change_shop(self, edit: ShopEdit) -> None:
        self._reach(edit.key)
        self.edits = [other for other in self.edits if other.key != edit.key]
        self._insert(edit)
        self.shop = edit.shop

    def newly_dropped(self) -> list[tuple[Entry, Exception]]:
        """The accepted events that have ceased to apply since the last call, each with its cause."""
        self._settle()
        dropped, self.stretches.newly_dropped = self.stretches.newly_dropped, []
        return dropped

    def with_archived_orders(self, state: State, data: Json) -> State:
        return with_archived_orders(state, data, partial(self.archive.find, END))

    @property
    def horizon(self) -> Key:
        """No event can be put before this any more."""
        return max(1, (self.now or 0) - MOST_LATE), 0

    def read_back_to(self, key: Key) -> bool:
        """Do a little of the work that a late event with this key would need. Returns whether any was left."""
        first = self.stretches.all[0].after
        if not self.store or key > first:
            return False
        earlier, self._earlier = self._earlier or EarlierDays(self.store, key, first), None  # an error discards it
        if earlier.advance():
            self._earlier = earlier
        else:
            self.stretches.join(earlier.stretches)
            self.edits[:0] = earlier.edits
            for name, entries in earlier.by_order.items():
                self.by_order[name][:0] = entries
        return True

    def forget_before(self, key: Key) -> None:
        self._settle()
        if count := self.stretches.index_of(key):
            self._earlier = None
        for stretch in self.stretches.all[:count]:
            for name in {record.order for record in stretch.records if isinstance(record, Entry)} - {""}:
                self.by_order[name] = [entry for entry in self.by_order[name] if entry.key > stretch.records[-1].key]
                if not self.by_order[name]:
                    del self.by_order[name]
            for version in stretch.closed if self.store else ():
                self.archive.forget(version)
        del self.stretches.all[:count]
        self.edits = [edit for edit in self.edits if edit.key > self.stretches.all[0].after]
        if not self.store:
            self.archive.unsaved.clear()

    def _dated(self, event: Event, wall_time: int | None) -> Entry:
        at = event_time(self.shop, self.now, event, wall_time, self._has_sent_later)
        entry, now = Entry(at, self.count + 1, event, at), self.now or at
        if at >= now - MOST_LATE:
            return entry
        if has_wrong_clock(event, at, now, self._arrival(entry.order)):
            at = wall_time or now
            return entry._replace(place=max(at, now), at=at, wrong_clock=True)
        return entry._replace(place=now)

    def _has_sent_later(self, source: str, at: int) -> bool:
        self._reach(key := (max(at, self.horizon[0]), math.inf))
        entries = (record for record in self.stretches.since(key) if isinstance(record, Entry))
        return any(entry.event.source == source and entry.event.time and entry.at > at for entry in entries)

    def _arrival(self, name: str) -> int | None:
        if entry := self._arrival_entry(name):
            return entry.at
        order_state = name and self._order_in(self.stretches.all[-1].end, END, name)
        return order_state.arrival if order_state else None

    def _arrival_entry(self, name: str) -> Entry | None:
        return next((entry for entry in self.by_order.get(name, ()) if entry.event.type == "order.arrived"), None)

    def _order_in(self, state: State, key: Key, name: str) -> OrderState | None:
        return state.orders.get(name) or state.closed.get(name) or self.archive.find(key, state.shop, name)

    def _judged(self, entry: Entry, hold: bool) -> Entry:
        """An event that only the edited shop can use is put just after the edit."""
        self._reach(entry.key)
        try:
            self._trial_before(entry).take(entry, hold)
        except RejectionError:
            if not (later := [edit for edit in self.edits if edit.key > entry.key]):
                raise
            return self._judged(entry._replace(place=later[0].place), hold)
        return entry

    def _trial_before(self, entry: Entry) -> Fold:
        """The floor before the event; or just after its order's arrival, if the event is dated before that."""
        arrival = self._arrival_entry(entry.order)
        until = max(entry.key, arrival.key) if arrival else entry.key
        index = self.stretches.index_of(until)
        if self.stretches.first_changed is not None:
            index = min(index, self.stretches.first_changed)
        stretch = self.stretches.all[index]
        earlier: Sequence[Record]
        if self._concerns_others(entry) or any(stretch.after < edit.key <= until for edit in self.edits):
            self._settle()
            stretch = self.stretches.all[self.stretches.index_of(until)]
            state, earlier = stretch.start, stretch.records
        else:  # the order's own events decide, so the others need not be worked out yet
            state, earlier = _only(stretch.start, entry.order), self.by_order.get(entry.order, ())
        fold = Fold(state, stretch.after, self.archive, is_trial=True)
        for record in earlier:
            if stretch.after < record.key <= until:
                fold.take_again(record)
        return fold

    def _concerns_others(self, entry: Entry) -> bool:
        """Whether its rejection could depend on more than its own order: on a circle, an exception or a limit."""
        state = self.stretches.all[-1].end
        room = min(orders.MOST_OPEN_ORDERS - len(state.orders), handlers.MOST_HELD - len(state.held_events))
        is_about_hours = entry.event.type.startswith("hours.")
        return room <= self._unsettled or bool(entry.event.data.get("waits_for")) or is_about_hours

    def _reach(self, key: Key) -> None:
        """Have in memory all that follows this key."""
        if self.store and key <= (first := self.stretches.all[0].after):
            self._earlier = None
            after, state = self.store.checkpoint_before(key)
            earlier = list(self.store.records(after, first))
            self.stretches.prepend(after, state, earlier)
            for record in earlier:
                self._index(record)

    def _stored_order(self, name: str, until: Key) -> str | None:
        return self.store.closed_order(name, min(until, self.stretches.all[0].after)) if self.store else None

    def _settle(self) -> None:
        self.stretches.settle()
        self._unsettled = 0

    def _insert(self, record: Record) -> None:
        self.stretches.insert(record)
        self._index(record)
        self._unsettled += 1
        self.earliest_change = min(self.earliest_change, record.key)

    def _index(self, record: Record) -> None:
        if isinstance(record, ShopEdit):
            insort(self.edits, record, key=key_of)
        elif name := record.order:
            insort(self.by_order[name], record, key=key_of)


def _only(state: State, name: str) -> State:
    """The state with no order but this one."""
    kept = {name: state.orders[name]} if name in state.orders else {}
    held = tuple(event for event in state.held_events if event.order == name)
    return replace(state, orders=kept, held_events=held, history=())
