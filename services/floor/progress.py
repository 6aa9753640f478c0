"""Standard times and remaining work of operations that have begun."""

from aco_core.model.orders import LONGEST_WORK, Job, Operation, work_seconds
from aco_core.model.shop import Shop
from aco_core.model.values import whole_seconds
from services.floor.state import Lot, Progress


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


def unstarted_quantity(job: Job, progress: Progress) -> float:
    """The quantity that is neither made nor running."""
    rest = job.quantity - progress.made - sum(lot.quantity for lot in progress.running)
    return rest if progress.ended is None and rest > 1e-6 * job.quantity else 0.0


def standard_end(shop: Shop, lot: Lot) -> int:
    return shop.clock(lot.machine).end(lot.timed, lot.left)
