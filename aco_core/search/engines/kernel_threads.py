"""Runs a paper's method or the lot search on each thread, each with an incumbent, and halts them when the budget
ends.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass, field

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.incumbent import POINT, STATUS, Archive, Incumbent
from aco_core.kernels.rng import new_rng
from aco_core.kernels.tables import NEVER, ROW, Scratch, Table, padded_copy
from aco_core.model.values import Model
from aco_core.search.plans.lots import most_rows
from aco_core.search.plans.timetable import Evaluator, Timetable

POLL_EVERY = 0.002  # seconds
ARCHIVE_ROWS, ARCHIVE_POINTS = 400_000, 200


@dataclass(frozen=True)
class SearchInput:
    evaluator: Evaluator
    start: Timetable
    parameters: Model = field(default_factory=Model)
    front: tuple[int, int] | None = None  # the terms of the archive


# A search that runs until its incumbent is halted. It returns a score that no plan can beat, if it has proved one.
Search = Callable[[SearchInput, Incumbent], Table | None]


@dataclass(frozen=True)
class Limits:
    seed: int = 1
    threads: int = 1
    deadline: float | None = None
    cycles: int | None = None
    stop: threading.Event = field(default_factory=threading.Event)


@dataclass(frozen=True)
class SearchResult:
    plans: list[Timetable]  # each thread's best, and its archive
    lower_bound: Table | None  # a score that no plan can beat, if the search proved one


def run_on_threads(
    search: Search, given: SearchInput, limits: Limits, watch: Callable[[Table], object] = lambda terms: None
) -> SearchResult:
    """Run the search until it ends or a limit is reached. `watch` is regularly given the best plan's terms."""
    incumbents = [_new_incumbent(given, limits, number) for number in range(limits.threads)]
    with ThreadPoolExecutor(limits.threads, "ants") as pool:
        try:
            running = [pool.submit(search, given, incumbent) for incumbent in incumbents]
            while wait(running, POLL_EVERY, FIRST_EXCEPTION).not_done and not limits.stop.is_set():
                if any(future.done() and future.exception() for future in running):
                    break
                if limits.deadline and time.perf_counter() + POLL_EVERY > limits.deadline:
                    break
                if (leader := min(incumbents, key=lambda incumbent: incumbent.best_score.tolist())).status[0].length:
                    watch(leader.best_terms)
        finally:
            for incumbent in incumbents:
                incumbent.status[0].halt = True
    lower_bounds = [future.result() for future in running]
    return SearchResult(
        [given.evaluator.evaluate(rows) for incumbent in incumbents for rows in _kept(incumbent)], lower_bounds[0]
    )


def _new_incumbent(given: SearchInput, limits: Limits, number: int) -> Incumbent:
    instance, objective = given.evaluator.instance, given.evaluator.objective
    last, size = len(objective) - 1, most_rows(instance)
    blend = objective.blend(last)
    points = min(ARCHIVE_POINTS, 2 + ARCHIVE_ROWS // size) if given.front else 0
    incumbent = Incumbent(
        levels=objective.weights,
        # The papers' formulas take a cost in the units of the shop's first level.
        blend=blend / objective.dominance(last)[objective.searched_levels()[0]],
        cap=given.evaluator.search_cap(given.start, blend),
        keep_output=objective.wants(t.LATE_QUANTITY),
        cycles=limits.cycles or NEVER,
        rng=new_rng(limits.seed, number),
        status=np.zeros(1, STATUS),
        scratch=Scratch.of(instance.data),
        terms=np.zeros(t.TERM_COUNT),
        score=np.full(len(objective), np.inf),
        best_terms=np.zeros(t.TERM_COUNT),
        best_score=np.full(len(objective), np.inf),
        best_rows=np.zeros(size, ROW),
        archive=Archive(*(given.front or (0, 0)), points=np.zeros(points, POINT), rows=np.zeros((points, size), ROW)),
    )
    return padded_copy(incumbent)


def _kept(incumbent: Incumbent) -> list[Table]:
    """The rows of the incumbent's best plan, and of those in its archive."""
    status, archive = incumbent.status[0], incumbent.archive
    archived = [archive.rows[at, : archive.points[at].length] for at in range(status.archived)]
    return [incumbent.best_rows[: status.length], *archived] if status.length else []
