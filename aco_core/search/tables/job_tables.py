"""One job's rows of the kernels' tables. They are built once, and joined into every problem that has the job."""

from functools import lru_cache
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from aco_core.kernels import tables as t
from aco_core.kernels.tables import NEVER, OperationRow
from aco_core.model.orders import Job, Operation, OperationKey, Step
from aco_core.model.plannable import lots_that_fit
from aco_core.model.shop import Shop

Links = tuple[tuple[int, ...], ...]


class JobTables(NamedTuple):
    """Rows are numbered from 0 within the job, and times count from 1970. `kind` holds only the process."""

    operations: list[Operation]  # those still to plan
    keys: list[OperationKey]
    ops: bytes
    modes: bytes
    links: bytes
    ended: int  # when its running work ends
    made_late: float  # the most that the running lots of any step make after the due date
    omitted: int  # as in `ProblemData`


def job_tables(shop: Shop, job: Job) -> JobTables:
    if "tables" not in job.memo:
        job.memo["tables"] = _build(shop, job)
    tables: JobTables = job.memo["tables"]
    return tables


def _build(shop: Shop, job: Job) -> JobTables:
    planned = [operation for operation in job.operations if not operation.run]
    if shop.has_volumes:
        planned = [lot for operation in planned for lot in lots_that_fit(shop, job, operation)]
    running = [(operation.step, operation.run.end) for operation in job.operations if operation.run]
    before, after = direct_links(tuple((operation.step, operation.after) for operation in planned))
    least = [min(operation.work.values()) for operation in planned]
    heads, tails = _longest_paths(before, least, forward=True), _longest_paths(after, least, forward=False)
    ops: list[OperationRow] = []
    modes: list[tuple[int, ...]] = []
    links: list[int] = []
    late = _made_late(shop, job)
    for at, operation in enumerate(planned):
        waits = [end for step, end in running if step in operation.after]
        first_mode, first_link = len(modes), len(links)
        modes += [(at, shop.machine_numbers[machine], work) for machine, work in operation.work.items()]
        links += before[at] + after[at]
        row = OperationRow(
            kind=_process_number(shop, operation.step.process),
            release=max(job.release, operation.pinned_start or job.release, *waits),
            pin=NEVER if operation.pinned_start is None else operation.pinned_start,
            head=heads[at],
            tail=tails[at],
            first_mode=first_mode,
            end_mode=len(modes),
            first_before=first_link,
            end_before=first_link + len(before[at]),
            first_after=first_link + len(before[at]),
            end_after=len(links),
            quantity=operation.quantity or job.quantity,
            made_late=late.get(operation.step, 0),
            lot_index=ops[-1].lot_index + 1 if at and planned[at - 1].step == operation.step else 0,
        )
        ops.append(row)
    return JobTables(
        operations=planned,
        keys=[(job.order, operation.step) for operation in planned],
        ops=np.array(ops, t.OPERATION).tobytes(),
        modes=np.array(modes, t.MODE).tobytes(),
        links=np.array(links, np.int64).tobytes(),
        ended=max((end for _, end in running), default=-NEVER),
        made_late=max(late.values(), default=0),
        omitted=_omitted(shop, planned),
    )


def _process_number(shop: Shop, process: str) -> int:
    """A process that only an order's own route names is numbered by a digest, which is the same in every job."""
    if process in shop.process_numbers:
        return shop.process_numbers[process]
    return len(shop.processes) + int.from_bytes(blake2b(process.encode(), digest_size=5).digest())


def _omitted(shop: Shop, planned: list[Operation]) -> int:
    volumes = shop.has_volumes and any(shop.machines[name].volume for operation in planned for name in operation.work)
    resources, waits = any(operation.needs for operation in planned), any(operation.lags for operation in planned)
    return t.RESOURCES * resources | t.WAITS * waits | t.VOLUMES * volumes


def _made_late(shop: Shop, job: Job) -> dict[Step, float]:
    late: dict[Step, float] = {}
    for operation in job.operations:
        if (run := operation.run) and job.due is not None and run.end > job.due:
            share = shop.clock(run.machine).share_after(job.due, run.start, run.end)
            late[operation.step] = late.get(operation.step, 0) + share * (operation.quantity or job.quantity)
    return late


@lru_cache(maxsize=4096)
def direct_links(steps: tuple[tuple[Step, frozenset[Step]], ...]) -> tuple[Links, Links]:
    """For each step, the positions of those directly before it, and of those directly after it."""
    earlier = [{at for at, (step, _) in enumerate(steps) if step in after} for _, after in steps]
    before = tuple(tuple(sorted(found.difference(*(earlier[at] for at in found)))) for found in earlier)
    return before, tuple(tuple(at for at, direct in enumerate(before) if step in direct) for step in range(len(steps)))


def _longest_paths(links: Links, work: list[int], *, forward: bool) -> list[int]:
    lengths = [0] * len(work)
    for at in range(len(work)) if forward else reversed(range(len(work))):
        for other in links[at]:
            lengths[at] = max(lengths[at], lengths[other] + work[other])
    return lengths
