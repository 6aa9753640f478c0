"""From the floor's state to the problem of planning what is still open."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

from aco_core.model.errors import InputError
from aco_core.model.intervals import clipped
from aco_core.model.orders import FURTHEST_AHEAD, Job, Operation, Order, Run, work_seconds
from aco_core.model.plannable import plannable
from aco_core.model.problem import MachineState, Problem
from aco_core.model.resources import Hold, Staffing
from aco_core.model.values import YEAR
from aco_core.model.work_clock import WorkClock
from services.floor.lots import SLIVER
from services.floor.progress import busy_clock, lot_clock, lots_of, running_lots, standard_seconds
from services.floor.quantities import unstarted_quantity
from services.floor.staffing import times_needed, tool_in, without_people
from services.floor.state import Lot, MachineStatus, OrderState, Progress, State
from services.floor.waits import finished_steps
from services.planning.open_work.dependent_orders import blocked_orders
from services.planning.open_work.last_plan import LastPlan, as_last_planned
from services.planning.open_work.remaining_work import on_working_machines, open_part
from services.planning.open_work.resource_work import Booking
from services.planning.open_work.speeds import Speeds, at_speed, speeds_of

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
    holds: list[Booking]  # those of the problem, each with its machine
    machine_statuses: Mapping[str, MachineStatus]  # with the people and tools that this plan takes them to have
    speeds: Speeds  # at which its work is taken to run


def build_problem(
    state: State,
    now: int,
    learn: bool = False,
    set_aside: Mapping[str, str] | None = None,
    last_plan: LastPlan | None = None,
) -> OpenWork:
    """With `learn`, observed durations replace standard times. `set_aside` gives orders to leave out, with reasons."""
    state = as_last_planned(state, now, last_plan) if last_plan else state
    forecast = _Forecast(state, now, speeds_of(state, learn))
    open_jobs, unplanned = [], {}
    for name, order_state in state.orders.items():
        if set_aside and name in set_aside:
            unplanned[name] = set_aside[name]
        elif isinstance(order_state.job, str):
            unplanned[name] = order_state.job
        else:
            try:
                open_jobs.append(forecast.open_job(order_state, order_state.job))
            except InputError as error:
                unplanned[name] = str(error)
                open_jobs.append(forecast.running_job(order_state, order_state.job))
    if blocked := blocked_orders(state, open_jobs, unplanned):
        unplanned |= blocked
        open_jobs = [
            forecast.running_job(state.orders[job.order], job) if job.order in blocked else job for job in open_jobs
        ]
    jobs = tuple(job for job in open_jobs if job.operations)
    bookings = forecast.holds(jobs) if state.shop.resources else []
    holds = tuple(Hold(booking.resource, booking.amount, *times) for booking in bookings for times in booking.times)
    repairs = dict.fromkeys(forecast.overdue, "overdue") | dict.fromkeys(forecast.no_estimate, "unknown")
    problem = Problem(state.shop, now, jobs, forecast.machine_states(), holds)
    return OpenWork(problem, unplanned, repairs, bookings, state.machine_statuses, forecast.speeds)


def plannable_now(state: State, now: int, job: Job, learn: bool) -> Job:
    """A job that has not arrived, as it would be planned. Raises `InputError` if it could not be."""
    order_state = OrderState(
        Order.model_construct(order=job.order, product=job.product, quantity=job.quantity), now, job
    )
    return _Forecast(state, now, speeds_of(state, learn)).open_job(order_state, job)


class _Forecast:
    """When machines are expected back, and running work to end."""

    def __init__(self, state: State, now: int, speeds: Speeds) -> None:
        self.state, self.shop, self.now = state, state.shop, now
        self.horizon, self.moves_late = now + HORIZON, state.shop.moves_late
        self.speeds = speeds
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
        self.conditions = (self.no_estimate, self.overdue, speeds.factors)
        self.batch_ends: dict[tuple[str, str], int] = {}
        self.busy: dict[str, int] = {}
        for operation, lot in (pair for order_state in state.orders.values() for pair in lots_of(order_state)):
            end, batch = self._lot_end(operation, lot), (lot.machine, operation.step.process)
            self.busy[lot.machine] = max(end, self.busy.get(lot.machine, end))
            if self.shop.machines[lot.machine].capacity > 1:
                self.batch_ends[batch] = max(end, self.batch_ends.get(batch, end))

    def _lot_end(self, operation: Operation, lot: Lot) -> int:
        clock = lot_clock(self.shop, lot)
        if lot.machine in self.back_at or lot.machine in self.no_estimate:
            return clock.end(self.back_at.get(lot.machine, self.now), max(1, lot.left))
        if (end := clock.end(lot.timed, self._time_left(operation, lot))) > self.now:
            return end
        standard = standard_seconds(self.shop, operation, lot.machine, lot.quantity)
        return clock.end(self.now, max(1, round(OVERRUN_SHARE * standard)))

    def _time_left(self, operation: Operation, lot: Lot) -> int:
        if not (self.speeds.factors or self.speeds.paces):
            return lot.left
        tool = tool_in(self.shop, lot.staffing)
        return round(lot.left * self.speeds.factor_of_run(operation.step.process, tool, lot.machine))

    def _busy_until(self, machine: str, status: MachineStatus) -> int:
        """The rest of a setup, or of work that no open order needs, follows the repair."""
        if not status.busy_left:
            return status.busy_until or 0
        return busy_clock(self.shop, machine, status).end(self.back_at.get(machine, self.now), status.busy_left)

    def machine_states(self) -> dict[str, MachineState]:
        machine_states = {}
        for name in self.shop.machines:
            status = self.state.machine_status(name)
            free = max(self.now, self._busy_until(name, status), self.busy.get(name, 0), self.back_at.get(name, 0))
            machine_states[name] = MachineState(free, status.family)
        return machine_states

    def open_job(self, order_state: OrderState, job: Job) -> Job:
        """The job's running work, and what is still to plan. Raises `InputError` if that cannot be planned."""
        if job.release > self.horizon:
            raise InputError(f"its release is {BEYOND}")
        if self.moves_late and self.horizon < (job.due or 0) <= self.now + FURTHEST_AHEAD:
            raise InputError(f"its due date is {BEYOND}")
        lots = lots_of(order_state)
        running = [(self._run(operation, lot), self._staffing(lot)) for operation, lot in lots] if lots else None
        shop, cache_key, cached = order_state.memo.get("open job", (None, None, None))
        # Dated hours bear on a job only through its running work.
        is_current = shop is self.shop or (shop and not running and self.shop.differs_only_in_exceptions(shop))
        if is_current and cache_key == (self.conditions, running):
            return cast(Job, cached)
        operations: list[Operation] = []
        for operation in job.operations:
            progress = order_state.progress(operation.step)
            if progress.ended is None:
                operations += [self._as_running(operation, lot) for lot in progress.running]
                operations += self._waiting(job, operation, progress, unstarted_quantity(order_state, operation.step))
        fresh = open_part(self.shop, job, operations, finished_steps(order_state, job), self.now)
        cached = cached if is_current and cached == fresh else fresh  # an unchanged job keeps its memo
        order_state.memo["open job"] = (self.shop, (self.conditions, running), cached)
        return cast(Job, cached)

    def running_job(self, order_state: OrderState, job: Job) -> Job:
        """Only the running work of an order that cannot be planned."""
        running = tuple(self._as_running(operation, lot) for operation, lot in lots_of(order_state))
        return replace(job, due=None, operations=running, waits_for=())

    def _run(self, operation: Operation, lot: Lot) -> Run:
        end = self.batch_ends.get((lot.machine, operation.step.process)) or self._lot_end(operation, lot)
        return Run(lot.machine, min(lot.start, self.now), end)

    def _staffing(self, lot: Lot) -> Staffing:
        is_down = lot.machine in self.back_at or lot.machine in self.no_estimate
        return without_people(self.shop, lot.staffing) if is_down else lot.staffing

    def _as_running(self, operation: Operation, lot: Lot) -> Operation:
        run, staffing = self._run(operation, lot), self._staffing(lot)
        return replace(operation, run=run, lot=lot.number, quantity=lot.quantity, staffing=staffing)

    def _waiting(self, job: Job, operation: Operation, progress: Progress, rest: float) -> Iterator[Operation]:
        if not rest and progress.running:
            return
        if rest != job.quantity or progress.lots:
            rest = rest or SLIVER * job.quantity  # as an earlier release may have left it, awaiting its completion
            work = work_seconds(self.shop, operation.modes, rest)
            operation = replace(operation, work=work, lot=progress.lots + 1, quantity=rest)
        operation = self._at_true_speed(job, operation)
        if pin := progress.pin:
            if pin.machine in self.no_estimate or pin.machine not in operation.work:
                why = "is down with no estimate" if pin.machine in self.no_estimate else "can no longer do it"
                raise InputError(f"{operation.step} is pinned to {pin.machine}, which {why}")
            if (pin.start or 0) > self.now + HORIZON:
                raise InputError(f"the pinned start of {operation.step} is {BEYOND}")
            yield replace(operation, work={pin.machine: operation.work[pin.machine]}, pinned_start=pin.start)
        else:
            yield on_working_machines(self.shop, job, operation, self.overdue, self.no_estimate)

    def _at_true_speed(self, job: Job, operation: Operation) -> Operation:
        """Work that would then outlast every shift keeps its standard time, since an estimate must strand no order."""
        if (timed := at_speed(self.shop, operation, self.speeds)) is operation:
            return operation
        try:
            plannable(self.shop, replace(job, operations=(timed,)), self.now)
        except InputError:
            return operation
        return timed

    def holds(self, jobs: Sequence[Job]) -> list[Booking]:
        """The people and tools that are taken by other than the running work of these jobs."""
        shop, planned = self.shop, {job.order for job in jobs}
        found: list[Booking] = []
        for machine, status in self.state.machine_statuses.items():
            # Work of no open order has no resources of its own if the rest of its batch still runs.
            is_in_batch = machine in self.busy and shop.machines[machine].capacity > 1
            if (holding := status.holding) and not (holding.during == "work" and is_in_batch):
                run = Run(machine, holding.since, self._busy_until(machine, status))
                clock, resumes = busy_clock(shop, machine, status), self.back_at.get(machine, run.end)
                for use in holding.staffing:  # people are free until the repair
                    is_freed = status.busy_left and use.first is None and not shop.is_tool(use.resource)
                    found += self._held(run._replace(start=resumes) if is_freed else run, clock, (use,), holding.during)
                found += self._held(run, clock, holding.mounted, "work")
        runs = {(lot.machine, self._run(op, lot).end): (order, op, lot) for order, op, lot in running_lots(self.state)}
        for order, operation, lot in runs.values():
            run, clock = self._run(operation, lot), lot_clock(shop, lot)
            if order not in planned:
                found += self._held(run, clock, self._staffing(lot), "work")
            if lot.machine in self.back_at:  # its people are free until the repair, and are then needed again
                people = tuple(use for use in lot.staffing if use.first is None and not shop.is_tool(use.resource))
                found += self._held(run._replace(start=self.back_at[lot.machine]), clock, people, "work")
        return found

    def _held(self, run: Run, clock: WorkClock, staffing: Staffing, during: str) -> Iterator[Booking]:
        for use in staffing if run.end > max(run.start, self.now) else ():
            if times := clipped(times_needed(self.shop, clock, use, run), self.now, run.end):
                yield Booking(use.resource, use.amount, run.machine, during, times, [])
