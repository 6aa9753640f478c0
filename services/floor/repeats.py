"""Tells a report that repeats a fact, under another id, from news of the next lot or visit."""

from collections.abc import Sequence

from aco_core.model.orders import Operation
from aco_core.model.shop import Shop
from services.contract.event_types import OperationCompleted, OperationFailed, OperationStarted
from services.floor.lots import running_lot
from services.floor.progress import standard_seconds
from services.floor.quantities import unstarted_quantity, wanted_quantity
from services.floor.state import Count, FinishedLot, Lot, OrderState, Progress

SAME_FACT = 0.25  # within this share of the work's standard time, a second report tells the same fact
QUICKEST_RUN = 0.5  # but work that has followed since may itself have ended, once this share of its time has passed


def is_repeated_start(shop: Shop, operation: Operation, lot: Lot, start: OperationStarted, at: int) -> bool:
    """Whether this is the start of a lot that is running."""
    standard = standard_seconds(shop, operation, lot.machine, lot.quantity)
    return lot.machine == start.machine and start.lot in (None, lot.number) and at - lot.start <= SAME_FACT * standard


def started_finished_work(
    order_state: OrderState, visits: Sequence[Operation], start: OperationStarted, at: int
) -> bool:
    """Whether this is the start of a lot that has finished since."""
    return any(
        lot.start is not None
        and progress.failed < lot.end
        and (lot.machine, start.lot or lot.number) == (start.machine, lot.number)
        and at - lot.start <= SAME_FACT * lot.standard
        for progress in (order_state.progress(visit.step) for visit in visits)
        for lot in progress.finished
    )


def repeated_completion(
    shop: Shop, order_state: OrderState, visits: Sequence[Operation], event: OperationCompleted, at: int
) -> tuple[Operation, FinishedLot] | None:
    """The finished lot whose end this tells again."""
    told = [
        (visit, lot)
        for visit in visits
        for lot in order_state.progress(visit.step).finished
        if at - lot.end <= SAME_FACT * lot.standard
        and event.lot in (None, lot.number)
        and (None in (event.machine, lot.machine) or event.machine == lot.machine)
    ]
    if not told:
        return None
    operation, lot = max(reversed(told), key=lambda pair: pair[1].end)
    is_news = any(_may_have_ended(shop, order_state, visit, lot, event, at) for visit in visits)
    return None if is_news else (operation, lot)


def _may_have_ended(
    shop: Shop, order_state: OrderState, operation: Operation, last: FinishedLot, event: OperationCompleted, at: int
) -> bool:
    """Whether other work that the report fits has had the time to end: a running lot, or a rework."""
    progress = order_state.progress(operation.step)
    if (lot := running_lot(progress, event.lot, event.machine)) and event.machine in (None, lot.machine):
        since = max(lot.start, last.end) if lot.machine == last.machine else lot.start
        return at - since >= QUICKEST_RUN * standard_seconds(shop, operation, lot.machine, lot.quantity)
    is_reopened = progress.failed >= last.end or (last.was_last and last in progress.finished)
    if not is_reopened or not (rest := unstarted_quantity(order_state, operation.step)):
        return False
    standard = standard_seconds(shop, operation, event.machine or "", rest)
    return at - max(progress.failed, last.end) >= QUICKEST_RUN * standard


def is_repeated_count(shop: Shop, order_state: OrderState, visits: Sequence[Operation], count: Count) -> bool:
    """Whether `done` is told again. For running work, the same count at a later time is news: it has stood still."""
    for visit in visits:
        progress = order_state.progress(visit.step)
        if (last := progress.counted) and (last.lot, last.done) == (count.lot, count.done):
            standard = standard_seconds(shop, visit, "", wanted_quantity(order_state, visit.step))
            is_running = any(order_state.progress(other.step).running for other in visits)
            if count.at - last.at <= (0 if is_running else SAME_FACT * standard) and last.at >= progress.failed:
                return True
    return False


def repeated_failure(
    shop: Shop, order_state: OrderState, visits: Sequence[Operation], event: OperationFailed, at: int
) -> Operation | None:
    """The operation whose last failure this tells again."""
    for visit in visits:
        progress = order_state.progress(visit.step)
        if (failure := progress.failure) and not _has_worked_since(progress, at):
            standard = standard_seconds(shop, visit, event.machine or "", wanted_quantity(order_state, visit.step))
            is_same_work = event.lot in (None, failure.lot) and (
                None in (event.machine, failure.machine) or event.machine == failure.machine
            )
            if is_same_work and event.quantity == failure.quantity and at - progress.failed <= SAME_FACT * standard:
                return visit
    return None


def _has_worked_since(progress: Progress, at: int) -> bool:
    times = [*(lot.start for lot in progress.running), *(lot.end - 1 for lot in progress.finished)]
    return at > progress.failed and any(time >= progress.failed for time in times)
