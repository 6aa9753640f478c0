"""One job's waits, as the general engine reads them. They are built once, for every problem that has the job."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from aco_core.kernels.tables import NEVER, record
from aco_core.model.orders import Job, Lag, Operation, Step
from aco_core.model.resources import Needs
from aco_core.model.shop import Shop
from aco_core.search.tables.job_tables import direct_links, job_tables

EDGE = record("earlier later least most")
# `earliest` and `latest` follow from the waits after work that is running or done, and count from 1970.
LIMITS = record("earliest latest tail next_in_piece", "volume")
Edges = tuple[tuple[int, int, int, int], ...]
NO_LAG = Lag(0, None)


class JobLinks(NamedTuple):
    """Operations are numbered from 0 within the job."""

    edges: bytes
    limits: bytes  # by operation
    need_ids: bytes  # by mode: a key of `needs`
    needs: dict[int, Needs]  # by the object's identity, since hashing each mode's needs would be slow


def job_links(shop: Shop, job: Job) -> JobLinks:
    if "links" not in job.memo:
        job.memo["links"] = _build(job, job_tables(shop, job).operations)
    links: JobLinks = job.memo["links"]
    return links


def _build(job: Job, planned: list[Operation]) -> JobLinks:
    edges, pieces = _edges(tuple((op.step, op.after, tuple(op.lags.items())) for op in planned))
    tails = [0] * len(planned)
    for earlier, later, least, _ in reversed(edges):
        tails[earlier] = max(tails[earlier], least + min(planned[later].work.values()) + tails[later])
    limits = [
        (*_start_limits(job, planned, operation), tail, piece, (operation.quantity or job.quantity) * job.size)
        for operation, tail, piece in zip(planned, tails, pieces, strict=True)
    ]
    needs = [operation.needs.get(machine, ()) for operation in planned for machine in operation.work]
    ids = np.fromiter(map(id, needs), np.int64, len(needs))
    by_id = dict(zip(ids.tolist(), needs, strict=True))
    return JobLinks(np.array(list(edges), EDGE).tobytes(), np.array(limits, LIMITS).tobytes(), ids.tobytes(), by_id)


def _start_limits(job: Job, planned: list[Operation], operation: Operation) -> tuple[int, int]:
    earliest, latest = -NEVER, NEVER
    for step, (least, most) in operation.lags.items():
        ends = [other.run.end for other in job.operations if other.step == step and other.run]
        if ends := ends or ([job.finished[step]] if step in job.finished else []):
            earliest = max(earliest, max(ends) + least)
            if most is not None and all(other.step != step for other in planned):
                latest = min(latest, max(ends) + most)
    return earliest, latest


@lru_cache(maxsize=4096)
def _edges(steps: tuple[tuple[Step, frozenset[Step], tuple[tuple[Step, Lag], ...]], ...]) -> tuple[Edges, list[int]]:
    """The direct precedences and the waits, by rising later operation; and each operation's next in its piece."""
    before, _ = direct_links(tuple((step, after) for step, after, _ in steps))
    edges = []
    for later, (_, _, waits) in enumerate(steps):
        lags = dict(waits)
        waited = (at for at, (step, _, _) in enumerate(steps if lags else ()) if step in lags)
        for earlier in sorted({*before[later], *waited}):
            least, most = lags.get(steps[earlier][0], NO_LAG)
            edges.append((earlier, later, least, NEVER if most is None else most))
    return tuple(edges), _pieces(len(steps), edges)


def _pieces(count: int, edges: list[tuple[int, int, int, int]]) -> list[int]:
    """A piece is a strongly connected component, where a longest wait also leads backward."""
    if all(most == NEVER for *_, most in edges):
        return list(range(count))
    reach = np.eye(count, dtype=bool)
    for earlier, later, _, most in edges:
        reach[earlier, later], reach[later, earlier] = True, most != NEVER
    for via in range(count):
        reach[reach[:, via]] |= reach[via]
    pieces = [np.flatnonzero(row) for row in reach & reach.T]
    return [int(piece[(np.searchsorted(piece, at) + 1) % len(piece)]) for at, piece in enumerate(pieces)]
