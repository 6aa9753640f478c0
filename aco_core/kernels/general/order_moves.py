"""Moves of a whole order, or of its head or tail."""

from aco_core.kernels.general.current import Search
from aco_core.kernels.general.edits import HAIR, move_block
from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.tables import ProblemData, Table


@inline
def shift_order(data: ProblemData, search: Search, rng: Table, op: int, shift: float) -> None:
    """The whole order moves, or its head moves earlier, or its tail later."""
    job, is_whole, places = data.jobs[data.ops[op].job], below(rng, 2), search.current.places
    for other in range(job.first_op, job.end_op):
        if is_whole or (places[other].position - places[op].position) * shift >= 0:
            move_block(search, other, places[other].block_first + shift)


@inline
def swap_orders(data: ProblemData, search: Search, op: int, other: int) -> None:
    """Each operation takes the place of the other order's that has come as far."""
    places = search.current.places
    for mover, target in ((op, other), (other, op)):
        job, place = data.jobs[data.ops[mover].job], data.jobs[data.ops[target].job]
        size, target_size = job.end_op - job.first_op, place.end_op - place.first_op
        for at in range(size if job.first_op != place.first_op else 0):
            counterpart = place.first_op + at * target_size // size
            move_block(search, job.first_op + at, places[counterpart].block_first + 64 * HAIR * at)


@inline
def rush_order(data: ProblemData, search: Search, rng: Table, op: int, at: int) -> None:
    """The rest of the order runs almost without waiting, from the time of position `at` on."""
    time = search.sequence.genes[search.current.order[at]].time
    _pace(data, search, op, float(time), 0.7 + 0.8 * uniform(rng))


@inline
def rush_when_ready(data: ProblemData, search: Search, rng: Table, op: int) -> None:
    """The same, from the end of the order's operation before this one."""
    ready = search.current.rows[op - 1].end if op > data.jobs[data.ops[op].job].first_op else 0
    _pace(data, search, op, float(ready), 0.5 + 0.7 * uniform(rng))


@inline
def trade_ends(data: ProblemData, search: Search, op: int, other: int) -> None:
    """The rest of each order is paced to end when the other order ends now."""
    rows = search.current.rows
    for mover, rival in ((op, other), (other, op)):
        if data.ops[op].job != data.ops[other].job:
            work, end = 1, rows[data.jobs[data.ops[rival].job].end_op - 1].end
            for later in range(mover, data.jobs[data.ops[mover].job].end_op):
                work += rows[later].work
            _pace(data, search, mover, float(rows[mover].start), max(0.8, (end - rows[mover].start) / work))


@subroutine
def _pace(data: ProblemData, search: Search, first: int, time: float, stretch: float) -> None:
    """Key the order's operations from `first` on as if that began at `time`, and each took `stretch` times its work."""
    current, genes, at = search.current, search.sequence.genes, search.current.places[first].position
    while at > 0 and genes[current.order[at - 1]].time >= time:
        at -= 1
    for op in range(first, data.jobs[data.ops[first].job].end_op):
        while at < len(current.order) and genes[current.order[at]].time < time:
            at += 1
        move_block(search, op, at - 0.5 + 64 * HAIR * (op - first))
        time += stretch * current.rows[op].work
