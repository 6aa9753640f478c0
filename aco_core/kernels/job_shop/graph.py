"""A plan as a graph: each operation follows one of its order and one of its machine. Longest paths time it."""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, routine
from aco_core.kernels.tables import Plant, Table, record

# `end` is the longest path up to the operation's end; `tail` the longest from its start. `rank` indexes `order`.
NODE = record("end tail work release job_before job_after before after rank machine slot mode marked")


class Graph(NamedTuple):
    """After the operations come a node for each machine's start, and last a node that stands for nothing."""

    nodes: Table
    order: Table  # the operations, each after all that it waits for
    lanes: Table  # [machine, slot]: the machine's start, its operations, and then the empty node
    sizes: Table

    @staticmethod
    def of(plant: Plant) -> "Graph":
        count, machines, jobs = len(plant.ops), len(plant.machines), plant.jobs[plant.ops["job"]]
        nodes, ops, empty = np.zeros(count + machines + 1, NODE), np.arange(count), count + machines
        nodes["job_before"][:count] = np.where(ops > jobs["first_op"], ops - 1, empty)
        nodes["job_after"][:count] = np.where(ops + 1 < jobs["end_op"], ops + 1, empty)
        nodes["release"][:count], nodes["end"][count:empty] = plant.ops["release"], plant.machines["free"]
        nodes["rank"][count:] = [-1] * machines + [count]
        lanes = np.zeros((machines, np.bincount(plant.modes["machine"]).max() + 2), np.int64)
        return Graph(nodes, ops, lanes, np.zeros(machines, np.int64))


@routine
def lay_out(plant: Plant, graph: Graph, modes: Table) -> int:
    """Put the operations on their machines in this order of their modes. Returns the makespan."""
    nodes, empty = graph.nodes, len(graph.nodes) - 1
    for machine in range(len(graph.sizes)):
        graph.sizes[machine], graph.lanes[machine, 0], graph.lanes[machine, 1] = 0, len(modes) + machine, empty
    for rank in range(len(modes)):
        mode = plant.modes[modes[rank]]
        graph.order[rank], nodes[mode.op].rank = mode.op, rank
        _link(plant, graph, modes[rank], graph.sizes[mode.machine] + 1)
    return _retime(graph, 0, len(modes) - 1)


@routine
def move(plant: Plant, graph: Graph, mode: int, slot: int) -> int:
    """Move an operation to this mode, into this slot of the lane as it is without it. Returns the makespan."""
    op = plant.modes[mode].op
    node = graph.nodes[op]
    _unlink(graph, op)
    _link(plant, graph, mode, slot)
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
        graph.lanes[node.machine, slot] = graph.lanes[node.machine, slot + 1]
        nodes[graph.lanes[node.machine, slot]].slot = slot
    graph.sizes[node.machine] -= 1


@inline
def _link(plant: Plant, graph: Graph, mode: int, slot: int) -> None:
    nodes, op, machine = graph.nodes, plant.modes[mode].op, plant.modes[mode].machine
    graph.sizes[machine] += 1
    for at in range(graph.sizes[machine] + 1, slot, -1):
        graph.lanes[machine, at] = graph.lanes[machine, at - 1]
        nodes[graph.lanes[machine, at]].slot = at
    node, graph.lanes[machine, slot] = nodes[op], op
    node.machine, node.slot, node.mode, node.work = machine, slot, mode, plant.modes[mode].work
    node.before, node.after = graph.lanes[machine, slot - 1], graph.lanes[machine, slot + 1]
    nodes[node.before].after, nodes[node.after].before = op, op


@routine
def _reorder(graph: Graph, first: int, last: int, step: int) -> None:
    """Carry the operation at rank `first` past rank `last`, with all between them that must stay on its far side."""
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
            makespan = max(makespan, nodes[graph.lanes[machine, graph.sizes[machine]]].end)
    return makespan
