"""Plans in the background: which search runs, when it stops, and what is kept of it."""

import gc
import logging
import os
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from aco_core.model.orders import Order
from aco_core.model.values import Json
from aco_core.search.compiling import compile_kernels, compile_repair, engines_for_shop, is_compiled
from aco_core.search.engines import Engine
from aco_core.search.initial_plans import Placings
from aco_core.search.kernel_threads import Search
from services.floor.state import State
from services.planning.churn import changes_between
from services.planning.fallback import troublemakers
from services.planning.replan import Policy, Replan

NICENESS = 10  # of the search, so that an event's quick plan gets a core at once
log = logging.getLogger("antfloor")


class Planner:
    """Used from one thread. Its own threads call `wake` when `advance` has something to do.

    With `no_kernels`, the reason for it, all plans come from a dispatch rule in plain Python.
    """

    def __init__(self, state: State, policy: Policy, wake: Callable[[], object], no_kernels: str | None = None) -> None:
        self.policy, self.wake = replace(policy, method="atcs") if no_kernels else policy, wake
        self.previous: Placings = {}
        self.promised: Placings = {}  # what the last search that ran to its end found
        self.changes = 0
        self.current: Replan | None = None
        self.settled = False
        self.compiled = False  # whether the quick plan's kernels are ready
        self._thread_fault = no_kernels
        self._plan_fault: str | None = None
        self._set_aside: dict[str, tuple[Order, str]] = {}
        self._searching: tuple[Replan, threading.Thread] | None = None
        self._taken = False  # whether what that search found is in `previous`
        self._explained: Replan | None = None  # the last plan that was given out
        self._remembered, self._unsettled_since = True, time.monotonic()
        engines = engines_for_shop(state.shop, policy.method)
        self._compiler = None if no_kernels else self._start("compiler", self._compile, *engines)

    @property
    def compiling(self) -> bool:
        return bool(self._compiler and self._compiler.is_alive())

    @property
    def fault(self) -> str | None:
        return self._plan_fault or self._thread_fault

    def interrupt(self) -> None:
        """The state has changed. The search stops, unless events have kept every search from its end for too long."""
        if self.settled:
            self.settled, self._unsettled_since = False, time.monotonic()
        if self._searching and time.monotonic() - self._unsettled_since < 2 * self.policy.seconds:
            self._searching[0].solver.stop.set()

    def replan(self, state: State, now: int) -> Json:
        """The quick plan for a new state."""
        self.interrupt()
        if self._searching and self._searching[0].solver.stop.is_set() and not self._taken:
            self._take_over(self._searching[0])  # its thread is left to end by itself
        self._remembered = False
        try:
            earlier, self.current = self._explained, self._replan(state, now, self.policy)
            self.settled, self._plan_fault = not self.current.needs_search, None
            return self._fields(None if self.settled else earlier)
        except Exception as error:
            return self._fall_back(state, now, error)

    def advance(self, state: State) -> Json | None:
        """Start the search that is due. Returns the current plan when it has just settled."""
        if not self.current:
            return None
        if not self._remembered:
            self.previous, self._remembered = self.current.solver.placings(), True
        try:
            return self._fields() if self._settles(state) else None
        except Exception as error:
            return self._fall_back(state, self.current.outlook.problem.start, error)

    def stop(self) -> None:
        if self._searching:
            self._searching[0].solver.stop.set()
            self._harvest()

    def _settles(self, state: State) -> bool:
        if self._searching and not self._searching[1].is_alive():
            searched = self._harvest()
            if searched is self.current and searched.state is state:
                self.settled = True
                return True
            if not searched.solver.stop.is_set():
                self._unsettled_since = time.monotonic()
                self._renew()
        if self._searching or self.settled or not self.current or self.current.state is not state or self.compiling:
            return False
        if not self.current.solver.compiled:
            self._renew()
        engines = self.current.solver.engines(self.policy.method)
        if is_compiled(*engines) and self.compiled:
            self._searching, self._taken = (self.current, self._start("search", self._search, self.current)), False
        elif self._thread_fault:
            self.settled = True
        else:
            self._compiler = self._start("compiler", self._compile, *engines)
        return self.settled

    def _replan(self, state: State, now: int, policy: Policy) -> Replan:
        aside = {
            name: reason
            for name, (order, reason) in self._set_aside.items()
            if name in state.orders and state.orders[name].order is order  # a changed order gets a new chance
        }
        return Replan(state, now, self.previous, policy, self.compiled, self.promised, set_aside=aside)

    def _fall_back(self, state: State, now: int, error: Exception) -> Json:
        fault, rule = f"planning failed, so this plan comes from a dispatch rule: {error!r}", Policy("atcs")
        if fault != self._plan_fault:
            log.error("Planning failed; a dispatch rule stands in", exc_info=error)
        self._plan_fault = fault
        for name, reason in troublemakers(state, lambda part: self._replan(part, now, rule).fields()).items():
            self._set_aside[name] = (state.orders[name].order, reason)
        self.current, self.settled = self._replan(state, now, rule), True
        return self._fields()

    def _renew(self) -> None:
        """Make the current plan again, from what has been found since."""
        if self.current and not self.settled:
            self.current = self._replan(self.current.state, self.current.outlook.problem.start, self.policy)

    def _harvest(self) -> Replan:
        assert self._searching
        (searched, thread), self._searching = self._searching, None
        thread.join()
        if not self._taken:
            self._take_over(searched)
        return searched

    def _take_over(self, searched: Replan) -> None:
        self.previous, self._taken = {**self.previous, **(found := searched.solver.placings())}, True
        if not searched.solver.stop.is_set() or self.policy.frozen:
            self.changes += changes_between(self.promised, found, searched.outlook.problem.start)
            self.promised = found

    def _fields(self, earlier: Replan | None = None) -> Json:
        assert self.current
        fields, self._explained = self.current.fields(earlier), self.current
        return fields

    def _search(self, replan: Replan) -> None:
        if sys.platform == "linux":  # where it holds for one thread, and for those that it starts
            os.nice(NICENESS)
        replan.search()

    def _compile(self, *engines: Engine | Search) -> None:
        compile_kernels()
        compile_repair()
        self.compiled = True
        compile_kernels(*engines)
        # The compiler leaves a million objects, and each full collection would hold a plan up for 0.1 s over them.
        gc.collect()
        gc.freeze()

    def _start(self, name: str, work: Callable[..., None], *arguments: object) -> threading.Thread:
        def run() -> None:
            try:
                work(*arguments)
                self._thread_fault = None
            except Exception as error:
                log.exception("The %s failed; the quick plan stands", name)
                self._thread_fault = f"the {name} failed, so plans come from dispatch rules: {error!r}"

        def watch() -> None:
            thread.join()
            self.wake()

        thread = threading.Thread(target=run, name=name, daemon=True)
        thread.start()
        threading.Thread(target=watch, name=f"{name}-watch", daemon=True).start()
        return thread
