"""Which machines can hold a job's operations, given their shifts, people and volumes."""

import math
from dataclasses import replace

from aco_core.model.errors import FieldError, InputError
from aco_core.model.orders import FURTHEST_AHEAD, LONGEST_WORK, Job, Operation, work_seconds
from aco_core.model.shop import Shop

VOLUME_TOLERANCE = 1e-9  # relative: sizes are written in decimals, so their sums are not exact


def plannable(shop: Shop, job: Job, now: int) -> Job:
    """The job without the machines whose shifts are too short for it. Refuses one that no plan can hold."""
    if job.release > now + FURTHEST_AHEAD:
        raise FieldError.of("release", "is more than 100 years ahead")
    if shop.direction == "backward" and job.due is not None and job.due > now + FURTHEST_AHEAD:
        raise FieldError.of("due", "is more than 100 years ahead, too far to plan backward from")
    operations = tuple(operation if operation.run else _fitted(shop, job, operation) for operation in job.operations)
    return job if operations == job.operations else replace(job, operations=operations)


def lots_that_fit(shop: Shop, job: Job, operation: Operation) -> list[Operation]:
    """The operation on the machines whose volume holds it. If none does, the fewest equal lots that one holds."""
    quantity = operation.quantity or job.quantity
    volumes = {name: (shop.machines[name].volume or math.inf) * (1 + VOLUME_TOLERANCE) for name in operation.work}
    if quantity * job.size <= min(volumes.values()):
        return [operation]
    count = max(1, math.ceil(quantity * job.size / max(volumes.values())))
    holding = {name: work for name, work in operation.work.items() if quantity / count * job.size <= volumes[name]}
    if count == 1:
        return [replace(operation, work=holding)]
    if not job.split or count > job.split.max_lots - operation.lot + 1 or quantity / count < job.split.min_lot - 1e-9:
        largest = max(volumes, key=volumes.__getitem__)
        cure = (
            f"it would need {count:,} lots, which its split does not allow" if job.split else "give its product a split"
        )
        raise InputError(
            f"{operation.step} takes a volume of {quantity * job.size:,.10g} and fits no machine: "
            f"the largest, {largest}, holds {shop.machines[largest].volume:,.10g}; {cure}"
        )
    whole, part = work_seconds(shop, operation.modes, quantity), work_seconds(shop, operation.modes, quantity / count)
    work = {name: max(1, round(part[name] * holding[name] / whole[name])) for name in holding}  # keeps a learnt pace
    return [replace(operation, work=work, lot=operation.lot + at, quantity=quantity / count) for at in range(count)]


def _fitted(shop: Shop, job: Job, operation: Operation) -> Operation:
    lot = lots_that_fit(shop, job, operation)[0] if shop.has_volumes else operation
    too_long = {name for name, seconds in lot.work.items() if seconds > _longest_run(shop, operation, name)}
    if not too_long:
        return operation
    if len(too_long) < len(lot.work):
        return replace(operation, work={name: work for name, work in operation.work.items() if name not in too_long})
    machine, seconds = min(lot.work.items(), key=lambda item: item[1])
    takes = f"{operation.step} takes {seconds / shop.unit:g} {shop.time_unit}s on {machine}"
    if seconds > LONGEST_WORK:
        raise InputError(f"{takes}, which is more than 10 years")
    longest = f"{_longest_run(shop, operation, machine) / shop.unit:g} {shop.time_unit}s"
    if machine in operation.needs:
        raise InputError(f"{takes} and fits no shift: the machine and its people are there for at most {longest}")
    raise InputError(f"{takes} and fits no shift: that machine has off_shift: avoid, and opens for at most {longest}")


def _longest_run(shop: Shop, operation: Operation, machine: str) -> float:
    if machine not in operation.needs and shop.machines[machine].off_shift != "avoid":
        return LONGEST_WORK
    return min(max(shop.staffings.of(machine, operation.needs.get(machine, ())).values(), default=0), LONGEST_WORK)
