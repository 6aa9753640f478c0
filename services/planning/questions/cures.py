"""The likely cures for one late order, each as the events that apply it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from aco_core.live import format_duration
from aco_core.model.intervals import Interval
from aco_core.model.orders import PRIORITY_WEIGHTS, Step
from aco_core.model.resources import Use
from aco_core.model.values import Json, to_datetime
from services.contract.overtime import CrewNeed, crew_overtime, crews_of, hours_event
from services.contract.previews import DraftEvent
from services.planning.questions.offers import rush_weight
from services.planning.questions.trials import Trials

HOUR, QUARTER = 3600, 900
OVERTIME_HOURS = (1, 2, 4, 8)  # after a shift; the least that does all that overtime can do is offered
MOST_EVENINGS, MOST_MACHINES, MOST_CREWS, MOST_SHIFTS = 3, 6, 2, 10


class Cure(NamedTuple):
    kind: Literal["overtime", "people", "priority", "unpin", "combined"]
    text: str
    events: list[DraftEvent]


class _Overtime(NamedTuple):
    machine: str
    since: int
    until: int


class Cures:
    """`plan` holds the live plan's fields, and `queues` the order's waits in seconds, by what it waits for."""

    def __init__(self, trials: Trials, plan: Json, order: str, queues: Counter[str]) -> None:
        self.trials, self.order, self.queues = trials, order, queues
        self.state, self.shop, self.now = trials.standing.state, trials.standing.state.shop, trials.standing.now
        self.all_rows = plan["operations"]
        self.rows = [row for row in self.all_rows if row["order"] == order]
        planned = next(entry for entry in plan["orders"] if entry["order"] == order)
        self.end, self.due = int(planned["end"].timestamp()), int(planned["due"].timestamp())

    def all(self) -> Iterator[Cure]:
        """Within a kind, the milder cure comes first."""
        yield from self._unpinning()
        machines = sorted(dict.fromkeys(row["machine"] for row in self.rows), key=lambda name: -self.queues[name])
        closing = [name for name in machines if self._evenings(name, HOUR)][:MOST_MACHINES]
        for chosen in dict.fromkeys([tuple(closing[:1]), tuple(closing)]) if closing else ():
            yield self._overtime(chosen)
        crews = sorted(crews_of(self.shop, self.rows), key=lambda name: -self.queues[name])
        yield from filter(None, map(self._one_more, crews[:MOST_CREWS]))
        yield from self._priorities()

    def _unpinning(self) -> Iterator[Cure]:
        steps = self.state.orders[self.order].steps
        waiting = {Step(row["process"], row["visit"]) for row in self.rows if row["state"] == "planned"}
        if pinned := [step for step, progress in steps.items() if progress.pin and step in waiting]:
            names = ({"order": self.order, "process": step.process, "visit": step.visit} for step in pinned)
            events = [DraftEvent(type="operation.unpinned", data=name) for name in names]
            yield Cure("unpin", f"Unpin {', '.join(map(str, pinned))}", events)

    def _priorities(self) -> Iterator[Cure]:
        weight, high = self.state.orders[self.order].order.true_weight, PRIORITY_WEIGHTS["high"]
        top = rush_weight(other.order.true_weight for name, other in self.state.orders.items() if name != self.order)
        if weight < high:
            yield Cure("priority", "Give it high priority", [self._change(priority="high")])
        if weight < top:
            text = f"Give it very high priority, so that its lateness counts {top:,.10g} times"
            yield Cure("priority", text, [self._change(weight=top)])

    def _change(self, **fields: object) -> DraftEvent:
        return DraftEvent(type="order.changed", data={"order": self.order, **fields})

    def _one_more(self, crew: str) -> Cure | None:
        counts = self.shop.presence(crew).headcounts(self._soonest, _rounded_up(self.end))
        if not (shifts := [entry for entry in counts if entry.present][:MOST_SHIFTS]):
            return None
        events = [
            hours_event("one more", since, until, resource=crew, count=count + 1) for since, until, count in shifts
        ]
        return Cure("people", f"One more in {crew}, {self._span(shifts[0].since, shifts[-1].until)}", events)

    @property
    def _soonest(self) -> int:
        """Hours that reached into the past would say that work has been done in them."""
        return min(_rounded_up(self.now), _rounded_up(self.end) - 1)

    def _evenings(self, machine: str, seconds: int) -> list[_Overtime]:
        """The first hours of each time in which work on the machine stands still, until the order is done there."""
        rows = [row for row in self.rows if row["machine"] == machine]
        until, crews = max(int(row["end"].timestamp()) for row in rows), crews_of(self.shop, rows)
        staffing = tuple(Use(crew, count) for crew, count in crews.items())
        worked = self.shop.clock(machine, staffing).hours.intervals(self._soonest, max(self._soonest, until))
        gaps = _gaps(worked, self._soonest, until)
        free = self.shop.availability.outside_maintenance(machine)
        windows = ((since, min(end, since + seconds)) for since, end in gaps)
        found = [_Overtime(machine, *window) for window in windows if free.between(*window) == window[1] - window[0]]
        # Those just before the due date are the likeliest to count.
        return [entry for entry in found if entry.since < self.due][-MOST_EVENINGS:] or found[:MOST_EVENINGS]

    def _overtime(self, machines: Sequence[str]) -> Cure:
        """It is sized on the live sequence, which takes no search."""
        sizes = [[entry for name in machines for entry in self._evenings(name, HOUR * n)] for n in OVERTIME_HOURS]
        ends = [self._end_with(size) for size in sizes]
        kept = sizes[ends.index(best := min(ends))]
        if best >= self.end:  # only another sequence could use it
            kept = sizes[-2] or kept
        for entry in reversed(kept) if best < self.end else ():
            if (rest := [other for other in kept if other != entry]) and self._end_with(rest) <= best:
                kept = rest
        where: dict[Interval, list[str]] = {}
        for machine, since, until in sorted(kept, key=lambda entry: entry[1:]):
            where.setdefault((since, until), []).append(machine)
        parts = [f"{', '.join(names)}, {self._span(*window)}" for window, names in where.items()]
        total = format_duration(sum(until - since for _, since, until in kept))
        return Cure("overtime", f"Overtime of {total} on {'; '.join(parts)}", self._overtime_events(kept))

    def _end_with(self, overtime: Sequence[_Overtime]) -> int:
        """To end before the due date is no better than to end on it."""
        replan = self.trials.repaired(self._overtime_events(overtime))
        return max(self.due, replan.best.order_ends().get(self.order, self.end))

    def _overtime_events(self, overtime: Sequence[_Overtime]) -> list[DraftEvent]:
        """The machines' hours, and the people who must stay to run them."""
        events, needs = [], list[CrewNeed]()
        for machine, since, until in overtime:
            if self.shop.hours(machine).between(since, until) < until - since:
                events.append(hours_event("overtime", since, until, machine=machine, open=True))
            ahead = [row for row in self.all_rows if row["machine"] == machine and row["start"].timestamp() < self.end]
            crews = crews_of(self.shop, [row for row in ahead if row["end"].timestamp() > since])
            needs += [CrewNeed(crew, since, until, count) for crew, count in crews.items()]
        return events + crew_overtime(self.shop, needs)

    def _span(self, since: int, until: int) -> str:
        first, last = (to_datetime(moment).astimezone(self.shop.zone) for moment in (since, until))
        day = "" if first.date() == last.date() else f"{last:%a} {last.day} {last:%b} "
        return f"{first:%a} {first.day} {first:%b %H:%M} to {day}{last:%H:%M}"


def _rounded_up(moment: int) -> int:
    return QUARTER * math.ceil(moment / QUARTER)


def _gaps(intervals: Sequence[Interval], since: int, until: int) -> list[Interval]:
    edges = [since, *(edge for interval in intervals for edge in interval), until]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]
