"""A finished answer: rows timed in the way that suits the objective best, and their exact score."""

import math
from dataclasses import dataclass

import numpy as np

from aco_core.kernels import tables as t
from aco_core.kernels.tables import NEVER, NONE, Scratch, Table
from aco_core.kernels.timing import settle
from aco_core.model.orders import FURTHEST_AHEAD
from aco_core.search.arrays import copied
from aco_core.search.instance import Instance
from aco_core.search.objective import Goal, Score

MOST_CLOSINGS = 16


@dataclass(frozen=True)
class Timetable:
    rows: Table
    terms: Table
    score: Score
    cap: int  # under which the rows were moved late, or NONE


class Timer:
    """Times and scores rows. With `compiled` false it needs no compiler, and is far slower."""

    def __init__(self, instance: Instance, goal: Goal, compiled: bool) -> None:
        self.instance, self.goal, self.scratch = instance, goal, Scratch.of(instance.plant)
        self.compiled = compiled

    def finish(self, rows: Table) -> Timetable:
        early = self._timed(rows, NONE)
        if not self.goal.moves_late or not len(rows):
            return early
        tried = [early, *(self._timed(rows, cap) for cap in self._caps(rows, early))]
        return min(reversed(tried) if self.goal.backward else tried, key=lambda timetable: timetable.score)

    def guiding_cap(self, best: Timetable, weights: Table) -> int:
        """One cap under which a colony can time all its plans, and find those near `best` rightly priced."""
        soonest, latest = self.limits(best)
        if not weights[t.SPAN]:
            return max(best.cap, 0) if weights[t.MAKESPAN] or weights[t.FLOW_TIME] else latest
        if weights[t.EARLINESS] or self.instance.horizon != NEVER:
            return max(best.cap, soonest)
        return (soonest + max(best.cap, soonest)) // 2  # where neither releases nor due dates are tight

    def limits(self, timetable: Timetable) -> tuple[int, int]:
        return self._limits(self._timed(timetable.rows, NONE))

    def _limits(self, early: Timetable) -> tuple[int, int]:
        """The soonest that these rows can end, and the latest that is of any use."""
        dues, soonest = self.instance.plant.jobs["due"], int(early.terms[t.MAKESPAN])
        return soonest, int(dues[dues < min(self.instance.horizon, FURTHEST_AHEAD)].max(initial=soonest))

    def _caps(self, rows: Table, early: Timetable) -> list[int]:
        """The latest ends that are worth trying, in rising order. A cap of 0 keeps every order's end where it is."""
        soonest, latest = self._limits(early)
        caps = {0, soonest, latest}
        if self.goal.wants(t.SPAN):
            # As the cap rises the whole plan slides, and its span stays the same, until a due date holds its start.
            tight, loose = self._timed(rows, soonest).terms, self._timed(rows, latest).terms
            caps.add(soonest + int((loose[t.MAKESPAN] - loose[t.SPAN]) - (tight[t.MAKESPAN] - tight[t.SPAN])))
            # With shifts, the span also depends on the closed hours that it takes in.
            closings = np.unique(self.instance.plant.windows["closes"])
            caps.update(closings[(soonest < closings) & (closings < latest)][-MOST_CLOSINGS:].tolist())
        return sorted(cap for cap in caps if cap <= latest)

    def _timed(self, rows: Table, cap: int) -> Timetable:
        rows, terms = copied(rows), np.zeros(t.TERM_COUNT)
        run = settle if self.compiled else settle.py_func
        run(self.instance.plant, rows, self.scratch, cap, self.goal.wants(t.LATE_QUANTITY), terms)
        void = rows["end"].max(initial=0) > self.instance.horizon
        return Timetable(rows, terms, (math.inf,) * len(self.goal) if void else self.goal.score(terms), cap)
