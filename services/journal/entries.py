"""What the journal holds: events and edits of the shop file, each with its place in time order, and checkpoints."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

from aco_core.model.shop import Shop
from services.contract.events import Event
from services.floor.state import State

Key = tuple[int, float]  # a place, and then a number
ORIGIN: Key = (0, 0)


class Entry(NamedTuple):
    """An accepted event. Those from before format 5 all have the place 0, and so keep their order of arrival."""

    place: int  # `at`, unless it came too late to be put there
    number: int  # in the order of arrival
    event: Event
    at: int  # when it counts as having happened
    wrong_clock: bool = False

    @property
    def key(self) -> Key:
        return self.place, self.number

    @property
    def order(self) -> str:
        """The order that it is about, or an empty text."""
        return str(self.event.data.get("order", "")) if self.event.type.startswith(("order.", "operation.")) else ""


class ShopEdit(NamedTuple):
    place: int
    after_event: int
    shop: Shop

    @property
    def key(self) -> Key:
        return self.place, self.after_event + 0.5


Record = Entry | ShopEdit


class Checkpoint(NamedTuple):
    after: Key
    state: State


class Store(Protocol):
    """What lies before the records in memory."""

    def checkpoint_before(self, key: Key) -> Checkpoint: ...
    def records(self, after: Key, until: Key) -> Iterable[Record]: ...
    def closed_order(self, name: str, until: Key) -> str | None: ...


def key_of(record: Record) -> Key:
    return record.key
