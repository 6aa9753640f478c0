"""An event's way in: each message of a burst is read, and applied or rejected. The burst is one commit."""

import logging
import sqlite3
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from aco_core.model.errors import InputError
from aco_core.model.values import Json
from services.contract.events import Event, read_envelope, read_event, refuse_other_data
from services.contract.payloads import Clock
from services.contract.rejections import RejectionCode, RejectionError
from services.floor.state import State
from services.floor.undo import Reversal, reversal_of
from services.journal.action_log import Taken, is_action
from services.journal.entries import Entry
from services.journal.journal import Journal
from services.journal.oddities import oddity_of_repeat, why_dropped, why_redated
from services.journal.timeline import Timeline
from services.mqtt.connection import Message
from services.runtime.clock import wall_time

LONGEST_ECHO = 2000  # characters of a rejected payload
log = logging.getLogger("antfloor")


@dataclass
class IngestResult:
    """What became of a burst of messages, and the state after it."""

    state: State
    accepted: list[Json] = field(default_factory=list)  # repeats too
    rejected: list[Json] = field(default_factory=list)
    new: dict[tuple[str, str], Entry] = field(default_factory=dict)
    notices: list[tuple[str, str, str]] = field(default_factory=list)  # kind, subject and text
    actions: list[Taken] = field(default_factory=list)


def ingest(
    journal: Journal,
    messages: Iterable[Message],
    clock: Clock,
    hold: bool = False,
    before_commit: Callable[[], object] = lambda: None,
) -> IngestResult:
    """If the journal raises an error, no message has been taken in."""
    result = IngestResult(journal.state)
    with journal.changing() as timeline:
        for message in messages:
            _take(journal, result, message, wall_time(clock), hold)
        if result.new:
            before_commit()
            journal.commit(list(result.new.values()), result.actions)
            result.notices += [
                ("dropped_event", it.event.source, why_dropped(it, why)) for it, why in timeline.newly_dropped()
            ]
    result.state = journal.state
    return result


def _take(journal: Journal, result: IngestResult, message: Message, now: int | None, hold: bool) -> None:
    envelope: Json = {"source": message.topic}
    event = None
    try:
        envelope = read_envelope(message.payload, message.topic)
        event = read_event(envelope)
        if known := result.new.get((event.source, event.id)) or journal.find(event):
            refuse_other_data((known.event.type, known.event.data), event)
            if text := oddity_of_repeat(known, event, journal.state.shop):
                result.notices.append(("repeated_id", event.source, text))
        elif earlier := journal.rejections.find(message):
            raise earlier
        else:
            timeline, is_listed = journal.timeline, is_action(event)
            before = timeline.state if is_listed and (timeline.is_worked_out or not event.time) else None
            result.new[event.source, event.id] = entry = timeline.take(event, hold, now)
            if is_listed:
                result.actions.append(Taken(entry, _reversal(event, before, timeline)))
            if entry.wrong_clock:
                result.notices.append(("wrong_clock", event.source, why_redated(entry)))
        result.accepted.append({"source": event.source, "id": event.id})
    except sqlite3.Error:
        raise
    except Exception as error:
        code, reason = _code_and_reason(error)
        result.rejected.append(_rejection(code, reason, envelope, message.payload))
        if event:
            journal.rejections.note(message, code, reason)


def _reversal(event: Event, before: State | None, timeline: Timeline) -> Reversal:
    """Working out the floor around each of a burst of late events would take too long."""
    if not (before and timeline.is_worked_out):
        return Reversal(why_final="it came out of time order")
    try:
        return reversal_of(event, before, timeline.state)
    except Exception as error:  # the event has been taken in, and must not be rejected for this
        log.exception("No undo was found for an event")
        return Reversal(why_final=f"a fault in antfloor: {error!r}")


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
