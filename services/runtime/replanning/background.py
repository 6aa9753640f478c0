"""The planner's threads: one that compiles, and one that searches."""

import gc
import logging
import os
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass

from aco_core.live import Kernels, compile_quick_plan
from services.planning.replan import Replan

NICENESS = 10  # of the search, so that an event's quick plan gets a core at once
log = logging.getLogger("antfloor")


def lower_priority() -> None:
    if sys.platform == "linux":  # where niceness holds for one thread, and for those that it starts
        os.nice(NICENESS)


@dataclass
class RunningSearch:
    replan: Replan
    thread: threading.Thread
    is_adopted: bool = False  # whether the planner has already taken its best plan into memory


class Background:
    """Starts the threads, and calls `wake` whenever one has ended. `fault` says why the last one failed."""

    def __init__(self, wake: Callable[[], object], fault: str | None) -> None:
        self.wake, self.fault = wake, fault
        self.quick_plan_is_compiled = False
        self._compiler: threading.Thread | None = None

    @property
    def is_compiling(self) -> bool:
        return bool(self._compiler and self._compiler.is_alive())

    def start_compiling(self, kernels: Kernels) -> None:
        def compile_all() -> None:
            compile_quick_plan()
            self.quick_plan_is_compiled = True
            kernels.compile()
            # The compiler leaves a million objects, and each full collection would delay a plan by 0.1 s over them.
            gc.collect()
            gc.freeze()

        self._compiler = self._start("compiler", compile_all)

    def start_search(self, replan: Replan) -> RunningSearch:
        def search() -> None:
            lower_priority()
            replan.search()
            replan.sample_odds()

        return RunningSearch(replan, self._start("search", search))

    def _start(self, name: str, work: Callable[[], None]) -> threading.Thread:
        def run() -> None:
            try:
                work()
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
