"""paho's client for one connection, with a network thread that can be ended safely."""

import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode

LONGEST_GOODBYE = 1.0  # seconds


class PahoClient(Client):
    def __init__(self, name: str, keeps_session: bool, on_end: Callable[[], object]) -> None:
        version = CallbackAPIVersion.VERSION2
        super().__init__(version, name, not keeps_session, reconnect_on_failure=False, manual_ack=keeps_session)
        self.on_end, self.has_ended = on_end, threading.Event()
        self.on_socket_open = _send_at_once
        self.suppress_exceptions = True  # they are logged; otherwise one would end the network thread
        self.max_inflight_messages = 0  # senders keep their own windows, so that nothing urgent waits in a queue

    def loop_forever(self, *arguments: Any, **options: Any) -> MQTTErrorCode:
        """The network thread runs this. It has ways to end that do not call `on_disconnect`."""
        try:
            return super().loop_forever(*arguments, **options)
        finally:
            self.has_ended.set()
            self.on_end()

    def hang_up(self) -> None:
        """Not with `loop_stop`, which raises if the network thread ends by itself at that moment."""
        if not self.has_ended.is_set():
            self.disconnect()
            self.has_ended.wait(LONGEST_GOODBYE)
        if isinstance(opened := self.socket(), socket.socket):
            with suppress(OSError):  # it has just been closed
                opened.shutdown(socket.SHUT_RDWR)
        self.has_ended.wait(LONGEST_GOODBYE)


def _send_at_once(client: Client, _: Any, opened: Any) -> None:
    """Turns off Nagle's algorithm, with which a round trip takes 40 ms."""
    opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
