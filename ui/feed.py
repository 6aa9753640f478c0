"""The latest of what each shop's service has said. One feed serves every viewer."""

import logging
import threading
from dataclasses import dataclass
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from aco_core.shop import Shop
from services.connection import Connection, Message
from services.kpis import Kpis
from services.plan import History, Plan, Status
from ui.settings import BoardSettings

M = TypeVar("M", bound=BaseModel)
LEAVES = ("shop", "status", "plan", "kpis", "history")
log = logging.getLogger("antfloor")


@dataclass(frozen=True)
class View:
    shop: Shop | None
    status: Status
    plan: Plan | None
    kpis: Kpis
    history: History
    unreadable: list[str]  # topics whose latest message makes no sense


class Feed:
    """The network thread only stores payloads. Each is read once, by the first viewer who needs it."""

    def __init__(self, settings: BoardSettings) -> None:
        self._lock = threading.Lock()
        self._payloads: dict[tuple[str, str], bytes] = {}
        self._models: dict[tuple[str, str], tuple[bytes, BaseModel | None]] = {}
        # At QoS 0 a broker queues nothing up for a slow reader.
        self.connection = Connection(settings.broker, [settings.topics[leaf] for leaf in LEAVES], self._received, qos=0)

    def shops(self) -> list[str]:
        return sorted({shop for shop, _ in self._payloads.copy()})

    def view(self, name: str) -> View:
        with self._lock:
            return View(
                self._read(name, "shop", Shop),
                self._read(name, "status", Status) or Status(state="offline"),
                self._read(name, "plan", Plan),
                self._read(name, "kpis", Kpis) or Kpis(),
                self._read(name, "history", History) or History(),
                [leaf for (shop, leaf), (_, model) in self._models.items() if shop == name and model is None],
            )

    def _read(self, name: str, leaf: str, model: type[M]) -> M | None:
        payload = self._payloads.get((name, leaf))
        if payload is None:
            self._models.pop((name, leaf), None)
            return None
        if self._models.get((name, leaf), (None,))[0] is not payload:
            try:
                self._models[name, leaf] = (payload, model.model_validate_json(payload))
            except ValidationError as error:
                log.warning("The %s of %r cannot be read: %s", leaf, name, error)
                self._models[name, leaf] = (payload, None)
        found = self._models[name, leaf][1]
        return found if isinstance(found, model) else None

    def _received(self, message: Message) -> None:
        *_, shop, leaf = message.topic.split("/")
        if message.payload:
            self._payloads[shop, leaf] = message.payload
        else:
            self._payloads.pop((shop, leaf), None)
