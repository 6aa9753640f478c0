"""The handler for work that starts, or starts again elsewhere. A start is accepted whatever was planned."""

from dataclasses import replace

from aco_core.model.orders import Operation
from aco_core.model.values import Json, whole_seconds
from services.contract.event_types import OperationStarted, read_data
from services.floor.handlers.lookups import choose_visit, find_job, find_machine, find_order, find_visits, is_open
from services.floor.handlers.machines import (
    change_over,
    free_machine,
    mark_working,
    occupy_machine,
    record_standard_time,
)
from services.floor.handlers.registry import handles
from services.floor.handlers.resources import named_for_work, share_with_batch, staffed_lot
from services.floor.handlers.runs import next_lot, with_known_lot
from services.floor.handlers.settling import file_order, resized
from services.floor.lots import running_lot, set_aside
from services.floor.progress import is_closed, standard_seconds, timed_at
from services.floor.quantities import unstarted_quantity
from services.floor.repeats import is_repeated_start, started_finished_work
from services.floor.staffing import Named
from services.floor.state import Lot, OrderState, State


@handles("operation.started")
def started(state: State, data: Json, at: int) -> State:
    start = read_data(OperationStarted, data)
    order_state, machine = find_order(state, start.order), find_machine(state, start.machine)
    start, named = with_known_lot(order_state, start), named_for_work(state, start.resources)
    operation = choose_visit(order_state, start, is_open)
    progress = order_state.progress(operation.step)
    if at < progress.failed or (progress.ended is not None and at <= progress.ended):
        return state  # its failure or its completion came first
    for lot in reversed(progress.running):
        if is_repeated_start(state.shop, operation, lot, start, at):
            return _hand_over(_with_size(state, order_state, operation, lot, start), start, operation, lot, named, at)
    if started_finished_work(order_state, find_visits(order_state, start), start, at):
        return state
    before, job = state, find_job(order_state)
    state = change_over(free_machine(mark_working(state, machine, at), machine), machine, job.family)
    order_state = find_order(state, start.order)  # a breakdown that has now ended has timed its lots anew
    changed, again = _make_room(state, order_state, operation, start)
    if again and again.machine == machine:
        return _hand_over(state, start, operation, again, named, at)
    changed, lot = _new_lot(state, changed, operation, start, again, at)
    lot = staffed_lot(before, operation, replace(lot, named=named), at)
    lot = replace(lot, is_overtime=is_closed(state.shop.clock(machine, () if lot.assumed else lot.staffing), at))
    if order_state.cancelled or not lot.quantity:
        return occupy_machine(state, lot)
    progress = changed.progress(operation.step)
    progress = replace(progress, running=(*progress.running, lot), lots=max(lot.number, progress.lots), pin=None)
    state = file_order(record_standard_time(state, lot), order_state, changed.with_step(operation.step, progress), at)
    return share_with_batch(state, operation, lot) if named else state


def _make_room(
    state: State, order_state: OrderState, operation: Operation, start: OperationStarted
) -> tuple[OrderState, Lot | None]:
    """The running lot that this starts again, perhaps elsewhere; or else the order with pieces free for a new one."""
    progress, can_split = order_state.progress(operation.step), find_job(order_state).split
    lot = running_lot(progress, start.lot, start.machine)
    if lot and (start.lot or (not can_split and lot.machine == start.machine)):
        return order_state, lot
    if unstarted_quantity(order_state, operation.step):
        return order_state, None
    if not start.lot:
        stopped = (lot for lot in progress.running if state.machine_status(lot.machine).down_since is not None)
        return order_state, lot if lot and lot.machine == start.machine else next(stopped, lot)
    # A lot that began with no size was taken to be all that was left. A new lot shows that it was not.
    for other in progress.running:
        if not other.is_sized and other.quantity - other.done > (size := start.quantity or other.quantity / 2):
            smaller = resized(state.shop, operation, other, other.quantity - size)
            return order_state.with_lot(operation.step, smaller), None
    return order_state, None


def _new_lot(
    state: State, order_state: OrderState, operation: Operation, start: OperationStarted, moved: Lot | None, at: int
) -> tuple[OrderState, Lot]:
    """The lot, not yet running. It has no quantity if no pieces were left, and then only keeps its machine busy."""
    shop, step, machine = state.shop, operation.step, start.machine
    if moved:
        order_state = order_state.with_step(step, set_aside(order_state.progress(step), moved))
    number = moved.number if moved else start.lot
    progress, lot = next_lot(order_state, operation, number, start.quantity, at, shop.machines[machine].volume)
    left = standard_seconds(shop, operation, machine, lot.quantity or start.quantity or order_state.order.quantity)
    if moved and lot.carried and not (machine in operation.modes and operation.modes[machine].rate):
        left = max(1, whole_seconds(left * lot.quantity / (lot.quantity + lot.carried)))
    # After a pause or a move, more may have been made than was reported.
    is_resumed = bool(moved) or progress.aside != order_state.progress(step).aside
    lot = replace(lot, machine=machine, left=left, teaches=not is_resumed)
    if moved:
        lot = replace(lot, number=moved.number, wait_over=moved.wait_over)
    elif (is_resumed or progress.made) and progress.failure is None:
        lot = replace(lot, wait_over=0)  # a longest wait is judged by the first start
    return order_state.with_step(step, progress), lot


def _with_size(state: State, order_state: OrderState, operation: Operation, lot: Lot, start: OperationStarted) -> State:
    """The second telling of a start may give the size that the first left out."""
    is_smaller = start.quantity and start.quantity < lot.quantity and not lot.is_sized
    if not is_smaller or not start.quantity or not find_job(order_state).split or order_state.cancelled:
        return state
    lot = replace(resized(state.shop, operation, lot, start.quantity), is_sized=True)
    return state.with_order(order_state.with_lot(operation.step, lot))


def _hand_over(
    state: State, start: OperationStarted, operation: Operation, lot: Lot, named: tuple[Named, ...], at: int
) -> State:
    """A repeated start changes nothing, unless it names other people or tools. They then do the rest of the work."""
    if start.order not in state.orders or not named or named == lot.named or at < lot.timed:
        return state
    order_state = state.orders[start.order]
    lot = running_lot(order_state.progress(operation.step), lot.number) or lot
    if state.machine_status(lot.machine).down_since is None:
        lot = timed_at(state.shop, lot, at)
    lot = staffed_lot(state, operation, replace(lot, named=named), at)
    return share_with_batch(state.with_order(order_state.with_lot(operation.step, lot)), operation, lot)
