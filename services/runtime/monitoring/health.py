"""The service's recent past, kept so that a board which opens in mid-shift can show it."""

import time
from collections import Counter, deque
from datetime import timedelta
from typing import Any

from aco_core.model.values import Json, to_datetime
from services.contract.encoding import to_json
from services.contract.health import HEARTBEAT_SECONDS, sample_of
from services.contract.kpis import Kpis
from services.contract.payloads import Unplanned
from services.contract.unknown_keys import describe_unknown_key, unknown_keys
from services.runtime.ingest import IngestResult
from services.runtime.monitoring.notices import MOST_OF_A_KIND, Notices

SHORTEST_INTERVAL = 0.5  # seconds between two messages, at the least
LENGTHS = {"events": 30, "rejections": 30, "plan_seconds": 100, "searches": 60, "trend": 96}
SAMPLE_EVERY = timedelta(minutes=15)
MOST_NAMES = 20
WORK_KEYS, HOURS_KEYS = ("order", "process", "machine"), ("name", "calendar", "machine", "resource")


class HealthLog:
    def __init__(self) -> None:
        self.lists: dict[str, deque[Any]] = {name: deque(maxlen=length) for name, length in LENGTHS.items()}
        self.notices = Notices()
        self._has_news = True
        self._published_at = -HEARTBEAT_SECONDS
        self._cause: Json | None = None  # an event that no plan has taken in yet
        self._quick: list[float] | None = None
        self._orders: list[Json] = []
        self._unplanned: list[Unplanned] = []
        self._change: tuple[Json, list[Json]] | None = None  # the event, and the orders as planned before it

    @property
    def has_news(self) -> bool:
        return self._has_news or self.notices.has_news

    def record_ingest(self, result: IngestResult, now: int | None) -> None:
        entries = [entry for entry in result.new.values() if entry.event.type != "clock.tick"]
        for _, _, event, at, _ in entries[-LENGTHS["events"] :]:
            keys = HOURS_KEYS if event.type.startswith("hours.") else WORK_KEYS
            about = {key: str(event.data[key])[:200] for key in keys if key in event.data}
            self._cause = {"time": to_datetime(at), "type": event.type, "source": event.source, "id": event.id} | about
            self.lists["events"].append(self._cause)
        for rejection in result.rejected[-LENGTHS["rejections"] :]:
            texts = {key: rejection[key] and rejection[key][:300] for key in ("source", "id", "code", "reason")}
            self.lists["rejections"].append(texts | {"time": None if now is None else to_datetime(now)})
        self._note_unknown_keys(result)
        for notice in result.notices:
            self.notices.add(*notice)
        self._has_news |= bool(entries or result.rejected)

    def _note_unknown_keys(self, result: IngestResult) -> None:
        events = (entry.event for entry in result.new.values())
        found = Counter((event.type, key[:100]) for event in events for key in unknown_keys(event))
        for (event_type, key), count in found.most_common(MOST_OF_A_KIND):
            self.notices.add("unknown_key", f"{event_type} {key}", describe_unknown_key(event_type, key), count)
            del found[event_type, key]
        if found:
            self.notices.metric.labels("unknown_key").inc(found.total())

    def record_plan(self, plan: Json, kpis: Kpis, gain: float | None = None) -> None:
        if self._cause:
            self._change, self._cause = (self._cause, self._orders), None
        if plan["settled"] and self._quick is not None:
            objectives = {"quick": self._quick, "settled": plan["objective"]}
            self.lists["searches"].append({"time": plan["start"], "gain": gain} | objectives)
        self._quick, self._orders, self._has_news = None if plan["settled"] else plan["objective"], plan["orders"], True
        self._unplanned = plan["unplanned"]
        trend = self.lists["trend"]
        if kpis.time and plan["event_count"] and (not trend or kpis.time >= trend[-1].time + SAMPLE_EVERY):
            trend.append(sample_of(kpis, sum(order["late"] for order in plan["orders"]) + len(plan["unplanned"])))

    def message(self, largest: int) -> bytes | None:
        """The payload of `health`, or None until the next one is due."""
        if time.monotonic() < self._published_at + (SHORTEST_INTERVAL if self.has_news else HEARTBEAT_SECONDS):
            return None
        self._published_at, self._has_news, self.notices.has_news = time.monotonic(), False, False
        lists, change = {name: list(items) for name, items in self.lists.items()}, self._describe_change()
        notices = self.notices.listed()
        while len(payload := to_json(lists | {"notices": notices, "change": change})) > largest:
            if change or any(lists.values()):
                lists, change = {name: items[len(items) // 2 + 1 :] for name, items in lists.items()}, None
            elif notices:  # last of all, since one of them may say why messages are cut
                notices = notices[(len(notices) + 1) // 2 :]
            else:
                break
        return payload

    def _describe_change(self) -> Json | None:
        if not self._change:
            return None
        event, before = self._change[0], {order["order"]: order for order in self._change[1]}
        pairs = [(before.get(order["order"]), order) for order in self._orders]
        shifts = [(new["end"] - old["end"]).total_seconds() for old, new in pairs if old]
        return {
            "event": event,
            "later": sum(shift >= 60 for shift in shifts),
            "earlier": sum(shift <= -60 for shift in shifts),
            "now_late": [new["order"] for old, new in pairs if new["late"] and not (old and old["late"])][:MOST_NAMES],
            "now_unplanned": [entry.order for entry in self._unplanned if entry.order in before][:MOST_NAMES],
            "now_on_time": [new["order"] for old, new in pairs if old and old["late"] and not new["late"]][:MOST_NAMES],
        }
