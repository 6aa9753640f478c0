"""The pinned starts that a plan does not keep, and why."""

from collections.abc import Iterator
from functools import cached_property

from aco_core.live import Assignments
from aco_core.model.errors import shown
from aco_core.model.orders import Job, Operation, Run, Step
from aco_core.model.problem import Problem
from aco_core.model.resources import Staffing, Use
from aco_core.model.values import Json
from services.contract.payloads import BrokenPin
from services.floor.staffing import times_needed
from services.floor.state import State
from services.planning.open_work.resource_work import Booking, hold_bookings, plan_runs, run_bookings


def broken_pins(state: State, problem: Problem, assignments: Assignments, plan: Json) -> list[BrokenPin]:
    """A pinned machine is always kept."""
    reasons, broken = _Reasons(state, problem, plan), []
    for job in problem.jobs:
        for operation in job.operations:
            assignment = assignments.get((job.order, operation.step))
            if assignment and operation.pinned_start is not None and assignment.start > operation.pinned_start:
                reason = next(reasons.why_later(job, operation, operation.pinned_start))
                broken.append(BrokenPin(order=job.order, **operation.step._asdict(), reason=reason))
    return broken


class _Reasons:
    def __init__(self, state: State, problem: Problem, plan: Json) -> None:
        self.state, self.problem, self.shop, self.plan = state, problem, problem.shop, plan

    @cached_property
    def step_ends(self) -> dict[tuple[str, Step], int]:
        rows = sorted(self.plan["operations"], key=lambda row: row["end"])
        return {(row["order"], Step(row["process"], row["visit"])): int(row["end"].timestamp()) for row in rows}

    @cached_property
    def bookings(self) -> list[Booking]:
        runs = plan_runs(self.problem, self.plan["operations"])
        return [*hold_bookings(self.plan["holds"]), *(entry for run in runs for entry in run_bookings(self.shop, run))]

    def why_later(self, job: Job, operation: Operation, wanted: int) -> Iterator[str]:
        """The reasons that hold, the plainest first."""
        (machine,) = operation.work
        if wanted < self.problem.start:
            yield "its pinned start has passed"
        if wanted < job.release:
            yield "the order is released only after its pinned start"
        if not self.shop.hours(machine).between(wanted, wanted + 1):
            yield f"{machine} is closed at its pinned start"
        if wanted < self.problem.machine_state(machine).free:
            condition = "busy" if self.state.machine_status(machine).down_since is None else "down"
            yield f"{machine} is {condition} past its pinned start"
        yield from self._earlier_work(job, operation, wanted)
        staffings = self.shop.staffings.of(machine, operation.needs[machine]) if machine in operation.needs else ()
        shortages = [self._shortage(job, operation, staffing, wanted) for staffing in staffings]
        if shortages and all(shortages):
            yield "; ".join(list(dict.fromkeys(filter(None, shortages)))[:3])
        yield f"a setup, another pin or the end of a shift leaves {machine} no room at its pinned start"

    def _earlier_work(self, job: Job, operation: Operation, wanted: int) -> Iterator[str]:
        ends = {**job.finished} | {step: end for (order, step), end in self.step_ends.items() if order == job.order}
        for earlier in reversed(job.operations):
            if earlier.step in operation.after and ends[earlier.step] > wanted:
                yield f"{earlier.step} cannot end before its pinned start"
        for step, lag in operation.lags.items():
            if step in ends and ends[step] + lag.least > wanted:
                yield f"the least wait after {step} lasts past its pinned start"
        for (order, _), end in self.step_ends.items() if job.waits_for else ():
            if order in job.waits_for and end > wanted:
                yield f"it waits for order {shown(order)}, which cannot be done before its pinned start"

    def _shortage(self, job: Job, operation: Operation, staffing: Staffing, wanted: int) -> str | None:
        """What this staffing would lack if the work began at its pinned start."""
        ((machine, seconds),) = operation.work.items()
        for use in staffing:
            if (present := self.shop.presence(use.resource).at(wanted)) < use.amount:
                return f"it needs {use.amount} of {use.resource}, and {present} are there at its pinned start"
        clock = self.shop.clock(machine, staffing)
        run = Run(machine, wanted, clock.end(wanted, seconds))
        for use in staffing:
            for since, until in times_needed(self.shop, clock, use, run):
                if reason := self._too_few(job.order, operation.step, use, since, until):
                    return reason
        return None

    def _too_few(self, order: str, step: Step, use: Use, since: int, until: int) -> str | None:
        others = [
            (begins, ends, booking)
            for booking in self.bookings
            if booking.resource == use.resource
            and all((row["order"], row["process"], row["visit"]) != (order, *step) for row in booking.rows)
            for begins, ends in booking.times
            if begins < until and since < ends
        ]
        presence = self.shop.presence(use.resource)
        changes = {max(since, begins) for begins, _, _ in others} | {x.since for x in presence.headcounts(since, until)}
        for moment in sorted(changes):
            holders = [booking for begins, ends, booking in others if begins <= moment < ends]
            if use.amount + sum(booking.amount for booking in holders) > presence.at(moment):
                machines = ", ".join(list(dict.fromkeys(booking.machine for booking in holders))[:5])
                return f"it needs {use.resource}, " + (f"in use at {machines}" if holders else "who leave too soon")
        return None
