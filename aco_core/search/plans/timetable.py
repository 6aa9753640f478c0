"""Timing and scoring a plan exactly: early, or right-shifted if the objective gains by it."""

import math
from dataclasses import dataclass

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.general.tables import BOOKING, as_plain_rows
from aco_core.kernels.tables import NEVER, NONE, Scratch, Table
from aco_core.kernels.timing import time_and_measure
from aco_core.model.orders import FURTHEST_AHEAD
from aco_core.search.plans.booked_timing import booked, on_their_machines
from aco_core.search.plans.objective import Objective, Score
from aco_core.search.tables.arrays import copied
from aco_core.search.tables.instance import Instance

MOST_CLOSINGS = 16


@dataclass(frozen=True)
class Timetable:
    rows: Table
    terms: Table
    score: Score
    cap: int  # the cap under which `time_late` delayed the rows, or NONE if they are early
    from_shortcut: bool = False  # then its rows are in order of time, which may part those that longest waits tie


class Evaluator:
    """Times and scores rows. With `compiled` false it needs no compiler, and is far slower."""

    def __init__(self, instance: Instance, objective: Objective, compiled: bool) -> None:
        self.instance, self.objective, self.scratch = instance, objective, Scratch.of(instance.data)
        self.compiled = compiled

    def evaluate(self, rows: Table) -> Timetable:
        """The best timing of these rows."""
        early = self.timed_early(rows)
        if not self.objective.moves_late or not len(rows):
            return early
        tried = [early, *(self._timed(rows, cap) for cap in self._caps(rows, early))]
        return min(reversed(tried) if self.objective.backward else tried, key=lambda timetable: timetable.score)

    def timed_early(self, rows: Table) -> Timetable:
        return self._timed(rows, NONE)

    def search_cap(self, best: Timetable, weights: Table) -> int:
        """The one cap under which a search times all its plans, chosen to cost those near `best` correctly.

        It is NONE if no weighted term gains from a delay.
        """
        if not t.weighs_any(weights, t.DELAY_TERMS):
            return NONE
        soonest, latest = self.limits(best)
        if not weights[t.SPAN]:
            return max(best.cap, 0) if weights[t.MAKESPAN] or weights[t.FLOW_TIME] else latest
        if weights[t.EARLINESS] or self.instance.horizon != NEVER:
            return max(best.cap, soonest)
        return (soonest + max(best.cap, soonest)) // 2  # where neither releases nor due dates are tight

    def limits(self, timetable: Timetable) -> tuple[int, int]:
        """The soonest that this plan can end, and the latest end that is of any use."""
        return self._limits(self._timed(timetable.rows, NONE))

    def _limits(self, early: Timetable) -> tuple[int, int]:
        """The soonest that these rows can end, and the latest that is of any use."""
        dues, soonest = self.instance.data.jobs["due"], int(early.terms[t.MAKESPAN])
        return soonest, int(dues[dues < min(self.instance.horizon, FURTHEST_AHEAD)].max(initial=soonest))

    def _caps(self, rows: Table, early: Timetable) -> list[int]:
        """The latest ends that are worth trying, in rising order. A cap of 0 keeps every order's end where it is."""
        soonest, latest = self._limits(early)
        caps = {0, soonest, latest}
        if self.objective.wants(t.SPAN):
            # As the cap rises the whole plan slides, and its span stays the same, until a due date holds its start.
            tight, loose = self._timed(rows, soonest).terms, self._timed(rows, latest).terms
            caps.add(soonest + int((loose[t.MAKESPAN] - loose[t.SPAN]) - (tight[t.MAKESPAN] - tight[t.SPAN])))
            # With shifts, the span also depends on the closed hours that it takes in.
            closings = np.unique(self.instance.data.windows["closes"])
            caps.update(closings[(soonest < closings) & (closings < latest)][-MOST_CLOSINGS:].tolist())
        return sorted(cap for cap in caps if cap <= latest)

    def _timed(self, rows: Table, cap: int) -> Timetable:
        keep_output = self.objective.wants(t.LATE_QUANTITY)
        if self.instance.needs_booking:
            timed = booked(self.instance, on_their_machines(self.instance, rows), cap, keep_output, self.compiled)
            if timed is None:
                return Timetable(rows, np.zeros(t.TERM_COUNT), (math.inf,) * len(self.objective), cap)
            rows, terms = timed
        else:
            rows, terms = as_plain_rows(rows) if rows.dtype == BOOKING else copied(rows), np.zeros(t.TERM_COUNT)
            run = time_and_measure if self.compiled else time_and_measure.py_func
            run(self.instance.data, rows, self.scratch, cap, keep_output, terms)
        void = rows["end"].max(initial=0) > self.instance.horizon
        return Timetable(rows, terms, (math.inf,) * len(self.objective) if void else self.objective.score(terms), cap)
