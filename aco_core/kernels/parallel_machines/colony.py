"""The parallel-machine colony's loop: an ant rebuilds part of the plan, and local search may finish its work.

With several machines, annealing judges each ant. With one, ants also walk the trails of an elite.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, kernel, pasted, routine
from aco_core.kernels.parallel_machines.ants import put_back, take_out
from aco_core.kernels.parallel_machines.elite import Elite, admit, has_link, stir, walk_trails
from aco_core.kernels.parallel_machines.lanes import Lanes, retime, set_prices
from aco_core.kernels.parallel_machines.moves import Agenda, clear, descend, note_cut
from aco_core.kernels.parallel_machines.pheromone import lay_trails
from aco_core.kernels.rng import below, tolerance, uniform
from aco_core.kernels.search_weights import Guide
from aco_core.kernels.tables import Plant, Table, record

EFFORT = 70_000  # about a millisecond
# The temperature follows from the share of ants that should be accepted though worse, first and last.
WORSE_FIRST, WORSE_LAST, COOLING_STEP = 0.1, 0.003, 0.005
POLISHED = 0.03  # the share of ants that get a local search; with one machine, each crossing does
ALLOWANCE = 0.45  # of a mean setup: what a local move may add
LOAD = 0.3  # the price of any lane's length, where the longest counts
TARGET_STEP = 0.3  # units below the best length
THRIFT = 0.7  # units for an ordinary operation's machine time at first: it steers through plateaus, and fades out
ELITE_SIZES = range(4, 250)  # operations
TALLY = record(reals="best temperature")


class Nest(NamedTuple):
    stream: Table
    tally: Table
    taken: Table
    kept_lanes: Table
    kept_slots: Table
    best_tasks: Table
    trails: Table
    agenda: Agenda
    elite: Elite
    mean_work: float
    mean_setup: float

    @staticmethod
    def of(plant: Plant, floor: Lanes, guide: Guide, stream: Table) -> "Nest":
        count, setups = len(plant.ops), plant.setup_time
        tally, (taken, best) = np.array([(math.inf, 0.1 * guide.unit)], TALLY), np.zeros((2, count), np.int64)
        crosses = guide.pheromone and len(plant.machines) == 1 and count in ELITE_SIZES
        memory = (np.zeros(len(plant.modes)), Agenda.of(plant), Elite.of(count if crosses else 0))
        means = float(plant.modes["work"].mean()), float(setups.sum() / max(1, np.count_nonzero(setups)))
        return Nest(stream, tally, taken, floor.lanes.copy(), floor.slots.copy(), best, *memory, *means)


@kernel
def forage(plant: Plant, guide: Guide, floor: Lanes, nest: Nest, progress: float, restart: bool) -> None:
    """With `restart`, only take up the tasks that are in the lanes."""
    prices, crosses = floor.prices[0], len(nest.elite.used) > 0
    prices.effort = 0
    if restart:
        set_prices(plant, guide, floor)
        prices.load = LOAD if guide.presses_length else 0.0
    if not (crosses or guide.presses_length):
        prices.thrift = THRIFT * guide.unit / nest.mean_work * (1 - progress)
    _reprice(plant, guide, floor, nest)
    if restart:
        _keep(plant, guide, floor, nest)
        if crosses:
            admit(nest.elite, floor.slots[0], _total(floor), progress)
        return
    tally, wanted = nest.tally[0], WORSE_FIRST * (WORSE_LAST / WORSE_FIRST) ** progress
    while prices.effort < EFFORT:
        before = _total(floor)
        for turn in range(3 if crosses else 1):  # one ant crosses two members, and two try to better the result
            _send_ant(plant, guide, floor, nest, progress, crosses and turn == 0)
        if crosses:
            admit(nest.elite, floor.slots[0], _total(floor), progress)
        worse = _total(floor) > before + 1e-6 * guide.unit
        tally.temperature = min(tally.temperature * (1 + COOLING_STEP * (wanted - worse)), 20 * guide.unit)
    lay_trails(floor, nest.trails)


@pasted
def _cross(plant: Plant, guide: Guide, floor: Lanes, nest: Nest, progress: float) -> None:
    elite, slots = nest.elite, floor.slots[0]
    first, second = walk_trails(elite, nest.stream, slots, progress)
    if first == second:
        stir(elite, nest.stream, slots)
    retime(plant, guide, floor, 0, 1)
    for at in range(1, len(plant.ops) + 1):
        if not (has_link(elite, first, slots, at) or has_link(elite, second, slots, at)):
            note_cut(floor, nest.agenda, 0, at)


@pasted
def _rebuild(plant: Plant, guide: Guide, floor: Lanes, nest: Nest, limit: float) -> bool:
    """Returns whether every operation found a place."""
    count, when = take_out(plant, guide, floor, nest.agenda, nest.stream, nest.taken)
    budget = limit - _total(floor) + guide.unit  # an ant that is further over than this will not come back
    while count > 0 and budget > -math.inf:
        pick, count = below(nest.stream, count), count - 1
        op, nest.taken[pick] = nest.taken[pick], nest.taken[count]
        budget -= put_back(plant, guide, floor, nest.trails, nest.agenda, nest.stream, op, when, budget)
    return budget > -math.inf


@pasted
def _send_ant(plant: Plant, guide: Guide, floor: Lanes, nest: Nest, progress: float, crossing: bool) -> None:
    stream, with_elite, before = nest.stream, len(nest.elite.used) > 0, _total(floor)
    limit = before + tolerance(stream, 1e-6 * guide.unit if with_elite else nest.tally[0].temperature)
    clear(nest.agenda)
    if crossing:
        _cross(plant, guide, floor, nest, progress)
    whole = crossing or _rebuild(plant, guide, floor, nest, limit)
    if whole and guide.local_search and (crossing or uniform(stream) < (0.5 if with_elite else POLISHED)):
        allowance = ALLOWANCE * nest.mean_setup * (1.0 if crossing else uniform(stream))
        descend(plant, guide, floor, nest.agenda, int(allowance), (20 if crossing else 4) * EFFORT)
    if crossing or (whole and _total(floor) <= limit):
        _keep(plant, guide, floor, nest)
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
    effort = floor.prices[0].effort
    for number in range(len(plant.machines)):
        retime(plant, guide, floor, number, 1)
    _copy_touched(floor, floor.lanes, floor.slots, nest.kept_lanes, nest.kept_slots)
    floor.prices[0].effort = effort


@routine
def _keep(plant: Plant, guide: Guide, floor: Lanes, nest: Nest) -> None:
    """Accept the lanes as they are. The best is judged by the true cost, without the prices that only steer."""
    _copy_touched(floor, floor.lanes, floor.slots, nest.kept_lanes, nest.kept_slots)
    prices, cost, longest = floor.prices[0], 0.0, 0.0
    for number in range(len(plant.machines)):
        lane = floor.lanes[number]
        cost += lane.cost - prices.load * lane.length - max(0.0, lane.length - prices.target)
        cost -= prices.thrift * floor.slots[number, lane.size].busy
        longest = max(longest, lane.length)
    if cost + longest >= nest.tally[0].best - 1e-9 * guide.unit:
        return
    nest.tally[0].best, row = cost + longest, 0
    for number in range(len(plant.machines)):
        for at in range(1, floor.lanes[number].size + 1):
            nest.best_tasks[row] = floor.slots[number, at].task
            row += 1
    if longest > 0:
        prices.target = longest - (TARGET_STEP * guide.unit if guide.presses_length else 0.0)
        _reprice(plant, guide, floor, nest)
