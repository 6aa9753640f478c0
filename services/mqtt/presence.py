"""Finding another service for the same shop. Both would want the broker's one session, and evict each other for ever.

So each also has a connection under a name of its own, and says there who it is. The one that came later gives way.
"""

import socket
import time
import uuid
from collections.abc import Callable
from contextlib import suppress

from pydantic import ValidationError

from aco_core.model.errors import InputError
from services.contract.payloads import Presence
from services.contract.topics import Topics
from services.mqtt.broker import Broker
from services.mqtt.connection import Connection, Message

ANSWER_SECONDS = 0.5  # seconds for a running service to answer a new one


class PresenceWatch:
    def __init__(self, broker: Broker, topics: Topics, wake: Callable[[], object]) -> None:
        self.topics, self.wake = topics, wake
        self.presence = Presence(
            instance=uuid.uuid4().hex, host=socket.gethostname(), started=time.time(), serving=False
        )
        self.rival: Presence | None = None
        self.heard_at = 0.0  # when the broker last delivered anything to this service; on the monotonic clock
        self._heard_offline = False
        self._echoes: list[tuple[int, int]] = []  # the number and the size of the last probes that came back
        filters = [topics["presence"], topics["status"]]
        self.connection = Connection(broker, filters, self._received, on_ready=self._announce, qos=0)
        self.connection.warns = True

    def claim(self, stopping: Callable[[], bool]) -> bool:
        """Wait for the broker, and then for any rival's answer. False if the service is stopped first."""
        while not self.connection.answered.wait(0.05):
            if stopping():
                return False
        self.connection.refuse_if_denied()
        self.connection.ready.wait(4 * ANSWER_SECONDS)
        time.sleep(ANSWER_SECONDS)
        self.raise_if_rival()
        self.presence, self.connection.warns = self.presence.model_copy(update={"serving": True}), False
        self._announce()
        return True

    def heard_offline(self) -> bool:
        """Whether the status has been set to offline since the last call: by a last will that came late, or a rival."""
        heard, self._heard_offline = self._heard_offline, False
        return heard

    def raise_if_rival(self) -> None:
        if self.rival:
            raise InputError(
                f"Another service for {self.topics.shop} is running, on the computer {self.rival.host!r}. "
                "This one stops; stop that one first, or give this one another --root."
            )

    def probe(self, number: int, size: int) -> None:
        """Say who we are twice: padded with spaces to this size, and then plainly."""
        payload, self._echoes = self.presence.model_copy(update={"probe": number}).model_dump_json().encode(), []
        for padded in dict.fromkeys((payload.ljust(size), payload)):
            self.connection.publish(self.topics["presence"], padded)

    def echo_of(self, number: int, size: int) -> bool | None:
        """Whether that probe came back at its full size. None while it is under way."""
        sizes = [found for echoed, found in self._echoes if echoed == number]
        return max(sizes) >= size if sizes else None

    def _announce(self) -> None:
        self.connection.publish(self.topics["presence"], self.presence.model_dump_json().encode())

    def _received(self, message: Message) -> None:
        self.heard_at = message.received
        if message.topic == self.topics["status"]:
            if b'"offline"' in message.payload and not message.retained:
                self._heard_offline = True
                self.wake()
            return
        with suppress(ValidationError):  # only services write here; anything else says nothing about them
            other = Presence.model_validate_json(message.payload)
            if other.instance == self.presence.instance and other.probe:
                self._echoes.append((other.probe, len(message.payload)))
                self.wake()
            if other.instance == self.presence.instance or message.retained:
                return
            if _rank(other) < _rank(self.presence):
                self.rival = other
                self.wake()
            else:
                self._announce()


def _rank(service: Presence) -> tuple[bool, float, str]:
    return not service.serving, service.started, service.instance
