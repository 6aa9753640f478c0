"""From the floor's state to the problem of planning what is still open."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import cast

from aco_core.model.errors import InputError
from aco_core.model.orders import FURTHEST_AHEAD, Job, Operation, Order, Run, plannable, work_seconds
from aco_core.model.problem import MachineState, Problem
from aco_core.model.values import YEAR
from services.floor.observed_durations import Timings
from services.floor.progress import not_started, seconds_for
from services.floor.state import Lot, Progress, State, Ticket

HORIZON = 10 * YEAR  # every plan lays the calendars out as far as its furthest date
BEYOND = "more than 10 years ahead, beyond the planning horizon"
OVERRUN_SHARE = 0.1  # work that is past its time is expected to take this much more of its standard time
OVERDUE_REPAIR_SHARE = 0.5  # and a repair that is past its estimate, this much more of the time that it has taken


@dataclass(frozen=True)
class Outlook:
    problem: Problem
    unplanned: dict[str, str]  # the reason, by order. Such an order is in the problem only with its running work.
    repairs: dict[str, str]  # `overdue` or `unknown`, for each machine that is down with no estimate that still holds


def look_ahead(state: State, now: int, learn: bool = False, set_aside: Mapping[str, str] | None = None) -> Outlook:
    """With `learn`, work takes as long as the floor has shown. Orders that are `set_aside` come with the reason."""
    floor = _Floor(state, now, state.timings if learn else {})
    jobs, unplanned = [], {}
    for name, ticket in state.orders.items():
        if set_aside and name in set_aside:
            unplanned[name] = set_aside[name]
            continue
        if isinstance(ticket.job, str):
            unplanned[name] = ticket.job
            continue
        try:
            jobs.append(floor.open_job(ticket, ticket.job))
        except InputError as error:
            unplanned[name] = str(error)
            running = [lot for operation in ticket.job.operations for lot in floor.running(ticket, operation)]
            jobs += [replace(ticket.job, due=None, operations=tuple(running))] if running else []
    repairs = dict.fromkeys(floor.doubtful, "overdue") | dict.fromkeys(floor.lost, "unknown")
    return Outlook(Problem(state.shop, now, tuple(jobs), floor.machine_states()), unplanned, repairs)


def plannable_now(state: State, now: int, job: Job, learn: bool) -> Job:
    """A job that has not arrived, as it would be planned. Raises `InputError` if it could not be."""
    ticket = Ticket(Order(order="new", product=job.product), now, job)
    return _Floor(state, now, state.timings if learn else {}).open_job(ticket, job)


def _running_lots(ticket: Ticket) -> list[tuple[Operation, Lot]]:
    if "lots" not in ticket.memo:
        operations = ticket.job.operations if isinstance(ticket.job, Job) and ticket.steps else ()
        ticket.memo["lots"] = [(own, lot) for own in operations for lot in ticket.progress(own.step).running]
    return cast(list[tuple[Operation, Lot]], ticket.memo["lots"])


class _Floor:
    """When machines are expected back, and running work to end."""

    def __init__(self, state: State, now: int, timings: Timings) -> None:
        self.state, self.shop, self.now = state, state.shop, now
        self.factors = {key: timing.factor for key, timing in timings.items()}
        self.back: dict[str, int] = {}
        self.lost: set[str] = set()  # down, with no estimate
        self.doubtful: set[str] = set()  # down for longer than was estimated
        for name in self.shop.machines:
            station = state.station(name)
            if station.down_since is None:
                continue
            if station.back_at is None or station.back_at > now + HORIZON:
                self.lost.add(name)
            elif station.back_at > now:
                self.back[name] = station.back_at
            else:
                self.doubtful.add(name)
                self.back[name] = now + max(60, round(OVERDUE_REPAIR_SHARE * (now - station.down_since)))
        self.conditions = (self.lost, self.doubtful, self.factors)
        self.batch_ends: dict[tuple[str, str], int] = {}
        self.busy: dict[str, int] = {}
        for operation, lot in (own for ticket in state.orders.values() for own in _running_lots(ticket)):
            end, batch = self._own_end(operation, lot), (lot.machine, operation.step.process)
            self.busy[lot.machine] = max(end, self.busy.get(lot.machine, end))
            if self.shop.machines[lot.machine].capacity > 1:
                self.batch_ends[batch] = max(end, self.batch_ends.get(batch, end))

    def _own_end(self, operation: Operation, lot: Lot) -> int:
        clock = self.shop.clock(lot.machine)
        if lot.machine in self.back or lot.machine in self.lost:
            return clock.end(self.back.get(lot.machine, self.now), max(1, lot.left))
        if (end := clock.end(lot.timed, self._learnt(operation, lot.machine, lot.left))) > self.now:
            return end
        standard = seconds_for(self.shop, operation, lot.machine, lot.quantity)
        return clock.end(self.now, max(1, round(OVERRUN_SHARE * standard)))

    def _learnt(self, operation: Operation, machine: str, seconds: int) -> int:
        return round(seconds * self.factors.get((operation.step.process, machine), 1))

    def machine_states(self) -> dict[str, MachineState]:
        machine_states = {}
        for name in self.shop.machines:
            station = self.state.station(name)
            free = max(self.now, station.busy_until or 0, self.busy.get(name, 0), self.back.get(name, 0))
            machine_states[name] = MachineState(free, station.family)
        return machine_states

    def open_job(self, ticket: Ticket, job: Job) -> Job:
        """The job's running work, and what is still to plan. Raises `InputError` if that cannot be planned."""
        if job.release > self.now + HORIZON:
            raise InputError(f"its release is {BEYOND}")
        if self.shop.moves_late and self.now + HORIZON < (job.due or 0) <= self.now + FURTHEST_AHEAD:
            raise InputError(f"its due date is {BEYOND}")
        runs = [self._run(own, lot) for own, lot in _running_lots(ticket)]
        known, made = ticket.memo.get("open job", (None, None))
        if known == (self.conditions, runs):
            return cast(Job, made)
        operations: list[Operation] = []
        for operation in job.operations:
            progress = ticket.progress(operation.step)
            if progress.ended is None:
                operations += [*self.running(ticket, operation), *self._waiting(job, operation, progress)]
        fresh = plannable(self.shop, replace(job, operations=tuple(operations)), self.now)
        made = made if made == fresh else fresh  # an unchanged job keeps its memo
        ticket.memo["open job"] = ((self.conditions, runs), made)
        return cast(Job, made)

    def _run(self, operation: Operation, lot: Lot) -> Run:
        end = self.batch_ends.get((lot.machine, operation.step.process)) or self._own_end(operation, lot)
        return Run(lot.machine, min(lot.start, self.now), end)

    def running(self, ticket: Ticket, operation: Operation) -> Iterator[Operation]:
        for lot in ticket.progress(operation.step).running:
            yield replace(operation, run=self._run(operation, lot), lot=lot.number, quantity=lot.quantity)

    def _waiting(self, job: Job, operation: Operation, progress: Progress) -> Iterator[Operation]:
        rest = not_started(job, progress)
        if not rest and progress.running:
            return
        if rest != job.quantity or progress.lots:
            rest = rest or 1e-5 * job.quantity  # the order shrank below what is made, and awaits its completion
            work = work_seconds(self.shop, operation.modes, rest)
            operation = replace(operation, work=work, lot=progress.lots + 1, quantity=rest)
        if self.factors:
            work = {name: max(1, self._learnt(operation, name, own)) for name, own in operation.work.items()}
            operation = replace(operation, work=work)
        if pin := progress.pin:
            if pin.machine in self.lost or pin.machine not in operation.work:
                why = "is down with no estimate" if pin.machine in self.lost else "can no longer do it"
                raise InputError(f"{operation.step} is pinned to {pin.machine}, which {why}")
            if (pin.start or 0) > self.now + HORIZON:
                raise InputError(f"the pinned start of {operation.step} is {BEYOND}")
            yield replace(operation, work={pin.machine: operation.work[pin.machine]}, pinned_start=pin.start)
        else:
            yield self._on_working_machines(operation)

    def _on_working_machines(self, operation: Operation) -> Operation:
        if self.lost.isdisjoint(operation.work) and self.doubtful.isdisjoint(operation.work):
            return operation
        for shunned in (self.lost | self.doubtful, self.lost):
            if work := {name: seconds for name, seconds in operation.work.items() if name not in shunned}:
                return replace(operation, work=work)
        raise InputError(f"every machine for {operation.step} is down with no estimate: {', '.join(operation.work)}")
