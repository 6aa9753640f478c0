"""Sentences about events that were accepted, but did not do what their sender may expect."""

from aco_core.model.errors import InputError, shown
from aco_core.model.shop import Shop
from aco_core.model.values import to_seconds
from services.contract.events import Event
from services.journal.entries import Entry


def why_dropped(entry: Entry, error: Exception) -> str:
    cause = "; ".join(error.faults[:3]) if isinstance(error, InputError) else f"a fault in antfloor: {error!r}"
    return f"{_named(entry.event)} was accepted, but in time order it cannot be used, and is left out: {cause}"


def why_redated(entry: Entry) -> str:
    return (
        f"{_named(entry.event)} is dated {entry.event.time:%Y-%m-%d %H:%M}, long before it can have happened. "
        "It counts as now, and no duration is learnt from it. Set the sender's clock."
    )


def oddity_of_repeat(known: Entry, event: Event, shop: Shop) -> str | None:
    """A repeat that bears another time may be a new event, from a counter that has wrapped."""
    if not event.time or not known.event.time:
        return None
    if to_seconds(event.time, shop.zone) in (known.at, to_seconds(known.event.time, shop.zone)):
        return None
    return (
        f"{_named(event)} has come again with the same data but another time, and is taken as a repeat. "
        "If it is a new event, the sender's ids have wrapped round: send it under an id that was never used."
    )


def _named(event: Event) -> str:
    return f"The {event.type} {shown(event.id)} from {shown(event.source)}"
