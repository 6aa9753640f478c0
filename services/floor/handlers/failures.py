"""The handler for work that has failed, and must be done again: all of it, one lot, or so many pieces."""

from dataclasses import replace

from aco_core.model.orders import Operation
from aco_core.model.values import Json
from services.contract.event_types import OperationFailed, read_data
from services.floor import lots
from services.floor.handlers.lookups import find_job, find_order, find_visits
from services.floor.handlers.machines import free_machine
from services.floor.handlers.registry import handles
from services.floor.handlers.runs import record_stop, with_known_lot
from services.floor.handlers.settling import file_order
from services.floor.progress import standard_seconds, timed_at
from services.floor.quantities import rounded
from services.floor.repeats import SAME_FACT, repeated_failure
from services.floor.state import Aside, Failure, FinishedLot, Lot, OrderState, Progress, State


@handles("operation.failed")
def failed(state: State, data: Json, at: int) -> State:
    event = read_data(OperationFailed, data)
    order_state = find_order(state, event.order)
    event, visits = with_known_lot(order_state, event), find_visits(order_state, event)
    if not order_state.cancelled and (told := repeated_failure(state.shop, order_state, visits, event, at)):
        return file_order(state, order_state, _onward(order_state, told, at), at) if event.onward else state
    operation = _failed_visit(order_state, visits)
    before = order_state.progress(operation.step)
    lot = _failed_run(state, operation, before, event, at)
    if order_state.cancelled:
        return free_machine(state, lot.machine) if lot else state
    if at < (lot.start if lot else before.failed):
        return state  # it has been started again, or has failed again, since
    progress = _fail_run(state, operation, before, lot, event.quantity, at) if lot else _fail_made(before, event)
    if lot and not lots.running_lot(progress, lot.number):
        state = record_stop(state, order_state, operation, lot, "failed", at)
    if not progress.made and not progress.running and not (lot and find_job(order_state).split):
        progress = replace(progress, lots=0, aside=progress.aside if event.lot else ())
    pieces = event.quantity or (lot.quantity + lot.carried if lot else before.good - progress.good)
    is_whole = not (event.quantity or event.lot or progress.made or progress.running)
    failure = Failure(
        lot.number if lot else event.lot, event.machine, event.quantity, False, None if is_whole else pieces
    )
    changed = order_state.with_step(operation.step, replace(progress, failed=at, failure=failure, counted=None))
    changed = _onward(changed, operation, at) if event.onward else changed
    return file_order(state.add_totals({"operations_failed": 1}), order_state, changed, at)


def _failed_visit(order_state: OrderState, visits: list[Operation]) -> Operation:
    """The visit that is running, or else the last that has been worked on."""
    progresses = [(visit, order_state.progress(visit.step)) for visit in visits]
    running = (visit for visit, progress in progresses if progress.running)
    begun = (visit for visit, progress in reversed(progresses) if progress.made or progress.finished or progress.failed)
    return next(running, None) or next(begun, visits[0])


def _failed_run(state: State, operation: Operation, progress: Progress, event: OperationFailed, at: int) -> Lot | None:
    """The running lot that is meant. None if the pieces are more likely of work that has finished."""
    lot = lots.running_lot(progress, event.lot, event.machine)
    if not lot or event.lot:
        return lot
    if event.machine != lot.machine and any(other.machine == (event.machine or "") for other in progress.finished):
        return None
    has_enough = event.quantity and sum(other.quantity for other in progress.finished) >= event.quantity
    return None if has_enough and not _is_at_its_end(state, operation, lot, at) else lot


def _is_at_its_end(state: State, operation: Operation, lot: Lot, at: int) -> bool:
    left = (timed_at(state.shop, lot, at) if state.machine_status(lot.machine).down_since is None else lot).left
    return left <= SAME_FACT * standard_seconds(state.shop, operation, lot.machine, lot.quantity)


def _fail_run(state: State, operation: Operation, progress: Progress, lot: Lot, bad: float | None, at: int) -> Progress:
    if bad is None or bad >= lot.quantity + lot.carried:
        progress, lot = lots.undo_carried(progress, lot)
        return lots.set_aside(progress, lot)
    if _is_at_its_end(state, operation, lot, at):
        standard = standard_seconds(state.shop, operation, lot.machine, lot.quantity)
        finished = FinishedLot(lot.number, lot.machine, lot.start, at, standard, lot.quantity + lot.carried, 0, False)
        return _redo_lot(lots.finish(progress, lot, finished), bad, lot.number)
    if lot.done + lot.carried >= bad:
        made = lot.done + lot.carried - bad
        progress, lot = lots.undo_carried(progress, lot)
        return lots.set_aside(progress, replace(lot, done=made))
    # Nothing says how far the run has come, so it goes on with the other pieces.
    smaller = replace(lot, quantity=rounded(max(lot.quantity - bad, lots.SLIVER * lot.quantity)), done=0, teaches=False)
    return replace(progress, running=tuple(smaller if other is lot else other for other in progress.running))


def _fail_made(progress: Progress, event: OperationFailed) -> Progress:
    """A failure of pieces that are on no machine."""
    number = event.lot
    if number is None and progress.running and not event.quantity:
        number = next(lot.number for lot in reversed(progress.finished) if lot.machine == event.machine)
    if number is None:
        return lots.redo(progress, event.quantity)
    if lots.finished_lot(progress, number):
        return _redo_lot(progress, event.quantity, number)
    if aside := lots.set_aside_as(progress, number):
        bad = min(event.quantity or aside.done, aside.done, progress.good)
        others = (other for other in progress.aside if other is not aside)
        aside = Aside(number, aside.done - bad, aside.rest + bad)
        return replace(progress, made=rounded(progress.made - bad), aside=(*others, aside))
    # The lots of an earlier release, and those that were completed with no number, cannot be told apart.
    return lots.redo(progress, event.quantity) if event.quantity or not progress.running else progress


def _redo_lot(progress: Progress, quantity: float | None, number: int) -> Progress:
    """The pieces wait under the lot's number, so that a start which names it means them."""
    after, waiting = lots.redo(progress, quantity, number), lots.set_aside_as(progress, number)
    if not (pieces := rounded(progress.made - after.made)):
        return after
    aside = waiting._replace(rest=waiting.rest + pieces) if waiting else Aside(number, 0, pieces)
    return replace(after, aside=(*(other for other in after.aside if other.number != number), aside))


def _onward(order_state: OrderState, operation: Operation, at: int) -> OrderState:
    """The pieces of the operation's last failure go again through the later steps that have made them."""
    progress = order_state.progress(operation.step)
    if not (failure := progress.failure) or failure.onward:
        return order_state
    order_state = order_state.with_step(operation.step, replace(progress, failure=failure._replace(onward=True)))
    for later in find_job(order_state).operations:
        if operation.step in later.after and (progress := order_state.progress(later.step)).made:
            pieces = None if failure.pieces is None else min(failure.pieces, progress.good)
            progress = replace(lots.redo(progress, pieces), failed=at)
            progress = progress if progress.made or progress.running else replace(progress, lots=0)
            order_state = order_state.with_step(later.step, progress)
    return order_state
