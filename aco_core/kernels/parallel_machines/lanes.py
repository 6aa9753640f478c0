"""Lanes, and their exact timing.

A lane's slot 0 is the machine as it stands; its operations fill slots 1 to `size`. Each slot keeps running totals, so
that a change can be priced from the point where it begins. A machine whose work pauses is timed in open time, where
there are no shifts; only a cost needs the clock.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels import tables as t
from aco_core.kernels.clock import clock_time, open_time, place_early, place_late, setup_start, window_holding
from aco_core.kernels.jit import inline, routine
from aco_core.kernels.search_weights import Guide, tardiness_rate
from aco_core.kernels.tables import NEVER, NO_FAMILY, NONE, PAUSE, Plant, Record, Table, record

# An operation on one machine: one task for each mode. `release` and `due` are in the lane's time.
# It costs `fixed` to be there at all, and `overtaken` more if it comes later than `turn`.
TASK = record("op family work release due clock_due pin turn", "rate late_output fixed overtaken")
# `end`, `family`, `busy`, `cost` and `rate` are the state and totals after the slot: `rate` is what a second's delay
# to all of them costs. If the slot ends later by up to `room`, the lane's cost rises by exactly `slope` a second.
SLOT = record("task end family setup busy turn room", "cost rate slope")
# `open_clock` is the calendar whose open time the lane runs on. A `plain` lane has constant-time bounds.
# In a `timeless` one only the setups and the total work matter.
# `length` is its weighted makespan and span; `late_cost` is the part of `cost` that only late timing shows.
LANE = record("machine setups open_clock awkward plain timeless longest_setup size touched", "cost length late_cost")
PLACE = record("lane slot")
# Lanes longer than `target` pay for the excess.
PRICES = record("extras effort", "flow setup_time setup_cost makespan span earliness pin target load thrift")


class Lanes(NamedTuple):
    tasks: Table
    lanes: Table  # the last one is a spare for trials
    slots: Table  # [lane, slot]
    places: Table  # by operation
    prices: Table

    @staticmethod
    def of(plant: Plant) -> "Lanes":
        count, longest = len(plant.machines) + 1, np.bincount(plant.modes["machine"]).max() + 2
        tasks, places = np.zeros(len(plant.modes), TASK), np.zeros(len(plant.ops), PLACE)
        return Lanes(tasks, np.zeros(count, LANE), np.zeros((count, longest), SLOT), places, np.zeros(1, PRICES))


class Walk(NamedTuple):
    """The state after some operations of a lane, and their totals."""

    end: int
    family: int
    busy: int
    turn: int
    cost: float


@inline
def walk_from(slot: Record) -> Walk:
    return Walk(slot.end, slot.family, slot.busy, slot.turn, slot.cost)


@routine
def set_prices(plant: Plant, guide: Guide, floor: Lanes) -> None:
    prices, weights = floor.prices[0], guide.weights
    prices.flow, prices.setup_time, prices.setup_cost = (
        weights[t.FLOW_TIME],
        weights[t.SETUP_TIME],
        weights[t.SETUP_COST],
    )
    prices.makespan, prices.span, prices.earliness = weights[t.MAKESPAN], weights[t.SPAN], weights[t.EARLINESS]
    prices.pin = weights[t.PIN_DELAY]
    prices.extras = prices.pin > 0 or weights[t.LATE_QUANTITY] > 0
    for number in range(len(plant.machines)):
        machine, lane, slot = plant.machines[number], floor.lanes[number], floor.slots[number, 0]
        lane.machine, lane.setups = number, machine.setups
        lane.open_clock = machine.calendar if machine.off_shift == PAUSE else NONE
        lane.awkward = machine.calendar != NONE and machine.off_shift != PAUSE
        lane.plain = not (lane.awkward or prices.extras)
        lane.timeless = lane.plain and lane.open_clock == NONE and guide.cap == NONE and prices.flow == 0
        slot.end, slot.family = _lane_time(plant, lane, machine.free), machine.family if machine.setups else NO_FAMILY
    for number in range(len(plant.modes)):
        mode, task = plant.modes[number], floor.tasks[number]
        op, lane = plant.ops[mode.op], floor.lanes[mode.machine]
        job = plant.jobs[op.job]
        task.op, task.work, task.family = mode.op, mode.work, op.family if lane.setups else NO_FAMILY
        task.release, task.due, task.clock_due = (
            _lane_time(plant, lane, op.release),
            _lane_time(plant, lane, job.due),
            job.due,
        )
        task.pin = NONE if op.pin == NONE else _lane_time(plant, lane, op.pin)
        task.rate, task.late_output = tardiness_rate(guide, job), weights[t.LATE_QUANTITY] * job.weight * op.quantity
        moved, task.turn = weights[t.CHURN] * op.anchor_weight, op.anchor_turn
        task.overtaken = moved if mode.machine == op.anchor_machine else 0.0
        task.fixed = weights[t.MACHINE_TIME] * mode.work + moved - task.overtaken
        lane.plain = lane.plain and task.overtaken == 0
        if lane.setups and op.family == NO_FAMILY:
            lane.plain = False  # the setup after such an operation depends on what ran before it
        if not lane.plain or task.release > floor.slots[mode.machine, 0].end or (task.rate > 0 and job.due != NEVER):
            lane.timeless = False


@inline
def _lane_time(plant: Plant, lane: Record, time: int) -> int:
    return time if lane.open_clock == NONE else open_time(plant.windows, plant.buckets, lane.open_clock, time)


@inline
def clock_end(plant: Plant, lane: Record, end: int) -> int:
    return end if lane.open_clock == NONE else clock_time(plant.windows, plant.buckets, lane.open_clock, end - 1) + 1


@inline
def step(plant: Plant, prices: Record, lane: Record, walk: Walk, task: Record) -> Walk:
    """Run one more task."""
    setup = int(plant.setup_time[lane.setups, walk.family, task.family])
    if lane.awkward:
        _, end = place_early(plant, plant.machines[lane.machine], walk.end, setup, task.release, task.work)
    else:
        end = max(walk.end + setup, task.release) + task.work
    cost = walk.cost + setup_price(plant, prices, lane, walk.family, task.family, setup) + prices.thrift * task.work
    cost += task.fixed + (task.overtaken if walk.turn > task.turn else 0.0)
    if end > task.due or prices.flow > 0:
        at = clock_end(plant, lane, end)
        cost += task.rate * max(0, at - task.clock_due) + prices.flow * at
    if prices.extras:
        cost += task.late_output * min(max(0, end - task.due), task.work) / task.work
        cost += prices.pin * (end - task.work - task.pin) if task.pin != NONE else 0.0
    return Walk(end, task.family or walk.family, walk.busy + setup + task.work, walk.turn + 1, cost)


@inline
def setup_price(plant: Plant, prices: Record, lane: Record, before: int, after: int, setup: int) -> float:
    price: float = (prices.setup_time + prices.thrift) * setup
    if prices.setup_cost > 0:
        price += prices.setup_cost * plant.setup_cost[lane.setups, before, after]
    return price


@inline
def length_of(plant: Plant, prices: Record, lane: Record, end: int, busy: int) -> float:
    """An idle machine has no length, however late it comes free."""
    ends = prices.makespan * clock_end(plant, lane, end) if prices.makespan > 0 and busy > 0 else 0.0
    return float(ends + prices.span * busy)


@inline
def length_cost(prices: Record, length: float) -> float:
    """Stands in for the longest lane, but adds up lane by lane, and also values room on the shorter ones."""
    return float(prices.load * length + max(0.0, length - prices.target))


@routine
def retime(plant: Plant, guide: Guide, floor: Lanes, number: int, first: int) -> None:
    """Bring a lane's totals up to date, after its tasks from slot `first` on have changed."""
    prices, lane, slots = floor.prices[0], floor.lanes[number], floor.slots[number]
    walk = walk_from(slots[first - 1])
    for at in range(first, lane.size + 1):
        slot = slots[at]
        task = floor.tasks[slot.task]
        walk = step(plant, prices, lane, walk, task)
        slot.end, slot.family, slot.busy, slot.turn, slot.cost = walk
        slot.setup = slot.busy - slots[at - 1].busy - task.work
        slot.rate = slots[at - 1].rate + prices.flow + (task.rate if slot.end > task.due else 0.0)
        if number == lane.machine:
            floor.places[task.op].lane, floor.places[task.op].slot = number, at
    slots[lane.size + 1].family, slots[lane.size + 1].setup = NO_FAMILY, 0
    _find_room(plant, floor, lane, slots)
    lane.length = length_of(plant, prices, lane, walk.end, walk.busy)
    lane.cost, lane.late_cost = walk.cost + length_cost(prices, lane.length), 0.0
    if guide.cap != NONE and lane.size > 0:
        _add_late_cost(plant, guide, floor, lane, slots)
    lane.touched = True
    prices.effort += 4 + lane.size


@inline
def _find_room(plant: Plant, floor: Lanes, lane: Record, slots: Table) -> None:
    room, slope, lane.longest_setup = NEVER if lane.plain else 0, 0.0, 0
    for at in range(lane.size, 0, -1):
        slot, before = slots[at], slots[at - 1]
        lane.longest_setup = max(lane.longest_setup, slot.setup)
        if lane.plain:
            task, rate = floor.tasks[slot.task], slot.rate - before.rate
            slope += rate
            if slot.end <= task.due and task.rate > 0:
                room = min(room, task.due - slot.end)
            if rate > 0 and lane.open_clock != NONE:
                window = window_holding(plant.windows, plant.buckets, lane.open_clock, slot.end - 1)
                room = min(room, plant.windows[lane.open_clock, window + 1].open_before - slot.end)
        slot.room, slot.slope = room, slope
        idle = (slot.end - slot.busy) - (before.end - before.busy)
        if idle > 0 and lane.plain:
            room, slope = idle + (room if slope == 0 else 0), 0.0


@routine
def _add_late_cost(plant: Plant, guide: Guide, floor: Lanes, lane: Record, slots: Table) -> None:
    """Earliness, and the span beyond the busy time, once the lane has been moved as late as it can go."""
    prices, machine = floor.prices[0], plant.machines[lane.machine]
    begins, early = NEVER, 0
    for at in range(lane.size, 0, -1):
        slot = slots[at]
        task, end = floor.tasks[slot.task], clock_end(plant, lane, slot.end)
        deadline = end if task.pin != NONE else max(end, min(task.clock_due, guide.cap))
        start, end = place_late(plant, machine, min(begins, deadline), task.work)
        begins = setup_start(plant, machine, start, slot.setup)
        early += max(0, task.clock_due - end) if task.clock_due != NEVER else 0
    last = slots[lane.size]
    reach = max(guide.cap, clock_end(plant, lane, last.end)) - begins
    length = lane.length + prices.span * (reach - last.busy)
    lane.late_cost = prices.earliness * early + length_cost(prices, length) - length_cost(prices, lane.length)
    lane.length, lane.cost = length, lane.cost + lane.late_cost
