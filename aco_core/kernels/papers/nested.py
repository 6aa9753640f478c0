"""Li and Wu (2003): three nested colonies, for the number of lots, their sizes, and their sequence.

Each ant of an outer colony runs a whole inner colony, and its cost is the best that the inner one finds.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.incumbent import Incumbent, evaluate_and_keep, halted
from aco_core.kernels.jit import inline, kernel, subroutine
from aco_core.kernels.lot_splitting.split_rules import SplitRules, write_lot
from aco_core.kernels.papers.steps import choose, evaporate, power, reward
from aco_core.kernels.tables import ROW, ProblemData, Record, Table


class Colony(NamedTuple):
    """An arc is a row of `trails`, for the node that it leaves, and a column."""

    trails: Table
    paths: Table  # [ant, step, row or column]
    costs: Table  # by ant

    @staticmethod
    def of(ants: int, steps: int, nodes: int, arcs: int) -> "Colony":
        return Colony(np.zeros((nodes, arcs)), np.zeros((ants, steps, 2), np.int64), np.zeros(ants))


class ColonyState(NamedTuple):
    counting: Colony
    sizing: Colony
    ordering: Colony
    counts: Table  # by operation
    shares: Table  # by lot, as are the next three
    lots: Table
    left: Table
    attraction: Table
    rows: Table

    @staticmethod
    def of(splits: SplitRules, parameters: Record) -> "ColonyState":
        ops, lots = len(splits.rules), int(np.minimum(splits.rules["most_lots"], 2**parameters.count_bits - 1).sum())
        ants, count_bits, size_bits = parameters.ants, ops * parameters.count_bits, lots * parameters.size_bits
        return ColonyState(
            counting=Colony.of(ants, steps=count_bits, nodes=2 * count_bits, arcs=2),
            sizing=Colony.of(ants, steps=size_bits, nodes=2 * size_bits, arcs=2),
            ordering=Colony.of(ants, steps=lots, nodes=lots + 1, arcs=lots),
            counts=np.zeros(ops, np.int64),
            shares=np.zeros(lots),
            lots=np.zeros(lots, ROW),
            left=np.zeros(lots, np.int64),
            attraction=np.zeros(lots + 2),
            rows=np.zeros(lots, ROW),
        )


@kernel
def run_colony(
    data: ProblemData, splits: SplitRules, incumbent: Incumbent, state: ColonyState, parameters: Record
) -> None:
    colony, best = state.counting, _begin(state.counting)
    for _ in range(min(parameters.periods, incumbent.cycles)):
        for ant in range(parameters.ants):
            for op in range(len(data.ops)):
                number = _construct_number(
                    incumbent, state, colony, parameters, ant, op, parameters.count_bits
                )  # (6) and (7)
                state.counts[op] = min(max(number, 1), splits.rules[op].most_lots)
            colony.costs[ant] = _size_lots(data, splits, incumbent, state, parameters)
            if halted(incumbent):
                return
        best = _update(colony, parameters, len(data.ops) * parameters.count_bits, best)


@subroutine
def _size_lots(
    data: ProblemData, splits: SplitRules, incumbent: Incumbent, state: ColonyState, parameters: Record
) -> float:
    colony, best = state.sizing, _begin(state.sizing)
    for _ in range(parameters.periods):
        for ant in range(parameters.ants):
            count = 0
            for op in range(len(data.ops)):
                first, count = count, count + state.counts[op]
                for lot in range(first, count):
                    state.shares[lot] = 1 + _construct_number(
                        incumbent, state, colony, parameters, ant, lot, parameters.size_bits
                    )  # (8)
                _share_out(data, splits, state, op, first, count)
            colony.costs[ant] = _order_lots(data, incumbent, state, parameters, count)
            if halted(incumbent):
                return best
        best = _update(colony, parameters, state.counts.sum() * parameters.size_bits, best)
    return best


@inline
def _share_out(data: ProblemData, splits: SplitRules, state: ColonyState, op: int, first: int, end: int) -> None:
    """Each lot gets the least that it may have, and its share of the rest (2)."""
    least, total = splits.rules[op].least, state.shares[first:end].sum()
    for lot in range(first, end):
        quantity = least + (data.ops[op].quantity - least * (end - first)) * state.shares[lot] / total
        write_lot(data, splits, state.lots[lot], op, quantity)


@subroutine
def _order_lots(data: ProblemData, incumbent: Incumbent, state: ColonyState, parameters: Record, count: int) -> float:
    colony, best = state.ordering, _begin(state.ordering)
    for _ in range(parameters.periods):
        for ant in range(parameters.ants):
            before = count
            for lot in range(count):
                state.left[lot] = lot
            for place in range(count):
                if halted(incumbent):
                    return best
                for at in range(count - place):
                    state.attraction[at] = _attraction(data, state, parameters, before, state.left[at], count)
                pick = choose(incumbent.rng, state.attraction, count - place, 0.0)
                lot, state.left[pick] = state.left[pick], state.left[count - place - 1]
                colony.paths[ant, place, 0], colony.paths[ant, place, 1], before = before, lot, lot
                state.rows[place] = state.lots[lot]
            colony.costs[ant] = evaluate_and_keep(data, incumbent, state.rows[:count])
        best = _update(colony, parameters, count, best)
    return best


@inline
def _attraction(data: ProblemData, state: ColonyState, parameters: Record, before: int, lot: int, count: int) -> float:
    """(3). The heuristic, which the paper switches off, favours an arc that takes little time."""
    attraction = power(state.ordering.trails[before, lot], parameters.a)
    if parameters.b:
        machine, row = data.machines[state.lots[lot].machine], state.lots[lot]
        family = data.ops[state.lots[before].op].family if before < count else machine.family
        attraction /= power(
            float(row.work + data.setup_time[machine.setups, family, data.ops[row.op].family]), parameters.b
        )
    return attraction


@inline
def _construct_number(
    incumbent: Incumbent, state: ColonyState, colony: Colony, parameters: Record, ant: int, variable: int, bits: int
) -> int:
    """Choose a number bit by bit, highest first. Each bit has two nodes, each with arcs to both of the next bit."""
    number = 0
    for step in range(variable * bits, (variable + 1) * bits):
        node = 2 * step + number % 2
        state.attraction[0], state.attraction[1] = (
            power(colony.trails[node, 0], parameters.a),
            power(colony.trails[node, 1], parameters.a),
        )
        bit = choose(incumbent.rng, state.attraction, 2, 0.0)
        colony.paths[ant, step, 0], colony.paths[ant, step, 1], number = node, bit, 2 * number + bit
    return number


@inline
def _begin(colony: Colony) -> float:
    """Reset the colony's trails. Returns the best cost so far, which is infinite."""
    colony.trails[:] = 0.1 / colony.trails.shape[1]
    return math.inf


@subroutine
def _update(colony: Colony, parameters: Record, steps: int, best: float) -> float:
    """Update the trails, and return the best cost so far.

    The paper leaves psi open; here it is a path's reward over that of the best.
    """
    leader = colony.costs.argmin()
    evaporate(colony.trails, parameters.persistence)  # (4)
    for ant in range(len(colony.costs)):
        if parameters.basic_update:  # (5)
            laid = reward(colony.costs[ant]) / reward(colony.costs[leader]) / len(colony.costs)
        else:  # (9) and (10)
            laid = 1.0 if ant == leader and colony.costs[ant] < best else 0.0
        for step in range(steps if laid else 0):
            colony.trails[colony.paths[ant, step, 0], colony.paths[ant, step, 1]] += (1 - parameters.persistence) * laid
    return min(best, float(colony.costs[leader]))
