"""Plans in the background: which search runs, when it stops, and what is kept of it."""

import logging
import threading
import time
from collections.abc import Callable

from aco_core.search.colonies import Engine, engine_for_shop
from aco_core.search.compiling import compile_kernels, compile_repair, is_compiled
from aco_core.search.seeds import Placings
from services.churn import changes_between
from services.replanning import Policy, Replan
from services.state import State

log = logging.getLogger("antfloor")


class Planner:
    """Used from one thread. Its own threads call `wake` when `advance` has something to do."""

    def __init__(self, state: State, policy: Policy, wake: Callable[[], object]) -> None:
        self.policy, self.wake = policy, wake
        self.previous: Placings = {}
        self.promised: Placings = {}  # what the last search that ran to its end found
        self.changes = 0
        self.current: Replan | None = None
        self.settled = False
        self.fault: str | None = None
        self.compiled = False  # whether the quick plan's kernels are ready
        self._searching: tuple[Replan, threading.Thread] | None = None
        self._unsettled_since = time.monotonic()
        self._compiler = self._start("compiler", self._compile, engine_for_shop(state.shop))

    @property
    def compiling(self) -> bool:
        return self._compiler.is_alive()

    def interrupt(self) -> None:
        """The state has changed. The search stops, unless events have kept every search from its end for too long."""
        if self.settled:
            self.settled, self._unsettled_since = False, time.monotonic()
        if self._searching and time.monotonic() - self._unsettled_since < 2 * self.policy.seconds:
            self._searching[0].solver.stop.set()

    def replan(self, state: State, now: int) -> Replan:
        """Make the quick plan for a new state."""
        self.interrupt()
        if self._searching and self._searching[0].solver.stop.is_set():
            self._harvest()
        self.current = Replan(state, now, self.previous, self.policy, self.compiled, self.promised)
        self.settled = not self.current.needs_search
        self.previous = self.current.solver.placings()
        return self.current

    def advance(self, state: State) -> Replan | None:
        """Start the search that is due. Returns the current plan when it has just settled."""
        if self._searching and not self._searching[1].is_alive():
            searched = self._harvest()
            if searched is self.current and searched.state is state:
                self.settled = True
                return searched
            if not searched.solver.stop.is_set():
                self._unsettled_since = time.monotonic()
            self._renew()
        if self._searching or self.settled or not self.current or self.current.state is not state or self.compiling:
            return None
        if not self.current.solver.compiled:
            self._renew()
        if is_compiled(*self.current.solver.engines) and self.compiled:
            self._searching = (self.current, self._start("search", self.current.search))
        elif self.fault:
            self.settled = True
            return self.current
        else:
            self._compiler = self._start("compiler", self._compile, *self.current.solver.engines)
        return None

    def stop(self) -> None:
        if self._searching:
            self._searching[0].solver.stop.set()
            self._harvest()

    def _renew(self) -> None:
        """Make the current plan again, from what has been found since."""
        if self.current and not self.settled:
            now = self.current.outlook.problem.start
            self.current = Replan(self.current.state, now, self.previous, self.policy, self.compiled, self.promised)

    def _harvest(self) -> Replan:
        assert self._searching
        (searched, thread), self._searching = self._searching, None
        thread.join()
        self.previous = {**self.previous, **(found := searched.solver.placings())}
        if not searched.solver.stop.is_set() or self.policy.frozen:
            self.changes += changes_between(self.promised, found, searched.outlook.problem.start)
            self.promised = found
        return searched

    def _compile(self, *engines: Engine) -> None:
        compile_kernels()
        compile_repair()
        self.compiled = True
        if self.policy.method == "colony":
            compile_kernels(*engines)

    def _start(self, name: str, work: Callable[..., None], *arguments: object) -> threading.Thread:
        def run() -> None:
            try:
                work(*arguments)
                self.fault = None
            except Exception as error:
                log.exception("The %s failed; the quick plan stands", name)
                self.fault = f"the {name} failed, so plans come from dispatch rules: {error!r}"

        def watch() -> None:
            thread.join()
            self.wake()

        thread = threading.Thread(target=run, name=name, daemon=True)
        thread.start()
        threading.Thread(target=watch, name=f"{name}-watch", daemon=True).start()
        return thread
