"""An ant takes a few runs of operations out of the lanes, and puts each back where cost and pheromone draw it."""

import math

from aco_core.kernels.chance import below, uniform
from aco_core.kernels.guide import Guide
from aco_core.kernels.jit import inline, routine
from aco_core.kernels.parallel.lanes import Lanes, length_cost, retime, step, walk_from
from aco_core.kernels.parallel.moves import Agenda, note_cut
from aco_core.kernels.parallel.pheromone import Trails, predecessor
from aco_core.kernels.parallel.pricing import copy_tasks, price_spare, price_tail
from aco_core.kernels.tables import NEVER, NONE, Plant, Record, Table


@routine
def take_out(plant: Plant, guide: Guide, floor: Lanes, agenda: Agenda, stream: Table, taken: Table, K: Table) -> int:
    """Fill `taken` with runs from lanes that could trade work, at about the same time. Returns how many."""
    seed = below(stream, len(plant.ops))
    number, slot = floor.places[seed].lane, floor.places[seed].slot
    when, wanted, count = floor.slots[number, slot].end, min(2 + below(stream, int(K[0])), len(plant.ops)), 0
    for _ in range(2 * wanted):
        lane, slots = floor.lanes[number], floor.slots[number]
        length = min(1 + below(stream, int(K[1])), lane.size, wanted - count)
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
        number = _other_lane(plant, stream, taken[below(stream, count)], int(K[2]))
        slot = _slot_at(floor, number, when) if uniform(stream) < K[3] else 1 + below(stream, floor.lanes[number].size)
    return count


@inline
def _other_lane(plant: Plant, stream: Table, op: int, draws: int) -> int:
    """A machine that can do the operation; more often a quick one."""
    first, count = plant.ops[op].first_mode, plant.ops[op].end_mode - plant.ops[op].first_mode
    best = first + below(stream, count)
    for _ in range(below(stream, draws)):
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
    trails: Trails,
    agenda: Agenda,
    stream: Table,
    op: int,
    doubt: float,
    budget: float,
    K: Table,
) -> float:
    """Insert the operation where its cost plus a random doubt is least; a strong trail lessens the doubt.

    Returns the rise in cost, or infinity if every place costs more than `budget`.
    """
    prices, best, best_task, best_cut = floor.prices[0], budget, NONE, 0
    for task in range(plant.ops[op].first_mode, plant.ops[op].end_mode):
        number = plant.modes[task].machine
        lane, slots = floor.lanes[number], floor.slots[number]
        own = floor.tasks[task]
        first, last = 0, lane.size
        if lane.timeless and prices.setup_cost == 0:
            longer = lane.length + (prices.makespan + prices.span) * (own.work - lane.longest_setup * K[4])
            if length_cost(prices, longer) - length_cost(prices, lane.length) - prices.setup_time * lane.longest_setup > best:
                continue
            first = last = _least_setup(plant, lane, slots, own.family, stream, K[5])
            prices.effort += lane.size // 2
        prices.effort += 2 * (last - first) + 2
        for cut in range(first, last + 1):
            walk = step(plant, prices, lane, walk_from(slots[cut]), own)
            if walk.cost - slots[cut].cost >= best + guide.unit * 0.5 and walk.end > own.due:
                break  # it is late, and only gets later
            rise = price_tail(plant, floor, lane, slots, walk, cut + 1, lane.cost + best) - lane.cost
            if rise >= best or uniform(stream) < K[5]:
                continue
            if guide.cap != NONE:
                rise = _price_fully(plant, guide, floor, number, cut, task) - lane.cost
            trail = 0.5 * (trails.on_machine[task] + trails.after[op, predecessor(floor, number, cut)])
            rise += doubt * (1 - guide.pheromone * trail) * uniform(stream)
            if rise < best:
                best, best_task, best_cut = rise, task, cut
    if best_task == NONE:
        return math.inf
    return _insert(plant, guide, floor, agenda, best_task, best_cut)


@inline
def _least_setup(plant: Plant, lane: Record, slots: Table, family: int, stream: Table, blink: float) -> int:
    """The cut at which a task of this family adds the least setup."""
    setups, best, least = plant.setup_time[lane.setups], 0, NEVER
    for cut in range(lane.size + 1):
        added = setups[slots[cut].family, family] + setups[family, slots[cut + 1].family] - slots[cut + 1].setup
        best, least = (cut, added) if added < least else (best, least)
    return best


@routine
def _price_fully(plant: Plant, guide: Guide, floor: Lanes, number: int, cut: int, task: int) -> float:
    size, slots, spare = floor.lanes[number].size, floor.slots[number], floor.slots[len(floor.lanes) - 1]
    spare[copy_tasks(slots, 1, cut, spare, 1)].task = task
    copy_tasks(slots, cut + 1, size, spare, cut + 2)
    return price_spare(plant, guide, floor, number, size + 1)


@inline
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
