"""The latest rejections. The broker may deliver such a message again, after a crash or because it is retained, and the
floor may have changed by then. It must still be rejected, or a restart would change what the events add up to."""

import hashlib
import sqlite3
from collections import deque
from typing import Protocol

from services.contract.rejections import RejectionCode, RejectionError

MOST_KEPT = 5000


class Delivery(Protocol):
    """What the broker says of a message: its packet id, and whether it is redelivered or retained."""

    @property
    def topic(self) -> str: ...
    @property
    def payload(self) -> bytes: ...
    @property
    def mid(self) -> int: ...
    @property
    def again(self) -> bool: ...
    @property
    def retained(self) -> bool: ...


class RememberedRejections:
    def __init__(self, db: sqlite3.Connection) -> None:
        self.db = db
        self.kept = deque(db.execute("SELECT digest, mid, code, reason FROM refusals ORDER BY number"), MOST_KEPT)
        self.unwritten: deque[tuple[str, int, RejectionCode, str]] = deque(maxlen=MOST_KEPT)

    def find(self, message: Delivery) -> RejectionError | None:
        """The earlier rejection of a redelivered message. A sender's retry is a new message, and is judged again."""
        if not (message.again or message.retained):
            return None
        digest = _digest(message)
        for kept_digest, mid, code, reason in self.kept:
            if kept_digest == digest and (message.retained or mid == message.mid):
                return RejectionError(code, reason)
        return None

    def note(self, message: Delivery, code: RejectionCode, reason: str) -> None:
        self.kept.append(rejection := (_digest(message), message.mid, code, reason))
        self.unwritten.append(rejection)

    def write(self) -> None:
        """Called in the next commit of events. Until then the state is unchanged, and gives the same rejection."""
        if self.unwritten:
            self.db.executemany("INSERT INTO refusals (digest, mid, code, reason) VALUES (?, ?, ?, ?)", self.unwritten)
            self.db.execute("DELETE FROM refusals WHERE number <= (SELECT max(number) FROM refusals) - ?", (MOST_KEPT,))


def _digest(message: Delivery) -> str:
    return hashlib.blake2b(message.topic.encode() + b"\0" + message.payload, digest_size=12).hexdigest()
