"""Local search within a lane: two blocks change places, or two operations do.

Only cuts beside an operation whose neighbours have changed are looked at, and only moves that add little setup.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, pasted, routine
from aco_core.kernels.parallel_machines.lanes import Lanes, length_cost, length_of, retime, walk_from
from aco_core.kernels.parallel_machines.pricing import bound_piece, copy_tasks, price_spare, price_tail, run_piece
from aco_core.kernels.search_weights import Guide
from aco_core.kernels.tables import NONE, Plant, Table

REACH = 90  # slots
GAIN = 1e-9  # the least relative gain that is not rounding


class Agenda(NamedTuple):
    """The operations to look at again, as a stack without repeats."""

    size: Table
    ops: Table
    listed: Table

    @staticmethod
    def of(plant: Plant) -> "Agenda":
        return Agenda(np.zeros(1, np.int64), np.zeros(len(plant.ops), np.int64), np.zeros(len(plant.ops), np.bool_))


@inline
def note_cut(floor: Lanes, agenda: Agenda, number: int, cut: int) -> None:
    """A cut lies after a slot, and is listed under that slot's operation; the first cut under the first one's."""
    if floor.lanes[number].size > 0:
        op = floor.tasks[floor.slots[number, max(cut, 1)].task].op
        if not agenda.listed[op]:
            agenda.listed[op], agenda.ops[agenda.size[0]] = True, op
            agenda.size[0] += 1


@inline
def take(agenda: Agenda) -> int:
    agenda.size[0] -= 1
    op: int = agenda.ops[agenda.size[0]]
    agenda.listed[op] = False
    return op


@inline
def clear(agenda: Agenda) -> None:
    for at in range(agenda.size[0]):
        agenda.listed[agenda.ops[at]] = False
    agenda.size[0] = 0


@routine
def descend(plant: Plant, guide: Guide, floor: Lanes, agenda: Agenda, allowance: int, effort: int) -> None:
    """Make improving moves that add at most `allowance` seconds of setup, until none is left or `effort` is spent."""
    while agenda.size[0] > 0 and floor.prices[0].effort < effort:
        op = take(agenda)
        number, slot = floor.places[op].lane, floor.places[op].slot
        for cut in range(0 if slot == 1 else slot, slot + 1):
            if move_block(plant, guide, floor, agenda, number, cut, allowance):
                break
            if _swap(plant, guide, floor, agenda, number, cut, allowance):
                break


@pasted
def move_block(plant: Plant, guide: Guide, floor: Lanes, agenda: Agenda, number: int, a: int, allowance: int) -> bool:
    """Three cuts a, b, c in cyclic order: what follows b now follows a, what follows c follows b, and so on.

    Of the three ways to name the cuts of a move, one has a first link that adds at most a third of its setup.
    """
    lane, slots = floor.lanes[number], floor.slots[number]
    setups, low, high = plant.setup_time[lane.setups], max(0, a - REACH), min(lane.size, a + REACH)
    from_a, after_a = slots[a].family, slots[a + 1].family
    floor.prices[0].effort += (high - low) // 4
    for b in range(low, high + 1):
        added = setups[from_a, slots[b + 1].family] - slots[a + 1].setup
        if b == a or 2 * added > allowance:
            continue
        from_b, left = slots[b].family, allowance - added + slots[b + 1].setup
        count = (a - b - 1) if b < a else (high - b + a - low)
        floor.prices[0].effort += count // 4
        c = b
        for _ in range(count):
            c = c + 1 if c < high else low
            after_c = slots[c + 1]
            if setups[from_b, after_c.family] + setups[slots[c].family, after_a] - after_c.setup <= left:
                first, last = min(a, b, c), max(a, b, c)
                middle = a + b + c - first - last
                if try_exchange(plant, guide, floor, agenda, number, first, middle, middle, last):
                    return True
    return False


@pasted
def _swap(plant: Plant, guide: Guide, floor: Lanes, agenda: Agenda, number: int, cut: int, allowance: int) -> bool:
    lane, slots = floor.lanes[number], floor.slots[number]
    setups = plant.setup_time[lane.setups]
    if cut == lane.size:
        return False
    for other in range(max(1, cut - REACH), min(lane.size, cut + REACH) + 1):
        i, j = min(cut + 1, other), max(cut + 1, other)
        if j - i < 2:
            continue
        added = setups[slots[i - 1].family, slots[j].family] + setups[slots[j].family, slots[i + 1].family]
        added += setups[slots[j - 1].family, slots[i].family] + setups[slots[i].family, slots[j + 1].family]
        added -= slots[i].setup + slots[i + 1].setup + slots[j].setup + slots[j + 1].setup
        if added <= allowance and try_exchange(plant, guide, floor, agenda, number, i - 1, i, j - 1, j):
            return True
    floor.prices[0].effort += min(lane.size, REACH) // 2
    return False


@pasted
def try_exchange(
    plant: Plant, guide: Guide, floor: Lanes, agenda: Agenda, number: int, a: int, b: int, c: int, d: int
) -> bool:
    """Exchange the block between cuts a and b with that between c and d, if the lane gains."""
    prices, lane, slots = floor.prices[0], floor.lanes[number], floor.slots[number]
    limit = lane.cost - GAIN * (lane.cost + guide.unit)
    if lane.plain:
        walk = bound_piece(plant, floor, lane, slots, walk_from(slots[a]), c + 1, d)
        walk = bound_piece(plant, floor, lane, slots, walk, b + 1, c)
        walk = bound_piece(plant, floor, lane, slots, walk, a + 1, b)
        walk = bound_piece(plant, floor, lane, slots, walk, d + 1, lane.size)
        prices.effort += 4
        if walk.cost + length_cost(prices, length_of(plant, prices, lane, walk.end, walk.busy)) >= limit:
            return False
    return _exchange(plant, guide, floor, agenda, number, a, b, c, d, limit)


@routine
def _exchange(
    plant: Plant, guide: Guide, floor: Lanes, agenda: Agenda, number: int, a: int, b: int, c: int, d: int, limit: float
) -> bool:
    lane, slots, spare = floor.lanes[number], floor.slots[number], floor.slots[len(floor.lanes) - 1]
    walk = run_piece(plant, floor, lane, slots, walk_from(slots[a]), c + 1, d, limit)
    walk = run_piece(plant, floor, lane, slots, walk, b + 1, c, limit)
    walk = run_piece(plant, floor, lane, slots, walk, a + 1, b, limit)
    if walk.cost >= limit or price_tail(plant, floor, lane, slots, walk, d + 1, limit) >= limit:
        return False
    first_cut = copy_tasks(slots, c + 1, d, spare, copy_tasks(slots, 1, a, spare, 1))
    second_cut = copy_tasks(slots, b + 1, c, spare, first_cut)
    copy_tasks(slots, d + 1, lane.size, spare, copy_tasks(slots, a + 1, b, spare, second_cut))
    if guide.cap != NONE and price_spare(plant, guide, floor, number, lane.size) >= limit:
        return False
    copy_tasks(spare, a + 1, d, slots, a + 1)
    retime(plant, guide, floor, number, a + 1)
    for cut in (a, first_cut - 1, second_cut - 1, d):
        note_cut(floor, agenda, number, cut)
    return True
