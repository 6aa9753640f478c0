"""What waits to be published. A slow or absent broker builds up no endless queue, and never holds a plan back."""

import time
from collections import deque
from contextlib import suppress

from paho.mqtt.client import MQTTMessageInfo

from services.mqtt.connection import Connection
from services.mqtt.size_limit import SizeLimit

WINDOW, WINDOW_BYTES = 100, 8_000_000  # sent, but not yet confirmed by the broker
MOST_RECEIPTS = 20_000


class Outbox:
    """Of a retained topic only the latest value matters. Receipts go in order, with half of the window."""

    def __init__(self, connection: Connection) -> None:
        self.connection, self.limit = connection, SizeLimit()
        self.latest: dict[str, bytes] = {}
        self.unsent: dict[str, None] = {}
        self.receipts: deque[tuple[str, bytes]] = deque(maxlen=MOST_RECEIPTS)
        self.unconfirmed: deque[tuple[MQTTMessageInfo, int]] = deque()
        self.epoch = -1  # the connection that `unconfirmed` is about

    @property
    def is_behind(self) -> bool:
        return bool(self.unsent or self.receipts) and self.connection.ready.is_set()

    def retain(self, topic: str, payload: bytes, even_if_same: bool = False) -> None:
        if even_if_same or payload != self.latest.get(topic):
            self.unsent.pop(topic, None)
            self.latest[topic], self.unsent[topic] = payload, None
            self.flush()

    def withheld(self) -> list[str]:
        return [topic for topic, payload in self.latest.items() if len(payload) > self.limit.largest]

    def reconnected(self) -> bool:
        """Whether there is a new connection. If so, all that is retained will go again: the broker may have lost it."""
        epoch = self.connection.epoch
        if epoch == self.epoch or not self.connection.ready.is_set():
            return False
        self._note_confirmed()
        self.limit.lost(max((size for _, size in self.unconfirmed), default=0))
        self.epoch = epoch
        self.unconfirmed.clear()
        self.send_all_again()
        return True

    def send_all_again(self) -> None:
        self.unsent = dict.fromkeys(self.latest)

    def flush(self) -> None:
        self._note_confirmed()
        if self.epoch != self.connection.epoch or not self.connection.ready.is_set():
            return
        while self.unsent and len(self.unconfirmed) < WINDOW and self._bytes_under_way() < WINDOW_BYTES:
            del self.unsent[topic := next(iter(self.unsent))]
            self._send(topic, self.latest[topic], retain=True)
        while self.receipts and len(self.unconfirmed) < WINDOW // 2:
            self._send(*self.receipts.popleft(), retain=False)

    def drain(self, seconds: float) -> None:
        """Wait, at most so long, until the broker has everything."""
        deadline = time.monotonic() + seconds
        while self.epoch == self.connection.epoch and self.unconfirmed and (left := deadline - time.monotonic()) > 0:
            if self.unconfirmed[-1][0].rc != 0:
                return
            with suppress(RuntimeError):  # the connection has just gone
                self.unconfirmed[-1][0].wait_for_publish(min(left, 0.1))
            self.flush()

    def _send(self, topic: str, payload: bytes, retain: bool) -> None:
        if len(payload) <= self.limit.largest:
            self.unconfirmed.append((self.connection.publish(topic, payload, retain), len(payload)))
            self.limit.sent(len(payload))

    def _bytes_under_way(self) -> int:
        return sum(size for _, size in self.unconfirmed)

    def _note_confirmed(self) -> None:
        while self.unconfirmed and self.unconfirmed[0][0].rc == 0 and self.unconfirmed[0][0].is_published():
            self.limit.confirmed = max(self.limit.confirmed, self.unconfirmed.popleft()[1])
