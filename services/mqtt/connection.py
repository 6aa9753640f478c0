"""One MQTT connection, which reconnects by itself. Messages go to a callback unchanged."""

import logging
import socket
import ssl
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

from paho.mqtt.client import MQTT_LOG_ERR, Client, MQTTMessage, MQTTMessageInfo
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from aco_core.model.errors import InputError
from services.mqtt.broker import Broker

KEEPALIVE = 15
SHORTEST_PAUSE, LONGEST_PAUSE = 0.2, 3.0  # between attempts
NOT_LET_IN = (134, 135)  # MQTT's codes for a bad user name or password, and for no authority
log = logging.getLogger("antfloor")


class Message(NamedTuple):
    topic: str
    payload: bytes
    mid: int = 0
    qos: int = 1
    epoch: int = 0  # counts connections; a message can be acknowledged only on the one that brought it
    again: bool = False  # the broker has tried to deliver it before
    retained: bool = False
    received: float = 0  # on the monotonic clock


def _send_at_once(client: Client, _: Any, opened: Any) -> None:
    """Turns off Nagle's algorithm, with which a round trip takes 40 ms."""
    opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


class Connection:
    """With a `session` name, the broker keeps messages while we are away, until each is acknowledged.

    What we publish is not kept over a lost connection, because a message that the broker will not take would then end
    every new one. Send again in `on_ready`. The callbacks run on the network thread, and must not block.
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
        self.on_message, self.on_ready, self.session, self.will = on_message, on_ready, session, will
        self.ready, self.epoch = threading.Event(), 0
        self.answered = threading.Event()  # the broker has said yes or no, at least once
        self.trouble: str | None = None
        self.denied = False  # whether the trouble is one that only other credentials will mend
        self.warns = False
        self._ended, self._closing = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._stay_connected, name="mqtt", daemon=True)
        self._client, self._greeted, self._last_error = self._new_client(), False, ""

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._ended.set()
        self._thread.join(2)

    def wait_until_ready(self, seconds: float = 5) -> None:
        self.answered.wait(seconds)
        self.refuse_if_denied()
        if not self.ready.wait(seconds if self.answered.is_set() else 0):
            advice = "Start one with `antfloor broker`, or name yours with --broker."
            raise InputError(f"The broker at {self.broker} {self.trouble or 'does not answer'}. {advice}")

    def refuse_if_denied(self) -> None:
        if self.denied:
            raise InputError(f"The broker at {self.broker} {self.trouble}.")

    def publish(self, topic: str, payload: bytes, retain: bool = False) -> MQTTMessageInfo:
        return self._client.publish(topic, payload, qos=1, retain=retain)

    def acknowledge(self, message: Message) -> None:
        client = self._client
        if message.epoch == self.epoch:
            client.ack(message.mid, message.qos)

    def _new_client(self) -> Client:
        name, kept = self.session or f"antfloor-{uuid.uuid4().hex[:12]}", bool(self.session)
        client = Client(CallbackAPIVersion.VERSION2, name, not kept, reconnect_on_failure=False, manual_ack=kept)
        client.on_socket_open, client.on_log = _send_at_once, self._logged
        client.on_connect, client.on_subscribe, client.on_message = self._connected, self._subscribed, self._received
        client.on_disconnect = lambda *_: self._ended.set()
        client.suppress_exceptions = True  # they are logged; otherwise one would end the network thread unseen
        client.max_inflight_messages = 0  # senders keep their own windows, so that nothing urgent waits in a queue
        client.username_pw_set(self.broker.access.username, self.broker.access.password)
        if self.will:
            client.will_set(*self.will, qos=1, retain=True)
        return client

    def _stay_connected(self) -> None:
        pause = SHORTEST_PAUSE
        while not self._closing.is_set():
            began = time.monotonic()
            self._connect_once()
            pause = SHORTEST_PAUSE if time.monotonic() > began + KEEPALIVE else min(1.5 * pause, LONGEST_PAUSE)
            self._closing.wait(pause)

    def _connect_once(self) -> None:
        client, self._greeted, self._last_error = self._new_client(), False, ""
        self._ended.clear()
        try:
            if self.broker.tls:
                client.tls_set_context(self.broker.access.tls_context())
            client.connect(self.broker.host, self.broker.port, KEEPALIVE)
        except ssl.SSLCertVerificationError as error:
            trouble = f"has a certificate that is not trusted ({error.verify_message}); check its name and --ca-file"
            return self._note_trouble(trouble, denied=True)
        except (OSError, InputError) as error:
            return self._note_trouble(f"cannot be reached ({getattr(error, 'strerror', None) or error})")
        self._client = client
        client.loop_start()
        if not self._closing.is_set():
            self._ended.wait()
        self.ready.clear()
        if not self._closing.is_set():
            self._note_loss()
        client.disconnect()
        client.loop_stop()
        self.epoch += 1
        return None

    def _note_loss(self) -> None:
        if self._greeted:
            self._note_trouble(self.trouble or "has closed the connection", self.denied)
        elif "ALERT" in self._last_error:
            self._note_trouble("wants a client certificate that it trusts; check --cert-file and --key-file", True)
        else:
            wanted = "a client certificate" if self.broker.tls else "TLS, with mqtts://"
            self._note_trouble(f"hangs up without an answer (it may want {wanted})")

    def _connected(self, client: Client, _: Any, flags: Any, reason: ReasonCode, properties: Any) -> None:
        self._greeted = True
        if reason.value in NOT_LET_IN:
            user = self.broker.access.username
            who = f"the user {user!r} with this password" if user else "clients with no user name"
            self._note_trouble(f"refuses {who}; check --username, and ANTFLOOR_PASSWORD or --password-file", True)
        elif reason.is_failure:
            self._note_trouble(f"refuses the connection: {reason}")
        else:
            self.trouble, self.denied = None, False
            client.subscribe(self.filters)
        self.answered.set()

    def _subscribed(self, client: Client, _: Any, mid: int, reasons: list[ReasonCode], properties: Any) -> None:
        if refused := [name for (name, _), reason in zip(self.filters, reasons, strict=False) if reason.is_failure]:
            self._note_trouble(f"refuses a subscription to {', '.join(refused)}")
            return
        self.ready.set()
        self.on_ready()

    def _received(self, client: Client, _: Any, packet: MQTTMessage) -> None:
        delivery = (packet.mid, packet.qos, self.epoch, bool(packet.dup), bool(packet.retain), time.monotonic())
        self.on_message(Message(packet.topic, bytes(packet.payload), *delivery))

    def _logged(self, client: Client, _: Any, level: int, text: str) -> None:
        if level == MQTT_LOG_ERR:
            self._last_error = text
            log.log(logging.ERROR if "exception" in text else logging.DEBUG, "MQTT: %s", text)

    def _note_trouble(self, trouble: str, denied: bool = False) -> None:
        if trouble != self.trouble and self.warns and (self.answered.is_set() or not denied):
            log.warning("The broker at %s %s; trying again", self.broker, trouble)
        self.trouble, self.denied = trouble, denied
        if denied:
            self.answered.set()
