"""A floor wired straight to the rescheduler, with no broker and no waiting."""

from collections.abc import Mapping
from dataclasses import replace

from aco_core.live import PlanMemory
from aco_core.model.dated_exceptions import DatedException
from aco_core.model.orders import Order
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from services.contract.events import Event
from services.floor.state import State
from services.journal.timeline import Timeline
from services.planning.churn import changes_between
from services.planning.policy import Policy
from services.planning.replan import QuickPlan, Replan
from simulator.floor import EXPECTED_EVENTS


class DirectLink:
    """Plans in this process. With `search_every`, it searches only that often, and repairs the plan in between."""

    def __init__(self, shop: Shop, policy: Policy, search_every: int = 0) -> None:
        self.timeline, self.policy, self.search_every = Timeline(shop, keeps_closed=True), policy, search_every
        self.memory = PlanMemory()
        self.first_odds: dict[str, tuple[int, float]] = {}  # each order's due date and chance, in its first plan
        self.needs_replan, self.next_search, self.changes = False, 0, 0

    @property
    def state(self) -> State:
        return self.timeline.state

    def send(self, event: Event) -> None:
        self.timeline.take(event)
        self.needs_replan |= event.type not in EXPECTED_EVENTS

    def new_plan(self) -> Schedule | None:
        now = self.state.now
        if not self.needs_replan or now is None:
            return None
        searches = now >= self.next_search
        quick_plan = QuickPlan.COMPILED if searches else QuickPlan.REPAIR_ONLY
        replan = Replan(self.state, now, self.memory, self.policy, quick_plan)
        if searches and replan.needs_search:
            replan.search()
            self.next_search = now + self.search_every
            self.memory = replace(self.memory, trails=replan.best.trails, priorities=replan.best.priorities)
        self._note_first_odds(replan)
        assignments = replan.best.assignments()
        self.changes += changes_between(self.memory.previous, assignments, now)
        self.memory, self.needs_replan = replace(self.memory, previous=assignments, committed=assignments), False
        return replan.best.schedule()

    def _note_first_odds(self, replan: Replan) -> None:
        jobs = replan.open_work.problem.jobs
        if new := {job.order: job.due for job in jobs if job.due is not None and job.order not in self.first_odds}:
            replan.sample_odds()
            odds = replan.odds()
            self.first_odds |= {name: (due, odds[name]) for name, due in new.items()}

    def open_orders(self) -> Mapping[str, Order]:
        return {name: order_state.order for name, order_state in self.state.orders.items()}

    def exceptions(self) -> Mapping[str, DatedException]:
        return self.state.shop.exceptions

    def wait(self, now: int, until: int) -> int:
        return until
