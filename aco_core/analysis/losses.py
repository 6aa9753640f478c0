"""Where an order's time goes, along its critical path."""

from collections.abc import Iterator, Mapping, Set
from functools import cache, cached_property
from typing import NamedTuple

from aco_core.analysis.empty_shop import at_start
from aco_core.analysis.history import ShopHistory
from aco_core.analysis.occupancy import Occupancy, Waiting
from aco_core.model.intervals import clipped
from aco_core.model.open_hours import ALWAYS_OPEN, OpenHours
from aco_core.model.orders import Job, Operation, Run, Step
from aco_core.model.resources import Needs, Staffing
from aco_core.model.values import Json

Losses = dict[tuple[str, str], int]  # seconds, by kind and by the machine, resource or order that is to blame
Loss = tuple[str, str, int]  # a kind, a name, and seconds
LastLots = Mapping[tuple[str, int], Json]  # the row that ends last, by process and visit


class PathStep(NamedTuple):
    operation: Operation
    run: Run
    row: Json | None  # None if it is finished
    waits_end: int  # when its least waits are over


def critical_path(job: Job, done: Mapping[Step, Run], rows: LastLots) -> list[PathStep]:
    """The order's operations up to its last, each time through the predecessor that let it start last."""
    operations = {operation.step: operation for operation in job.operations}
    ends = {step: run.end for step, run in done.items() if step in operations}
    ends |= {step: int(rows[step]["end"].timestamp()) for step in operations if step in rows}
    path: list[PathStep] = []
    candidates: Set[Step] = ends.keys()
    for step in sorted(ends, key=ends.__getitem__, reverse=True):
        if step in candidates:
            operation, row, waits_end = operations[step], rows.get(step), 0
            run = Run(row["machine"], int(row["start"].timestamp()), ends[step]) if row else done[step]
            candidates = operation.after
            if operation.lags and (ready := {earlier: ends[earlier] for earlier in candidates & ends.keys()}):
                ready |= {other: ends[other] + lag.least for other, lag in operation.lags.items() if other in ready}
                waits_end, last = max((moment, earlier) for earlier, moment in ready.items())
                candidates = {last}
            path.append(PathStep(operation, run, row, waits_end))
    return path[::-1]


class LossFinder:
    """For the late orders of one schedule."""

    def __init__(self, schedule: Json, history: ShopHistory, late: list[str]) -> None:
        self._schedule, self._history, self._shop, self._late = schedule, history, history.shop, late
        self._usual_clock = cache(history.usual_shop.clock)

    def losses(self, job: Job, path: list[PathStep]) -> Losses:
        losses: Losses = {}
        ready = job.release
        if job.waits_for and path:
            end, other = max((self._order_ends.get(name, ready), name) for name in job.waits_for)
            if (end := min(end, path[0].run.start)) > ready:
                losses["other_order", other], ready = end - ready, end
        for number, step in enumerate(path):
            if step.run.machine in self._shop.machines:
                for kind, name, seconds in self._step_losses(job, path, number, max(ready, step.waits_end)):
                    if seconds:
                        losses[kind, name] = losses.get((kind, name), 0) + seconds
            ready = step.run.end
        return losses

    @cached_property
    def _order_ends(self) -> dict[str, int]:
        planned = {order["order"]: int(order["end"].timestamp()) for order in self._schedule["orders"]}
        return {**self._history.order_ends, **planned}

    @cached_property
    def _occupancy(self) -> Occupancy:
        """From the first moment of which anything is known, to the end of the last late order."""
        now, late = int(self._schedule["start"].timestamp()), set(self._late)
        known_since = min([now, *(run.start for run in self._history.past_staffings)])
        since = max(known_since, min(self._history.jobs[name].release for name in late))
        until = max(order["end"] for order in self._schedule["orders"] if order["order"] in late)
        return Occupancy(self._history, self._schedule["operations"], since, int(until.timestamp()))

    def _step_losses(self, job: Job, path: list[PathStep], number: int, ready: int) -> list[Loss]:
        history, step = self._history, path[number]
        operation, (machine, start, end), ready = step.operation, step.run, min(ready, step.run.start)
        pinned = history.pins.get((job.order, operation.step), ready) if history.pins else ready
        may_start = min(max(ready, pinned), start)
        hours = (clock := self._usual_clock(machine)).hours
        waited, worked = hours.between(may_start, start), clock.worked(start, end)
        losses = [("pin", machine, may_start - ready), ("closed_hours", machine, end - may_start - waited - worked)]
        if staffing := self._staffing(step) if operation.needs else ():
            hours = self._usual_clock(machine, at_start(staffing)).hours
            clock, in_open_hours = self._usual_clock(machine, staffing), waited + worked
            waited, worked = hours.between(may_start, start), clock.worked(start, end)
            if off_shift := in_open_hours - waited - worked:
                losses.append(("off_shift", self._least_present(staffing, may_start, end), off_shift))
        if history.breakdowns or self._shop.exceptions:
            for kind, name, before, during in self._stoppages(step, staffing, hours, may_start):
                losses.append((kind, name, before + during))
                waited, worked = waited - before, worked - during
        losses.append(("overrun", machine, worked - operation.work.get(machine, worked)))
        tied = _tied_machines(path, number) if number + 1 < len(path) and path[number + 1].operation.lags else []
        if waited > 0 and (tied or self._shop.resources):
            return losses + self._waiting_losses(step, staffing, tied, hours, may_start, waited)
        losses.append(("queue", machine, waited))
        return losses

    def _staffing(self, step: PathStep) -> Staffing:
        """Where nobody said who did finished work, it is taken to be the first choice for each need."""
        needs = step.operation.needs.get(step.run.machine, ())
        if step.row is None and (staffing := self._history.past_staffings.get(step.run)):
            return staffing
        names = _named(step.row, "work")
        if len(names) != len(needs):
            names = [need.resource[0] for need in needs]
        return tuple(map(self._shop.use, needs, names))

    def _least_present(self, staffing: Staffing, since: int, until: int) -> str:
        crews = [use for use in staffing if not self._shop.is_tool(use.resource)] or staffing
        if len(crews) == 1:
            return crews[0].resource
        hours = {use.resource: self._shop.presence(use.resource).hours_with(use.amount) for use in crews}
        return min(hours, key=lambda name: hours[name].between(since, until))

    def _stoppages(
        self, step: PathStep, staffing: Staffing, hours: OpenHours, may_start: int
    ) -> Iterator[tuple[str, str, int, int]]:
        """Breakdowns, maintenance and absences, each with the seconds that it takes before the start and after it."""
        history, (machine, start, end) = self._history, step.run
        for since, until in history.breakdowns.get(machine, ()):
            before = hours.between(max(may_start, since), min(start, until))
            yield "breakdown", machine, before, hours.between(max(start, since), min(end, until))
        if not self._shop.exceptions:
            return
        usual, actual = self._usual_clock(machine, staffing), self._shop.clock(machine, staffing)
        paused = usual.worked(start, end) - actual.worked(start, end)
        if closures := history.maintenance.get(machine):
            # Work that cannot pause cannot start either in the time before maintenance that is too short for it.
            lead = 0 if usual.off_shift == "pause" else end - start
            blocked = clipped(((since - lead, until) for since, until in closures), may_start, start)
            during = min(paused, sum(usual.worked(*closure) for closure in clipped(closures, start, end)))
            yield "maintenance", machine, sum(hours.between(*interval) for interval in blocked), during
            paused -= during
        if paused > 0 and staffing:
            yield "people", self._least_present(staffing, start, end), 0, paused

    def _waiting_losses(
        self, step: PathStep, staffing: Staffing, tied: list[str], hours: OpenHours, since: int, waited: int
    ) -> list[Loss]:
        """Shares a wait among the people and tools, the later machines that held the work back, and the queue."""
        machine, start, _ = step.run
        needs: Needs = step.operation.needs.get(machine, ())
        names = [use.resource for use in staffing]
        if len(names) != len(needs):
            names = [need.resource[0] for need in needs]
        if setup_names := _named(step.row, "setup"):
            needs, names = needs + self._shop.setup_needs(machine), names + setup_names
        if not needs and not tied:
            return [("queue", machine, waited)]
        if step.row and step.row["setup_start"]:  # from then on, it is this work that takes the people and tools
            start = max(since, int(step.row["setup_start"].timestamp()))
        waiting = self._occupancy.waiting(tuple(step.operation.work), needs, hours, since, start)
        losses = [
            ("tool" if self._shop.is_tool(name) else "people", name, min(seconds, waited))
            for name, seconds in _longest_by_name(names, waiting).items()
        ]
        waited = max(0, waited - waiting.for_any_need)
        if tied and (held_back := min(waited, waiting.for_nothing)):
            idle = {name: self._occupancy.waiting((name,), (), ALWAYS_OPEN, since, start).for_nothing for name in tied}
            losses.append(("queue", min(idle, key=idle.__getitem__), held_back))
            waited -= held_back
        return [*losses, ("queue", machine, waited)]


def _named(row: Json | None, during: str) -> list[str]:
    return [entry["resource"] for entry in row.get("resources", ()) if entry["during"] == during] if row else []


def _longest_by_name(names: list[str], waiting: Waiting) -> dict[str, int]:
    """A crew that is needed for both the setup and the work is waited for once."""
    return dict(sorted(zip(names, waiting.for_needs, strict=True)))


def _tied_machines(path: list[PathStep], number: int) -> list[str]:
    """The machines of the steps that follow this one, as far as longest waits tie each to the one before."""
    machines = []
    for earlier, later in zip(path[number:], path[number + 1 :], strict=False):
        lag = later.operation.lags.get(earlier.operation.step)
        if lag is None or lag.most is None or later.row is None:
            break
        machines.append(later.run.machine)
    return machines
