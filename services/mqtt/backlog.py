"""How far a reader is behind its broker.

Mosquitto queues even QoS 0 for a slow reader, and limits that queue only by count. A request's answer waits in the same
queue, so all that comes between the two was waiting there. That needs no right on the broker, and no common clock.
"""

import time

ASK_EVERY, LONGEST_WAIT = 0.5, 1.0  # seconds


class Backlog:
    """Of one connection. Only `current_as_of` outlives it."""

    def __init__(self) -> None:
        self.current_as_of = time.monotonic()  # all that the broker had for us by then has come
        self.start_again()

    def start_again(self) -> None:
        self._asked: float | None = None
        self._sizes: dict[str, int] = {}  # of each topic's latest message
        self._waited: dict[str, int] = {}  # likewise, but only since the request
        self._outdated = 0  # bytes since the request that a later message has replaced

    def ask(self) -> bool:
        """Whether to send a request now."""
        if self._asked is not None:
            return False
        self._waited, self._outdated, self._asked = {}, 0, time.monotonic()
        return True

    def answered(self) -> None:
        self.current_as_of, self._asked = self._asked or self.current_as_of, None

    def received(self, topic: str, size: int) -> None:
        self._outdated += self._waited.get(topic, 0)
        self._sizes[topic] = self._waited[topic] = size

    @property
    def is_too_long(self) -> bool:
        """Whether the queue has held as many outdated bytes as half of what a new connection would have to fetch."""
        asked = self._asked
        is_late = asked is not None and time.monotonic() > asked + LONGEST_WAIT
        return is_late and 2 * self._outdated > sum(self._sizes.copy().values())
