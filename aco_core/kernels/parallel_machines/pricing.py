"""What a lane would cost after a change, without making it. Each function may give up once it passes `limit`."""

import math

from aco_core.kernels.jit import inline, pasted
from aco_core.kernels.parallel_machines.lanes import Lanes, Walk, length_cost, length_of, retime, setup_price, step
from aco_core.kernels.search_weights import Guide
from aco_core.kernels.tables import NONE, Plant, Record, Table


@inline
def price_tail(plant: Plant, floor: Lanes, lane: Record, slots: Table, walk: Walk, first: int, limit: float) -> float:
    """The lane's cost if its slots from `first` on follow this walk. Late timing is left out."""
    prices, last = floor.prices[0], slots[lane.size]
    end, busy, cost = walk.end, walk.busy, walk.cost
    for at in range(first, lane.size + 1):
        slot = slots[at]
        walk = step(plant, prices, lane, walk, floor.tasks[slot.task])
        end, busy, cost = walk.end, walk.busy, walk.cost
        delay, rest = walk.end - slot.end, last.cost - slot.cost
        if walk.family == slot.family and delay >= 0 and (lane.plain or walk.turn == slot.turn or delay > 0):
            # The same setups follow, and nothing ends sooner, so the rest costs at least what it did.
            following = slot.slope - (slot.rate - slots[at - 1].rate) if lane.plain else 0.0
            cost += rest + following * delay
            if delay <= slot.room:
                idle = (last.end - last.busy) - (slot.end - slot.busy)
                end, busy = last.end + max(0, delay - idle), busy + last.busy - slot.busy
                break
        elif lane.plain and lane.open_clock == NONE:
            cost += max(0.0, rest + (last.rate - slot.rate) * delay)  # costs are convex in the end times
        prices.effort += 1
        if cost >= limit:
            return math.inf
    return cost + length_cost(prices, length_of(plant, prices, lane, end, busy))


@inline
def run_piece(
    plant: Plant, floor: Lanes, lane: Record, slots: Table, walk: Walk, first: int, last: int, limit: float
) -> Walk:
    """Run the slots from `first` to `last` of the same lane."""
    for at in range(first, last + 1):
        if walk.cost >= limit:
            break
        walk = step(plant, floor.prices[0], lane, walk, floor.tasks[slots[at].task])
    floor.prices[0].effort += 1 + (last - first) // 2
    return walk


@inline
def bound_piece(plant: Plant, floor: Lanes, lane: Record, slots: Table, walk: Walk, first: int, last: int) -> Walk:
    """No later and no dearer than `run_piece`, in constant time. Only for a plain lane."""
    if first > last:
        return walk
    prices, before, head, tail = floor.prices[0], slots[first - 1], slots[first], slots[last]
    task = floor.tasks[head.task]
    setup = int(plant.setup_time[lane.setups, walk.family, task.family])
    delay = max(walk.end + setup, task.release) + task.work - head.end
    if delay > 0:
        delay = max(0, delay - ((tail.end - tail.busy) - (head.end - head.busy)))  # idle time may absorb it
    cost = tail.cost - before.cost - setup_price(plant, prices, lane, before.family, task.family, head.setup)
    # In open time, a second sooner can save a whole weekend.
    cost = 0.0 if delay < 0 and lane.open_clock != NONE else max(0.0, cost + (tail.rate - before.rate) * delay)
    cost += walk.cost + setup_price(plant, prices, lane, walk.family, task.family, setup)
    return Walk(tail.end + delay, tail.family, walk.busy + setup - head.setup + tail.busy - before.busy, 0, cost)


@inline
def copy_tasks(source: Table, first: int, last: int, target: Table, at: int) -> int:
    for slot in range(first, last + 1):
        target[at].task = source[slot].task
        at += 1
    return at


@pasted
def price_spare(plant: Plant, guide: Guide, floor: Lanes, number: int, size: int) -> float:
    """The whole cost of lane `number` if it held the tasks that are in the spare lane."""
    spare = len(floor.lanes) - 1
    floor.lanes[spare], floor.slots[spare, 0] = floor.lanes[number], floor.slots[number, 0]
    floor.lanes[spare].size = size
    retime(plant, guide, floor, spare, 1)
    return float(floor.lanes[spare].cost)
