"""For each new state, publishes the quick plan, and then saves and publishes the settled one."""

import time

from aco_core.live import collector_paused
from aco_core.model.values import Json
from services.contract.payloads import Clock
from services.journal.journal import Journal
from services.runtime.clock import now_of
from services.runtime.monitoring.metrics import Monitor
from services.runtime.publisher import Publisher
from services.runtime.replanning.plan_store import PlanStore
from services.runtime.replanning.planner import Planner

REFRESH = 30.0  # seconds after which a plan on the wall clock has grown stale by itself


class PlanCycle:
    """Used from the service's loop. Its times are on the monotonic clock."""

    def __init__(
        self, journal: Journal, planner: Planner, store: PlanStore, publisher: Publisher, monitor: Monitor, clock: Clock
    ) -> None:
        self.journal, self.planner, self.store = journal, planner, store
        self.publisher, self.monitor, self.clock = publisher, monitor, clock
        self.unplanned_since: float | None = None  # when the first event came that no plan has taken in
        self.planned_at, self.planning_took = 0.0, 0.0  # of the last quick plan
        self._held_plan: Json | None = None  # settled, and published once it is saved, so that no kill takes it back

    def step(self, has_failed: bool) -> None:
        """Never waits for a search or for the disk. If the last step `has_failed`, the plan is made again."""
        state = self.journal.state
        if is_due := has_failed or self._is_stale or not self.planner.has_plan_for(state):
            self._make_quick_plan()
        if settled := self.planner.advance(state):
            self._held_plan = settled
        if settled or is_due:
            self.store.save(self.planner.to_save(), is_urgent=bool(settled))
        if self._held_plan and not self.store.is_worth_waiting_for:
            plan, self._held_plan = self._held_plan, None
            self._publish(plan)

    @property
    def _is_stale(self) -> bool:
        is_published = self.planner.is_settled and not self._held_plan
        return self.clock == "wall" and is_published and time.monotonic() > self.planned_at + REFRESH

    def _make_quick_plan(self) -> None:
        began, state, self._held_plan = time.monotonic(), self.journal.state, None
        with collector_paused():
            with self.planner.search_paused():
                plan = self.planner.replan(state, now_of(self.clock, state) or 0)
            self._publish(plan)
        self.planned_at, self.planning_took = began, time.monotonic() - began

    def _publish(self, plan: Json) -> None:
        """A quick plan goes out first. A settled one goes last, so whoever has it finds the other topics current."""
        state, settled = self.journal.state, self.planner.is_settled
        plan |= {"revision": self.journal.next_revision(), "settled": settled}
        self.publisher.shop_in_force(state.shop)
        if not settled:
            self._publish_plan(plan)
            self.publisher.outbox.drain(0.01)  # the network thread cannot send it while this one works
        now = now_of(self.clock, state)
        self.publisher.floor_topics(state, now, plan, self.planner.plan_changes, self.planner.gain)
        self.publisher.actions(self.journal.action_log.actions(state, now or 0))
        self.publisher.machines(plan)
        self.publisher.resources(self.planner.problem, plan)
        if settled:
            self._publish_plan(plan)
        self.monitor.record_plan(plan)

    def _publish_plan(self, plan: Json) -> None:
        self.publisher.plan(plan)
        if self.unplanned_since:
            self.monitor.plan_seconds.observe(seconds := time.monotonic() - self.unplanned_since)
            self.publisher.health_log.lists["plan_seconds"].append(round(seconds, 4))
            self.unplanned_since = None
