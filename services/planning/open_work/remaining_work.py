"""Where the work that has not started may go. The service and its clients read a floor by the same rules."""

import math
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace

from aco_core.model.errors import InputError
from aco_core.model.orders import Job, Operation, Step
from aco_core.model.plannable import lots_that_fit, plannable
from aco_core.model.shop import Shop
from aco_core.model.shop_file import Split
from aco_core.model.values import LARGEST_COUNT
from services.floor.progress import lots_needed


def open_part(shop: Shop, job: Job, operations: Sequence[Operation], finished: Mapping[Step, int], now: int) -> Job:
    """The job with only these running and waiting operations. Raises `InputError` if they cannot be planned."""
    waits_for = () if all(operation.run for operation in operations) else job.waits_for
    job = replace(job, operations=tuple(operations), finished=finished, waits_for=waits_for)
    return plannable(shop, _with_room_for_lots(shop, job), now)


def on_working_machines(
    shop: Shop, job: Job, operation: Operation, overdue: Set[str], no_estimate: Set[str]
) -> Operation:
    """Work avoids a machine whose repair is overdue if another can do it, and never goes to one with no estimate."""
    if no_estimate.isdisjoint(operation.work) and overdue.isdisjoint(operation.work):
        return operation
    work = {name: seconds for name, seconds in operation.work.items() if name not in no_estimate}
    if not work:
        raise InputError(f"every machine for {operation.step} is down with no estimate: {', '.join(operation.work)}")
    working = replace(operation, work={name: seconds for name, seconds in work.items() if name not in overdue})
    if working.work and _fits_volumes(shop, job, working):
        return working
    whole, operation = operation, replace(operation, work=work)
    down = [name for name in whole.work if name in no_estimate]
    if down and not _fits_volumes(shop, job, operation) and _fits_volumes(shop, job, whole):
        raise InputError(f"{operation.step} fits only machines that are down with no estimate: {', '.join(down)}")
    return operation


def _fits_volumes(shop: Shop, job: Job, operation: Operation) -> bool:
    """Whether one of its machines holds it, whole or in lots."""
    if not shop.has_volumes:
        return True
    try:
        return bool(lots_that_fit(shop, _with_room_for_lots(shop, replace(job, operations=(operation,))), operation))
    except InputError:
        return False


def _with_room_for_lots(shop: Shop, job: Job) -> Job:
    """Lots that failed, or were made smaller than planned, may leave more than the remaining lots can hold. Work that
    has begun must still be finished, so its split is widened to what the rest needs."""
    if not (split := job.split) or not shop.has_volumes:
        return job
    for operation in job.operations:
        if operation.lot > 1 and operation.quantity and not operation.run:
            volume = max(shop.machines[name].volume or math.inf for name in operation.work)
            if (count := lots_needed(operation.quantity * job.size, volume)) > 1:
                most, least = operation.lot - 1 + count, operation.quantity / count
                split = Split(max_lots=min(max(split.max_lots, most), LARGEST_COUNT), min_lot=min(split.min_lot, least))
    return job if split == job.split else replace(job, split=split)
