"""Handlers for operations that start, progress, end, fail or are pinned. A report is accepted whatever was planned."""

import math
from collections.abc import Callable
from dataclasses import replace

from aco_core.model.errors import shown
from aco_core.model.orders import Job, Operation, Step
from aco_core.model.values import Json
from services.contract.event_types import (
    AboutOperation,
    OperationCompleted,
    OperationPaused,
    OperationPinned,
    OperationProgressed,
    OperationStarted,
    read_data,
)
from services.contract.rejections import RejectionError
from services.floor.handlers.lookups import find_job, find_machine, find_moment, find_order, find_visits
from services.floor.handlers.machines import (
    change_over,
    free_machine,
    mark_working,
    occupy_machine,
    record_duration,
    record_standard_time,
)
from services.floor.handlers.orders import close_if_done, reopen
from services.floor.handlers.registry import handles
from services.floor.handlers.resources import named_for_work, record_run, share_with_batch, staffed_lot
from services.floor.progress import lots_needed, remaining_seconds, standard_seconds, timed_at, unstarted_quantity
from services.floor.staffing import Named
from services.floor.state import HistoryRecord, Lot, OrderState, Pin, Progress, State
from services.floor.waits import note_broken_waits


@handles("operation.started")
def started(state: State, data: Json, at: int) -> State:
    start = read_data(OperationStarted, data)
    order_state, machine = find_order(state, start.order), find_machine(state, start.machine)
    operation, progress = _choose_visit(order_state, start, _is_open)
    named = named_for_work(state, start.resources)
    if at < progress.failed or (progress.ended is not None and at <= progress.ended):
        return state  # its failure or its completion came first
    job = find_job(order_state)
    before = state
    state = change_over(free_machine(mark_working(state, machine, at), machine), machine, job.family)
    rest = unstarted_quantity(job, progress)
    # With nothing left to start, or under the number of a running lot, this is that work again, perhaps elsewhere.
    again = _named_lot(progress, start.lot) if start.lot or not rest else None
    if again and again.machine == machine:
        return _hand_over(state, start.order, operation, again, named, at)
    rest += again.quantity if again else 0
    quantity = _lot_quantity(job, rest, start.quantity, state.shop.machines[machine].volume)
    number = again.number if again else (job.split and start.lot) or progress.lots + 1
    lot = Lot(number, machine, quantity, at, at, standard_seconds(state.shop, operation, machine, quantity))
    lot = staffed_lot(before, operation, replace(lot, named=named, wait_over=again.wait_over if again else None), at)
    if order_state.cancelled or progress.ended is not None:
        return occupy_machine(state, lot)
    progress = replace(
        progress, running=(*_other_lots(progress, again), lot), lots=max(number, progress.lots), pin=None
    )
    state, order_state = note_broken_waits(state, order_state.with_step(operation.step, progress), job)
    state = record_standard_time(state, lot).with_order(order_state)
    return share_with_batch(state, operation, lot) if named else state


def _lot_quantity(job: Job, rest: float, reported: float | None, volume: float | None) -> float:
    """With no quantity reported, it is all that is left; or an equal share of that, if the machine cannot hold it."""
    if not job.split or not rest:
        return rest or job.quantity
    return min(rest, reported) if reported else rest / lots_needed(rest * job.size, volume or math.inf)


def _hand_over(state: State, order: str, operation: Operation, lot: Lot, named: tuple[Named, ...], at: int) -> State:
    """A repeated start changes nothing, unless it names other people or tools. They then do the rest of the work."""
    if order not in state.orders or not named or named == lot.named or at < lot.timed:
        return state
    # This start may have ended a breakdown, and so have timed the lot anew.
    lot = _named_lot(state.orders[order].progress(operation.step), lot.number) or lot
    lot = staffed_lot(state, operation, replace(timed_at(state.shop, lot, at), named=named), at)
    return share_with_batch(state.with_order(state.orders[order].with_lot(operation.step, lot)), operation, lot)


@handles("operation.progressed")
def progressed(state: State, data: Json, at: int) -> State:
    report = read_data(OperationProgressed, data)
    order_state = find_order(state, report.order)
    operation, progress = _choose_visit(order_state, report, _is_running, _is_open)
    if order_state.cancelled or progress.ended is not None or at < progress.failed:
        return state
    if lot := _named_lot(progress, report.lot):
        if at < lot.timed:
            return state  # overtaken by a later event
        done = report.done if find_job(order_state).split else max(0.0, report.done - progress.made)
        retimed = replace(lot, timed=at, left=remaining_seconds(state.shop, operation, lot, done))
        progress = replace(progress, running=(*_other_lots(progress, lot), retimed))
    else:
        # Only a completion ends an operation, so a sliver of it stays open.
        progress = replace(progress, made=min(report.done, order_state.order.quantity * (1 - 1e-5)))
    return state.with_order(order_state.with_step(operation.step, progress))


@handles("operation.paused")
def paused(state: State, data: Json, at: int) -> State:
    event = read_data(OperationPaused, data)
    order_state = find_order(state, event.order)
    operation, progress = _choose_visit(order_state, event, _is_running, _is_open)
    progress = replace(progress, running=_other_lots(progress, _named_lot(progress, event.lot)))
    state = state.with_order(order_state.with_step(operation.step, progress))
    return state if event.done is None else progressed(state, data, at)


@handles("operation.completed")
def completed(state: State, data: Json, at: int) -> State:
    event = read_data(OperationCompleted, data)
    order_state, machine = find_order(state, event.order), event.machine and find_machine(state, event.machine)
    operation, progress = _choose_visit(order_state, event, _is_running, _is_open)
    job, lot = find_job(order_state), _named_lot(progress, event.lot, machine)
    machine = machine or (lot.machine if lot else None)
    if order_state.cancelled or progress.ended is not None:
        return free_machine(state, machine) if machine else state
    if at < progress.failed:
        return state  # it has failed since
    if not lot and event.lot and job.split and event.lot <= progress.lots:
        return state  # that lot has already ended
    if machine and not (lot and lot.machine == machine):
        state = change_over(state, machine, job.family)
    elif lot:
        state = record_duration(state, operation, lot, at)
    state = record_run(state, event.process, lot, at) if lot else state
    made = progress.made + (lot.quantity if lot else unstarted_quantity(job, progress))
    progress = replace(progress, running=_other_lots(progress, lot), made=made)
    if not progress.running and not unstarted_quantity(job, progress):
        progress = replace(progress, ended=at, pin=None)
    late = job.due is not None and at > job.due
    state = state.add_history(
        replace(_history_record(order_state, operation.step, lot, at), machine=machine, late=late)
    )
    state, order_state = note_broken_waits(state, order_state.with_step(operation.step, progress), job)
    return close_if_done(state.add_totals({"operations_done": 1}), order_state)


@handles("operation.failed")
def failed(state: State, data: Json, at: int) -> State:
    event = read_data(AboutOperation, data)
    order_state = find_order(state, event.order)
    operation, progress = _choose_visit(order_state, event, _is_running)
    if not progress.running:
        visits = find_visits(order_state, event)
        operation = next(
            (visit for visit in reversed(visits) if not _is_open(order_state.progress(visit.step))), visits[0]
        )
        progress = order_state.progress(operation.step)
    lot = _named_lot(progress, event.lot)
    if order_state.cancelled:
        return free_machine(state, lot.machine) if lot else state
    if at < (lot.start if lot else progress.failed):
        return state  # it has been started again, or has failed again, since
    if lot and find_job(order_state).split:
        progress = replace(progress, running=_other_lots(progress, lot))
    else:
        progress = Progress(pin=progress.pin, failed=at, pinned=progress.pinned)
    if lot:
        state = record_run(state, event.process, lot, at)
        state = state.add_history(replace(_history_record(order_state, operation.step, lot, at), kind="failed"))
    state, order_state = reopen(state.add_totals({"operations_failed": 1}), order_state)
    return state.with_order(order_state.with_step(operation.step, progress))


@handles("operation.pinned")
def pinned(state: State, data: Json, at: int) -> State:
    event = read_data(OperationPinned, data)
    order_state, machine = find_order(state, event.order), find_machine(state, event.machine)
    operation, progress = _choose_visit(
        order_state, event, lambda progress: bool(unstarted_quantity(find_job(order_state), progress))
    )
    if order_state.cancelled or not unstarted_quantity(find_job(order_state), progress):
        why = "is cancelled" if order_state.cancelled else "is running" if progress.running else "is done"
        raise RejectionError(
            "cannot_pin", f"data: {operation.step} of {shown(event.order)} {why}, so it cannot be pinned"
        )
    if machine not in operation.modes:
        raise RejectionError(
            "cannot_pin", f"data.machine: {machine} cannot do {operation.step}; {', '.join(operation.modes)} can"
        )
    volume, job = state.shop.machines[machine].volume or math.inf, find_job(order_state)
    if lots_needed(unstarted_quantity(job, progress) * job.size, volume) > (job.split.max_lots if job.split else 1):
        raise RejectionError(
            "cannot_pin", f"data.machine: {machine} holds {volume:,.10g}, too little for {operation.step}"
        )
    pin = Pin(machine, find_moment(state, "start", event.start, at))
    return _with_pin(state, order_state, operation.step, pin, at)


@handles("operation.unpinned")
def unpinned(state: State, data: Json, at: int) -> State:
    event = read_data(AboutOperation, data)
    order_state = find_order(state, event.order)
    operation, _ = _choose_visit(order_state, event, lambda progress: progress.pin is not None)
    return _with_pin(state, order_state, operation.step, None, at)


def _with_pin(state: State, order_state: OrderState, step: Step, pin: Pin | None, at: int) -> State:
    if at < order_state.progress(step).pinned:
        return state  # overtaken by a later event
    return state.with_order(order_state.with_step(step, replace(order_state.progress(step), pin=pin, pinned=at)))


def _is_open(progress: Progress) -> bool:
    return progress.ended is None


def _is_running(progress: Progress) -> bool:
    return bool(progress.running)


def _choose_visit(
    order_state: OrderState, data: AboutOperation, *tests: Callable[[Progress], bool]
) -> tuple[Operation, Progress]:
    """The first visit that passes the first test that any passes; failing that, the last visit."""
    visits = [(operation, order_state.progress(operation.step)) for operation in find_visits(order_state, data)]
    return next((visit for test in tests for visit in visits if test(visit[1])), visits[-1])


def _named_lot(progress: Progress, number: int | None, machine: str | None = None) -> Lot | None:
    """Without a number, the first running lot, preferring one on that machine."""
    lots = [lot for lot in progress.running if number in (None, lot.number)]
    return min(lots, key=lambda lot: (lot.machine != machine, lot.number), default=None)


def _other_lots(progress: Progress, lot: Lot | None) -> tuple[Lot, ...]:
    return tuple(other for other in progress.running if other is not lot)


def _history_record(order_state: OrderState, step: Step, lot: Lot | None, at: int) -> HistoryRecord:
    machine, start, number = (lot.machine, min(lot.start, at), lot.number) if lot else (None, None, 1)
    record = HistoryRecord(
        "completed", machine, start, at, order_state.order.order, *step, number, find_job(order_state).family
    )
    if lot and (lot.staffing or lot.wait_over):
        return replace(record, staffing=lot.staffing, assumed=lot.assumed, wait_over=lot.wait_over or None)
    return record
