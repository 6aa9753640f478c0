"""One MQTT connection, which reconnects by itself. Messages go to a callback unchanged."""

import logging
import math
import ssl
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

from paho.mqtt.client import MQTT_LOG_ERR, Client, MQTTMessage, MQTTMessageInfo
from paho.mqtt.reasoncodes import ReasonCode

from aco_core.model.errors import InputError
from services.mqtt.backlog import ASK_EVERY, Backlog
from services.mqtt.broker import Broker
from services.mqtt.paho_client import PahoClient

KEEPALIVE = 15
SHORTEST_PAUSE, LONGEST_PAUSE = 0.2, 3.0  # between attempts
NOT_LET_IN = (134, 135)  # MQTT's codes for a bad user name or password, and for no authority
NEVER_SUBSCRIBED = "antfloor-backlog"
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


class Connection:
    """With a `session` name, the broker keeps messages while we are away, until each is acknowledged.

    What we publish is not kept over a lost connection, because a message that the broker will not take would then end
    every new one. Send again in `on_ready`. The callbacks run on the network thread, and must not block.

    A reader that `skips_backlog` connects anew when it falls behind, and so gets only the latest of what is retained.
    The `optional` filters are those that an older access list may refuse, and the connection is ready without them.
    """

    def __init__(
        self,
        broker: Broker,
        filters: Sequence[str],
        on_message: Callable[[Message], object],
        *,
        on_ready: Callable[[], object] = lambda: None,
        optional: Sequence[str] = (),
        qos: int = 1,
        session: str | None = None,
        will: tuple[str, bytes] | None = None,
        skips_backlog: bool = False,
    ) -> None:
        self.broker, self.filters = broker, [(name, qos) for name in (*filters, *optional)]
        self._optional = optional
        self.on_message, self.on_ready, self.session, self.will = on_message, on_ready, session, will
        self.ready, self.epoch = threading.Event(), 0
        self.answered = threading.Event()  # the broker has said yes or no, at least once
        self.trouble: str | None = None
        self.denied = False  # whether the trouble is one that only other credentials will mend
        self.warns = False
        self.skips_backlog, self.backlog = skips_backlog, Backlog()
        self.is_catching_up = False  # it is between two connections, by its own choice
        self.last_contact: float | None = None  # when the broker last answered while it had our subscriptions
        self.new_sessions: deque[tuple[float | None, float]] = deque(
            maxlen=100
        )  # the contact before each, and its start
        self._session_is_new, self._subscribe_at = False, math.inf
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

    def _new_client(self) -> PahoClient:
        self._ended = threading.Event()
        client = PahoClient(self.session or f"antfloor-{uuid.uuid4().hex[:12]}", bool(self.session), self._ended.set)
        client.on_connect, client.on_subscribe, client.on_message = self._connected, self._subscribed, self._received
        client.on_log, client.on_publish = self._logged, self._note_contact
        client.on_unsubscribe = lambda *_: self.backlog.answered()
        client.username_pw_set(self.broker.access.username, self.broker.access.password)
        if self.will:
            client.will_set(*self.will, qos=1, retain=True)
        return client

    def _stay_connected(self) -> None:
        pause = SHORTEST_PAUSE
        while not self._closing.is_set():
            began = time.monotonic()
            try:
                self._connect_once()
            except Exception as error:  # nothing may end this thread, since no other would connect again
                log.exception("The connection to %s has met a fault", self.broker)
                self._note_trouble(f"was lost through a fault in antfloor ({error!r})")
            if self.is_catching_up:
                continue
            pause = SHORTEST_PAUSE if time.monotonic() > began + KEEPALIVE else min(1.5 * pause, LONGEST_PAUSE)
            self._closing.wait(pause)

    def _connect_once(self) -> None:
        client, self._greeted, self._last_error = self._new_client(), False, ""
        self._subscribe_at = math.inf
        self.backlog.start_again()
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
        try:
            self._attend(client)
        finally:
            self.ready.clear()
            try:
                client.hang_up()
            finally:
                self.ready.clear()  # a last answer may have set it again
                self.epoch += 1
        return None

    def _attend(self, client: Client) -> None:
        """Returns when the connection is over, or should be."""
        while not self._closing.is_set() and not self._ended.wait(ASK_EVERY):
            if time.monotonic() > self._subscribe_at:
                self._subscribe_at = math.inf
                client.subscribe(self.filters)
            if self.skips_backlog and self.ready.is_set():
                if self.backlog.is_too_long:
                    self.is_catching_up = True
                    return
                self._measure_backlog(client)
        if not self._closing.is_set():
            self._note_loss()

    def _measure_backlog(self, client: Client) -> None:
        if self.skips_backlog and self.backlog.ask():
            client.unsubscribe(NEVER_SUBSCRIBED)  # it changes nothing, and is always answered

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
            self._session_is_new |= bool(self.session) and not flags.session_present
            client.subscribe(self.filters)
        self.answered.set()

    def _subscribed(self, client: Client, _: Any, mid: int, reasons: list[ReasonCode], properties: Any) -> None:
        failed = [name for (name, _), reason in zip(self.filters, reasons, strict=False) if reason.is_failure]
        if refused := [name for name in failed if name not in self._optional]:
            self._note_trouble(f"refuses a subscription to {', '.join(refused)}")
            self._subscribe_at = time.monotonic() + LONGEST_PAUSE
            return
        if failed and self.warns:
            log.warning(
                "The broker at %s refuses a subscription to %s; going on without", self.broker, ", ".join(failed)
            )
        if self._session_is_new:
            self.new_sessions.append((self.last_contact, time.time()))
        self.trouble, self._session_is_new, self.last_contact = None, False, time.time()
        self._measure_backlog(client)
        self.ready.set()
        self.on_ready()
        self.is_catching_up = False

    def _received(self, client: Client, _: Any, packet: MQTTMessage) -> None:
        delivery = (packet.mid, packet.qos, self.epoch, bool(packet.dup), bool(packet.retain), time.monotonic())
        message = Message(packet.topic, bytes(packet.payload), *delivery)
        if self.skips_backlog:
            self.backlog.received(message.topic, len(message.payload))
        self.on_message(message)

    def _note_contact(self, *_: object) -> None:
        if self.ready.is_set():
            self.last_contact = time.time()

    def _logged(self, client: Client, _: Any, level: int, text: str) -> None:
        if level == MQTT_LOG_ERR:
            self._last_error = text
            log.log(logging.ERROR if "exception" in text else logging.DEBUG, "MQTT: %s", text)

    def _note_trouble(self, trouble: str, denied: bool = False) -> None:
        if trouble != self.trouble and self.warns and (self.answered.is_set() or not denied):
            log.warning("The broker at %s %s; trying again", self.broker, trouble)
        self.trouble, self.denied, self.is_catching_up = trouble, denied, False
        if denied:
            self.answered.set()
