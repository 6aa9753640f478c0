"""Taking in a burst of messages: each is applied or rejected, and the burst is one commit."""

import json
import logging
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass, field

from aco_core.errors import InputError
from services.clocks import Clock, time_of
from services.events import Event, Json, read_envelope, read_event
from services.handlers import apply
from services.journal import Journal
from services.state import State

LONGEST_ECHO = 2000  # characters of a rejected payload
log = logging.getLogger("antfloor")


@dataclass
class Intake:
    state: State
    accepted: list[Json] = field(default_factory=list)  # repeats too
    rejected: list[Json] = field(default_factory=list)
    new: dict[tuple[str, str], tuple[Event, int]] = field(default_factory=dict)


def take_in(journal: Journal, state: State, clock: Clock, messages: Iterable[tuple[str, bytes]]) -> Intake:
    """`messages` are topics with their payloads. If the journal raises an error, none has been taken in."""
    intake = Intake(state)
    for topic, payload in messages:
        envelope: Json = {"source": topic}
        try:
            envelope = read_envelope(payload, topic)
            _take(journal, intake, clock, read_event(envelope))
        except InputError as error:
            intake.rejected.append(_rejection("; ".join(error.faults[:5]), envelope, payload))
        except sqlite3.Error:
            raise
        except Exception as error:
            # Left unacknowledged, the message would come again and stop the service for ever.
            log.exception("An event could not be applied")
            intake.rejected.append(_rejection(f"a fault in antfloor: {error!r}", envelope, payload))
    if intake.new:
        intake.state = journal.commit(list(intake.new.values()), intake.state)
    return intake


def _take(journal: Journal, intake: Intake, clock: Clock, event: Event) -> None:
    earlier = intake.new.get((event.source, event.id))
    known = (earlier[0].type, earlier[0].data) if earlier else journal.find(event)
    if known is None:
        at = time_of(clock, intake.state, event)
        intake.state = apply(journal.recalling(intake.state, event), event, at)
        intake.new[event.source, event.id] = (event, at)
    elif known != (event.type, event.data) and json.dumps(known) != json.dumps((event.type, event.data)):  # NaN
        advice = "; to change an order that has arrived, send order.changed" * (
            known[0] == event.type == "order.arrived"
        )
        raise InputError(f"id: this source has already used it for an event with other data{advice}")
    intake.accepted.append({"source": event.source, "id": event.id})


def _rejection(reason: str, envelope: Json, payload: bytes) -> Json:
    names = {key: envelope.get(key) for key in ("source", "id")}
    names = {key: str(name)[:1000] if isinstance(name, str | int) else None for key, name in names.items()}
    return {"reason": reason, **names, "payload": payload[: 4 * LONGEST_ECHO].decode(errors="replace")[:LONGEST_ECHO]}
