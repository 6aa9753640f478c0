"""The latest messages from each shop's service. One feed, with one MQTT connection, serves every viewer."""

import logging
import math
import threading
import time
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from pydantic import BaseModel, ValidationError

from aco_core.model.shop import Shop
from services.contract.actions import Actions
from services.contract.health import HEARTBEAT_SECONDS, Health
from services.contract.kpis import Kpis
from services.contract.order_book import OrderBook
from services.contract.payloads import History, Plan, ResourceWork, Status
from services.mqtt.connection import Connection, Message
from ui.data.outgoing import ANSWERS, Outgoing
from ui.data.settings import BoardSettings
from ui.data.view import ShopView

MODELS: dict[str, type[BaseModel]] = {
    "shop": Shop,
    "status": Status,
    "plan": Plan,
    "kpis": Kpis,
    "history": History,
    "orders": OrderBook,
    "health": Health,
    "actions": Actions,
}
WORK_LISTS = "resources/"  # and then the name of a crew or a tool
OPTIONAL = ("actions", "previews/reply", "remedies/reply")  # an older access list may refuse these
LONGEST_SILENCE = 3 * HEARTBEAT_SECONDS
log = logging.getLogger("antfloor")


@dataclass(frozen=True)
class FeedState:
    """One shop's latest data, and whether it can be trusted."""

    view: ShopView | None
    status: Status
    unreadable: list[str]  # topics whose latest message cannot be parsed
    is_silent: bool  # its status is online, but no message has come for too long
    plan_age: float = 0  # seconds since the service published the plan
    lag: float = 0  # seconds for which newer messages may have been waiting at the broker


class Feed:
    """The network thread only stores payloads. Each is parsed once, by the first viewer who needs it."""

    def __init__(self, settings: BoardSettings) -> None:
        self.settings, self._lock = settings, threading.Lock()
        self._payloads: dict[tuple[str, str], bytes] = {}
        self._models: dict[tuple[str, str], tuple[bytes, BaseModel | None]] = {}
        self._views: dict[str, ShopView] = {}
        self._last_message_at: dict[str, float] = {}
        self._plan_arrivals: dict[str, tuple[float, float]] = {}  # the earliest and latest that each was published
        optional = [settings.topics[leaf] for leaf in OPTIONAL]
        filters = [settings.topics[leaf] for leaf in (*MODELS, *ANSWERS, f"{WORK_LISTS}+") if leaf not in OPTIONAL]
        self.connection = Connection(
            settings.broker,
            filters,
            self._received,
            on_ready=self._connected,
            optional=optional,
            qos=0,
            skips_backlog=True,
        )
        self.outgoing = Outgoing(self.connection, settings.topics.root)

    @property
    def is_connected(self) -> bool:
        return self.connection.is_catching_up or self.connection.ready.is_set()

    def shops(self) -> list[str]:
        return sorted({shop for shop, _ in self._payloads.copy()})

    def state(self, name: str) -> FeedState:
        with self._lock:
            read = {leaf: self._read(name, leaf) for leaf in MODELS}
            resources = read["shop"].resources if isinstance(read["shop"], Shop) else {}
            work = {resource: self._read(name, WORK_LISTS + resource) for resource in resources}
            missing = [leaf for leaf, model in read.items() if model is None]
            missing += [WORK_LISTS + resource for resource, model in work.items() if model is None]
            unreadable = [leaf for leaf in missing if (name, leaf) in self._models]
            lists = {resource: model for resource, model in work.items() if isinstance(model, ResourceWork)}
            parts: dict[str, Any] = {leaf: model for leaf, model in read.items() if model is not None}
            status, view = parts.pop("status", Status(state="offline")), self._views.get(name)
            if not parts.keys() >= {"shop", "plan"}:
                view = None
            elif (
                not view
                or any(getattr(view, leaf) is not model for leaf, model in parts.items())
                or view.resource_work != lists
            ):
                of_shop = view.of_shop if view and view.shop is parts["shop"] else {}
                view = self._views[name] = ShopView(**parts, resource_work=lists, of_shop=of_shop)
        is_silent = "health" in parts and time.monotonic() > self._last_message_at.get(name, 0) + LONGEST_SILENCE
        lag = time.monotonic() - self.connection.backlog.current_as_of
        return FeedState(view, status, unreadable, is_silent, self._age(name, view.plan) if view else 0, lag)

    def _age(self, name: str, plan: Plan) -> float:
        """By the plan's own stamp, but within what we have seen, since the service's clock may differ from ours."""
        now = time.monotonic()
        earliest, latest = self._plan_arrivals.get(name, (now, now))
        stamped = time.time() - plan.published.timestamp() if plan.published else 0
        return max(now - latest, min(stamped, now - earliest))

    def _read(self, name: str, leaf: str) -> BaseModel | None:
        if (payload := self._payloads.get((name, leaf))) is None:
            self._models.pop((name, leaf), None)
            return None
        if self._models.get((name, leaf), (None,))[0] is not payload:
            try:
                self._models[name, leaf] = (payload, MODELS.get(leaf, ResourceWork).model_validate_json(payload))
            except ValidationError as error:
                log.warning("The %s of %r cannot be read: %s", leaf, name, error)
                self._models[name, leaf] = (payload, None)
        return self._models[name, leaf][1]

    def _connected(self) -> None:
        """Forget each status: a broker that restarted without its data will never report that a service has gone."""
        for shop in () if self.connection.is_catching_up else self.shops():
            self._payloads.pop((shop, "status"), None)
        self.outgoing.send_again()

    def _received(self, message: Message) -> None:
        shop, _, leaf = message.topic.removeprefix(f"{self.settings.topics.root}/").partition("/")
        self.outgoing.handle_message(shop, leaf, message.payload)
        leaf = unquote(leaf)
        if leaf == "plan":
            earliest = -math.inf if message.retained else self.connection.backlog.current_as_of
            self._plan_arrivals[shop] = (earliest, message.received)
        if message.payload and (leaf in MODELS or leaf.startswith(WORK_LISTS)):
            self._payloads[shop, leaf], self._last_message_at[shop] = message.payload, time.monotonic()
        else:
            self._payloads.pop((shop, leaf), None)
