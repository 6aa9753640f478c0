"""Times in which the broker had no session for the service, and so kept no events for it."""

import logging
import time
from datetime import UTC, datetime
from pathlib import Path

from pydantic import BaseModel, ValidationError

from services.contract.payloads import Gap
from services.mqtt.connection import Connection

FILE_NAME = "last-contact.json"
SAVE_EVERY = 5.0  # seconds; after a kill, a gap is reported as beginning up to this much too early
log = logging.getLogger("antfloor")


class LastContact(BaseModel):
    session: str | None
    time: datetime


class SessionGaps:
    """The last contact is kept in the state folder, since a session is most often lost while the service is away."""

    def __init__(self, connection: Connection, folder: Path, has_events: bool) -> None:
        self.connection, self.path = connection, folder / FILE_NAME
        self.latest: Gap | None = None
        stored = self._read()
        self._stored_time = stored.time if stored else None
        self._had_session = stored.session == connection.session if stored else has_events
        self._saved: float | None = None
        self._save_at, self._cannot_save = 0.0, False

    def new_gaps(self) -> list[Gap]:
        gaps = []
        while self.connection.new_sessions:
            last_contact, begun = self.connection.new_sessions.popleft()
            if last_contact or self._had_session:
                start = _moment(last_contact) if last_contact else self._stored_time
                gaps.append(Gap(start=start, end=_moment(begun + 1)))
                self.latest = gaps[-1]
        if time.monotonic() >= self._save_at:
            self.save()
        return gaps

    def save(self) -> None:
        contact = self.connection.last_contact
        if contact is None or contact == self._saved or self.connection.new_sessions:
            return
        self._save_at, draft = time.monotonic() + SAVE_EVERY, self.path.with_suffix(".new")
        try:
            draft.write_text(LastContact(session=self.connection.session, time=_moment(contact)).model_dump_json())
            draft.replace(self.path)
            self._saved, self._cannot_save = contact, False
        except OSError as error:
            if not self._cannot_save:
                log.warning("%s cannot be written: %s", self.path, error.strerror)
            self._cannot_save = True

    def _read(self) -> LastContact | None:
        try:
            return LastContact.model_validate_json(self.path.read_bytes())
        except FileNotFoundError:
            return None
        except (OSError, ValidationError):
            log.warning("%s cannot be read, so the last contact with the broker is not known", self.path)
            return None


def describe(gap: Gap) -> str:
    times = f"from {gap.start:%Y-%m-%d %H:%M:%S} to" if gap.start else "before"
    return (
        f"The broker has lost the service's session, so events sent {times} {gap.end:%Y-%m-%d %H:%M:%S} UTC "
        "may be missing. Send them again; a repeat does no harm."
    )


def _moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(int(seconds), UTC)
