"""The tabu search's neighbourhood: an operation of a critical path moves along its machine, or to another.

A move is estimated by the longest path through what it touches, from the current heads and tails (Mastrolilli and
Gambardella, 2000). Only positions that those prove free of cycles are offered.
"""

import math
from typing import NamedTuple

from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.job_shop.graph import Graph
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.tables import NEVER, NONE, ProblemData, Record, Table

WORK_PRICE = 0.5  # what a second more of work counts, beside a second of the path


class Move(NamedTuple):
    estimate: float
    mode: int
    slot: int


@inline
def _may_follow(nodes: Table, node: Record, other: int) -> bool:
    """Whether the operation can go after `other` with no cycle: `other` surely does not wait for its next step."""
    step, other_node = nodes[node.job_after], nodes[other]
    return bool(
        other != node.job_after
        and (other_node.tail > step.tail - step.work or other_node.end - other_node.work < step.end)
    )


@inline
def _may_precede(nodes: Table, node: Record, other: int) -> bool:
    step, other_node = nodes[node.job_before], nodes[other]
    return bool(
        other != node.job_before
        and (other_node.end > step.end - step.work or other_node.tail - other_node.work < step.tail)
    )


@inline
def _ready(nodes: Table, node: Record) -> int:
    return int(max(node.release, nodes[node.job_before].end))


@inline
def best_slot(data: ProblemData, graph: Graph, mode: int) -> tuple[int, int]:
    """The longest path through the operation in its best slot on another machine, and that slot."""
    nodes, sequences, machine = graph.nodes, graph.sequences, data.modes[mode].machine
    node, size = nodes[data.modes[mode].op], graph.sizes[machine]
    ready, rest = _ready(nodes, node), nodes[node.job_after].tail
    # Going ahead of work that ends before this is ready gains nothing; nor going behind work with a shorter tail.
    first, high = 1, size + 1
    while first < high:
        middle = (first + high) // 2
        first, high = (middle + 1, high) if nodes[sequences[machine, middle]].end <= ready else (first, middle)
    best, best_length = NONE, NEVER
    for slot in range(first, size + 2):
        before, after = nodes[sequences[machine, slot - 1]], nodes[sequences[machine, slot]]
        length = max(ready, before.end) + max(rest, after.tail)
        if length < best_length:
            best, best_length = slot, length
        if after.tail <= rest:
            break
    return best_length + data.modes[mode].work, best


@inline
def _best_later(graph: Graph, node: Record, least: int) -> tuple[int, int]:
    """As `best_slot`, on its own machine, from slot `least` on."""
    nodes, best, best_length = graph.nodes, NONE, NEVER
    ready, rest, end, passed = _ready(nodes, node), nodes[node.job_after].tail, nodes[node.before].end, 0
    for slot in range(node.slot + 1, graph.sizes[node.machine] + 1):
        op = graph.sequences[node.machine, slot]
        if not _may_follow(nodes, node, op) or passed >= best_length:
            break
        other = nodes[op]
        end = max(end, _ready(nodes, other)) + other.work
        passed = max(passed, end + nodes[other.job_after].tail)
        length = max(passed, max(ready, end) + node.work + max(rest, nodes[other.after].tail))
        if slot >= least and length < best_length:
            best, best_length = slot, length
    return best_length, best


@inline
def _best_sooner(graph: Graph, node: Record, most: int) -> tuple[int, int]:
    nodes, best, best_length = graph.nodes, NONE, NEVER
    ready, rest, tail, passed = _ready(nodes, node), nodes[node.job_after].tail, nodes[node.after].tail, 0
    for slot in range(node.slot - 1, 0, -1):
        op = graph.sequences[node.machine, slot]
        if not _may_precede(nodes, node, op) or passed >= best_length:
            break
        other = nodes[op]
        tail = max(tail, nodes[other.job_after].tail) + other.work
        passed = max(passed, _ready(nodes, other) + tail)
        length = max(passed, max(ready, nodes[other.before].end) + node.work + max(rest, tail))
        if slot <= most and length < best_length:
            best, best_length = slot, length
    return best_length, best


@subroutine
def find_critical_path(graph: Graph, rng: Table, makespan: int, path: Table) -> int:
    """Fill `path` with one of the critical paths, from its end back. Returns its length."""
    nodes, count, op, found = graph.nodes, len(graph.order), NONE, 0
    for machine in range(len(graph.sizes)):
        last = graph.sequences[machine, graph.sizes[machine]]
        if last < count and nodes[last].end == makespan:
            found += 1
            op = last if below(rng, found) == 0 else op
    length = 0
    while op < count:
        node, path[length] = nodes[op], op
        length += 1
        by_job, by_machine = (
            (nodes[node.job_before].end == node.end - node.work),
            (nodes[node.before].end == node.end - node.work),
        )
        if by_job and not (by_machine and below(rng, 2)):
            op = node.job_before
        elif by_machine:
            op = node.before
        else:
            break
    return length


@subroutine
def choose_move(
    data: ProblemData,
    graph: Graph,
    rng: Table,
    path: Table,
    length: int,
    tabu_until: Table,
    iteration: int,
    aspiration: int,
) -> Move:
    """The best move whose mode is not tabu at this iteration, or whose estimate beats the `aspiration` level."""
    nodes, best, block_end = graph.nodes, Move(math.inf, NONE, NONE), 0
    while block_end < length:
        block_start, machine = block_end, nodes[path[block_end]].machine
        while block_end < length and nodes[path[block_end]].machine == machine:
            block_end += 1
        first, last = nodes[path[block_end - 1]].slot, nodes[path[block_start]].slot
        for at in range(block_start, block_end):
            node, op = nodes[path[at]], data.ops[path[at]]
            for mode in range(op.first_mode, op.end_mode):
                if mode == node.mode:
                    reach, slot = _best_along(graph, node, first, last)
                else:
                    reach, slot = best_slot(data, graph, mode)
                # Less work leaves room for later gains, which one path's length does not show.
                estimate = float(reach) + WORK_PRICE * (data.modes[mode].work - node.work)
                if tabu_until[mode] > iteration and reach >= aspiration:
                    estimate += NEVER / 1024 * uniform(rng)
                if slot != NONE and estimate < best.estimate + 1:
                    estimate += uniform(rng) - 1
                    best = Move(estimate, mode, slot) if estimate < best.estimate else best
    return best


@inline
def _best_along(graph: Graph, node: Record, first: int, last: int) -> tuple[int, int]:
    """Only a move that changes an end of the critical block, slots `first` to `last`, can shorten its path."""
    later, sooner = (NEVER, NONE), (NEVER, NONE)
    if node.slot < last:
        later = _best_later(graph, node, first if node.slot == first else last)
    if node.slot > first:
        sooner = _best_sooner(graph, node, last if node.slot == last else first)
    return later if later[0] < sooner[0] else sooner
