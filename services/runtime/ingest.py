"""Taking in a burst of messages: each is applied or rejected, and the burst is one commit."""

import json
import logging
import sqlite3
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from aco_core.model.errors import InputError
from aco_core.model.values import Json
from services.contract.events import Event, read_envelope, read_event
from services.contract.payloads import Clock
from services.contract.rejections import RejectionCode, RejectionError
from services.floor.clocks import time_of
from services.floor.handlers import apply
from services.floor.state import State
from services.journal.journal import Journal
from services.journal.records import Entry
from services.mqtt.connection import Message

LONGEST_ECHO = 2000  # characters of a rejected payload
log = logging.getLogger("antfloor")


@dataclass
class Intake:
    state: State
    accepted: list[Json] = field(default_factory=list)  # repeats too
    rejected: list[Json] = field(default_factory=list)
    new: dict[tuple[str, str], Entry] = field(default_factory=dict)


def take_in(
    journal: Journal,
    messages: Iterable[Message],
    clock: Clock,
    hold: bool = False,
    on_news: Callable[[], object] = lambda: None,
) -> Intake:
    """If the journal raises an error, no message has been taken in. `on_news` is called before it writes."""
    intake = Intake(journal.state)
    for message in messages:
        envelope: Json = {"source": message.topic}
        event = None
        try:
            envelope = read_envelope(message.payload, message.topic)
            event = read_event(envelope)
            if _is_new(journal, intake, event):
                if earlier := journal.refusals.find(message):
                    raise earlier
                at = time_of(clock, intake.state, event)
                intake.state = apply(journal.recalling(intake.state, event), event, at, hold)
                intake.new[event.source, event.id] = Entry(event, at)
            intake.accepted.append({"source": event.source, "id": event.id})
        except sqlite3.Error:
            raise
        except Exception as error:
            code, reason = _code_and_reason(error)
            intake.rejected.append(_rejection(code, reason, envelope, message.payload))
            if event:
                journal.refusals.note(message, code, reason)
    if intake.new:
        on_news()
        journal.commit(list(intake.new.values()), intake.state)
    return intake


def _is_new(journal: Journal, intake: Intake, event: Event) -> bool:
    earlier = intake.new.get((event.source, event.id))
    known = (earlier.event.type, earlier.event.data) if earlier else journal.find(event)
    if known is not None:
        refuse_other_data(known, event)
    return known is None


def refuse_other_data(known: tuple[str, Json], event: Event) -> None:
    """`known` is the type and data that the event's source has already sent under this id."""
    if known != (event.type, event.data) and json.dumps(known) != json.dumps((event.type, event.data)):  # NaN
        is_order = known[0] == event.type == "order.arrived"
        advice = "; to change an order that has arrived, send order.changed" * is_order
        raise RejectionError("id_reused", f"id: this source has already used it for an event with other data{advice}")


def _code_and_reason(error: Exception) -> tuple[RejectionCode, str]:
    if isinstance(error, InputError):
        code = error.code if isinstance(error, RejectionError) else "invalid_data"
        return code, "; ".join(error.faults[:5])[:LONGEST_ECHO]
    # Left unacknowledged, the message would come again and stop the service for ever.
    log.error("An event could not be applied", exc_info=error)
    return "internal_error", f"a fault in antfloor: {error!r}"[:LONGEST_ECHO]


def _rejection(code: RejectionCode, reason: str, envelope: Json, payload: bytes) -> Json:
    names = {key: envelope.get(key) for key in ("source", "id")}
    names = {key: str(name)[:1000] if isinstance(name, str | int) else None for key, name in names.items()}
    echo = payload[: 4 * LONGEST_ECHO].decode(errors="replace")[:LONGEST_ECHO]
    return {"code": code, "reason": reason, **names, "payload": echo}
