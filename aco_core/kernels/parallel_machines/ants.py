"""An ant takes a few runs of operations out of the lanes, and puts each back where cost and pheromone draw it."""

import math

from aco_core.kernels.jit import inline, pasted, routine
from aco_core.kernels.parallel_machines.lanes import Lanes, length_cost, retime, step, walk_from
from aco_core.kernels.parallel_machines.moves import REACH, Agenda, note_cut
from aco_core.kernels.parallel_machines.pricing import copy_tasks, price_spare, price_tail
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.search_weights import Guide
from aco_core.kernels.tables import NEVER, NONE, Plant, Record, Table

MOST_TAKEN, LONGEST_RUN = 7, 3
SAME_TIME = 0.9  # the share of runs that are taken from about the same time as the first
BLINK, DOUBT = 0.01, 0.02  # the chance of overlooking a place, and the units of noise on its cost


@routine
def take_out(plant: Plant, guide: Guide, floor: Lanes, agenda: Agenda, stream: Table, taken: Table) -> tuple[int, int]:
    """Fill `taken` with runs at about one time, from lanes that could trade work. Returns how many, and when."""
    seed = below(stream, len(plant.ops))
    number, slot = floor.places[seed].lane, floor.places[seed].slot
    when, wanted, count = floor.slots[number, slot].end, min(2 + below(stream, MOST_TAKEN - 1), len(plant.ops)), 0
    for _ in range(2 * wanted):
        lane, slots = floor.lanes[number], floor.slots[number]
        length = min(1 + below(stream, LONGEST_RUN), lane.size, wanted - count)
        if length > 0:
            first = min(max(1, slot - below(stream, length)), lane.size - length + 1)
            for at in range(length):
                taken[count + at] = floor.tasks[slots[first + at].task].op
            copy_tasks(slots, first + length, lane.size, slots, first)
            count, lane.size = count + length, lane.size - length
            retime(plant, guide, floor, number, first)
            note_cut(floor, agenda, number, first - 1)
        if count == wanted:
            break
        number = _other_lane(plant, stream, taken[below(stream, count)])
        slot = (
            _slot_at(floor, number, when)
            if uniform(stream) < SAME_TIME
            else 1 + below(stream, floor.lanes[number].size)
        )
    return count, when


@inline
def _other_lane(plant: Plant, stream: Table, op: int) -> int:
    """A machine that can do the operation; more often a quick one."""
    first, count = plant.ops[op].first_mode, plant.ops[op].end_mode - plant.ops[op].first_mode
    best = first + below(stream, count)
    for _ in range(below(stream, 3)):
        mode = first + below(stream, count)
        if plant.modes[mode].work < plant.modes[best].work:
            best = mode
    return int(plant.modes[best].machine)


@inline
def _slot_at(floor: Lanes, number: int, when: int) -> int:
    slot = 1
    while slot < floor.lanes[number].size and floor.slots[number, slot].end < when:
        slot += 1
    return slot


@routine
def put_back(
    plant: Plant,
    guide: Guide,
    floor: Lanes,
    trails: Table,
    agenda: Agenda,
    stream: Table,
    op: int,
    when: int,
    budget: float,
) -> float:
    """Insert the operation where its cost plus a random doubt is least. A trail lessens the doubt.

    Returns the rise in cost, or infinity if every place costs more than `budget`.
    """
    prices, best, best_task, best_cut = floor.prices[0], budget, NONE, 0
    for task in range(plant.ops[op].first_mode, plant.ops[op].end_mode):
        number, own = plant.modes[task].machine, floor.tasks[task]
        lane, slots = floor.lanes[number], floor.slots[number]
        first, last = _cuts_to_try(plant, floor, number, own, when, best)
        prices.effort += 2 * (last - first) + 3
        for cut in range(first, last + 1):
            walk = step(plant, prices, lane, walk_from(slots[cut]), own)
            if walk.cost - slots[cut].cost >= best + guide.unit / 2 and walk.end > own.due:
                break  # it is late, and only gets later
            rise = price_tail(plant, floor, lane, slots, walk, cut + 1, lane.cost + best) - lane.cost
            if rise >= best or uniform(stream) < BLINK:
                continue
            if guide.cap != NONE:
                rise = _price_fully(plant, guide, floor, number, cut, task) - lane.cost
            rise += DOUBT * guide.unit * (1 - guide.pheromone * trails[task]) * uniform(stream)
            if rise < best:
                best, best_task, best_cut = rise, task, cut
    if best_task == NONE:
        return math.inf
    return _insert(plant, guide, floor, agenda, best_task, best_cut)


@inline
def _cuts_to_try(plant: Plant, floor: Lanes, number: int, task: Record, when: int, limit: float) -> tuple[int, int]:
    """The first and the last; none if the last comes before the first."""
    prices, lane = floor.prices[0], floor.lanes[number]
    if lane.timeless and prices.setup_cost == 0:
        # At the very best, the task takes the place of the lane's longest setup.
        length = lane.length + (prices.makespan + prices.span) * (task.work - lane.longest_setup)
        saved = prices.setup_time * lane.longest_setup
        if length_cost(prices, length) - length_cost(prices, lane.length) - saved > limit:
            return 1, 0
        prices.effort += lane.size // 2
        cut = _least_setup(plant, lane, floor.slots[number], task.family)
        return cut, cut
    middle = _slot_at(floor, number, when) if lane.size > 2 * REACH else REACH
    return max(0, middle - REACH), min(lane.size, middle + REACH)


@inline
def _least_setup(plant: Plant, lane: Record, slots: Table, family: int) -> int:
    setups, best, least = plant.setup_time[lane.setups], 0, NEVER
    for cut in range(lane.size + 1):
        added = setups[slots[cut].family, family] + setups[family, slots[cut + 1].family] - slots[cut + 1].setup
        best, least = (cut, added) if added < least else (best, least)
    return best


@pasted
def _price_fully(plant: Plant, guide: Guide, floor: Lanes, number: int, cut: int, task: int) -> float:
    size, slots, spare = floor.lanes[number].size, floor.slots[number], floor.slots[len(floor.lanes) - 1]
    spare[copy_tasks(slots, 1, cut, spare, 1)].task = task
    copy_tasks(slots, cut + 1, size, spare, cut + 2)
    return price_spare(plant, guide, floor, number, size + 1)


@pasted
def _insert(plant: Plant, guide: Guide, floor: Lanes, agenda: Agenda, task: int, cut: int) -> float:
    number = plant.modes[task].machine
    lane, slots = floor.lanes[number], floor.slots[number]
    for at in range(lane.size, cut, -1):
        slots[at + 1].task = slots[at].task
    slots[cut + 1].task, before = task, lane.cost
    lane.size += 1
    retime(plant, guide, floor, number, cut + 1)
    note_cut(floor, agenda, number, cut)
    note_cut(floor, agenda, number, cut + 1)
    return float(lane.cost - before)
