"""The service as its operators see it: Prometheus metrics, and answers to probes."""

import time

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram
from prometheus_client.process_collector import ProcessCollector

from aco_core.model.values import Json
from services.runtime.ingest import IngestResult

STUCK_AFTER = 120  # seconds in which the loop has made no step
BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)


class Monitor:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.events = Counter("antfloor_events", "Events taken into the journal.", registry=registry)
        self.repeats = Counter("antfloor_repeats", "Events that were already in it.", registry=registry)
        self.rejections = Counter("antfloor_rejections", "Messages that could not be used.", registry=registry)
        self.plan_seconds = Histogram(
            "antfloor_plan_seconds", "From an event to its first plan.", buckets=BUCKETS, registry=registry
        )
        self.objective = Gauge("antfloor_objective", "The plan's objective.", ["level"], registry=registry)
        self.unplanned = Gauge("antfloor_unplanned_orders", "Orders that cannot be planned.", registry=registry)
        self.open_orders = Gauge("antfloor_open_orders", "Orders that are open.", registry=registry)
        self.fault = Gauge("antfloor_fault", "1 while the status names a fault.", registry=registry)
        ready = Gauge("antfloor_ready", "1 while events are taken in.", registry=registry)
        ready.set_function(lambda: self.not_ready_reason is None)
        self.not_ready_reason: str | None = "waiting for the broker"
        self.last_step: float | None = None  # when the loop last made a step

    def record_ingest(self, result: IngestResult) -> None:
        self.events.inc(len(result.new))
        self.repeats.inc(len(result.accepted) - len(result.new))
        self.rejections.inc(len(result.rejected))

    def record_plan(self, plan: Json) -> None:
        for level, value in enumerate(plan["objective"], 1):
            self.objective.labels(level).set(value)
        self.unplanned.set(len(plan["unplanned"]))
        self.open_orders.set(len(plan["unplanned"]) + len(plan["orders"]))

    def answer(self, path: str) -> tuple[int, str]:
        if path == "/healthz":
            is_stuck = self.last_step and time.monotonic() > self.last_step + STUCK_AFTER
            return (503, "stuck\n") if is_stuck else (200, "alive\n")
        if path == "/readyz":
            return (503, f"{self.not_ready_reason}\n") if self.not_ready_reason else (200, "ready\n")
        return 404, "try /healthz, /readyz or /metrics\n"
