"""What the service says, and on which topics."""

import json
import time
from contextlib import suppress
from dataclasses import fields
from functools import lru_cache

from paho.mqtt.client import MQTTMessageInfo
from pydantic import BaseModel

from aco_core.shop import Shop
from aco_core.values import to_datetime
from services.connection import Connection
from services.intake import Intake
from services.kpis import realised
from services.plan import Plan, Quote, Status, encode_plan, runs_by_machine
from services.state import HISTORY_LENGTH, Happening, State
from services.topics import Topics

MOST_UNCONFIRMED = 200


class Publisher:
    """Of each retained topic only the latest value matters, so a slow or absent broker builds up no queue."""

    def __init__(self, connection: Connection, topics: Topics, shop: Shop, largest_plan: int) -> None:
        self.connection, self.topics, self.shop, self.largest_plan = connection, topics, shop, largest_plan
        self.latest: dict[str, bytes] = {}
        self.unsent: dict[str, None] = {}
        self.unconfirmed: list[MQTTMessageInfo] = []
        self._retain(topics["shop"], shop)

    def status(self, status: Status) -> None:
        self._retain(self.topics["status"], status)

    def plan(self, plan: Plan) -> None:
        self._retain(self.topics["plan"], encode_plan(plan, self.largest_plan))

    def machines(self, plan: Plan) -> None:
        for runs in runs_by_machine(plan, list(self.shop.machines)):
            self._retain(self.topics.machine(runs.machine), runs)

    def past(self, state: State, now: int | None, plan_changes: int) -> None:
        self._retain(self.topics["kpis"], realised(state, now).model_copy(update={"plan_changes": plan_changes}))
        self._retain(self.topics["history"], b'{"entries":[%s]}' % b",".join(map(_history_line, state.history)))

    def receipts(self, intake: Intake) -> None:
        if intake.accepted:
            self.connection.publish(self.topics["accepted"], json.dumps({"events": intake.accepted}).encode())
        for rejection in intake.rejected:
            self.connection.publish(self.topics["rejected"], json.dumps(rejection).encode())

    def quote(self, quote: Quote) -> None:
        """Safe from any thread."""
        self.connection.publish(self.topics["quotes/reply"], quote.model_dump_json().encode())

    def repeat_all(self) -> None:
        """A broker that has restarted may have lost what was retained. The status goes last."""
        self.unsent = dict.fromkeys(sorted(self.latest, key=lambda topic: topic == self.topics["status"]))
        self.unconfirmed = []
        self.flush()

    def flush(self) -> None:
        self.unconfirmed = [info for info in self.unconfirmed if info.rc == 0 and not info.is_published()]
        while self.unsent and self.connection.ready.is_set() and len(self.unconfirmed) < MOST_UNCONFIRMED:
            del self.unsent[topic := next(iter(self.unsent))]
            self.unconfirmed.append(self.connection.publish(topic, self.latest[topic], retain=True))

    def drain(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self.connection.ready.is_set() and (self.unsent or self.unconfirmed) and time.monotonic() < deadline:
            with suppress(RuntimeError):  # the connection went, and with it the last will
                self.unconfirmed[-1].wait_for_publish(0.1) if self.unconfirmed else None
            self.flush()

    def _retain(self, topic: str, value: BaseModel | bytes) -> None:
        payload = value if isinstance(value, bytes) else value.model_dump_json().encode()
        if payload != self.latest.get(topic):
            self.latest[topic], self.unsent[topic] = payload, None
            self.flush()


@lru_cache(maxsize=2 * HISTORY_LENGTH)
def _history_line(happening: Happening) -> bytes:
    line = {field.name: getattr(happening, field.name) for field in fields(happening)}
    times = {key: f"{to_datetime(line[key]):%Y-%m-%dT%H:%M:%SZ}" for key in ("start", "end") if line[key] is not None}
    return json.dumps(line | times, separators=(",", ":")).encode()
