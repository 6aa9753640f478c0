"""Sends viewers' events and questions, and tracks the service's answer to each."""

import json
import threading
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Literal, TypeVar

import orjson

from aco_core.model.values import Json
from services.client.sending import WINDOW
from services.contract.events import LARGEST_PAYLOAD, Event, encode
from services.contract.payloads import Accepted, Quote, Rejected
from services.contract.previews import Preview, Remedies
from services.contract.topics import Topics
from services.mqtt.connection import Connection

REPLIES = ("quotes/reply", "previews/reply", "remedies/reply")
ANSWERS = ("accepted", "rejected", *REPLIES)
QUOTE_TIMEOUT, PREVIEW_TIMEOUT = 15, 60
Reply = TypeVar("Reply", Quote, Preview, Remedies)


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
        self._replies: dict[str, bytes | None] = {}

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

    def quote(self, shop: str, order: Json, confidence: float | None = None, hold: float | None = None) -> Quote:
        return self._ask(shop, "quotes", order, Quote, QUOTE_TIMEOUT, confidence=confidence, hold=hold)

    def preview(self, shop: str, events: Iterable[tuple[str, Json]]) -> Preview:
        """What these events, each a type and its data, would do. It waits for the answer."""
        drafts = [{"type": type, "data": data} for type, data in events]
        return self._ask(shop, "previews", {"events": drafts}, Preview, PREVIEW_TIMEOUT)

    def remedies(self, shop: str, order: str) -> Remedies:
        return self._ask(shop, "remedies", {"order": order}, Remedies, PREVIEW_TIMEOUT)

    def _ask(self, shop: str, topic: str, data: Json, model: type[Reply], timeout: float, **options: object) -> Reply:
        request = json.dumps({"id": (name := uuid.uuid4().hex), "data": data, **options}).encode()
        if len(request) > LARGEST_PAYLOAD:  # the service could not read its id, and so not answer
            return model(reason="that is too much to ask about at once")
        with self._changed:
            self._replies[name] = None
            self.connection.publish(Topics(shop, self.root)[f"{topic}/request"], request)
            self._changed.wait_for(lambda: self._replies[name], timeout)
            reply = self._replies.pop(name)
        silence = f"the service did not answer; may the board's user publish to {topic}/request, and the service reply?"
        return model.model_validate_json(reply) if reply else model(reason=silence)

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
            elif leaf in REPLIES and self._replies and (asked := orjson.loads(payload).get("id")) in self._replies:
                self._replies[asked] = payload
                self._changed.notify_all()
            self._fill_window()

    def _fill_window(self) -> None:
        for sent in islice(self._unanswered.values(), WINDOW if self.connection.ready.is_set() else 0):
            if sent.state == "waiting":
                self.connection.publish(Topics(sent.shop, self.root)["events/board"], encode(sent.event))
                sent.state = "sent"
