"""Runs a kernel that has a judge on each thread, and halts them all when the budget ends."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass, field

import numpy as np

from aco_core.kernels import incumbent
from aco_core.kernels import tables as t
from aco_core.kernels.incumbent import Archive, Judge
from aco_core.kernels.rng import new_stream
from aco_core.kernels.tables import NEVER, NONE, ROW, Scratch, Table, apart
from aco_core.model.values import Model
from aco_core.search.lots import most_rows
from aco_core.search.timetable import Timer, Timetable

LOOK_EVERY = 0.002  # seconds
ARCHIVE_ROWS, ARCHIVE_POINTS = 400_000, 200


@dataclass(frozen=True)
class Task:
    timer: Timer
    start: Timetable
    parameters: Model = field(default_factory=Model)
    front: tuple[int, int] | None = None  # the terms of the archive


# It returns a score that no plan can beat, if it has proved one.
Search = Callable[[Task, Judge], Table | None]


@dataclass(frozen=True)
class Limits:
    seed: int = 1
    threads: int = 1
    deadline: float | None = None
    cycles: int | None = None
    stop: threading.Event = field(default_factory=threading.Event)


@dataclass(frozen=True)
class Found:
    plans: list[Timetable]  # each thread's best, and its archive
    floor: Table | None


def run(search: Search, task: Task, limits: Limits, watch: Callable[[Table], object] = lambda terms: None) -> Found:
    """`watch` is given the terms of the best plan so far, now and then."""
    judges = [_judge(task, limits, number) for number in range(limits.threads)]
    with ThreadPoolExecutor(limits.threads, "ants") as pool:
        try:
            running = [pool.submit(search, task, judge) for judge in judges]
            while wait(running, LOOK_EVERY, FIRST_EXCEPTION).not_done and not limits.stop.is_set():
                if any(own.done() and own.exception() for own in running):
                    break
                if limits.deadline and time.perf_counter() + LOOK_EVERY > limits.deadline:
                    break
                if (leader := min(judges, key=lambda judge: judge.best_score.tolist())).tally[0].length:
                    watch(leader.best_terms)
        finally:
            for judge in judges:
                judge.tally[0].halt = True
    floors = [own.result() for own in running]
    return Found([task.timer.finish(rows) for judge in judges for rows in _kept(judge)], floors[0])


def _judge(task: Task, limits: Limits, number: int) -> Judge:
    instance, goal = task.timer.instance, task.timer.goal
    blend, size = goal.blend(len(goal) - 1), most_rows(instance)
    cap = task.timer.guiding_cap(task.start, blend) if blend[t.SPAN] or blend[t.EARLINESS] else NONE
    first = goal.searched_levels()[0]
    blend = (
        blend / goal.dominance(len(goal) - 1)[first]
    )  # in the units of the shop's first level, as the papers have it
    room = min(ARCHIVE_POINTS, 2 + ARCHIVE_ROWS // size) if task.front else 0
    archive = Archive(*(task.front or (0, 0)), np.zeros(room, incumbent.POINT), np.zeros((room, size), ROW))
    terms, score = np.zeros(t.TERM_COUNT), np.full(len(goal), np.inf)
    settings = (goal.weights, blend, cap, goal.wants(t.LATE_QUANTITY), limits.cycles or NEVER)
    state = (new_stream(limits.seed, number), np.zeros(1, incumbent.TALLY), Scratch.of(instance.plant))
    return apart(Judge(*settings, *state, terms, score, terms, score, np.zeros(size, ROW), archive))


def _kept(judge: Judge) -> list[Table]:
    tally, archive = judge.tally[0], judge.archive
    archived = [archive.rows[at, : archive.points[at].length] for at in range(tally.archived)]
    return [judge.best_rows[: tally.length], *archived] if tally.length else []
