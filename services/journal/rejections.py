"""The latest rejections. The broker may deliver such a message again, after a crash or because it is retained, and the
floor may have changed by then. It must still be rejected, or a restart would change what the events add up to."""

import hashlib
import sqlite3
from collections import deque

from services.contract.rejections import RejectionCode, RejectionError
from services.mqtt.connection import Message

MOST_KEPT = 5000


class Refusals:
    def __init__(self, db: sqlite3.Connection) -> None:
        self.db = db
        self.kept = deque(db.execute("SELECT digest, mid, code, reason FROM refusals ORDER BY number"), MOST_KEPT)
        self.unwritten: deque[tuple[str, int, RejectionCode, str]] = deque(maxlen=MOST_KEPT)

    def find(self, message: Message) -> RejectionError | None:
        """A sender that tries again makes a new message, which is judged anew."""
        if not (message.again or message.retained):
            return None
        digest = _digest(message)
        for kept_digest, mid, code, reason in self.kept:
            if kept_digest == digest and (message.retained or mid == message.mid):
                return RejectionError(code, reason)
        return None

    def note(self, message: Message, code: RejectionCode, reason: str) -> None:
        self.kept.append(refusal := (_digest(message), message.mid, code, reason))
        self.unwritten.append(refusal)

    def write(self) -> None:
        """Along with the next events: until there are any, judging a message anew gives the same answer."""
        if self.unwritten:
            self.db.executemany("INSERT INTO refusals (digest, mid, code, reason) VALUES (?, ?, ?, ?)", self.unwritten)
            self.db.execute("DELETE FROM refusals WHERE number <= (SELECT max(number) FROM refusals) - ?", (MOST_KEPT,))


def _digest(message: Message) -> str:
    return hashlib.blake2b(message.topic.encode() + b"\0" + message.payload, digest_size=12).hexdigest()
