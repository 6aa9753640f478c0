"""A client of one shop's service: it sends events, and follows what the service publishes."""

import json
import threading
import uuid
from collections.abc import Callable
from typing import Self, TypeVar

from pydantic import BaseModel

from aco_core.model.errors import InputError
from aco_core.model.values import Json
from services.contract.actions import Action, Actions
from services.contract.events import Event, encode
from services.contract.kpis import Kpis
from services.contract.order_book import OrderBook
from services.contract.payloads import Plan, Quote, Status
from services.contract.topics import Topics
from services.mqtt.broker import Broker
from services.mqtt.connection import Connection, Message

T = TypeVar("T")
M = TypeVar("M", bound=BaseModel)
EventKey = tuple[str, str]  # an event's source and id


class ShopClient:
    def __init__(self, broker: Broker, topics: Topics) -> None:
        self.topics, self.changed = topics, threading.Condition()
        self.unanswered: dict[EventKey, tuple[str, bytes]] = {}  # with the topic and the payload
        self.rejected: dict[str, str] = {}  # the reasons for our own events, by id
        self.rejection_codes: dict[str, str] = {}  # likewise
        self._ready = -1  # the connection on which all that is unanswered has been sent
        self._replies: dict[str, bytes | None] = {}
        self._payloads: dict[str, bytes] = {}
        self._models: dict[str, BaseModel] = {}
        leaves = ("status", "orders", "plan", "kpis", "accepted", "rejected", "quotes/reply")
        # QoS 0 is enough: what is retained comes again after a lost connection.
        filters = [topics[leaf] for leaf in leaves]
        optional = [topics[leaf] for leaf in ("actions", "previews/reply", "remedies/reply")]
        self.connection = Connection(
            broker, filters, self._received, on_ready=self._send_again, optional=optional, qos=0
        )

    def __enter__(self) -> Self:
        self.connection.__enter__()
        try:
            self.connection.wait_until_ready()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.__exit__()

    @property
    def status(self) -> Status:
        return self._latest("status", Status) or Status(state="offline")

    @property
    def plan(self) -> Plan | None:
        return self._latest("plan", Plan)

    @property
    def kpis(self) -> Kpis:
        return self._latest("kpis", Kpis) or Kpis()

    @property
    def book(self) -> OrderBook | None:
        return self._latest("orders", OrderBook)

    @property
    def actions(self) -> list[Action]:
        return (self._latest("actions", Actions) or Actions()).actions

    def send(self, event: Event, subtopic: str) -> None:
        with self.changed:
            self.unanswered[event.source, event.id] = message = (self.topics.events(subtopic), encode(event))
            if self._ready == self.connection.epoch:
                self.connection.publish(*message)

    def _send_again(self) -> None:
        """In order. An event or its receipt may have gone with the last connection, and a repeat does no harm."""
        with self.changed:
            self._ready = self.connection.epoch
            for message in self.unanswered.values():
                self.connection.publish(*message)

    def ask_for_quote(self, order: Json, confidence: float | None = None) -> Quote:
        return self.ask("quotes", {"data": order, "confidence": confidence}, Quote)

    def ask(self, kind: str, request: Json, model: type[M]) -> M:
        """Put a question of the kind `quotes`, `previews` or `remedies`, and wait for its reply."""
        self.wait_for_service(5)
        self._replies[name := uuid.uuid4().hex] = None
        self.connection.publish(self.topics[f"{kind}/request"], json.dumps({"id": name} | request).encode())
        self.wait_for(lambda: self._replies[name], 60)
        reply = self._replies.pop(name)
        return model.model_validate_json(reply) if reply else model(reason="the service did not answer within a minute")

    def wait_for(self, found: Callable[[], T | None], seconds: float) -> T | None:
        with self.changed:
            return self.changed.wait_for(found, seconds)

    def wait_for_service(self, seconds: float) -> Plan:
        if plan := self.wait_for(lambda: self.plan if self.status.state == "online" else None, seconds):
            return plan
        where = f"{self.topics['status']} at {self.connection.broker}"
        raise InputError(f"No service for {self.topics.shop} is online ({where}). Start one with `antfloor serve`.")

    def _latest(self, leaf: str, model: type[M]) -> M | None:
        """A payload is parsed only when it is asked for, because most plans are replaced before anyone reads them."""
        with self.changed:
            if payload := self._payloads.pop(leaf, None):
                self._models[leaf] = model.model_validate_json(payload)
            found = self._models.get(leaf)
        return found if isinstance(found, model) else None

    def _received(self, message: Message) -> None:
        leaf = message.topic.rpartition("/")[2]
        with self.changed:
            if leaf == "accepted":
                for event in json.loads(message.payload)["events"]:
                    self.unanswered.pop((event["source"], event["id"]), None)
            elif leaf == "rejected":
                rejection = json.loads(message.payload)
                if self.unanswered.pop((rejection["source"], rejection["id"]), None):
                    self.rejected[rejection["id"]] = rejection["reason"]
                    self.rejection_codes[rejection["id"]] = rejection.get("code", "unspecified")
            elif leaf == "reply":
                if self._replies and (name := json.loads(message.payload).get("id")) in self._replies:
                    self._replies[name] = message.payload
            else:
                self._payloads[leaf] = message.payload
            self.changed.notify_all()
