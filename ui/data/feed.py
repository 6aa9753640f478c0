"""The latest of what each shop's service has said. One feed, with one connection, serves every viewer."""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from pydantic import BaseModel, ValidationError

from aco_core.model.shop import Shop
from services.contract.payloads import History, Plan, Status
from services.floor.kpis import Kpis
from services.floor.order_book import Book
from services.mqtt.connection import Connection, Message
from services.runtime.health import SLOWEST, Health
from ui.data.outgoing import ANSWERS, Outgoing
from ui.data.settings import BoardSettings

T = TypeVar("T")
MODELS: dict[str, type[BaseModel]] = {
    "shop": Shop,
    "status": Status,
    "plan": Plan,
    "kpis": Kpis,
    "history": History,
    "orders": Book,
    "health": Health,
}
LONGEST_SILENCE = 3 * SLOWEST
MOST_KEPT = 24
log = logging.getLogger("antfloor")


@dataclass(frozen=True)
class View:
    """One shop at one moment."""

    shop: Shop
    plan: Plan
    kpis: Kpis = field(default_factory=Kpis)
    history: History = field(default_factory=History)
    orders: Book = field(default_factory=Book)
    health: Health = field(default_factory=Health)
    _made: dict[Hashable, Any] = field(default_factory=dict, compare=False, repr=False)

    def once(self, make: Callable[..., T], *arguments: Hashable) -> T:
        """`make(view, *arguments)`, worked out for the first viewer who needs it."""
        if (found := self._made.get((make, arguments))) is None:
            if len(self._made) >= MOST_KEPT:
                self._made.clear()
            found = self._made[make, arguments] = make(self, *arguments)
        return cast(T, found)


@dataclass(frozen=True)
class News:
    view: View | None
    status: Status
    unreadable: list[str]  # topics whose latest message makes no sense
    is_silent: bool  # said to be online, but with no sign of life


class Feed:
    """The network thread only stores payloads. Each is read once, by the first viewer who needs it."""

    def __init__(self, settings: BoardSettings) -> None:
        self.settings, self._lock = settings, threading.Lock()
        self._payloads: dict[tuple[str, str], bytes] = {}
        self._models: dict[tuple[str, str], tuple[bytes, BaseModel | None]] = {}
        self._views: dict[str, View] = {}
        self._heard: dict[str, float] = {}
        filters = [settings.topics[leaf] for leaf in (*MODELS, *ANSWERS)]
        # At QoS 0 a broker queues nothing up for a slow reader.
        self.connection = Connection(settings.broker, filters, self._received, on_ready=self._connected, qos=0)
        self.outgoing = Outgoing(self.connection, settings.topics.root)

    def shops(self) -> list[str]:
        return sorted({shop for shop, _ in self._payloads.copy()})

    def news(self, name: str) -> News:
        with self._lock:
            read = {leaf: self._read(name, leaf) for leaf in MODELS}
            unreadable = [leaf for leaf, model in read.items() if model is None and (name, leaf) in self._models]
            parts: dict[str, Any] = {leaf: model for leaf, model in read.items() if model is not None}
            status, view = parts.pop("status", Status(state="offline")), self._views.get(name)
            if not parts.keys() >= {"shop", "plan"}:
                view = None
            elif not view or any(getattr(view, leaf) is not model for leaf, model in parts.items()):
                view = self._views[name] = View(**parts)
        is_silent = "health" in parts and time.monotonic() > self._heard.get(name, 0) + LONGEST_SILENCE
        return News(view, status, unreadable, is_silent)

    def _read(self, name: str, leaf: str) -> BaseModel | None:
        if (payload := self._payloads.get((name, leaf))) is None:
            self._models.pop((name, leaf), None)
            return None
        if self._models.get((name, leaf), (None,))[0] is not payload:
            try:
                self._models[name, leaf] = (payload, MODELS[leaf].model_validate_json(payload))
            except ValidationError as error:
                log.warning("The %s of %r cannot be read: %s", leaf, name, error)
                self._models[name, leaf] = (payload, None)
        return self._models[name, leaf][1]

    def _connected(self) -> None:
        """A broker that has lost its memory will never say that a service has gone."""
        for shop in self.shops():
            self._payloads.pop((shop, "status"), None)
        self.outgoing.send_again()

    def _received(self, message: Message) -> None:
        shop, _, leaf = message.topic.removeprefix(f"{self.settings.topics.root}/").partition("/")
        self.outgoing.heard(shop, leaf, message.payload)
        if leaf in MODELS and message.payload:
            self._payloads[shop, leaf], self._heard[shop] = message.payload, time.monotonic()
        else:
            self._payloads.pop((shop, leaf), None)
