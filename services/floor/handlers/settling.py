"""What follows from a change to an order or its progress: runs that grow or shrink, and steps that end or reopen."""

from dataclasses import replace

from aco_core.model.orders import Job, Operation, Order
from aco_core.model.shop import Shop
from services.floor.handlers.lookups import find_job
from services.floor.handlers.machines import free_machine, occupy_machine
from services.floor.kpis import order_totals
from services.floor.lots import set_aside
from services.floor.progress import restaffed_lot, standard_seconds
from services.floor.quantities import rounded, settled, spare_quantity, unstarted_quantity, wanted_quantity
from services.floor.state import Lot, OrderState, Progress, State
from services.floor.waits import note_broken_waits


def file_order(state: State, before: OrderState, after: OrderState, at: int) -> State:
    """The one way in which progress is stored. The order closes or reopens, and the totals follow."""
    job = find_job(after)
    for operation in job.operations:
        after = _with_fitted_lots(state.shop, before, after, operation)
    state, after = note_broken_waits(state, settled(after, at), job)
    if before.closed is not None:
        state = state.add_totals({name: -amount for name, amount in order_totals(before).items()})
    ends = [after.progress(operation.step).ended for operation in job.operations]
    after = replace(after, closed=None if None in ends else max(end for end in ends if end is not None))
    if after.closed is not None:
        state = state.add_totals(order_totals(after))
    if scrapped := _scrapped(after) - _scrapped(before):
        state = state.add_totals({"scrapped": scrapped})
    return state.with_order(after)


def resized(shop: Shop, operation: Operation, lot: Lot, quantity: float) -> Lot:
    old, new = (standard_seconds(shop, operation, lot.machine, size) for size in (lot.quantity, quantity))
    left, teaches = max(0, lot.left + new - old), lot.teaches and old == new
    return replace(lot, quantity=rounded(quantity), done=min(lot.done, quantity), left=left, teaches=teaches)


def carry_over(state: State, order_state: OrderState, order: Order, job: Job) -> tuple[State, OrderState]:
    """The changed order keeps all that has been done, also on steps that it no longer needs: they may come back."""
    operations, steps = {operation.step: operation for operation in job.operations}, {}
    for step, progress in order_state.steps.items():
        if step not in operations:
            for lot in progress.running:
                state = occupy_machine(state, lot)
            steps[step] = replace(progress, running=(), dropped=progress.dropped + progress.running, pin=None)
            continue
        state, progress = _taken_back(state, progress)
        running = tuple(restaffed_lot(state.shop, operations[step], lot) for lot in progress.running)
        steps[step] = replace(progress, running=running)
    return state, _with_waivers(order_state, replace(order_state, order=order, job=job, steps=steps), job)


def _taken_back(state: State, progress: Progress) -> tuple[State, Progress]:
    """A step that comes back runs on, unless its machine has had other news since."""
    for lot in progress.dropped:
        status = state.machine_status(lot.machine)
        is_still_there = status.holding and (status.holding.since, status.holding.during) == (lot.start, "work")
        if is_still_there and status.down_since is None and (status.changed or 0) <= lot.timed:
            state, progress = free_machine(state, lot.machine), replace(progress, running=(*progress.running, lot))
        else:
            progress = set_aside(progress, lot)
    return state, replace(progress, dropped=())


def _with_waivers(before: OrderState, after: OrderState, job: Job) -> OrderState:
    """A finished step whose time is the same for any quantity is not done again for more, once later work has begun.

    The new quantity is then a better count of what went through it.
    """
    more = job.quantity - before.order.quantity
    begun = [op for op in job.operations if after.progress(op.step).running or after.progress(op.step).made]
    for operation in job.operations if more else ():
        progress = after.progress(operation.step)
        is_past = progress.ended is not None and any(operation.step in later.after for later in begun)
        if (is_past and not any(mode.rate for mode in operation.modes.values())) or (more < 0 and progress.waived):
            waived = max(0.0, progress.waived + spare_quantity(after, operation.step))
            after = after.with_step(operation.step, replace(progress, waived=waived))
    return after


def _with_fitted_lots(shop: Shop, before: OrderState, after: OrderState, operation: Operation) -> OrderState:
    """Running lots shrink with what their step gets. One that was to finish it grows, if the pieces are there."""
    step, running = operation.step, after.progress(operation.step).running
    if not running:
        return after
    more, spare = wanted_quantity(after, step) - wanted_quantity(before, step), spare_quantity(after, step)
    if more > 0 and spare > 0 and len(running) == 1 and not unstarted_quantity(before, step):
        if all(
            spare_quantity(after, earlier) <= 0 and not after.progress(earlier).running for earlier in operation.after
        ):
            return after.with_lot(step, resized(shop, operation, running[0], running[0].quantity + min(more, spare)))
    elif spare < 0 < (needed := (total := sum(lot.quantity for lot in running)) + spare):
        if running[-1].quantity + spare > 0:
            return after.with_lot(step, resized(shop, operation, running[-1], running[-1].quantity + spare))
        for lot in running:
            after = after.with_lot(step, resized(shop, operation, lot, lot.quantity * needed / total))
    return after


def _scrapped(order_state: OrderState) -> float:
    return sum(progress.scrapped for progress in order_state.steps.values())
