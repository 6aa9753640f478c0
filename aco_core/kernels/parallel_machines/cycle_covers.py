"""Each machine's operations as a least-cost cycle cover: every one has a successor, but they may form several cycles.

That is the assignment relaxation of the machine's sequence. Where setups are asymmetric it is nearly tight, and one
shortest augmenting path restores its optimum after an operation comes or goes. Patching the cycles together (Karp,
1979) gives a sequence. Node 0 is the machine itself, which comes before the first operation and after the last.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.tables import NO_FAMILY, ProblemData, Record, Table, record

NODE_BITS = 10  # a label is a distance with a node's number below it, so that the least label names its node
MOST_NODES = 1 << NODE_BITS
FAR = 1 << 56
# A link from one node to another costs the setup from `leaves` to `needs`. `out_dual` and `in_dual` are the dual
# prices of a node's two links. `following` is the successor after patching.
NODE = record("task leaves needs successor predecessor out_dual in_dual following")
# `bound` is the machine's end by the cover, and `patch` what joining the cycles adds.
COVER = record("setups count bound patch")


class CycleCovers(NamedTuple):
    covers: Table
    nodes: Table  # [cover, node]
    labels: Table
    reached: Table  # FAR for a node whose label is final, or else 0
    cycles: Table  # each node's cycle, named by its first node

    @staticmethod
    def of(count: int, width: int) -> "CycleCovers":
        return CycleCovers(np.zeros(count, COVER), np.zeros((count, width), NODE), *np.zeros((3, width), np.int64))


@inline
def empty_cover(cover: Record, nodes: Table, setups: int, family: int) -> None:
    cover.setups, cover.count, cover.bound, cover.patch = setups, 1, 0, 0
    node = nodes[0]
    node.leaves, node.needs = family, NO_FAMILY
    node.successor = node.predecessor = node.following = node.out_dual = node.in_dual = 0


@inline
def _copy_node(node: Record, to: Record) -> None:
    to.task, to.leaves, to.needs, to.following = node.task, node.leaves, node.needs, node.following
    to.successor, to.predecessor = node.successor, node.predecessor
    to.out_dual, to.in_dual = node.out_dual, node.in_dual


@subroutine
def copy_cover(plan: CycleCovers, source: int, target: int) -> None:
    plan.covers[target] = plan.covers[source]
    for at in range(plan.covers[source].count):
        _copy_node(plan.nodes[source, at], plan.nodes[target, at])


@inline
def duals_of(data: ProblemData, cover: Record, nodes: Table, family: int) -> tuple[int, int]:
    """The dual prices of a new node's links out and in. It adds at least their sum to the setups."""
    setups, out_dual, in_dual = data.setup_time[cover.setups], FAR, FAR
    for at in range(cover.count):
        out_dual = min(out_dual, setups[family, nodes[at].needs] - nodes[at].in_dual)
        in_dual = min(in_dual, setups[nodes[at].leaves, family] - nodes[at].out_dual)
    return out_dual, in_dual


@subroutine
def add_node(data: ProblemData, plan: CycleCovers, number: int, task: int, family: int, most: int) -> bool:
    """Returns whether the bound stays within `most`. If not, the cover is left broken."""
    cover, nodes = plan.covers[number], plan.nodes[number]
    node = nodes[cover.count]
    node.out_dual, node.in_dual = duals_of(data, cover, nodes, family)
    node.task, node.leaves, node.needs = task, family, family
    cover.count += 1
    cover.bound += data.modes[task].work + node.out_dual + node.in_dual
    return _augment(data, plan, number, cover.count - 1, cover.count - 1, most)


@subroutine
def remove_node(data: ProblemData, plan: CycleCovers, number: int, at: int, most: int) -> bool:
    """The last node takes its place. Returns whether the bound stays within `most`, as `add_node` does."""
    cover, nodes = plan.covers[number], plan.nodes[number]
    node, last = nodes[at], cover.count - 1
    source, sink = node.predecessor, node.successor
    cover.count, cover.bound = last, cover.bound - data.modes[node.task].work - node.out_dual - node.in_dual
    if at != last:
        nodes[nodes[last].predecessor].successor = nodes[nodes[last].successor].predecessor = at
        _copy_node(nodes[last], node)
    return _augment(data, plan, number, at if source == last else source, at if sink == last else sink, most)


@subroutine
def _augment(data: ProblemData, plan: CycleCovers, number: int, source: int, sink: int, most: int) -> bool:
    """Dijkstra's search from the node without a successor to the one without a predecessor, on reduced costs."""
    cover, nodes, labels, reached = plan.covers[number], plan.nodes[number], plan.labels, plan.reached
    setups, size, row, column, distance = data.setup_time[cover.setups], cover.count, source, -1, 0
    for at in range(size):
        labels[at], reached[at] = FAR, 0
    while column != sink:
        costs, base, least = setups[nodes[row].leaves], distance - nodes[row].out_dual, 4 * FAR
        itself = row if row else -1  # only the machine may follow itself
        for at in range(size):
            label = (base + costs[np.uint64(nodes[at].needs)] - nodes[at].in_dual) << NODE_BITS | row
            label = min(labels[at], FAR if at == itself else label + reached[at])
            labels[at] = label
            least = min(least, (label & -MOST_NODES | at) + reached[at])
        column, distance = least & (MOST_NODES - 1), least >> NODE_BITS
        if cover.bound + distance > most:
            return False
        reached[column], row = FAR, nodes[column].predecessor
    cover.bound += distance
    nodes[source].out_dual += distance
    for at in range(size):
        if reached[at] and at != sink:
            shift = distance - (labels[at] >> NODE_BITS)
            nodes[at].in_dual -= shift
            nodes[nodes[at].predecessor].out_dual += shift
    row = -1
    while row != source:
        row = labels[column] & (MOST_NODES - 1)
        nodes[column].predecessor = row
        nodes[row].successor, column = column, nodes[row].successor
    return True


@subroutine
def patch(data: ProblemData, plan: CycleCovers, number: int) -> None:
    """Join each cycle to another by the cheapest exchange of two successors, until one is left."""
    cover, nodes, cycles = plan.covers[number], plan.nodes[number], plan.cycles
    setups, cover.patch = data.setup_time[cover.setups], 0
    for at in range(cover.count):
        nodes[at].following, cycles[at] = nodes[at].successor, -1
    for first in range(cover.count):
        _name_cycle(plan, nodes, first, first if cycles[first] < 0 else cycles[first])
    for first in range(1, cover.count):
        if cycles[first] == first:
            added, inside, outside = _cheapest_join(setups, plan, nodes, cover.count, first)
            _name_cycle(plan, nodes, first, cycles[outside])
            nodes[inside].following, nodes[outside].following = nodes[outside].following, nodes[inside].following
            cover.patch += added


@inline
def _name_cycle(plan: CycleCovers, nodes: Table, at: int, name: int) -> None:
    while plan.cycles[at] != name:
        plan.cycles[at], at = name, nodes[at].following


@inline
def _cheapest_join(setups: Table, plan: CycleCovers, nodes: Table, size: int, name: int) -> tuple[int, int, int]:
    """What it adds, and the two nodes that exchange successors: one in the cycle, and one outside."""
    best = (FAR, 0, 0)
    for outside in range(size):
        if plan.cycles[outside] != name:
            leaves, needs = nodes[outside].leaves, nodes[nodes[outside].following].needs
            inside, saved = name, setups[leaves, needs]
            while True:
                node = nodes[inside]
                next_needs = nodes[node.following].needs
                added = setups[node.leaves, needs] + setups[leaves, next_needs] - setups[node.leaves, next_needs]
                if added - saved < best[0]:
                    best = (int(added - saved), inside, outside)
                inside = node.following
                if inside == name:
                    break
    return best
