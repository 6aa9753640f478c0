"""Sends viewers' events and quote requests, and tracks the service's answer to each."""

import json
import threading
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Literal

from aco_core.model.values import Json
from services.client.sending import WINDOW
from services.contract.events import Event, encode
from services.contract.payloads import Accepted, Quote, Rejected
from services.contract.topics import Topics
from services.mqtt.connection import Connection

SOURCE = "antfloor/board"
ANSWERS = ("accepted", "rejected", "quotes/reply")
QUOTE_TIMEOUT = 15


@dataclass
class SentEvent:
    shop: str
    event: Event
    state: Literal["waiting", "sent", "accepted", "planned", "rejected"] = "waiting"
    code: str = ""  # of its rejection
    reason: str = ""


class Outgoing:
    def __init__(self, connection: Connection, root: str) -> None:
        self.connection, self.root, self._changed = connection, root, threading.Condition()
        self._unanswered: dict[str, SentEvent] = {}
        self._accepted: list[SentEvent] = []
        self._quotes: dict[str | None, Quote | None] = {}

    def send(self, shop: str, events: Iterable[Event]) -> list[SentEvent]:
        """Queue the events. The returned records are updated as the service answers."""
        tracked = [SentEvent(shop, event) for event in events]
        with self._changed:
            self._unanswered |= {sent.event.id: sent for sent in tracked}
            self._fill_window()
        return tracked

    def send_again(self) -> None:
        """Resend all unanswered events after a reconnect. The service ignores those that it already has."""
        with self._changed:
            for sent in self._unanswered.values():
                sent.state = "waiting"
            self._fill_window()

    def quote(self, shop: str, order: Json, confidence: float | None = None) -> Quote:
        request = {"id": (name := uuid.uuid4().hex), "data": order, "confidence": confidence}
        with self._changed:
            self._quotes[name] = None
            self.connection.publish(Topics(shop, self.root)["quotes/request"], json.dumps(request).encode())
            self._changed.wait_for(lambda: self._quotes[name], QUOTE_TIMEOUT)
            return self._quotes.pop(name) or Quote(reason="the service did not answer; may the board's user publish?")

    def handle_message(self, shop: str, leaf: str, payload: bytes) -> None:
        with self._changed:
            if leaf == "plan":  # the service sends its receipts first
                for sent in self._accepted:
                    sent.state = "planned" if sent.shop == shop else sent.state
                self._accepted = [sent for sent in self._accepted if sent.shop != shop]
            elif leaf == "accepted" and self._unanswered:
                for name in Accepted.model_validate_json(payload).events:
                    if found := self._unanswered.pop(name.id, None):
                        found.state = "accepted"
                        self._accepted.append(found)
            elif leaf == "rejected" and self._unanswered:
                rejection = Rejected.model_validate_json(payload)
                if found := self._unanswered.pop(rejection.id or "", None):
                    found.code, found.reason = rejection.code, rejection.reason
                    found.state = "rejected"
            elif leaf == "quotes/reply" and (quote := Quote.model_validate_json(payload)).id in self._quotes:
                self._quotes[quote.id] = quote
                self._changed.notify_all()
            self._fill_window()

    def _fill_window(self) -> None:
        for sent in islice(self._unanswered.values(), WINDOW if self.connection.ready.is_set() else 0):
            if sent.state == "waiting":
                self.connection.publish(Topics(sent.shop, self.root)["events/board"], encode(sent.event))
                sent.state = "sent"
