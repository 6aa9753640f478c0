"""What the service publishes, and on which topics."""

import json
import sys
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from services.contract.actions import Actions
from services.contract.encoding import encode_accepted, encode_actions, encode_machines, encode_plan, encode_reply
from services.contract.payloads import Status
from services.contract.topics import Topics
from services.floor.history import encode_history
from services.floor.kpis import realised_kpis
from services.floor.order_book import encode_book
from services.floor.state import HistoryRecord, State
from services.mqtt.connection import Connection
from services.mqtt.outbox import Outbox
from services.planning.open_work.resource_work import encode_resources
from services.runtime.ingest import IngestResult
from services.runtime.monitoring.health import HealthLog


class Publisher:
    def __init__(self, connection: Connection, topics: Topics, shop: Shop, largest_plan: int) -> None:
        self.outbox, self.topics, self.shop, self.largest_plan = Outbox(connection), topics, shop, largest_plan
        self.health_log = HealthLog()
        self._fitted_to = self.outbox.limit.largest
        self._plan: Json | None = None
        self._resources: tuple[Problem, Json] | None = None
        self._book: tuple[State, int] | None = None  # the state and the time that the published orders show
        self._actions: Actions | None = None
        self._history: Sequence[HistoryRecord] | None = None
        self.outbox.retain(topics["shop"], shop.model_dump_json().encode())

    @property
    def fault(self) -> str | None:
        if (largest := self.outbox.limit.largest) == sys.maxsize:
            return None
        withheld = "".join(f", and {topic} is not sent" for topic in self.outbox.withheld()[:3])
        refusal = f"the broker {self.outbox.limit.refusal} large messages"
        return f"{refusal}, so they are cut to {largest:,} bytes{withheld}; raise its limit"

    @property
    def withholds_plan(self) -> bool:
        return len(self.outbox.latest.get(self.topics["plan"], b"")) > self.outbox.limit.largest

    @property
    def _largest(self) -> int:
        return min(self.largest_plan, self.outbox.limit.largest)

    def health(self) -> None:
        if payload := self.health_log.message(self.outbox.limit.largest):
            self.outbox.retain(self.topics["health"], payload, even_if_same=True)

    def status(self, status: Status, even_if_same: bool = False) -> None:
        self.outbox.retain(self.topics["status"], status.model_dump_json().encode(), even_if_same)

    def shop_in_force(self, shop: Shop) -> None:
        if shop is not self.shop:
            self.shop = shop
            self.outbox.retain(self.topics["shop"], shop.model_dump_json().encode())

    def plan(self, plan: Json) -> None:
        self._plan = plan = plan | {"published": datetime.now(UTC)}
        self.outbox.retain(self.topics["plan"], encode_plan(plan, self._largest))

    def machines(self, plan: Json) -> None:
        for name, payload in encode_machines(plan, self.shop.machines).items():
            self.outbox.retain(self.topics.machine(name), payload)

    def resources(self, problem: Problem, plan: Json) -> None:
        self._resources = (problem, plan)
        for name, payload in encode_resources(problem, plan, self._largest).items():
            self.outbox.retain(self.topics.resource(name), payload)

    def forget(self, machines: Iterable[str], resources: Iterable[str]) -> None:
        """Clear the topics of those that the shop no longer has."""
        for topic in (*map(self.topics.machine, machines), *map(self.topics.resource, resources)):
            self.outbox.retain(topic, b"")

    def floor_topics(self, state: State, now: int | None, plan: Json, plan_changes: int, gain: float | None) -> None:
        kpis = realised_kpis(state, now).model_copy(update={"plan_changes": plan_changes})
        self.outbox.retain(self.topics["kpis"], kpis.model_dump_json().encode())
        self.health_log.record_plan(plan, kpis, gain)
        start = int(plan["start"].timestamp())
        if not self._book or self._book[0] is not state or self._book[1] != start:
            self._book = (state, start)
            self.outbox.retain(self.topics["orders"], encode_book(*self._book, self._largest))
        if state.history is not self._history:
            self._history = state.history
            self.outbox.retain(
                self.topics["history"], encode_history(state.history, self.shop.unit, self.outbox.limit.largest)
            )

    def receipts(self, result: IngestResult) -> None:
        accepted = encode_accepted(result.accepted, self.outbox.limit.safe) if result.accepted else ()
        self.outbox.receipts += [(self.topics["accepted"], payload) for payload in accepted]
        self.outbox.receipts += [(self.topics["rejected"], json.dumps(entry).encode()) for entry in result.rejected]
        self.outbox.flush()

    def reply(self, kind: str, answer: Json) -> None:
        """Safe from any thread."""
        payload = encode_reply(answer, self._largest)
        self.outbox.connection.publish(self.topics[f"{kind}/reply"], payload)
        self.outbox.limit.sent(len(payload))  # if the broker drops it, the next one is cut to fit

    def actions(self, actions: Actions) -> None:
        if actions != self._actions:
            self._actions = actions
            self.outbox.retain(self.topics["actions"], encode_actions(actions, self._largest))

    def fit_to_limit(self) -> None:
        """If the broker's size limit has changed, encode large payloads anew, and send all again."""
        if self._fitted_to == self.outbox.limit.largest:
            return
        self._fitted_to = self.outbox.limit.largest
        self.outbox.latest.pop(self.topics["health"], None)
        self.health_log.notices.has_news = True  # so that it is made anew
        history = encode_history(self._history or (), self.shop.unit, self.outbox.limit.largest)
        self.outbox.latest[self.topics["history"]] = history
        if self._plan:
            self.outbox.latest[self.topics["plan"]] = encode_plan(self._plan, self._largest)
        if self._actions:
            self.outbox.latest[self.topics["actions"]] = encode_actions(self._actions, self._largest)
        if self._book:
            self.outbox.latest[self.topics["orders"]] = encode_book(*self._book, self._largest)
        for name, payload in (encode_resources(*self._resources, self._largest) if self._resources else {}).items():
            self.outbox.latest[self.topics.resource(name)] = payload
        self.outbox.send_all_again()
