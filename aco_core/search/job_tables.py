"""One job's share of the kernels' tables. It is worked out once, and joined into every problem that has the job."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from aco_core.kernels import tables as t
from aco_core.kernels.tables import NEVER, NONE
from aco_core.model.orders import Job, Operation, OperationKey, Step
from aco_core.model.shop import Shop

Links = tuple[tuple[int, ...], ...]


class Part(NamedTuple):
    """Rows are numbered from 0 within the job, and times count from 1970. `kind` holds only the process."""

    operations: list[Operation]  # those still to plan
    keys: list[OperationKey]
    ops: bytes
    modes: bytes
    links: bytes
    ended: int  # when its running work ends
    made_late: float  # the most that the running lots of any step make after the due date


def part_of(shop: Shop, job: Job) -> Part:
    if "part" not in job.memo:
        job.memo["part"] = _part(shop, job)
    part: Part = job.memo["part"]
    return part


def _part(shop: Shop, job: Job) -> Part:
    planned = [operation for operation in job.operations if not operation.run]
    running = [(operation.step, operation.run.end) for operation in job.operations if operation.run]
    before, after = _direct_links(tuple((operation.step, operation.after) for operation in planned))
    least = [min(operation.work.values()) for operation in planned]
    heads, tails = _longest_paths(before, least, forward=True), _longest_paths(after, least, forward=False)
    ops: list[tuple[float, ...]] = []
    modes: list[tuple[int, ...]] = []
    links: list[int] = []
    late = _made_late(shop, job)
    for at, operation in enumerate(planned):
        waits = [end for step, end in running if step in operation.after]
        release = max(job.release, operation.pinned_start or job.release, *waits)
        pin = NEVER if operation.pinned_start is None else operation.pinned_start
        first_mode, first_link, middle = len(modes), len(links), len(links) + len(before[at])
        modes += [(at, shop.machine_numbers[machine], work) for machine, work in operation.work.items()]
        links += before[at] + after[at]
        ranges = (first_mode, len(modes), first_link, middle, middle, len(links))
        process = shop.process_numbers[operation.step.process]
        amounts = (operation.quantity or job.quantity, late.get(operation.step, 0))
        ops.append((0, 0, process, release, pin, heads[at], tails[at], 0, *ranges, NONE, 0, 0, *amounts))
    tables = (np.array(ops, t.OPERATION), np.array(modes, t.MODE), np.array(links, np.int64))
    ops_bytes, modes_bytes, links_bytes = (table.tobytes() for table in tables)
    keys = [(job.order, operation.step) for operation in planned]
    ended = max((end for _, end in running), default=-NEVER)
    return Part(planned, keys, ops_bytes, modes_bytes, links_bytes, ended, max(late.values(), default=0))


def _made_late(shop: Shop, job: Job) -> dict[Step, float]:
    late: dict[Step, float] = {}
    for operation in job.operations:
        if (run := operation.run) and job.due is not None and run.end > job.due:
            share = shop.clock(run.machine).share_after(job.due, run.start, run.end)
            late[operation.step] = late.get(operation.step, 0) + share * (operation.quantity or job.quantity)
    return late


@lru_cache(maxsize=4096)
def _direct_links(steps: tuple[tuple[Step, frozenset[Step]], ...]) -> tuple[Links, Links]:
    """For each step, the positions of those directly before it, and of those directly after it."""
    earlier = [{at for at, (step, _) in enumerate(steps) if step in after} for _, after in steps]
    before = tuple(tuple(sorted(own.difference(*(earlier[at] for at in own)))) for own in earlier)
    return before, tuple(tuple(at for at, own in enumerate(before) if step in own) for step in range(len(steps)))


def _longest_paths(links: Links, work: list[int], *, forward: bool) -> list[int]:
    lengths = [0] * len(work)
    for at in range(len(work)) if forward else reversed(range(len(work))):
        for other in links[at]:
            lengths[at] = max(lengths[at], lengths[other] + work[other])
    return lengths
