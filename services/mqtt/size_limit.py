"""The largest message that the broker passes on. MQTT 3.1.1 does not tell it: a broker hangs up, or just drops."""

import logging
import sys

STRIKES, ALWAYS_FITS = 3, 4096
log = logging.getLogger("antfloor")


class SizeLimit:
    """It is learnt from lost connections, and from probes."""

    def __init__(self) -> None:
        self.largest, self.too_large = sys.maxsize, 0
        self.refusal = ""  # what the broker does with a larger message
        self.confirmed = 0  # the largest that the broker has acknowledged on this connection
        self.arrives = 0  # the size that a probe last proved
        self.unproven = 0  # the largest that was sent since
        self._strikes = 0

    @property
    def safe(self) -> int:
        """For what is sent only once, and so cannot be cut and sent again."""
        return min(self.largest, max(self.arrives, ALWAYS_FITS))

    def sent(self, size: int) -> None:
        self.unproven = max(self.unproven, size)

    def checked(self, size: int) -> None:
        if self.unproven <= size or self.unproven > self.largest:
            self.unproven = 0

    def lost(self, size: int) -> None:
        """A connection has ended, with messages up to this size unconfirmed."""
        self._strikes = self._strikes + 1 if size > max(self.confirmed, ALWAYS_FITS) else 0
        if self._strikes >= STRIKES:
            self.lower(max(self.confirmed, size // 2, ALWAYS_FITS), size, "hangs up on")
        self.confirmed = self.arrives = self.unproven = 0

    def lower(self, largest: int, too_large: int, refusal: str) -> None:
        self.largest, self.too_large, self.refusal = largest, too_large, refusal

    def lift(self) -> None:
        log.info("The broker now passes on a message of %d bytes; sending all in full again", self.too_large)
        self.largest, self.too_large, self._strikes = sys.maxsize, 0, 0
