"""The parallel-machine colony's loop: an ant rebuilds part of the plan, and local search finishes its work."""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.chance import below, tolerance, uniform
from aco_core.kernels.guide import Guide
from aco_core.kernels.jit import inline, kernel, routine
from aco_core.kernels.parallel.ants import put_back, take_out
from aco_core.kernels.parallel.elite import MOST, Elite, admit, walk_trails
from aco_core.kernels.parallel.lanes import Lanes, retime, set_prices
from aco_core.kernels.parallel.moves import Agenda, clear, descend, note_cut
from aco_core.kernels.parallel.pheromone import Trails, lay_trails
from aco_core.kernels.tables import Plant, Record, Table, record

EFFORT = 150_000
TALLY = record(reals="best temperature")


class Nest(NamedTuple):
    stream: Table
    taken: Table
    kept_lanes: Table
    kept_slots: Table
    tally: Table
    best_tasks: Table
    trails: Trails
    agenda: Agenda
    elite: Elite
    K: Table

    @staticmethod
    def of(plant: Plant, floor: Lanes, guide: Guide, stream: Table, K: Table) -> "Nest":
        taken, tally = np.zeros(len(plant.ops), np.int64), np.array([(math.inf, 0.1 * guide.unit)], TALLY)
        memory = (Trails.of(plant), Agenda.of(plant), Elite.of(len(taken) if len(plant.machines) == 1 else 0))
        return Nest(stream, taken, floor.lanes.copy(), floor.slots.copy(), tally, taken.copy(), *memory, K)


@kernel
def forage(plant: Plant, guide: Guide, floor: Lanes, nest: Nest, progress: float, restart: bool) -> None:
    prices, K, tally = floor.prices[0], nest.K, nest.tally[0]
    prices.effort = 0
    if restart:
        set_prices(plant, guide, floor)
        prices.load = K[6] if guide.presses_length else 0.0
        _reprice(plant, guide, floor, nest)
        _note_best(plant, guide, floor, nest)
        if len(nest.elite.used) > 3:
            admit(nest.elite, floor.slots[0], _total(floor), MOST - 2, K[27])
        return
    if len(nest.elite.used) == 0 and not guide.presses_length:
        prices.thrift = K[33] * guide.unit / K[35] * (1 - progress) ** K[34]
        _reprice(plant, guide, floor, nest)
    wanted = K[7] * (K[8] / K[7]) ** progress
    while prices.effort < EFFORT:
        if len(nest.elite.used) > 3:
            _cross(plant, guide, floor, nest, progress)
        else:
            before = _total(floor)
            _send_ant(plant, guide, floor, nest, tally.temperature, K[11])
            _cool(guide, tally, wanted, _total(floor) > before + 1e-6 * guide.unit, K)
    lay_trails(floor, nest.trails)


@inline
def _cross(plant: Plant, guide: Guide, floor: Lanes, nest: Nest, progress: float) -> None:
    elite, slots, stream, K, count = nest.elite, floor.slots[0], nest.stream, nest.K, len(plant.ops)
    room = int(K[20] + (K[21] - K[20]) * progress)
    first, second = -1, -1
    if elite.size[0] >= room or (elite.size[0] > 1 and progress > 0.15 and uniform(stream) < 0.95):
        first, second = walk_trails(elite, stream, slots, K)
    elif elite.size[0] > 0:
        for at in range(1, count):
            other = min(count, at + below(stream, int(K[22] * count) + 2))
            slots[at].task, slots[other].task = slots[other].task, slots[at].task
    retime(plant, guide, floor, 0, 1)
    clear(nest.agenda)
    for at in range(1, count + 1):
        task, follower = slots[at].task, slots[at + 1].task if at < count else -1
        if first < 0 or K[23] > 0 or (elite.followers[first, task] != follower and elite.followers[second, task] != follower):
            note_cut(floor, nest.agenda, 0, at)
    descend(plant, guide, floor, nest.agenda, int(K[24] * K[14]), 20 * EFFORT)
    _copy_touched(floor, floor.lanes, floor.slots, nest.kept_lanes, nest.kept_slots)
    _note_best(plant, guide, floor, nest)
    for _ in range(int(K[25])):
        _send_ant(plant, guide, floor, nest, 1e-6 * guide.unit, 0.5)
    admit(elite, slots, _total(floor), room, K[26] * (1 - progress) + K[27])


@routine
def _send_ant(plant: Plant, guide: Guide, floor: Lanes, nest: Nest, temperature: float, polish: float) -> None:
    stream, taken, K = nest.stream, nest.taken, nest.K
    limit = _total(floor) + tolerance(stream, temperature)
    polished = guide.local_search and uniform(stream) < polish
    clear(nest.agenda)
    count = take_out(plant, guide, floor, nest.agenda, stream, taken, K)
    budget = limit - _total(floor) + (K[9] if polished else K[17]) * guide.unit + K[18] * temperature
    doubt = K[10] * guide.unit + K[19] * temperature
    for left in range(count, 0, -1):
        pick = below(stream, left)
        op, taken[pick] = taken[pick], taken[left - 1]
        budget -= put_back(plant, guide, floor, nest.trails, nest.agenda, stream, op, doubt, budget, K)
        if budget == -math.inf:
            break
    if polished and budget > -math.inf:
        descend(plant, guide, floor, nest.agenda, int(K[12] * K[14] * uniform(stream)), 4 * EFFORT)
    if budget > -math.inf and _total(floor) <= limit:
        _copy_touched(floor, floor.lanes, floor.slots, nest.kept_lanes, nest.kept_slots)
        _note_best(plant, guide, floor, nest)
    else:
        _copy_touched(floor, nest.kept_lanes, nest.kept_slots, floor.lanes, floor.slots)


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
        cost -= prices.thrift * floor.slots[number, lane.size].busy
        longest = max(longest, lane.length)
    if cost + longest >= nest.tally[0].best * (1 - 1e-12):
        return
    nest.tally[0].best, row = cost + longest, 0
    for number in range(len(plant.machines)):
        for at in range(1, floor.lanes[number].size + 1):
            nest.best_tasks[row] = floor.slots[number, at].task
            row += 1
    if longest > 0:
        prices.target = longest - (nest.K[15] * guide.unit if guide.presses_length else 0.0)
        _reprice(plant, guide, floor, nest)


@inline
def _cool(guide: Guide, tally: Record, wanted: float, worse: bool, K: Table) -> None:
    tally.temperature = min(tally.temperature * (1 + K[16] * 0.1 * (wanted - worse)), 20 * guide.unit)
