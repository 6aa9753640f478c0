"""Proof that the broker passes messages on, and of which size.

In MQTT 3.1.1 a broker acknowledges what its ACL or its size limit makes it drop, and grants subscriptions that it will
never serve. So the service sends probes to itself on `presence`, which it may both write and read. A probe is padded to
the size in question, and a short one follows it: if only the short one comes back, the size is too large.
"""

import time
from collections.abc import Generator

from services.mqtt.presence import PresenceWatch
from services.mqtt.size_limit import SizeLimit

PATIENCE = 3.0  # seconds for a probe to come back
SLOWEST_LINK = 20_000  # bytes a second
SHORTEST_PAUSE, RECHECK = 0.5, 15.0  # a broker's settings can be reloaded at any time
HEADROOM = 1.25  # so that a growing plan needs few probes
Probes = Generator[int, bool, None]  # yields a size, and is told whether it arrived


class Echo:
    def __init__(self, watch: PresenceWatch, limit: SizeLimit) -> None:
        self.watch, self.limit = watch, limit
        self.is_deaf = False
        self._probes: Probes | None = None
        self._number, self._size, self._epoch = 0, 0, -1
        self._sent_at = self._overdue_at = self._recheck_at = self._rest_until = 0.0
        self._unanswered_since: float | None = None
        self._headroom = HEADROOM

    def step(self) -> None:
        """Never waits. The watch wakes the loop when a probe has come back."""
        now, connection = time.monotonic(), self.watch.connection
        if self._epoch != connection.epoch or not connection.ready.is_set():
            self._start_again(now)
        elif self._probes:
            self._follow(self._probes, now)
        elif now >= self._recheck_at or (self.limit.unproven > self.limit.arrives and now >= self._rest_until):
            self._probes = self._check(now)
            self._send(next(self._probes))

    def _start_again(self, now: float) -> None:
        """A broker may hang up on a large probe. The outbox learns that kind of limit, so here it only means a rest."""
        if self._probes and self._size:
            self._headroom, self._rest_until = 1, now + RECHECK
        self._probes, self._unanswered_since, self._recheck_at = None, None, self._rest_until
        self._epoch = self.watch.connection.epoch

    def _follow(self, probes: Probes, now: float) -> None:
        if (arrived := self.watch.echo_of(self._number, self._size)) is not None:
            self.is_deaf, self._unanswered_since = False, None
            try:
                self._send(probes.send(arrived))
            except StopIteration:
                self._probes, self._rest_until = None, now + SHORTEST_PAUSE
        elif now > self._overdue_at:
            # Under an ACL that leaves out only `presence`, any other message is proof enough.
            self._unanswered_since = self._unanswered_since or self._sent_at
            self.is_deaf = self.watch.heard_at < self._unanswered_since
            self._probes, self._recheck_at = None, now

    def _check(self, now: float) -> Probes:
        limit, is_recheck = self.limit, now >= self._recheck_at
        if is_recheck:
            self._recheck_at = now + RECHECK
            yield 0
        if size := limit.unproven:
            yield from self._prove(size)
            limit.checked(size)
        if is_recheck and limit.too_large and (yield limit.too_large):
            limit.lift()

    def _prove(self, size: int) -> Probes:
        roomy = max(size, min(int(self._headroom * size), self.limit.largest))
        for tried in dict.fromkeys((roomy, size)):
            if (yield tried):
                self.limit.arrives = tried
                return
        fits, too_large = 0, size
        while too_large - fits > 1 + fits // 100:
            middle = (fits + too_large) // 2
            fits, too_large = (middle, too_large) if (yield middle) else (fits, middle)
        self.limit.arrives = fits
        self.limit.lower(fits, too_large, "drops")

    def _send(self, size: int) -> None:
        self._number, self._size, self._sent_at = self._number + 1, size, time.monotonic()
        self._overdue_at = self._sent_at + PATIENCE + size / SLOWEST_LINK
        self.watch.probe(self._number, size)
