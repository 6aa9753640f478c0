"""When machines stand idle, and when people and tools are all taken: what work that has not started is waiting for.

It is worked out only for the machines and resources that are asked about. To keep that cheap, people count as taken
while their work pauses, and a setup's people until its operation starts.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aco_core.analysis.history import ShopHistory
from aco_core.model.hours_tables import Spans, headcount_spans, open_spans
from aco_core.model.open_hours import OpenHours
from aco_core.model.orders import Job
from aco_core.model.resources import Needs, Use
from aco_core.model.values import Json

Span = tuple[int, int, int]  # from, to, and a count


class _Counts:
    """The sum of some spans' counts, at any moment."""

    def __init__(self, table: Spans, more: Sequence[Span] = ()) -> None:
        table = np.concatenate([table, np.array(more, np.int64)]) if more else table
        moments, changes = table[:, :2].T.ravel(), np.concatenate([table[:, 2], -table[:, 2]])
        order = np.argsort(moments)
        self.moments, self._sums = moments[order], np.concatenate([[0], np.cumsum(changes[order])])

    def at(self, moments: NDArray[np.int64]) -> NDArray[np.int64]:
        return self._sums[self.moments.searchsorted(moments, "right")]


class Waiting(NamedTuple):
    """A wait in seconds, by what held the work up."""

    for_needs: list[int]  # for each need; two may be short at once
    for_any_need: int
    for_nothing: int  # a machine was idle and nothing was short


class Occupancy:
    """Of the planned rows and of past work, between two moments."""

    def __init__(self, history: ShopHistory, rows: Sequence[Json], since: int, until: int) -> None:
        self._history, self._shop, self._rows, self._since, self._until = history, history.shop, rows, since, until
        self._idle: dict[str, _Counts] = {}
        self._supply: dict[str, tuple[_Counts, _Counts]] = {}
        self._open: dict[OpenHours, Spans] = {}
        self._totals: dict[object, tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.bool]]] = {}

    def waiting(self, machines: tuple[str, ...], needs: Needs, hours: OpenHours, since: int, until: int) -> Waiting:
        """The part of a wait that lies in these hours, for work that any of the machines could do."""
        key = (machines, needs, id(hours))
        if key not in self._totals:
            self._totals[key] = self._running_totals(machines, needs, hours)
        moments, totals, holds = self._totals[key]
        since, until = max(since, self._since), max(until, self._since)
        first, last = (moments.searchsorted((since, until), "right") - 1).tolist()
        seconds = totals[last] - totals[first]
        seconds += holds[last] * (until - moments[last]) - holds[first] * (since - moments[first])
        *for_needs, for_any_need, for_nothing = seconds.tolist()
        return Waiting(for_needs, for_any_need, for_nothing)

    def _running_totals(
        self, machines: tuple[str, ...], needs: Needs, hours: OpenHours
    ) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.bool]]:
        """The moments at which anything changes; each kind of wait's seconds up to them; and which hold from them."""
        is_open, idle = _Counts(self._open_spans(hours)), [self._idle_counts(name) for name in machines]
        supplies = {name: self._present_and_free(name) for need in needs for name in need.resource}
        parts = [is_open, *idle, *(free for _, free in supplies.values())]
        moments = np.sort(np.concatenate([[self._since], *(part.moments for part in parts)]))
        has_machine = np.any([counts.at(moments) > 0 for counts in idle], axis=0)
        holds = np.zeros((len(moments), len(needs) + 2), bool)
        for number, need in enumerate(needs):
            choices = [supplies[name] for name in need.resource]
            absent = np.all([present.at(moments) < need.count for present, _ in choices], axis=0)
            taken = np.all([free.at(moments) < need.count for _, free in choices], axis=0)
            holds[:, number] = absent | (taken & has_machine)
            holds[:, -2] |= holds[:, number]
        holds[:, -1] = has_machine & ~holds[:, -2]
        holds &= (is_open.at(moments) > 0)[:, None]
        totals = np.zeros(holds.shape, np.int64)
        np.cumsum(holds[:-1] * np.diff(moments)[:, None], axis=0, out=totals[1:])
        return moments, totals, holds

    def _open_spans(self, hours: OpenHours) -> Spans:
        if hours not in self._open:
            self._open[hours] = open_spans(hours, self._since, self._until)
        return self._open[hours]

    def _idle_counts(self, machine: str) -> _Counts:
        """Above 0 while the machine is open and has nothing to do."""
        if machine not in self._idle:
            busy = [(_seconds(row, "setup_start"), _seconds(row, "end")) for row in self._runs.get(machine, ())]
            busy += [(start, end) for name, start, end in self._history.past_staffings if name == machine]
            busy += self._history.breakdowns.get(machine, ())
            spans = [(start, end, -1) for start, end in busy]
            self._idle[machine] = _Counts(self._open_spans(self._shop.hours(machine)), spans)
        return self._idle[machine]

    def _present_and_free(self, resource: str) -> tuple[_Counts, _Counts]:
        if resource not in self._supply:
            present = headcount_spans(self._shop.presence(resource), self._since, self._until)
            taken = [(since, until, -count) for since, until, count in self._taken(resource)]
            self._supply[resource] = _Counts(present), _Counts(present, taken)
        return self._supply[resource]

    def _taken(self, resource: str) -> Iterator[Span]:
        yield from self.planned_use(resource)
        problem = self._history.problem
        yield from (
            (since, until, count)
            for name, count, since, until in (problem.holds if problem else ())
            if name == resource
        )
        for start, end, use in self._past_uses.get(resource, ()):
            yield start, min(end, start + use.first) if use.first else end, use.amount

    def planned_use(self, resource: str) -> Iterator[Span]:
        """When the plan's rows take the resource, and how many of it."""
        is_tool = self._shop.is_tool(resource)
        for row, number in self._planned_uses.get(resource, ()):
            entry = row["resources"][number]
            if entry["during"] == "setup":
                yield _seconds(row, "setup_start"), _seconds(row, "start"), entry["count"]
            elif is_tool:
                yield _seconds(row, "setup_start"), _seconds(row, "end"), entry["count"]
            else:
                start, end = int(row["start"].timestamp()), int(row["end"].timestamp())
                first = self._first_seconds(row, number)
                yield start, min(end, start + first) if first else end, entry["count"]

    def _first_seconds(self, row: Json, number: int) -> int | None:
        """For how long after its start the row has this need, if not throughout."""
        if not (job := self._jobs.get(row["order"])):
            return None
        if "firsts" not in job.memo:
            job.memo["firsts"] = {
                (*operation.step, machine, at): round(need.first * self._shop.unit)
                for operation in job.operations
                for machine, needs in operation.needs.items()
                for at, need in enumerate(needs)
                if need.first
            }
        seconds: int | None = job.memo["firsts"].get((row["process"], row["visit"], row["machine"], number))
        return seconds

    @cached_property
    def _jobs(self) -> dict[str, Job]:
        problem = self._history.problem
        return {**{job.order: job for job in (problem.jobs if problem else ())}, **self._history.jobs}

    @cached_property
    def _runs(self) -> dict[str, Iterable[Json]]:
        """By machine, one row for each batch."""
        runs: dict[str, dict[object, Json]] = defaultdict(dict)
        for row in self._rows:
            runs[row["machine"]].setdefault(row["end"], row)
        return {machine: rows.values() for machine, rows in runs.items()}

    @cached_property
    def _planned_uses(self) -> dict[str, list[tuple[Json, int]]]:
        uses = defaultdict(list)
        for rows in self._runs.values():
            for row in rows:
                for number, entry in enumerate(row.get("resources", ())):
                    uses[entry["resource"]].append((row, number))
        return uses

    @cached_property
    def _past_uses(self) -> dict[str, list[tuple[int, int, Use]]]:
        uses = defaultdict(list)
        for (_, start, end), staffing in self._history.past_staffings.items():
            for use in staffing if end > self._since else ():
                uses[use.resource].append((start, end, use))
        return uses


def _seconds(row: Json, key: str) -> int:
    """A row with no setup begins at its start."""
    return int((row[key] or row["start"]).timestamp())
