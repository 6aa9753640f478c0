"""The parallel-machine colony's loop: an ant rebuilds part of the plan, local search finishes it, annealing judges it."""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.chance import below, tolerance, uniform
from aco_core.kernels.guide import Guide
from aco_core.kernels.jit import inline, kernel, routine
from aco_core.kernels.parallel.ants import put_back, take_out
from aco_core.kernels.parallel.lanes import Lanes, retime, set_prices
from aco_core.kernels.parallel.moves import Agenda, clear, descend
from aco_core.kernels.parallel.pheromone import Trails, lay_trails
from aco_core.kernels.tables import Plant, Table

EFFORT = 150_000


class Nest(NamedTuple):
    stream: Table
    taken: Table
    kept_lanes: Table
    kept_slots: Table
    best_cost: Table
    best_rows: Table
    K: Table

    @staticmethod
    def of(floor: Lanes, stream: Table, rows: Table, K: Table) -> "Nest":
        taken = np.zeros(len(rows), np.int64)
        return Nest(stream, taken, floor.lanes.copy(), floor.slots.copy(), np.full(1, math.inf), rows, K)


@kernel
def forage(
    plant: Plant, guide: Guide, floor: Lanes, trails: Trails, agenda: Agenda, nest: Nest, progress: float, restart: bool
) -> None:
    prices, K = floor.prices[0], nest.K
    prices.effort = 0
    if restart:
        set_prices(plant, guide, floor)
        prices.load = K[6] if guide.presses_length else 0.0
        _reprice(plant, guide, floor, nest)
        _note_best(plant, guide, floor, nest)
        return
    temperature = guide.unit * K[7] * (K[8] / K[7]) ** progress
    while prices.effort < EFFORT:
        limit = _total(floor) + tolerance(nest.stream, temperature)
        if _walk_ant(plant, guide, floor, trails, agenda, nest, limit, temperature):
            _copy_touched(floor, floor.lanes, floor.slots, nest.kept_lanes, nest.kept_slots)
            _note_best(plant, guide, floor, nest)
        else:
            _copy_touched(floor, nest.kept_lanes, nest.kept_slots, floor.lanes, floor.slots)
    lay_trails(floor, trails)


@inline
def _walk_ant(
    plant: Plant,
    guide: Guide,
    floor: Lanes,
    trails: Trails,
    agenda: Agenda,
    nest: Nest,
    limit: float,
    temperature: float,
) -> bool:
    stream, taken, K = nest.stream, nest.taken, nest.K
    clear(agenda)
    count = take_out(plant, guide, floor, agenda, stream, taken, K)
    budget = limit + K[9] * guide.unit - _total(floor)
    for left in range(count, 0, -1):
        pick = below(stream, left) if K[13] > 0 else left - 1
        op, taken[pick] = taken[pick], taken[left - 1]
        budget -= put_back(plant, guide, floor, trails, agenda, stream, op, K[10] * guide.unit, budget, K)
        if budget == -math.inf:
            return False
    if guide.local_search and uniform(stream) < K[11]:
        descend(plant, guide, floor, agenda, int(K[12] * K[14] * uniform(stream)), 4 * EFFORT)
    return _total(floor) <= limit


@inline
def _total(floor: Lanes) -> float:
    cost = 0.0
    for number in range(len(floor.lanes) - 1):
        cost += floor.lanes[number].cost
    return cost


@routine
def _copy_touched(floor: Lanes, lanes: Table, slots: Table, to_lanes: Table, to_slots: Table) -> None:
    for number in range(len(floor.lanes) - 1):
        if floor.lanes[number].touched:
            floor.lanes[number].touched = False
            to_lanes[number] = lanes[number]
            for at in range(lanes[number].size + 2):
                to_slots[number, at] = slots[number, at]
            for at in range(1, lanes[number].size + 1):
                place = floor.places[floor.tasks[slots[number, at].task].op]
                place.lane, place.slot = number, at


@routine
def _reprice(plant: Plant, guide: Guide, floor: Lanes, nest: Nest) -> None:
    for number in range(len(plant.machines)):
        retime(plant, guide, floor, number, 1)
    _copy_touched(floor, floor.lanes, floor.slots, nest.kept_lanes, nest.kept_slots)


@routine
def _note_best(plant: Plant, guide: Guide, floor: Lanes, nest: Nest) -> None:
    prices, cost, longest = floor.prices[0], 0.0, 0.0
    for number in range(len(plant.machines)):
        lane = floor.lanes[number]
        cost += lane.cost - prices.load * lane.length - max(0.0, lane.length - prices.target)
        longest = max(longest, lane.length)
    if cost + longest >= nest.best_cost[0] * (1 - 1e-12):
        return
    nest.best_cost[0], row = cost + longest, 0
    for number in range(len(plant.machines)):
        for at in range(1, floor.lanes[number].size + 1):
            task, best = floor.tasks[floor.slots[number, at].task], nest.best_rows[row]
            best.op, best.machine, best.work, best.joins = task.op, number, task.work, False
            row += 1
    if longest > 0:
        prices.target = longest - (nest.K[15] * guide.unit if guide.presses_length else 0.0)
        _reprice(plant, guide, floor, nest)
