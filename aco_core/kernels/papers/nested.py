"""Li and Wu (2003): three nested colonies, for the number of lots, their sizes, and their sequence.

Each ant of an outer colony sets off a whole colony within, and is worth the best that this finds.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.incumbent import Judge, halted, price
from aco_core.kernels.jit import inline, kernel, routine
from aco_core.kernels.lot_splitting.cuts import Cuts, write_lot
from aco_core.kernels.papers.steps import choose, evaporate, power, reward
from aco_core.kernels.tables import ROW, Plant, Record, Table


class Colony(NamedTuple):
    """An arc is a row of `trails`, for the node that it leaves, and a column."""

    trails: Table
    paths: Table  # [ant, step, row or column]
    costs: Table  # by ant

    @staticmethod
    def of(ants: int, steps: int, nodes: int, arcs: int) -> "Colony":
        return Colony(np.zeros((nodes, arcs)), np.zeros((ants, steps, 2), np.int64), np.zeros(ants))


class Nest(NamedTuple):
    counting: Colony
    sizing: Colony
    ordering: Colony
    counts: Table  # by operation
    shares: Table  # by lot, as are the next three
    lots: Table
    left: Table
    appeal: Table
    rows: Table

    @staticmethod
    def of(cuts: Cuts, own: Record) -> "Nest":
        ops, lots = len(cuts.rules), int(np.minimum(cuts.rules["most_lots"], 2**own.count_bits - 1).sum())
        binary = [Colony.of(own.ants, bits, 2 * bits, 2) for bits in (ops * own.count_bits, lots * own.size_bits)]
        lists = (np.zeros(ops, np.int64), np.zeros(lots), np.zeros(lots, ROW), np.zeros(lots, np.int64))
        return Nest(
            binary[0],
            binary[1],
            Colony.of(own.ants, lots, lots + 1, lots),
            *lists,
            np.zeros(lots + 2),
            np.zeros(lots, ROW),
        )


@kernel
def forage(plant: Plant, cuts: Cuts, judge: Judge, nest: Nest, own: Record) -> None:
    colony, best = nest.counting, _begin(nest.counting)
    for _ in range(min(own.periods, judge.cycles)):
        for ant in range(own.ants):
            for op in range(len(plant.ops)):
                number = _walk_bits(judge, nest, colony, own, ant, op, own.count_bits)  # (6) and (7)
                nest.counts[op] = min(max(number, 1), cuts.rules[op].most_lots)
            colony.costs[ant] = _size_lots(plant, cuts, judge, nest, own)
            if halted(judge):
                return
        best = _update(colony, own, len(plant.ops) * own.count_bits, best)


@routine
def _size_lots(plant: Plant, cuts: Cuts, judge: Judge, nest: Nest, own: Record) -> float:
    colony, best = nest.sizing, _begin(nest.sizing)
    for _ in range(own.periods):
        for ant in range(own.ants):
            count = 0
            for op in range(len(plant.ops)):
                first, count = count, count + nest.counts[op]
                for lot in range(first, count):
                    nest.shares[lot] = 1 + _walk_bits(judge, nest, colony, own, ant, lot, own.size_bits)  # (8)
                _share_out(plant, cuts, nest, op, first, count)
            colony.costs[ant] = _order_lots(plant, judge, nest, own, count)
            if halted(judge):
                return best
        best = _update(colony, own, nest.counts.sum() * own.size_bits, best)
    return best


@inline
def _share_out(plant: Plant, cuts: Cuts, nest: Nest, op: int, first: int, end: int) -> None:
    """Each lot gets the least that it may have, and its share of the rest (2)."""
    least, total = cuts.rules[op].least, nest.shares[first:end].sum()
    for lot in range(first, end):
        quantity = least + (plant.ops[op].quantity - least * (end - first)) * nest.shares[lot] / total
        write_lot(plant, cuts, nest.lots[lot], op, quantity)


@routine
def _order_lots(plant: Plant, judge: Judge, nest: Nest, own: Record, count: int) -> float:
    colony, best = nest.ordering, _begin(nest.ordering)
    for _ in range(own.periods):
        for ant in range(own.ants):
            before = count
            for lot in range(count):
                nest.left[lot] = lot
            for place in range(count):
                if halted(judge):
                    return best
                for at in range(count - place):
                    nest.appeal[at] = _appeal(plant, nest, own, before, nest.left[at], count)
                pick = choose(judge.stream, nest.appeal, count - place, 0.0)
                lot, nest.left[pick] = nest.left[pick], nest.left[count - place - 1]
                colony.paths[ant, place, 0], colony.paths[ant, place, 1], before = before, lot, lot
                nest.rows[place] = nest.lots[lot]
            colony.costs[ant] = price(plant, judge, nest.rows[:count])
        best = _update(colony, own, count, best)
    return best


@inline
def _appeal(plant: Plant, nest: Nest, own: Record, before: int, lot: int, count: int) -> float:
    """(3). The heuristic, which the paper switches off, favours an arc that takes little time."""
    appeal = power(nest.ordering.trails[before, lot], own.a)
    if own.b:
        machine, row = plant.machines[nest.lots[lot].machine], nest.lots[lot]
        family = plant.ops[nest.lots[before].op].family if before < count else machine.family
        appeal /= power(float(row.work + plant.setup_time[machine.setups, family, plant.ops[row.op].family]), own.b)
    return appeal


@inline
def _walk_bits(judge: Judge, nest: Nest, colony: Colony, own: Record, ant: int, variable: int, bits: int) -> int:
    """A number, from its highest bit down. Each bit has two nodes, and each of them an arc to both of the next's."""
    number = 0
    for step in range(variable * bits, (variable + 1) * bits):
        node = 2 * step + number % 2
        nest.appeal[0], nest.appeal[1] = power(colony.trails[node, 0], own.a), power(colony.trails[node, 1], own.a)
        bit = choose(judge.stream, nest.appeal, 2, 0.0)
        colony.paths[ant, step, 0], colony.paths[ant, step, 1], number = node, bit, 2 * number + bit
    return number


@inline
def _begin(colony: Colony) -> float:
    """Returns the best cost so far."""
    colony.trails[:] = 0.1 / colony.trails.shape[1]
    return math.inf


@routine
def _update(colony: Colony, own: Record, steps: int, best: float) -> float:
    """Returns the best cost so far. The paper leaves psi open; here it is a path's reward over that of the best."""
    leader = colony.costs.argmin()
    evaporate(colony.trails, own.persistence)  # (4)
    for ant in range(len(colony.costs)):
        if own.basic_update:  # (5)
            laid = reward(colony.costs[ant]) / reward(colony.costs[leader]) / len(colony.costs)
        else:  # (9) and (10)
            laid = 1.0 if ant == leader and colony.costs[ant] < best else 0.0
        for step in range(steps if laid else 0):
            colony.trails[colony.paths[ant, step, 0], colony.paths[ant, step, 1]] += (1 - own.persistence) * laid
    return min(best, float(colony.costs[leader]))
