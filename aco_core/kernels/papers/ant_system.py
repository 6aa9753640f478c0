"""Santos, Vieira, Leite and Steiner (2012): an ant system that schedules parallel lines backward from due dates.

A node is an order on a line, which is a mode. An ant that visits one puts the order before all else on that line, and
the order's other nodes drop out. The timing code then gives its path exact times.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.clock import open_time, setup_start
from aco_core.kernels.incumbent import Judge, halted, price
from aco_core.kernels.jit import inline, kernel, routine
from aco_core.kernels.papers.steps import choose, evaporate, write_row
from aco_core.kernels.tables import NEVER, NO_FAMILY, NONE, ROW, Plant, Record, Table, record

# A line is filled back to `front`, where `family` begins. `latest` is the last due date of the orders left.
LINE = record("front family latest")


class Nest(NamedTuple):
    dues: Table  # by operation
    trails: Table  # [node, next node]; the last row is from the nest
    lines: Table
    left: Table  # the nodes that are still open
    allowed: Table
    appeal: Table
    path: Table
    rows: Table

    @staticmethod
    def of(plant: Plant, own: Record, latest: int) -> "Nest":
        nodes, count = len(plant.modes), len(plant.ops)
        dues, lines = np.clip(plant.jobs["due"][plant.ops["job"]], 0, latest), np.zeros(len(plant.machines), LINE)
        trails, (left, allowed) = np.full((nodes + 1, nodes), own.qip, np.float32), np.zeros((2, nodes), np.int64)
        return Nest(
            dues, trails, lines, left, allowed, np.zeros(nodes), np.zeros(count, np.int64), np.zeros(count, ROW)
        )


@kernel
def forage(plant: Plant, judge: Judge, nest: Nest, own: Record) -> None:
    best = math.inf
    for _ in range(min(own.nt, judge.cycles)):
        for _ in range(own.na):
            _travel(plant, judge, nest)
            if halted(judge):
                return
            cost, before = price(plant, judge, nest.rows), len(plant.modes)
            for node in nest.path:
                nest.trails[before, node] += own.qap * (own.brp if cost < best else 1.0)
                before = node
            best = min(best, cost)
        evaporate(nest.trails, 1 - own.ep / 100)


@routine
def _travel(plant: Plant, judge: Judge, nest: Nest) -> None:
    for line in nest.lines:
        line.front, line.family = NEVER, NO_FAMILY
    before = left = len(plant.modes)
    for node in range(left):
        nest.left[node] = node
    for turn in range(len(plant.ops)):
        if halted(judge):
            return
        count = _feasible_nodes(plant, nest, left)
        for at in range(count):
            nest.appeal[at] = nest.trails[before, nest.allowed[at]] / _time_taken(plant, nest, nest.allowed[at])  # (3)
        nest.path[turn] = before = nest.allowed[choose(judge.stream, nest.appeal, count, 0.0)]
        write_row(plant, nest.rows[len(plant.ops) - 1 - turn], before)
        left = _visit(plant, nest, before, left)


@inline
def _time_taken(plant: Plant, nest: Nest, node: int) -> int:
    mode = plant.modes[node]
    table, family = plant.machines[mode.machine].setups, plant.ops[mode.op].family
    return int(mode.work + plant.setup_time[table, family, nest.lines[mode.machine].family])


@inline
def _has_room(plant: Plant, nest: Nest, node: int) -> bool:
    """Whether the order would start after its material has come, and after the line is free."""
    mode = plant.modes[node]
    machine, end = plant.machines[mode.machine], min(nest.lines[mode.machine].front, nest.dues[mode.op])
    start = max(plant.ops[mode.op].release, machine.free)
    if machine.calendar != NONE:
        start = open_time(plant.windows, plant.buckets, machine.calendar, start)
        end = open_time(plant.windows, plant.buckets, machine.calendar, end)
    return bool(end - start >= _time_taken(plant, nest, node))


@routine
def _feasible_nodes(plant: Plant, nest: Nest, left: int) -> int:
    """Those that have room, and leave no gap that an order with a later due date could fill. Failing that, all."""
    for line in nest.lines:
        line.latest = 0
    roomy = count = 0
    for node in nest.left[:left]:
        if _has_room(plant, nest, node):
            line = nest.lines[plant.modes[node].machine]
            line.latest, nest.allowed[roomy] = max(line.latest, nest.dues[plant.modes[node].op]), node
            roomy += 1
    for node in nest.allowed[:roomy] if roomy else nest.left[:left]:
        line = nest.lines[plant.modes[node].machine]
        if nest.dues[plant.modes[node].op] >= min(line.front, line.latest):
            nest.allowed[count] = node
            count += 1
    return count


@inline
def _visit(plant: Plant, nest: Nest, node: int, left: int) -> int:
    """Returns how many nodes are then left."""
    mode, line, kept = plant.modes[node], nest.lines[plant.modes[node].machine], 0
    if _has_room(plant, nest, node):
        end = min(line.front, nest.dues[mode.op])
        line.front = setup_start(plant, plant.machines[mode.machine], end, _time_taken(plant, nest, node))
    line.family = plant.ops[mode.op].family or line.family
    for other in nest.left[:left]:
        nest.left[kept] = other
        kept += plant.modes[other].op != mode.op
    return kept
