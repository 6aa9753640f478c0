"""After a restart, the days before the newest snapshot are worked out again, a few records at a time.

An event that is days late needs their checkpoints. Without this, the first such event would wait for all that work.
"""

from collections import defaultdict
from itertools import islice

from services.journal.entries import Entry, Key, ShopEdit, Store
from services.journal.folding import ClosedOrders
from services.journal.stretches import Stretches

RECORDS_AT_ONCE = 16  # a few milliseconds of work, which a new event may have to wait for


class EarlierDays:
    """From the checkpoint before `since`, up to `until`. It shares nothing with the timeline until it is whole."""

    def __init__(self, store: Store, since: Key, until: Key) -> None:
        self.store, self.until = store, until
        after, state = store.checkpoint_before(since)
        archive = ClosedOrders(lambda name, key: store.closed_order(name, min(key, after)))
        self.stretches = Stretches(after, state, archive)
        self.by_order = defaultdict[str, list[Entry]](list)
        self.edits: list[ShopEdit] = []

    def advance(self) -> bool:
        """Take the next few records. Returns whether there were any."""
        records = list(islice(self.store.records(self.stretches.last_key, self.until), RECORDS_AT_ONCE))
        for record in records:
            self.stretches.append_again(record)
            if isinstance(record, ShopEdit):
                self.edits.append(record)
            elif record.order:
                self.by_order[record.order].append(record)
        return bool(records)
