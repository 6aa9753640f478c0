"""Handlers for work that progresses, pauses or is completed."""

import math
from dataclasses import replace
from functools import reduce

from aco_core.model.orders import Operation
from aco_core.model.values import Json
from services.contract.event_types import AboutRun, OperationCompleted, OperationPaused, OperationProgressed, read_data
from services.floor import lots
from services.floor.handlers.lookups import (
    choose_visit,
    find_job,
    find_machine,
    find_order,
    find_visits,
    is_open,
    is_running,
)
from services.floor.handlers.machines import change_over, free_machine, record_duration
from services.floor.handlers.registry import handles
from services.floor.handlers.resources import record_run
from services.floor.handlers.runs import next_lot, record_stop, run_record, with_known_lot
from services.floor.handlers.settling import file_order, resized
from services.floor.progress import remaining_seconds, standard_seconds
from services.floor.quantities import unstarted_quantity
from services.floor.repeats import is_repeated_count, repeated_completion
from services.floor.state import Count, FinishedLot, Lot, OrderState, Progress, State


@handles("operation.progressed")
def progressed(state: State, data: Json, at: int) -> State:
    report = read_data(OperationProgressed, data)
    order_state = find_order(state, report.order)
    counted = _with_count(state, order_state, report, report.done, at)
    return state if counted is order_state else file_order(state, order_state, counted, at)


@handles("operation.paused")
def paused(state: State, data: Json, at: int) -> State:
    event = read_data(OperationPaused, data)
    before = order_state = find_order(state, event.order)
    operation, number = choose_visit(before, event, is_running, is_open), with_known_lot(before, event).lot
    running = before.progress(operation.step).running
    leaving = {
        lot.number: lot.machine
        for lot in running
        if (lot.number == number if number else event.machine in (None, lot.machine)) and lot.start <= at
    }
    if before.cancelled:
        return reduce(free_machine, leaving.values(), state)
    if event.done is not None and (leaving or number or not running):
        order_state = _with_count(state, order_state, event, event.done, at)
    progress = order_state.progress(operation.step)
    for lot in [lot for lot in progress.running if lot.number in leaving]:
        state = record_stop(state, order_state, operation, lot, "paused", at)
        progress = lots.set_aside(progress, lot, may_end=True)
        progress = progress if find_job(before).split or progress.running else replace(progress, lots=0)
        order_state = order_state.with_step(operation.step, progress)
    return state if order_state is before else file_order(state, before, order_state, at)


def _with_count(state: State, order_state: OrderState, report: AboutRun, done: float, at: int) -> OrderState:
    count, operation = Count(at, report.lot, done), choose_visit(order_state, report, is_running, is_open)
    progress = order_state.progress(operation.step)
    if order_state.cancelled or progress.ended is not None or at < progress.failed:
        return order_state
    if is_repeated_count(state.shop, order_state, find_visits(order_state, report), count):
        return order_state
    changed = _with_done(state, order_state, operation, with_known_lot(order_state, report), done, at)
    if changed is order_state:
        return order_state
    return changed.with_step(operation.step, replace(changed.progress(operation.step), counted=count))


def _with_done(
    state: State, order_state: OrderState, operation: Operation, report: AboutRun, done: float, at: int
) -> OrderState:
    """`done` is the operation's total, or the lot's if one is named."""
    step, progress = operation.step, order_state.progress(operation.step)
    is_lots_own = bool(report.lot and find_job(order_state).split)
    if lot := lots.running_lot(progress, report.lot, report.machine):
        if at < lot.timed:
            return order_state  # overtaken by a later event
        done = lots.done_in_lot(progress, lot, done, is_lots_own)
        left = remaining_seconds(state.shop, operation, lot, done)
        return order_state.with_lot(step, replace(lot, done=done, timed=at, left=left))
    if _has_ended(progress, report.lot):
        return order_state
    progress, lot = lots.undo_carried(*next_lot(order_state, operation, report.lot, None, at))
    if not lot.quantity or (done < progress.made and not is_lots_own and not progress.failure):
        return order_state  # it tells of pieces that have been completed since
    lot = replace(lot, done=lots.done_in_lot(progress, lot, done, is_lots_own))
    return order_state.with_step(step, lots.set_aside(progress, lot))


def _has_ended(progress: Progress, number: int | None) -> bool:
    """Whether a lot that is not running has been completed. Earlier releases kept no list of those."""
    if number is None or lots.set_aside_as(progress, number):
        return False
    is_unlisted = progress.made > 0 and not progress.finished and not progress.aside and number <= progress.lots
    return is_unlisted or lots.finished_lot(progress, number) is not None


@handles("operation.completed")
def completed(state: State, data: Json, at: int) -> State:
    event = read_data(OperationCompleted, data)
    order_state, machine = find_order(state, event.order), event.machine and find_machine(state, event.machine)
    event = with_known_lot(order_state, event)
    operation = choose_visit(order_state, event, is_running, is_open)
    progress = order_state.progress(operation.step)
    if told := repeated_completion(state.shop, order_state, find_visits(order_state, event), event, at):
        return _with_good(state, order_state, *told, event, at)
    lot = _ending_lot(order_state, operation, event)
    if order_state.cancelled or progress.ended is not None:
        machine = machine or (lot.machine if lot else None)
        state = free_machine(state, machine) if machine else state
    elif at < progress.failed:
        return state  # it has failed since
    elif lot or (unstarted_quantity(order_state, operation.step) and not _has_ended(progress, event.lot)):
        return _complete(state, order_state, operation, lot, event, at)
    return _with_good(state, order_state, operation, lots.finished_lot(progress, event.lot, machine), event, at)


def _ending_lot(order_state: OrderState, operation: Operation, event: OperationCompleted) -> Lot | None:
    """A lot that runs elsewhere is not meant, if the report fits one of this machine's own."""
    progress = order_state.progress(operation.step)
    lot = lots.running_lot(progress, event.lot, event.machine)
    if not lot or event.lot or event.machine in (None, lot.machine) or not find_job(order_state).split:
        return lot
    is_unreported = event.quantity and unstarted_quantity(order_state, operation.step)
    return None if is_unreported or any(other.machine == event.machine for other in progress.finished) else lot


def _complete(
    state: State, order_state: OrderState, operation: Operation, lot: Lot | None, event: OperationCompleted, at: int
) -> State:
    job, progress = find_job(order_state), order_state.progress(operation.step)
    rest = unstarted_quantity(order_state, operation.step)
    if lot is None:
        volume = state.shop.machines[event.machine].volume if event.machine else None
        progress, lot = next_lot(order_state, operation, event.lot, event.quantity, at, volume)
        rest -= lot.quantity
    elif job.split and event.quantity and not math.isclose(event.quantity, lot.quantity + lot.carried):
        size = min(event.quantity, lot.quantity + rest)
        lot, rest = replace(resized(state.shop, operation, lot, size), is_sized=True), rest + lot.quantity - size
    machine = event.machine or lot.machine or None
    if machine and machine != lot.machine:
        state = change_over(state, machine, job.family)
    elif machine:
        state = record_duration(state, operation, lot, at)
    state = record_run(state, event.process, lot, at)
    record = replace(run_record(order_state, operation, lot, at), machine=machine)
    state = state.add_history(replace(record, late=job.due is not None and at > job.due))
    # A lot with a size of its own vouches for no earlier pieces, unless `good` is too large for that.
    pieces = lot.quantity + (0 if lot.is_sized and (event.good or 0) <= lot.quantity else lot.carried)
    standard = standard_seconds(state.shop, operation, machine or "", pieces)
    finished = FinishedLot(lot.number, machine, record.start, at, standard, pieces, 0, rest <= 0)
    progress = lots.finish(progress, lot, finished)
    if event.good is not None:
        progress = lots.with_good(progress, finished, event.good, not job.split)
    state = state.add_totals({"operations_done": 1})
    return file_order(state, order_state, order_state.with_step(operation.step, progress), at)


def _with_good(
    state: State,
    order_state: OrderState,
    operation: Operation,
    lot: FinishedLot | None,
    event: OperationCompleted,
    at: int,
) -> State:
    """A completion that is told again is no news, but its count of good pieces replaces the earlier one."""
    progress = order_state.progress(operation.step)
    if lot is None or event.good is None or order_state.cancelled or (progress.failure and progress.failed >= lot.end):
        return state
    progress = lots.with_good(progress, lot, event.good, not find_job(order_state).split)
    return file_order(state, order_state, order_state.with_step(operation.step, progress), at)
