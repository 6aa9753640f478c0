"""The rules that every schedule must keep."""

import math
from collections.abc import Iterator

from aco_core.checker.hours import open_seconds, working_seconds
from aco_core.checker.rows import Row, batches_by_machine, lots_by_order
from aco_core.model.orders import LONGEST_WORK, Job, Run, Step
from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.model.shop_file import Split

Faults = Iterator[str]


def find_faults(problem: Problem, rows: list[Row]) -> Faults:
    lots = lots_by_order(rows)
    for job in problem.jobs:
        yield from _order_faults(problem, job, lots[job.order])
    for machine, batches in batches_by_machine(rows).items():
        yield from _machine_faults(problem, machine, batches)


def _order_faults(problem: Problem, job: Job, lots: dict[Step, list[Row]]) -> Faults:
    for operation in job.operations:
        name = f"{job.order} {operation.step}"
        rows = [row for row in lots.get(operation.step, []) if row.operation is operation]
        if not rows:
            yield f"{name}: is missing"
            continue
        yield from (f"{name}: {fault}" for fault in _lot_faults(job, operation.quantity or job.quantity, rows))
        for row in rows:
            yield from (f"{row}: {fault}" for fault in _start_faults(problem, row, lots))


def _lot_faults(job: Job, quantity: float, lots: list[Row]) -> Faults:
    split = job.split or Split()
    if len(lots) > split.max_lots:
        yield f"is planned in {len(lots)} lots, but may have at most {split.max_lots}"
    elif len({row.lot for row in lots}) < len(lots):
        yield "two lots have the same number"
    if len(lots) > 1 and min(row.quantity for row in lots) < split.min_lot - 1e-6:
        yield f"has a lot below the minimum of {split.min_lot:g}"
    if not math.isclose(total := sum(row.quantity for row in lots), quantity, rel_tol=1e-6):
        yield f"makes {total:g} of the {quantity:g} ordered"


def _start_faults(problem: Problem, row: Row, lots: dict[Step, list[Row]]) -> Faults:
    operation = row.operation
    if operation.run:
        if Run(row.machine, row.start, row.end) != operation.run:
            yield "is running, and has been moved"
        return
    if row.begins < problem.start:
        yield "begins before the plan's start"
    elif row.start < row.job.release:
        yield "starts before the order's release"
    if operation.pinned_start is not None and row.start < operation.pinned_start:
        yield "starts before the time that it is pinned to"
    for earlier in sorted(operation.after & lots.keys()):
        if row.start < max(lot.end for lot in lots[earlier]):
            yield f"starts before {earlier} ends"


def _machine_faults(problem: Problem, machine: str, batches: list[list[Row]]) -> Faults:
    shop = problem.shop
    free, family = problem.machine_state(machine)
    occupant = "the machine is free"
    for batch in batches:
        first = batch[0]
        begins = min(row.begins for row in batch)
        faults = [*_batch_faults(shop, batch), *_hours_faults(shop, batch)]
        setup = shop.setup_seconds(machine, family, first.job.family)
        if any(row.begins > row.start for row in batch):
            faults.append("its setup begins after its start")
        elif begins < free and free > problem.start:
            faults.append(f"begins before {occupant}")
        elif open_seconds(shop, machine, max(begins, first.start - LONGEST_WORK), first.start) < setup:
            faults.append(
                f"leaves no room for its setup of {_format_duration(shop, setup)} from {family} to {first.job.family}"
            )
        yield from (f"{first}: {fault}" for fault in faults)
        family = first.job.family or family
        if first.end > free:
            free, occupant = first.end, f"{first.job.order} {first.operation.step} ends there, so the two overlap"


def _batch_faults(shop: Shop, batch: list[Row]) -> Faults:
    capacity = shop.machines[batch[0].machine].capacity
    if len(batch) > capacity:
        yield f"{len(batch)} operations overlap, and the machine's capacity is {capacity}"
    elif len({(row.operation.step.process, row.job.family) for row in batch}) > 1:
        yield "its batch mixes processes or families"
    elif len({row.job.order for row in batch}) < len(batch):
        yield "two lots of one operation share a batch"


def _hours_faults(shop: Shop, batch: list[Row]) -> Faults:
    machine, start, end = batch[0].machine, batch[0].start, batch[0].end
    if any(machine not in row.operation.work for row in batch):
        yield "the machine cannot do this operation"
        return
    if end - start > 10 * LONGEST_WORK:
        yield "ends more than 100 years after its start"
        return
    if not open_seconds(shop, machine, start, start + 1):
        yield "starts while the machine is closed"
    needed, given = max(_work_seconds(shop, row) for row in batch), working_seconds(shop, machine, start, end)
    # A lot's quantity is written in decimals, so its time may round either way.
    if abs(given - needed) > any(not row.is_whole for row in batch):
        yield f"takes {_format_duration(shop, needed)}, but is given {_format_duration(shop, given)}"
    if shop.machines[machine].off_shift == "avoid" and open_seconds(shop, machine, start, end) < end - start:
        yield "runs into closed hours"


def _work_seconds(shop: Shop, row: Row) -> int:
    if row.is_whole:
        return row.operation.work[row.machine]
    return max(1, shop.seconds(row.operation.modes[row.machine].units(row.quantity)))


def _format_duration(shop: Shop, seconds: int) -> str:
    return f"{seconds / shop.unit:.8g} {shop.time_unit}{'' if seconds == shop.unit else 's'}"
