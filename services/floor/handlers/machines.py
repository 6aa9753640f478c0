"""Handlers for setups, breakdowns and repairs, and what an operation's start or end does to its machine."""

from collections.abc import Callable
from dataclasses import replace

from aco_core.model.errors import InputError
from aco_core.model.orders import Operation, Run
from aco_core.model.values import Json
from services.contract.event_types import AboutMachine, MachineDown, SetupStarted, read_data
from services.floor.handlers.lookups import find_machine, find_moment
from services.floor.handlers.registry import handles
from services.floor.handlers.resources import record_use, setup_holding
from services.floor.observed_durations import RECENT_RUNS, DurationSums, observed_run
from services.floor.progress import OVERTIME, busy_clock, is_closed, standard_end, timed_at
from services.floor.staffing import needs_on, possible_staffings, tool_in
from services.floor.state import HistoryRecord, Holding, Lot, MachineStatus, State

CLOCK_SKEW = 60  # seconds by which a sender's now may be ahead


@handles("setup.started")
def setup_started(state: State, data: Json, at: int) -> State:
    setup = read_data(SetupStarted, data)
    machine = find_machine(state, setup.machine)
    seconds = state.shop.setup_seconds(machine, state.machine_status(machine).family, setup.family)
    holding = setup_holding(state, machine, setup.family, setup.resources, at)
    state = change_over(state, machine, setup.family)
    if not seconds:
        return state
    shop, held = state.shop, holding.staffing + holding.mounted
    clock = shop.setup_clock(machine, holding.staffing)
    is_overtime = not shop.setup_clock(machine).worked(at, at + 1)
    clock = OVERTIME if is_overtime else clock
    run = Run(machine, at, clock.end(at, seconds))
    assumed = len(possible_staffings(shop, machine, shop.setup_needs(machine), holding.named)) > 1
    record = HistoryRecord("setup", *run, family=setup.family, staffing=held, assumed=assumed)
    state = record_use(state.add_history(record), clock, held, run)
    status = replace(state.machine_status(machine), busy_until=run.end, holding=holding if held else None)
    status = replace(status, is_overtime=is_overtime, busy_left=0 if status.down_since is None else seconds)
    return state.with_machine_status(machine, status)


@handles("machine.down")
def down(state: State, data: Json, at: int) -> State:
    event = read_data(MachineDown, data)
    machine, back_at = find_machine(state, event.machine), find_moment(state, "until", event.until, at)
    status, since = state.machine_status(machine), find_moment(state, "from", event.since, at) or at
    if since >= at + CLOCK_SKEW:
        raise InputError(
            "data.from: is in the future, but machine.down tells of a machine that has stopped; "
            "for a planned stop, send hours.changed with name, machine, from, to and open: false"
        )
    if status.changed is not None and at < status.changed:
        return state  # overtaken by a later event
    if status.down_since is None:
        shop, since = state.shop, min(at, max(since, status.changed or state.since or at))
        state = change_lots(state, machine, lambda lot: timed_at(shop, lot, since)).add_totals({"breakdowns": 1})
        status = replace(status, down_since=since, busy_left=_busy_left(state, machine, status, since))
    return state.with_machine_status(machine, replace(status, back_at=back_at, changed=at, standard=None))


def _busy_left(state: State, machine: str, status: MachineStatus, at: int) -> int:
    return busy_clock(state.shop, machine, status).worked(at, max(at, status.busy_until or at))


@handles("machine.up")
def up(state: State, data: Json, at: int) -> State:
    return mark_working(state, find_machine(state, read_data(AboutMachine, data).machine), at)


def mark_working(state: State, machine: str, at: int) -> State:
    """Record that the machine worked at this time, which ends any earlier breakdown."""
    status = state.machine_status(machine)
    if status.changed is not None and at < (status.changed if status.down_since is None else status.down_since):
        return state
    if status.down_since is not None:
        state = change_lots(state, machine, lambda lot: replace(lot, timed=max(at, lot.timed)))
        state = state.add_history(HistoryRecord("breakdown", machine, status.down_since, at))
        state = state.add_totals({"down_time": at - status.down_since})
    if status.busy_left:
        end = busy_clock(state.shop, machine, status).end(at, status.busy_left)
        status = replace(status, busy_until=end, busy_left=0)
    standard = status.standard if status.changed == at else None
    return state.with_machine_status(
        machine, replace(status, down_since=None, back_at=None, changed=at, standard=standard)
    )


def record_standard_time(state: State, lot: Lot) -> State:
    """Record the standard time of the run that has just started. A batch takes as long as its longest member."""
    status = state.machine_status(lot.machine)
    if status.changed != lot.start:
        return state
    return state.with_machine_status(lot.machine, replace(status, standard=max(lot.left, status.standard or 0)))


def record_duration(state: State, operation: Operation, lot: Lot, at: int) -> State:
    """Record how long a run took, unless the machine broke or took on other work meanwhile. A batch counts once."""
    status = state.machine_status(lot.machine)
    if status.standard is None or status.changed != lot.start or at <= lot.start or not lot.teaches:
        return state
    shop, process = state.shop, operation.step.process
    # For how long work went on in closed hours cannot be told.
    is_after_hours = lot.is_overtime or is_closed(shop.clock(lot.machine, lot.staffing), at - 1)
    actual = shop.clock(lot.machine, lot.staffing).worked(lot.start, at)
    options = possible_staffings(shop, lot.machine, needs_on(operation, lot.machine), lot.named) if lot.assumed else ()
    is_in_doubt = any(shop.clock(lot.machine, option).worked(lot.start, at) != actual for option in options)
    if is_in_doubt or is_after_hours:
        return state.with_machine_status(lot.machine, replace(status, standard=None))
    sums = state.durations.get((process, lot.machine), DurationSums()).plus(status.standard, actual)
    run = observed_run(process, tool_in(shop, lot.staffing), lot.machine, status.standard, actual)
    recent = (*state.recent_runs[1 - RECENT_RUNS :], run)
    state = replace(state, durations={**state.durations, (process, lot.machine): sums}, recent_runs=recent)
    return state.with_machine_status(lot.machine, replace(status, standard=None))


def change_over(state: State, machine: str, family: str | None) -> State:
    status, shop = state.machine_status(machine), state.shop
    if family is None or family == status.family:
        return state
    time, cost = shop.setup_seconds(machine, status.family, family), shop.setup_cost(machine, status.family, family)
    return state.with_machine_status(machine, replace(status, family=family)).add_totals(
        {"setup_time": time, "setup_cost": cost}
    )


def occupy_machine(state: State, lot: Lot) -> State:
    """Work that no open order needs keeps its machine and resources, for its standard time or until its next event."""
    if lot.machine not in state.shop.machines:
        return state
    end, holding = standard_end(state.shop, lot), Holding(lot.start, "work", lot.staffing)
    status = replace(state.machine_status(lot.machine), busy_until=end, holding=holding)
    status = replace(status, is_overtime=lot.is_overtime, busy_left=0 if status.down_since is None else lot.left)
    return state.with_machine_status(lot.machine, status)


def free_machine(state: State, machine: str) -> State:
    if machine not in state.shop.machines or state.machine_status(machine).busy_until is None:
        return state
    status = replace(state.machine_status(machine), busy_until=None, holding=None, busy_left=0, is_overtime=False)
    return state.with_machine_status(machine, status)


def change_lots(state: State, machine: str, change: Callable[[Lot], Lot]) -> State:
    for name in state.orders:
        for step in {step for step, lot in state.orders[name].running() if lot.machine == machine}:
            progress = state.orders[name].progress(step)
            running = tuple(change(lot) if lot.machine == machine else lot for lot in progress.running)
            state = state.with_order(state.orders[name].with_step(step, replace(progress, running=running)))
    return state
