"""From the floor's state to the problem of planning what is still open."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import cast

from aco_core.model.errors import InputError
from aco_core.model.orders import FURTHEST_AHEAD, Job, Operation, Order, Run, work_seconds
from aco_core.model.plannable import plannable
from aco_core.model.problem import MachineState, Problem
from aco_core.model.values import YEAR
from services.floor.observed_durations import ObservedDurations
from services.floor.progress import lots_of, standard_seconds, unstarted_quantity
from services.floor.state import Lot, OrderState, Progress, State

HORIZON = 10 * YEAR  # every plan lays the calendars out as far as its furthest date
BEYOND = "more than 10 years ahead, beyond the planning horizon"
OVERRUN_SHARE = 0.1  # work that is past its time is expected to take this much more of its standard time
OVERDUE_REPAIR_SHARE = 0.5  # and a repair that is past its estimate, this much more of the time that it has taken


@dataclass(frozen=True)
class OpenWork:
    """The problem to solve, and what it leaves out."""

    problem: Problem
    unplanned: dict[str, str]  # the reason, by order. Such an order is in the problem only with its running work.
    repairs: dict[str, str]  # `overdue` or `unknown`, for each machine that is down with no estimate that still holds


def build_problem(state: State, now: int, learn: bool = False, set_aside: Mapping[str, str] | None = None) -> OpenWork:
    """With `learn`, observed durations replace standard times. `set_aside` gives orders to leave out, with reasons."""
    forecast = _Forecast(state, now, state.durations if learn else {})
    jobs, unplanned = [], {}
    for name, order_state in state.orders.items():
        if set_aside and name in set_aside:
            unplanned[name] = set_aside[name]
            continue
        if isinstance(order_state.job, str):
            unplanned[name] = order_state.job
            continue
        try:
            jobs.append(forecast.open_job(order_state, order_state.job))
        except InputError as error:
            unplanned[name] = str(error)
            running = [
                lot for operation in order_state.job.operations for lot in forecast.running(order_state, operation)
            ]
            jobs += [replace(order_state.job, due=None, operations=tuple(running))] if running else []
    repairs = dict.fromkeys(forecast.overdue, "overdue") | dict.fromkeys(forecast.no_estimate, "unknown")
    return OpenWork(Problem(state.shop, now, tuple(jobs), forecast.machine_states()), unplanned, repairs)


def plannable_now(state: State, now: int, job: Job, learn: bool) -> Job:
    """A job that has not arrived, as it would be planned. Raises `InputError` if it could not be."""
    order_state = OrderState(Order(order="new", product=job.product), now, job)
    return _Forecast(state, now, state.durations if learn else {}).open_job(order_state, job)


class _Forecast:
    """When machines are expected back, and running work to end."""

    def __init__(self, state: State, now: int, durations: ObservedDurations) -> None:
        self.state, self.shop, self.now = state, state.shop, now
        self.factors = {key: sums.factor for key, sums in durations.items()}
        self.back_at: dict[str, int] = {}
        self.no_estimate: set[str] = set()  # down, with no estimate
        self.overdue: set[str] = set()  # down for longer than was estimated
        for name in self.shop.machines:
            status = state.machine_status(name)
            if status.down_since is None:
                continue
            if status.back_at is None or status.back_at > now + HORIZON:
                self.no_estimate.add(name)
            elif status.back_at > now:
                self.back_at[name] = status.back_at
            else:
                self.overdue.add(name)
                self.back_at[name] = now + max(60, round(OVERDUE_REPAIR_SHARE * (now - status.down_since)))
        self.conditions = (self.no_estimate, self.overdue, self.factors)
        self.batch_ends: dict[tuple[str, str], int] = {}
        self.busy: dict[str, int] = {}
        for operation, lot in (pair for order_state in state.orders.values() for pair in lots_of(order_state)):
            end, batch = self._lot_end(operation, lot), (lot.machine, operation.step.process)
            self.busy[lot.machine] = max(end, self.busy.get(lot.machine, end))
            if self.shop.machines[lot.machine].capacity > 1:
                self.batch_ends[batch] = max(end, self.batch_ends.get(batch, end))

    def _lot_end(self, operation: Operation, lot: Lot) -> int:
        clock = self.shop.clock(lot.machine)
        if lot.machine in self.back_at or lot.machine in self.no_estimate:
            return clock.end(self.back_at.get(lot.machine, self.now), max(1, lot.left))
        if (end := clock.end(lot.timed, self._corrected(operation, lot.machine, lot.left))) > self.now:
            return end
        standard = standard_seconds(self.shop, operation, lot.machine, lot.quantity)
        return clock.end(self.now, max(1, round(OVERRUN_SHARE * standard)))

    def _corrected(self, operation: Operation, machine: str, seconds: int) -> int:
        return round(seconds * self.factors.get((operation.step.process, machine), 1))

    def machine_states(self) -> dict[str, MachineState]:
        machine_states = {}
        for name in self.shop.machines:
            status = self.state.machine_status(name)
            free = max(self.now, status.busy_until or 0, self.busy.get(name, 0), self.back_at.get(name, 0))
            machine_states[name] = MachineState(free, status.family)
        return machine_states

    def open_job(self, order_state: OrderState, job: Job) -> Job:
        """The job's running work, and what is still to plan. Raises `InputError` if that cannot be planned."""
        if job.release > self.now + HORIZON:
            raise InputError(f"its release is {BEYOND}")
        if self.shop.moves_late and self.now + HORIZON < (job.due or 0) <= self.now + FURTHEST_AHEAD:
            raise InputError(f"its due date is {BEYOND}")
        runs = [self._run(operation, lot) for operation, lot in lots_of(order_state)]
        cache_key, cached = order_state.memo.get("open job", (None, None))
        if cache_key == (self.conditions, runs):
            return cast(Job, cached)
        operations: list[Operation] = []
        for operation in job.operations:
            progress = order_state.progress(operation.step)
            if progress.ended is None:
                operations += [*self.running(order_state, operation), *self._waiting(job, operation, progress)]
        fresh = plannable(self.shop, replace(job, operations=tuple(operations)), self.now)
        cached = cached if cached == fresh else fresh  # an unchanged job keeps its memo
        order_state.memo["open job"] = ((self.conditions, runs), cached)
        return cast(Job, cached)

    def _run(self, operation: Operation, lot: Lot) -> Run:
        end = self.batch_ends.get((lot.machine, operation.step.process)) or self._lot_end(operation, lot)
        return Run(lot.machine, min(lot.start, self.now), end)

    def running(self, order_state: OrderState, operation: Operation) -> Iterator[Operation]:
        for lot in order_state.progress(operation.step).running:
            yield replace(operation, run=self._run(operation, lot), lot=lot.number, quantity=lot.quantity)

    def _waiting(self, job: Job, operation: Operation, progress: Progress) -> Iterator[Operation]:
        rest = unstarted_quantity(job, progress)
        if not rest and progress.running:
            return
        if rest != job.quantity or progress.lots:
            rest = rest or 1e-5 * job.quantity  # the order shrank below what is made, and awaits its completion
            work = work_seconds(self.shop, operation.modes, rest)
            operation = replace(operation, work=work, lot=progress.lots + 1, quantity=rest)
        if self.factors:
            work = {name: max(1, self._corrected(operation, name, seconds)) for name, seconds in operation.work.items()}
            operation = replace(operation, work=work)
        if pin := progress.pin:
            if pin.machine in self.no_estimate or pin.machine not in operation.work:
                why = "is down with no estimate" if pin.machine in self.no_estimate else "can no longer do it"
                raise InputError(f"{operation.step} is pinned to {pin.machine}, which {why}")
            if (pin.start or 0) > self.now + HORIZON:
                raise InputError(f"the pinned start of {operation.step} is {BEYOND}")
            yield replace(operation, work={pin.machine: operation.work[pin.machine]}, pinned_start=pin.start)
        else:
            yield self._on_working_machines(operation)

    def _on_working_machines(self, operation: Operation) -> Operation:
        if self.no_estimate.isdisjoint(operation.work) and self.overdue.isdisjoint(operation.work):
            return operation
        for avoided in (self.no_estimate | self.overdue, self.no_estimate):
            if work := {name: seconds for name, seconds in operation.work.items() if name not in avoided}:
                return replace(operation, work=work)
        raise InputError(f"every machine for {operation.step} is down with no estimate: {', '.join(operation.work)}")
