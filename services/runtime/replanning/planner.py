"""Keeps the plan current: which search runs, when it stops, and what is kept of it."""

import logging
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import NamedTuple

from aco_core.live import Kernels, PlanMemory, needs_compiler
from aco_core.model.orders import Order
from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from services.floor.state import State
from services.planning.churn import changes_between
from services.planning.edited_shop import fitted_last_plan, fitted_memory
from services.planning.fallback import find_failing_orders
from services.planning.open_work.last_plan import LastPlan
from services.planning.policy import Policy
from services.planning.replan import QuickPlan, Replan
from services.planning.saved_plan import SCHEDULE_KEYS, Basis, SavedPlan
from services.planning.standing import Standing
from services.runtime.replanning.background import Background, RunningSearch
from services.runtime.replanning.shown_plans import ShownPlan

log = logging.getLogger("antfloor")


@dataclass
class CurrentPlan:
    replan: Replan
    is_settled: bool  # no search will improve it
    is_in_memory: bool = False  # storing it waits until it has been published


class SetAside(NamedTuple):
    """An order that made planning fail. It is left out until it is changed."""

    order: Order
    reason: str


class Planner:
    """Used from one thread. Its background threads call `wake` when `advance` has something to do.

    `no_kernels` is a reason not to run compiled code. With it, all plans come from a dispatch rule in plain Python.
    """

    def __init__(self, state: State, policy: Policy, wake: Callable[[], object], no_kernels: str | None = None) -> None:
        self.policy = replace(policy, method="atcs", own=None) if no_kernels else policy
        self.background = Background(wake, fault=no_kernels)
        self.memory = PlanMemory()
        self.last_plan = LastPlan()
        self.plan_changes = 0
        self._current: CurrentPlan | None = None
        self._search: RunningSearch | None = None
        self._handed_out: Replan | None = None
        self._schedule: Json = {}  # of the plan that was last handed out
        self._odds: dict[str, Json] = {}  # the orders of the last settled plan
        self._restored: SavedPlan | None = None  # until the first plan
        self._set_aside: dict[str, SetAside] = {}
        self._promises: dict[str, tuple[Order, int]] = {}  # as each was accepted, and when
        self._shown: ShownPlan | None = None  # until the next plan
        self._final: tuple[State, int] | None = None  # the state and the time whose plan stays as it was shown
        self._planning_fault: str | None = None
        self._unsettled_since = time.monotonic()
        kernels = Kernels.for_shop(state.shop, policy.method)
        if not no_kernels:
            self.background.start_compiling(kernels)

    @property
    def fault(self) -> str | None:
        return self._planning_fault or self.background.fault

    @property
    def is_settled(self) -> bool:
        return bool(self._current and self._current.is_settled)

    @property
    def problem(self) -> Problem:
        """That of the plan which was last handed out."""
        assert self._handed_out
        return self._handed_out.open_work.problem

    @property
    def gain(self) -> float | None:
        """What the colony gained on the plan that was last handed out."""
        return self._handed_out.best.gain if self._handed_out else None

    def standing(self, state: State, now: int, policy: Policy | None = None) -> Standing:
        def holds(name: str, order: Order) -> bool:
            return name in state.orders and state.orders[name].order is order

        set_aside = {name: reason for name, (order, reason) in self._set_aside.items() if holds(name, order)}
        promised = {name: at for name, (order, at) in self._promises.items() if holds(name, order)}
        how = QuickPlan.AS_COMPILED if self.background.quick_plan_is_compiled else QuickPlan.UNCOMPILED
        is_settled = self.is_settled and self.has_plan_for(state)
        return Standing(
            state, now, self.memory, policy or self.policy, self.last_plan, how, is_settled, set_aside, promised
        )

    def follow(self, shown: ShownPlan) -> None:
        """The next plan begins as the one that a preview or a quote has shown."""
        self._shown = shown
        if self._search:
            self._search.replan.best.stop()

    def has_plan_for(self, state: State) -> bool:
        return bool(self._current and self._current.replan.state is state)

    def restore(self, saved: SavedPlan, shop: Shop) -> None:
        """Go on from an earlier run's plan. If nothing has changed since, the first plan is that very one."""
        self.memory, self.last_plan = fitted_memory(saved.memory, shop), fitted_last_plan(saved.last_plan, shop)
        self._restored = saved

    def to_save(self) -> SavedPlan:
        """The plan that was last handed out. Call `advance` first, which takes it into memory."""
        assert self._handed_out
        basis = Basis.of(self._handed_out.state, self._handed_out.now, self._handed_out.policy)
        return SavedPlan(basis, self.is_settled and not self.fault, self._schedule, self.memory, self.last_plan)

    def switch_shop(self, shop: Shop, kernels: Kernels) -> None:
        """Until the kernels that the new shop needs are compiled, its plans are repairs of the last one."""
        self.interrupt()
        if self._search:
            self._search.replan.best.stop()
            self._adopt(self._search)
        self.memory, self.last_plan = fitted_memory(self.memory, shop), fitted_last_plan(self.last_plan, shop)
        if not (kernels.are_compiled or self.background.is_compiling or self.background.fault):
            self.background.start_compiling(kernels)

    def interrupt(self) -> None:
        """The state has changed. The search stops, unless events have cut every search short for too long."""
        if self._current and self._current.is_settled:
            self._current.is_settled, self._unsettled_since = False, time.monotonic()
        if self._search and time.monotonic() - self._unsettled_since < 2 * self.policy.seconds:
            self._search.replan.best.stop()

    def search_paused(self) -> AbstractContextManager[None]:
        """For a search that `interrupt` has spared. It would take turns with the quick plan, and slow it by half."""
        return self._search.replan.best.paused() if self._search else nullcontext()

    def replan(self, state: State, now: int) -> Json:
        """The quick plan for a new state."""
        self.interrupt()
        if self._search and self._search.replan.best.is_stopped:
            self._adopt(self._search)  # its thread is left to end by itself
        try:
            shown, self._shown = self._shown, None
            if shown and self.policy.searches:
                self._take_up(shown, state, now)
            replan = self._new_replan(state, now, self.policy)
            self._current, self._planning_fault = CurrentPlan(replan, is_settled=not replan.needs_search), None
            restored, self._restored = self._restored, None
            if restored and restored.basis == Basis.of(state, now, self.policy):
                self._current = CurrentPlan(replan, restored.is_settled or self.is_settled, is_in_memory=True)
                return self._hand_out(replan, schedule=restored.schedule)
            return self._hand_out(replan, earlier=None if self.is_settled else self._handed_out)
        except Exception as error:
            return self._fall_back(state, now, error, is_in_memory=False)

    def advance(self, state: State) -> Json | None:
        """Start the search that is due. Returns the current plan when it has just settled."""
        if not (current := self._current):
            return None
        if not current.is_in_memory:
            self.memory, current.is_in_memory = replace(self.memory, previous=current.replan.best.assignments()), True
        try:
            current.replan.explain_more()
            if self._finish_search(current, state) or self._settles_without_search(current, state):
                current.is_settled = True
                return self._hand_out(current.replan)
            return None
        except Exception as error:
            return self._fall_back(state, current.replan.now, error, is_in_memory=True)

    def stop(self) -> None:
        if self._search:
            self._search.replan.best.stop()
            self._join(self._search)

    def _finish_search(self, current: CurrentPlan, state: State) -> bool:
        """Collect a search that has ended. Returns whether it was for the current plan and state."""
        if not self._search or self._search.thread.is_alive():
            return False
        searched = self._join(self._search)
        if searched is current.replan and searched.state is state:
            return True
        if not searched.best.is_stopped:
            self._unsettled_since = time.monotonic()
            self._rebuild(current)
        return False

    def _settles_without_search(self, current: CurrentPlan, state: State) -> bool:
        """Start the search that is due, or the compiler that it needs. Returns True if a fault rules both out."""
        background = self.background
        if self._search or current.replan.state is not state or background.is_compiling:
            return False
        if current.is_settled:  # by a rule, whose later plans should not stay in plain Python
            if not (current.replan.best.compiled or background.fault) and needs_compiler(self.problem):
                background.start_compiling(current.replan.best.kernels("atcs"))
            return False
        if not current.replan.best.compiled and not needs_compiler(current.replan.open_work.problem):
            self._rebuild(current)
        kernels = current.replan.best.kernels(self.policy.method)
        if kernels.are_compiled and current.replan.best.compiled:
            self._search = background.start_search(current.replan)
        elif background.fault:
            return True
        else:
            background.start_compiling(kernels)
        return False

    def _new_replan(self, state: State, now: int, policy: Policy) -> Replan:
        replan = self.standing(state, now, policy).replan(state, self.memory.previous)
        replan.is_final = bool(self._final and self._final[0] is state and self._final[1] == now)
        return replan

    def _take_up(self, shown: ShownPlan, state: State, now: int) -> None:
        if shown.promised and shown.promised in state.orders:
            self._promises[shown.promised] = (state.orders[shown.promised].order, now)
        previous, is_final = shown.start_for(self.standing(state, now))
        self.memory, self._final = replace(self.memory, previous=previous), (state, now) if is_final else None

    def _fall_back(self, state: State, now: int, error: Exception, is_in_memory: bool) -> Json:
        """A plan from a dispatch rule, without any order that makes even that fail."""
        fault, rule = f"planning failed, so this plan comes from a dispatch rule: {error!r}", Policy("atcs")
        if fault != self._planning_fault:
            log.error("Planning failed; a dispatch rule stands in", exc_info=error)
        self._planning_fault = fault
        for name, reason in find_failing_orders(state, lambda part: self._new_replan(part, now, rule).fields()).items():
            self._set_aside[name] = SetAside(state.orders[name].order, reason)
        self._current = CurrentPlan(self._new_replan(state, now, rule), is_settled=True, is_in_memory=is_in_memory)
        return self._hand_out(self._current.replan)

    def _rebuild(self, current: CurrentPlan) -> None:
        """Make the current plan again, from what has been found or compiled since."""
        if not current.is_settled:
            current.replan = self._new_replan(current.replan.state, current.replan.now, self.policy)

    def _join(self, search: RunningSearch) -> Replan:
        self._search = None
        search.thread.join()
        self._adopt(search)
        return search.replan

    def _adopt(self, search: RunningSearch) -> None:
        """Take the search's best plan into memory, once. It is committed if the search ran to its end."""
        if search.is_adopted:
            return
        search.is_adopted, found, committed = True, search.replan.best.assignments(), self.memory.committed
        if not search.replan.best.is_stopped or self.policy.frozen:
            self.plan_changes += changes_between(committed, found, search.replan.now)
            committed = found
        best = search.replan.best
        self.memory = PlanMemory({**self.memory.previous, **found}, committed, best.trails, best.priorities)

    def _hand_out(self, replan: Replan, earlier: Replan | None = None, schedule: Json | None = None) -> Json:
        fields, self._handed_out = replan.fields(earlier) | (schedule or {}), replan
        self._add_odds(fields["orders"], replan)
        if self._promises and self.is_settled:  # one that the floor has broken is no longer favoured
            on_time = {order["order"] for order in fields["orders"] if not order["late"]}
            self._promises = {name: promise for name, promise in self._promises.items() if name in on_time}
        self._schedule = {key: fields[key] for key in SCHEDULE_KEYS if key in fields}
        self.last_plan = replan.as_last_plan(fields)
        return fields

    def _add_odds(self, orders: list[Json], replan: Replan) -> None:
        """A quick plan carries the last odds of each order whose due date stands. A restored plan keeps its own."""
        odds = replan.odds() if self.is_settled else {}
        for order in orders:
            if order.get("on_time") is None:
                last = self._odds.get(order["order"])
                carried = last["on_time"] if last and last["due"] == order["due"] else None
                order["on_time"] = odds.get(order["order"], carried)
        if self.is_settled:
            self._odds = {order["order"]: order for order in orders}
