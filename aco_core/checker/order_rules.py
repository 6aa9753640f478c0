"""The rules for an order: all its work is planned, in allowed lots, in turn, and within its waits."""

import math
from collections.abc import Iterator, Mapping

from aco_core.checker.rows import Row, lots_by_order
from aco_core.checker.wording import format_duration, format_moment
from aco_core.model.orders import Job, Run, Step
from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.model.shop_file import Split


def order_faults(problem: Problem, rows: list[Row]) -> Iterator[str]:
    lots = lots_by_order(rows)
    ends = {order: {step: max(row.end for row in lots[order][step]) for step in lots[order]} for order in lots}
    done = {order: max(steps.values()) for order, steps in ends.items()}
    for job in problem.jobs:
        step_ends = {**job.finished, **ends.get(job.order, {})}
        for operation in job.operations:
            name, step_lots = f"{job.order} {operation.step}", lots[job.order].get(operation.step, [])
            planned = [row for row in step_lots if row.operation is operation]
            if not planned:
                yield f"{name}: is missing"
                continue
            yield from (f"{name}: {fault}" for fault in _lot_faults(job, operation.quantity or job.quantity, planned))
            first_lot = min(step_lots, key=lambda row: row.start)
            for row in planned:
                faults = list(_start_faults(problem, row, ends[job.order]))
                if not operation.run:
                    faults += _wait_faults(problem.shop, row, step_ends, row is first_lot)
                    faults += _other_order_faults(problem.shop, row, done)
                yield from (f"{row}: {fault}" for fault in faults)


def _lot_faults(job: Job, quantity: float, lots: list[Row]) -> Iterator[str]:
    split = job.split or Split()
    if len(lots) > split.max_lots:
        yield f"is planned in {len(lots)} lots, but may have at most {split.max_lots}"
    elif len({row.lot for row in lots}) < len(lots):
        yield "two lots have the same number"
    if len(lots) > 1 and min(row.quantity for row in lots) < split.min_lot - 1e-6:
        yield f"has a lot below the minimum of {split.min_lot:g}"
    if not math.isclose(total := sum(row.quantity for row in lots), quantity, rel_tol=1e-6):
        yield f"makes {total:g} of the {quantity:g} ordered"


def _start_faults(problem: Problem, row: Row, ends: Mapping[Step, int]) -> Iterator[str]:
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
    for earlier in sorted(operation.after & ends.keys()):
        if row.start < ends[earlier]:
            yield f"starts before {earlier} ends"


def _wait_faults(shop: Shop, row: Row, ends: Mapping[Step, int], is_first_lot: bool) -> Iterator[str]:
    """A wait runs from the end of the earlier step's last lot to the start of this step's first."""
    for earlier, (least, most) in row.operation.lags.items():
        if earlier not in ends:
            continue
        waited = row.start - ends[earlier]
        if 0 <= waited < least:
            limit = f"the least wait is {format_duration(shop, least)}"
        elif is_first_lot and most is not None and waited > most:
            limit = f"the longest wait is {format_duration(shop, most)}"
        else:
            continue
        starts = f"starts at {format_moment(shop, row.start)}"
        yield f"{starts}, {format_duration(shop, waited)} after {earlier} ends, but {limit}"


def _other_order_faults(shop: Shop, row: Row, done: Mapping[str, int]) -> Iterator[str]:
    for other in row.job.waits_for:
        if row.start < done.get(other, row.start):
            starts, ends = format_moment(shop, row.start), format_moment(shop, done[other])
            yield f"starts at {starts}, but waits for order {other}, which is done at {ends}"
