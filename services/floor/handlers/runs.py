"""What the handlers of operations share: which pieces a report is about, and the record of a run that has stopped."""

import math
from dataclasses import replace
from typing import Literal, TypeVar

from aco_core.model.orders import Operation
from services.contract.event_types import AboutOperation
from services.floor.handlers.lookups import find_job, find_visits
from services.floor.handlers.resources import record_run
from services.floor.lots import set_aside_as, take_up
from services.floor.progress import lots_needed
from services.floor.quantities import unstarted_quantity
from services.floor.state import HistoryRecord, Lot, OrderState, Progress, State

Report = TypeVar("Report", bound=AboutOperation)


def with_known_lot(order_state: OrderState, report: Report) -> Report:
    """An order that cannot be split has no lots, so a number means something only if running work has it."""
    if report.lot is None or find_job(order_state).split:
        return report
    running = (lot for visit in find_visits(order_state, report) for lot in order_state.progress(visit.step).running)
    return report if any(lot.number == report.lot for lot in running) else report.model_copy(update={"lot": None})


def next_lot(
    order_state: OrderState,
    operation: Operation,
    number: int | None,
    size: float | None,
    at: int,
    volume: float | None = None,
) -> tuple[Progress, Lot]:
    """The pieces that a report of work which is not running means, as a lot that is on no machine yet.

    With no size, that is all that is left; or an equal share of that, if `volume` cannot hold it.
    """
    job, progress = find_job(order_state), order_state.progress(operation.step)
    rest = unstarted_quantity(order_state, operation.step)
    if not job.split:
        number, size = None, None
    elif not size and not set_aside_as(progress, number):
        count = lots_needed(rest * job.size, volume or math.inf)
        size = rest / count if count > 1 else None
    return take_up(progress, Lot(number or progress.lots + 1, "", rest, at, at, 0), number, size or None)


def record_stop(
    state: State, order_state: OrderState, operation: Operation, lot: Lot, kind: Literal["failed", "paused"], at: int
) -> State:
    state = record_run(state, operation.step.process, lot, at)
    return state.add_history(replace(run_record(order_state, operation, lot, at), kind=kind))


def run_record(order_state: OrderState, operation: Operation, lot: Lot, at: int) -> HistoryRecord:
    start, family = min(lot.start, at) if lot.machine else None, find_job(order_state).family
    record = HistoryRecord("completed", lot.machine, start, at, order_state.order.order, *operation.step, lot.number)
    return replace(record, family=family, staffing=lot.staffing, assumed=lot.assumed, wait_over=lot.wait_over or None)
