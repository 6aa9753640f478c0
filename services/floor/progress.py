"""Standard times and remaining work of operations that have begun."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import cast

from aco_core.model.open_hours import ALWAYS_OPEN
from aco_core.model.orders import LONGEST_WORK, Job, Operation, work_seconds
from aco_core.model.plannable import VOLUME_TOLERANCE
from aco_core.model.shop import Shop
from aco_core.model.values import whole_seconds
from aco_core.model.work_clock import WorkClock
from services.floor.staffing import needs_on, restaffed
from services.floor.state import Lot, MachineStatus, OrderState, State

OVERTIME = WorkClock(ALWAYS_OPEN, "run")


def standard_seconds(shop: Shop, operation: Operation, machine: str, quantity: float) -> int:
    """The standard time. On a machine that is not meant for the work, the quickest one's stands in."""
    work = work_seconds(shop, operation.modes, quantity)
    return min(work.get(machine) or min(work.values()), LONGEST_WORK)


def remaining_seconds(shop: Shop, operation: Operation, lot: Lot, done: float) -> int:
    """What is left of a lot once so much is made. A fixed duration beside a rate is spent before any output."""
    mode, rest = operation.modes.get(lot.machine), max(0.0, lot.quantity - done)
    if mode and mode.rate and done:
        return min(shop.seconds(rest / mode.rate), LONGEST_WORK)
    return whole_seconds(standard_seconds(shop, operation, lot.machine, lot.quantity) * rest / lot.quantity)


def lots_needed(volume: float, room: float) -> int:
    """The fewest equal lots into which so much must be cut, for a machine with this room."""
    return max(1, math.ceil(volume / (room * (1 + VOLUME_TOLERANCE))))


def is_closed(clock: WorkClock, at: int) -> bool:
    """Whether work would stand still at this time. If it starts all the same, that is overtime."""
    return not clock.worked(at, at + 1)


def lot_clock(shop: Shop, lot: Lot) -> WorkClock:
    return OVERTIME if lot.is_overtime else shop.clock(lot.machine, lot.staffing)


def standard_end(shop: Shop, lot: Lot) -> int:
    return lot_clock(shop, lot).end(lot.timed, lot.left)


def timed_at(shop: Shop, lot: Lot, at: int) -> Lot:
    """The lot, with the work that it has done by then taken off what is left."""
    worked = lot_clock(shop, lot).worked(lot.timed, max(lot.timed, min(at, standard_end(shop, lot))))
    return replace(lot, timed=max(at, lot.timed), left=lot.left - worked)


def restaffed_lot(shop: Shop, operation: Operation | None, lot: Lot) -> Lot:
    """The lot after its shop or its order has changed, and perhaps what it needs."""
    needs = needs_on(operation, lot.machine) if operation else ()
    staffing, assumed = restaffed(shop, lot.machine, needs, lot.named, lot.staffing)
    return replace(lot, staffing=staffing, assumed=assumed)


def busy_clock(shop: Shop, machine: str, status: MachineStatus) -> WorkClock:
    """How a setup passes, or work that no open order needs."""
    if status.is_overtime:
        return OVERTIME
    if (holding := status.holding) and holding.during == "work":
        return shop.clock(machine, holding.staffing)
    return shop.setup_clock(machine, holding.staffing if holding else ())


def lots_of(order_state: OrderState) -> list[tuple[Operation, Lot]]:
    """An order's running lots, each with its operation."""
    if not order_state.steps:  # as for most orders, in every plan
        return []
    if "lots" not in order_state.memo:
        operations = order_state.job.operations if isinstance(order_state.job, Job) else ()
        order_state.memo["lots"] = [(op, lot) for op in operations for lot in order_state.progress(op.step).running]
    return cast(list[tuple[Operation, Lot]], order_state.memo["lots"])


def running_lots(state: State) -> Iterator[tuple[str, Operation, Lot]]:
    """Every running lot, after its order's id and its operation."""
    return ((name, *pair) for name, order_state in state.orders.items() for pair in lots_of(order_state))


def batch_of(state: State, process: str, machine: str) -> list[Lot]:
    """The lots of this process that run on the machine, if it takes batches."""
    if state.shop.machines[machine].capacity == 1:
        return []
    lots = running_lots(state)
    return [lot for _, operation, lot in lots if lot.machine == machine and operation.step.process == process]
