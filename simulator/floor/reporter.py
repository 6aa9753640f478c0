"""Tells the planner what happens: at once, or as late, as often and as seldom as the scenario says."""

import itertools
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import simpy

from aco_core.model.shop import Shop
from aco_core.model.values import DAY, Json
from services.contract.events import Event, new_event
from simulator.random_streams import random_stream
from simulator.scenario import Reports

SOURCE = "antfloor/simulator"
FROM_THE_MACHINES = ("operation.", "setup.", "machine.")  # orders, hours and ticks are always told as they happen
USUAL_DELAY, USUAL_FOUND_AFTER = 1800, 4 * 3600
LONGEST_DELAY = 3 * DAY  # even a late repeat of a late report must come within the week in which time order decides

Subject = tuple[object, ...]  # an operation, or a machine
Witness = Callable[[Event], object]


class _Report(NamedTuple):
    type: str
    data: Json

    @property
    def subject(self) -> Subject:
        data = self.data
        return (data["order"], data["process"], data["visit"]) if "order" in data else (data["machine"],)

    @property
    def is_missed(self) -> bool:
        """Whether the plan would stay wrong for good without it. Only its start says how large a lot is."""
        return self.type in ("operation.completed", "operation.failed", "machine.up") or "lot" in self.data


class Reporter:
    """The `witness` hears every event once and as it happens, whatever the planner is told."""

    def __init__(
        self, env: simpy.Environment, shop: Shop, habits: Reports, seed: int, send: Witness, witness: Witness | None
    ) -> None:
        self.env, self.habits, self.seed, self.send, self.witness = env, habits, seed, send, witness
        self.mean_delay = shop.seconds(habits.delay) if habits.delay else USUAL_DELAY
        self.found_after = shop.seconds(habits.found_after) if habits.found_after else USUAL_FOUND_AFTER
        self.told_until = 0  # the latest time that the planner has heard of
        self._numbers, self._facts = itertools.count(1), itertools.count(1)
        self._made: Counter[Subject] = Counter()
        self._on_the_way: Counter[str | None] = Counter()  # by order
        self._forgotten: dict[Subject, _Report] = {}
        self._unannounced: set[Subject] = set()  # runs whose start was never told
        self._moment, self._moment_delays = 0, dict[Subject, int]()

    @property
    def now(self) -> int:
        return int(self.env.now)

    def untold_orders(self) -> set[str]:
        """The orders of which the planner has yet to hear something."""
        forgotten = (report.data.get("order") for report in self._forgotten.values())
        return {order for order in (*self._on_the_way, *forgotten) if order}

    def __call__(self, type: str, **data: Any) -> None:
        if self.witness:
            self.witness(new_event(SOURCE, f"e{next(self._facts)}", type, self.now, data))
        if self.habits.are_tidy or not type.startswith(FROM_THE_MACHINES):
            self._send(_Report(type, data), self.now)
        else:
            self._tell_untidily(_Report(type, data))

    def _tell_untidily(self, report: _Report) -> None:
        subject, habits = report.subject, self.habits
        if report.type == "operation.progressed" and subject in self._unannounced:
            return  # nobody counts the pieces of a run that nobody has booked
        if earlier := self._forgotten.get(subject):
            self._make_up_for(earlier)
        self._made[report.type, *subject] += 1
        rng = random_stream(self.seed, "report", report.type, *subject, self._made[report.type, *subject])
        # All is drawn every time, so that raising one share leaves the other luck as it was.
        missing, late, repeated = (rng.random() < share for share in (habits.missing, habits.late, habits.repeated))
        delay, gap = (min(LONGEST_DELAY, 1 + round(self.mean_delay * rng.expovariate(1))) for _ in range(2))
        was_announced = subject not in self._unannounced
        self._unannounced.discard(subject)
        if report.type == "operation.failed" and not was_announced:
            return  # for all that the planner knows, the work still waits, and so it does
        if missing:
            self._forget(report)
            return
        delay = self._behind_this_moment(report, delay if late else 0)
        self._send_after(delay, report)
        if repeated:
            self._send_after(delay + gap, report)

    def _forget(self, report: _Report) -> None:
        if report.is_missed:
            self._forgotten[report.subject] = report
            self.env.timeout(self.found_after).callbacks.append(lambda _: self._make_up_for(report))
        elif report.type == "operation.started":
            self._unannounced.add(report.subject)

    def _make_up_for(self, report: _Report) -> None:
        """Its true time is lost, so it is dated now."""
        if self._forgotten.get(report.subject) is report:
            del self._forgotten[report.subject]
            self._send_after(self._behind_this_moment(report, 0), report)

    def _behind_this_moment(self, report: _Report, delay: int) -> int:
        """Only their arrival orders the reports of one second, so those of one machine or operation do not overtake."""
        if self._moment != self.now:
            self._moment, self._moment_delays = self.now, {}
        subjects = (report.subject, (report.data["machine"],))
        delay = max(delay, *(self._moment_delays.get(subject, 0) for subject in subjects))
        self._moment_delays |= dict.fromkeys(subjects, delay)
        return delay

    def _send_after(self, delay: int, report: _Report) -> None:
        at, owed = self.now, Counter([report.data.get("order")])

        def arrive(_: simpy.Event) -> None:
            self._on_the_way -= owed
            self._send(report, at)

        if delay:
            self._on_the_way += owed
            self.env.timeout(delay).callbacks.append(arrive)
        else:
            self._send(report, at)

    def _send(self, report: _Report, at: int) -> None:
        self.told_until = max(self.told_until, at)
        self.send(new_event(SOURCE, f"e{next(self._numbers)}", report.type, at, report.data))
