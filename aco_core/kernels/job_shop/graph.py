"""A plan as a disjunctive graph: each operation has a job predecessor and a machine predecessor. Longest paths give
its times.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.tables import ProblemData, Table, record

# `end` is the longest path up to the operation's end; `tail` the longest from its start. `rank` indexes `order`.
NODE = record("end tail work release job_before job_after before after rank machine slot mode marked")


class Graph(NamedTuple):
    """`nodes` holds the operations, then a node for each machine's start, and last an empty node as a sentinel."""

    nodes: Table
    order: Table  # the operations, each after all that it waits for
    sequences: Table  # [machine, slot]: the machine's start, its operations, and then the empty node
    sizes: Table

    @staticmethod
    def of(data: ProblemData) -> "Graph":
        count, machines, jobs = len(data.ops), len(data.machines), data.jobs[data.ops["job"]]
        nodes, ops, empty = np.zeros(count + machines + 1, NODE), np.arange(count), count + machines
        nodes["job_before"][:count] = np.where(ops > jobs["first_op"], ops - 1, empty)
        nodes["job_after"][:count] = np.where(ops + 1 < jobs["end_op"], ops + 1, empty)
        nodes["release"][:count], nodes["end"][count:empty] = data.ops["release"], data.machines["free"]
        nodes["rank"][count:] = [-1] * machines + [count]
        sequences = np.zeros((machines, np.bincount(data.modes["machine"]).max() + 2), np.int64)
        return Graph(nodes, ops, sequences, np.zeros(machines, np.int64))


@subroutine
def load_plan(data: ProblemData, graph: Graph, modes: Table) -> int:
    """Put the operations on their machines in this order of their modes. Returns the makespan."""
    nodes, empty = graph.nodes, len(graph.nodes) - 1
    for machine in range(len(graph.sizes)):
        graph.sizes[machine], graph.sequences[machine, 0], graph.sequences[machine, 1] = 0, len(modes) + machine, empty
    for rank in range(len(modes)):
        mode = data.modes[modes[rank]]
        graph.order[rank], nodes[mode.op].rank = mode.op, rank
        _link(data, graph, modes[rank], graph.sizes[mode.machine] + 1)
    return _retime(graph, 0, len(modes) - 1)


@subroutine
def move(data: ProblemData, graph: Graph, mode: int, slot: int) -> int:
    """Move an operation to this mode, into this slot of the sequence as it is without it. Returns the makespan."""
    op = data.modes[mode].op
    node = graph.nodes[op]
    _unlink(graph, op)
    _link(data, graph, mode, slot)
    low, high = min(node.rank, graph.nodes[node.after].rank), max(node.rank, graph.nodes[node.before].rank)
    if high > node.rank:
        _reorder(graph, node.rank, high, 1)
    elif low < node.rank:
        _reorder(graph, node.rank, low, -1)
    return _retime(graph, low, high)


@inline
def _unlink(graph: Graph, op: int) -> None:
    nodes, node = graph.nodes, graph.nodes[op]
    nodes[node.before].after, nodes[node.after].before = node.after, node.before
    for slot in range(node.slot, graph.sizes[node.machine] + 1):
        graph.sequences[node.machine, slot] = graph.sequences[node.machine, slot + 1]
        nodes[graph.sequences[node.machine, slot]].slot = slot
    graph.sizes[node.machine] -= 1


@inline
def _link(data: ProblemData, graph: Graph, mode: int, slot: int) -> None:
    nodes, op, machine = graph.nodes, data.modes[mode].op, data.modes[mode].machine
    graph.sizes[machine] += 1
    for at in range(graph.sizes[machine] + 1, slot, -1):
        graph.sequences[machine, at] = graph.sequences[machine, at - 1]
        nodes[graph.sequences[machine, at]].slot = at
    node, graph.sequences[machine, slot] = nodes[op], op
    node.machine, node.slot, node.mode, node.work = machine, slot, mode, data.modes[mode].work
    node.before, node.after = graph.sequences[machine, slot - 1], graph.sequences[machine, slot + 1]
    nodes[node.before].after, nodes[node.after].before = op, op


@subroutine
def _reorder(graph: Graph, first: int, last: int, step: int) -> None:
    """Restore the topological order: move the operation at rank `first` past rank `last`, together with those
    between them that depend on it in that direction.
    """
    nodes, order = graph.nodes, graph.order
    head = carried = order[first]
    nodes[head].marked, place = head + 1, first  # marks chain the carried ones: each holds the next, plus one
    for rank in range(first + step, last + step, step):
        op = order[rank]
        node = nodes[op]
        of_job, of_machine = (node.job_before, node.before) if step > 0 else (node.job_after, node.after)
        if nodes[of_job].marked or nodes[of_machine].marked:
            nodes[carried].marked, node.marked, carried = op + 1, op + 1, op
        else:
            order[place], node.rank = op, place
            place += step
    for rank in range(place, last + step, step):
        node = nodes[head]
        order[rank], node.rank = head, rank
        head, node.marked = node.marked - 1, 0


@inline
def _retime(graph: Graph, low: int, high: int) -> int:
    """Ends can have changed only from rank `low` on, and tails only up to rank `high`."""
    nodes, order = graph.nodes, graph.order
    for rank in range(low, len(order)):
        node = nodes[order[rank]]
        node.end = max(node.release, nodes[node.job_before].end, nodes[node.before].end) + node.work
    for rank in range(high, -1, -1):
        node = nodes[order[rank]]
        node.tail = max(nodes[node.job_after].tail, nodes[node.after].tail) + node.work
    makespan = 0
    for machine in range(len(graph.sizes)):
        if graph.sizes[machine] > 0:
            makespan = max(makespan, nodes[graph.sequences[machine, graph.sizes[machine]]].end)
    return makespan
