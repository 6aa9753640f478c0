"""One MQTT connection, which keeps itself up. It only translates: what arrives goes to a callback as it is."""

import logging
import socket
import threading
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self
from urllib.parse import urlsplit

from paho.mqtt.client import Client, MQTTMessage, MQTTMessageInfo
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from aco_core.errors import InputError, shown

DEFAULT_PORT = 1883
KEEPALIVE = 15
log = logging.getLogger("antfloor")


class Broker(NamedTuple):
    host: str
    port: int

    @classmethod
    def at(cls, url: str) -> Self:
        if "@" in url:
            raise InputError("--broker: must not hold a user name or password")
        try:
            parts = urlsplit(url if "://" in url else f"mqtt://{url}")
            if parts.scheme == "mqtt" and parts.hostname and not parts.path.strip("/") and parts.port != 0:
                parts.hostname.encode("idna")
                return cls(parts.hostname, parts.port or DEFAULT_PORT)
        except ValueError:
            pass  # the message below says what is wanted
        raise InputError(f"--broker: must look like mqtt://127.0.0.1:1883, not {shown(url)}")

    def __str__(self) -> str:
        return f"mqtt://{f'[{self.host}]' if ':' in self.host else self.host}:{self.port}"


@dataclass(frozen=True)
class Message:
    topic: str
    payload: bytes
    mid: int
    qos: int
    epoch: int  # counts connections; a message can be acknowledged only on its own


def _send_at_once(client: Client, _: Any, opened: Any) -> None:
    """Otherwise a round trip takes 40 ms."""
    opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


class Connection:
    """With a `session` name, the broker keeps messages while we are away, until each is acknowledged.

    The callbacks run on the network thread, and must not block.
    """

    def __init__(
        self,
        broker: Broker,
        filters: Sequence[str],
        on_message: Callable[[Message], object],
        *,
        on_ready: Callable[[], object] = lambda: None,
        qos: int = 1,
        session: str | None = None,
        will: tuple[str, bytes] | None = None,
    ) -> None:
        self.broker, self.filters = broker, [(name, qos) for name in filters]
        self.on_message, self.on_ready = on_message, on_ready
        self.ready, self.epoch = threading.Event(), 0
        self.trouble: str | None = None
        name = session or f"antfloor-{uuid.uuid4().hex[:12]}"
        client = self.client = Client(CallbackAPIVersion.VERSION2, name, not session, manual_ack=bool(session))
        client.on_socket_open = _send_at_once
        client.on_connect, client.on_subscribe, client.on_message = self._connected, self._subscribed, self._received
        client.on_connect_fail = lambda *_: self._note_trouble("cannot be reached")
        client.on_disconnect = self._disconnected
        client.enable_logger(logging.getLogger("antfloor.mqtt"))
        client.suppress_exceptions = True  # they are logged; otherwise one would end the network thread unseen
        client.reconnect_delay_set(1, 4)
        if will:
            client.will_set(*will, qos=1, retain=True)

    def __enter__(self) -> Self:
        self.client.connect_async(*self.broker, keepalive=KEEPALIVE)
        self.client.loop_start()
        return self

    def __exit__(self, *_: object) -> None:
        self.client.on_disconnect = None
        self.client.disable_logger()  # paho reports its own clean stop as an error
        self.client.disconnect()
        self.client.loop_stop()

    def wait_until_ready(self, seconds: float = 5) -> None:
        if not self.ready.wait(seconds):
            advice = "Start one with `antfloor broker`, or name yours with --broker."
            raise InputError(f"The broker at {self.broker} {self.trouble or 'does not answer'}. {advice}")

    def publish(self, topic: str, payload: bytes, retain: bool = False) -> MQTTMessageInfo:
        return self.client.publish(topic, payload, qos=1, retain=retain)

    def acknowledge(self, message: Message) -> None:
        if message.epoch == self.epoch:
            self.client.ack(message.mid, message.qos)

    def _connected(self, client: Client, _: Any, flags: Any, reason: ReasonCode, properties: Any) -> None:
        if reason.is_failure:
            self._note_trouble(f"refuses the connection: {reason}")
        else:
            client.subscribe(self.filters)

    def _subscribed(self, client: Client, _: Any, mid: int, reasons: list[ReasonCode], properties: Any) -> None:
        if any(reason.is_failure for reason in reasons):
            self._note_trouble(f"refuses a subscription to {', '.join(name for name, _ in self.filters)}")
            return
        self.trouble = None
        self.ready.set()
        self.on_ready()

    def _received(self, client: Client, _: Any, message: MQTTMessage) -> None:
        self.on_message(Message(message.topic, bytes(message.payload), message.mid, message.qos, self.epoch))

    def _disconnected(self, *_: Any) -> None:
        self.ready.clear()
        self.epoch += 1
        self._note_trouble(self.trouble or "has closed the connection")

    def _note_trouble(self, trouble: str) -> None:
        if trouble != self.trouble:
            log.warning("The broker at %s %s; trying again", self.broker, trouble)
        self.trouble = trouble
