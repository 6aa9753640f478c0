"""The recent records in time order, cut into stretches that each begin with a checkpoint of the state."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from services.floor.state import State
from services.journal.entries import Entry, Key, Record, key_of
from services.journal.folding import ClosedOrders, Fold, Version
from services.journal.unaffected import carried_across

CHECKPOINT_EVERY = 64  # records, or a quarter of the open orders, since each checkpoint lists them all
ALWAYS_REDONE = 32  # stretches. Of more, those are skipped that a late event does not affect


@dataclass
class Stretch:
    after: Key
    start: State
    end: State
    records: list[Record] = field(default_factory=list)
    closed: dict[Version, str] = field(default_factory=dict)
    dropped: frozenset[int] = frozenset()
    has_changed: bool = False  # it has a record that `end` has not taken in


class Stretches:
    """A late record is only put in its place. `settle` then works out what follows, once for all such records."""

    def __init__(self, after: Key, state: State, archive: ClosedOrders) -> None:
        self.all, self.archive = [Stretch(after, state, state)], archive
        self.first_changed: int | None = None
        self.newly_dropped: list[tuple[Entry, Exception]] = []

    @property
    def last_key(self) -> Key:
        last = self.all[-1]
        return last.records[-1].key if last.records else last.after

    def index_of(self, key: Key) -> int:
        return max(0, bisect_left(self.all, key, key=lambda stretch: stretch.after) - 1)

    def since(self, key: Key) -> Iterator[Record]:
        return (record for stretch in self.all[self.index_of(key) :] for record in stretch.records if record.key > key)

    def append(self, entry: Entry, hold: bool) -> None:
        """The quick way, for an event that follows all others while nothing is left to settle. It may be rejected."""
        last = self.all[-1]
        fold = Fold(last.end, self.last_key, self.archive, last.closed)
        fold.take(entry, hold)
        self._extend(entry, fold.state)

    def append_again(self, record: Record) -> None:
        """As `append`, for a record that the journal holds."""
        last = self.all[-1]
        fold = Fold(last.end, self.last_key, self.archive, last.closed)
        fold.take_again(record)
        last.dropped |= frozenset(fold.dropped)
        self._extend(record, fold.state)

    def _extend(self, record: Record, state: State) -> None:
        last = self.all[-1]
        last.records.append(record)
        last.end = state
        if len(last.records) >= _spacing(last.end):
            self.all.append(self._following(last))

    def insert(self, record: Record) -> None:
        """It replaces a record with the same key."""
        stretch = self.all[index := self.index_of(record.key)]
        at = bisect_left(stretch.records, record.key, key=key_of)
        if at < len(stretch.records) and stretch.records[at].key == record.key:
            del stretch.records[at]
        insort(stretch.records, record, key=key_of)
        stretch.has_changed = True
        self.first_changed = index if self.first_changed is None else min(index, self.first_changed)

    def prepend(self, after: Key, state: State, earlier: Iterable[Record]) -> None:
        """Add the records that lead from an older checkpoint to the first one here."""
        known = len(self.newly_dropped)
        stretches, _ = self._redone(Stretch(after, state, state, list(earlier)), state)
        del self.newly_dropped[known:]
        self._put_first(stretches)

    def join(self, earlier: "Stretches") -> None:
        """Add those that end where these begin. Their closed orders are in the store already."""
        for name, versions in earlier.archive.versions.items():
            self.archive.versions.setdefault(name, {}).update(versions)
        self._put_first([stretch for stretch in earlier.all if stretch.records])

    def _put_first(self, stretches: list[Stretch]) -> None:
        self.all[:0] = stretches
        if self.first_changed is not None:
            self.first_changed += len(stretches)

    def settle(self) -> None:
        if self.first_changed is None:
            return
        stale, before = self.all[self.first_changed :], self.all[-1].end
        state, fresh, closed = stale[0].start, list[Stretch](), set[str]()
        for old in stale:
            if fresh:
                state = with_same_objects(self.archive.taken_from(fresh[-1].end), old.start)
            may_skip = len(stale) > ALWAYS_REDONE and not old.has_changed
            if may_skip and (end := carried_across(old.records, old.start, old.end, state, closed)):
                fresh.append(replace(old, start=state, end=end))
            else:
                redone, differing = self._redone(old, state)
                fresh += redone
                closed |= differing
        state = fresh[-1].end
        self.all[self.first_changed :] = fresh
        self.all[-1].end, self.first_changed = with_same_objects(state, before), None
        if len(self.all[-1].records) >= _spacing(state):
            self.all.append(self._following(self.all[-1]))

    def _following(self, stretch: Stretch) -> Stretch:
        state = self.archive.taken_from(stretch.end)
        return Stretch(stretch.records[-1].key, state, state)

    def _redone(self, old: Stretch, state: State) -> tuple[list[Stretch], set[str]]:
        """The stretch from a new start, cut up if it has grown long; and the closed orders that came out otherwise."""
        for version in old.closed:
            self.archive.put(version, None)
        size = _spacing(state) if len(old.records) >= 2 * _spacing(state) else 2 * _spacing(state)
        stretches: list[Stretch] = []
        closed: dict[Version, str] = {}
        for first in range(0, len(old.records) or 1, size):
            new = self._following(stretches[-1]) if stretches else Stretch(old.after, state, state)
            new.records, fold = old.records[first : first + size], Fold(new.start, new.after, self.archive, new.closed)
            for record in new.records:
                fold.take_again(record)
            new.end, new.dropped = fold.state, frozenset(fold.dropped)
            self.newly_dropped += [drop for number, drop in fold.dropped.items() if number not in old.dropped]
            stretches.append(new)
            closed |= new.closed
        return stretches, {name for (name, _), _ in closed.items() ^ old.closed.items()}


def with_same_objects(state: State, old: State) -> State:
    """An order that came out as before stays the same object, and so keeps what is cached on it."""
    is_same_file = (state.shop_file or state.shop) is (old.shop_file or old.shop)
    if not is_same_file or state.shop.exceptions != old.shop.exceptions:
        return state
    orders = {
        name: known if (known := old.orders.get(name)) and (known is new or known == new) else new
        for name, new in state.orders.items()
    }
    return replace(state, shop=old.shop if state.shop_file else state.shop, orders=orders)


def _spacing(state: State) -> int:
    return max(CHECKPOINT_EVERY, len(state.orders) // 4)
