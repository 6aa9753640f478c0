"""Each machine's sequence of operations, with its exact timing and cost.

Slot 0 holds the machine's initial state, and the operations fill slots 1 to `size`. Each slot keeps running totals,
so a change can be costed from the point where it begins. A machine whose work pauses is timed in open time, where
there are no shifts; only a cost needs the clock time.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.clock import clock_time, open_time, place_early, place_late, setup_start, window_holding
from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NEVER, NO_FAMILY, NONE, PAUSE, ProblemData, Record, Table, record

# An operation on one machine: one task for each mode. `release` and `due` are in the sequence's time.
# It costs `fixed` to be there at all, and `churn_if_later` more if it comes later than `turn`.
TASK = record("op family work release due clock_due pin turn", "rate late_output fixed churn_if_later")
# `end`, `family`, `busy`, `cost` and `rate` are the state and totals after the slot: `rate` is what a second's delay
# to all of them costs. If the slot ends later by up to `slack`, the sequence's cost rises by exactly `slope` a second.
SLOT = record("task end family setup busy turn slack", "cost rate slope")
# `open_calendar` is the calendar whose open time the sequence runs on. With `has_bounds`, `bound_block` is valid.
# In one with `setups_only`, only the setups and the total work matter.
# `length` is its weighted makespan and span; `late_cost` is the part of `cost` that only late timing shows.
SEQUENCE = record(
    "machine setups open_calendar needs_clock has_bounds setups_only longest_setup size touched",
    "cost length late_cost",
)
PLACE = record("sequence slot")
# The cost coefficients. `extras` is set if pins or late output count.
# Sequences longer than `target` pay for the excess.
PRICES = record("extras effort", "flow setup_time setup_cost makespan span earliness pin target load work_price")


class MachineSequences(NamedTuple):
    tasks: Table
    sequences: Table  # the last one is a spare for trials
    slots: Table  # [sequence, slot]
    places: Table  # by operation
    prices: Table

    @staticmethod
    def of(data: ProblemData) -> "MachineSequences":
        count, longest = len(data.machines) + 1, np.bincount(data.modes["machine"]).max() + 2
        tasks, places = np.zeros(len(data.modes), TASK), np.zeros(len(data.ops), PLACE)
        return MachineSequences(
            tasks, np.zeros(count, SEQUENCE), np.zeros((count, longest), SLOT), places, np.zeros(1, PRICES)
        )


class Prefix(NamedTuple):
    """The machine's state after the first operations of a sequence, and their totals."""

    end: int
    family: int
    busy: int
    turn: int
    cost: float


@inline
def prefix_at(slot: Record) -> Prefix:
    return Prefix(slot.end, slot.family, slot.busy, slot.turn, slot.cost)


@subroutine
def set_prices(data: ProblemData, weights: SearchWeights, plan: MachineSequences) -> None:
    """Turn the weights of the terms into the cost coefficients of the plan, its sequences and its tasks."""
    prices, by_term = plan.prices[0], weights.by_term
    prices.flow, prices.setup_time, prices.setup_cost = (
        by_term[t.FLOW_TIME],
        by_term[t.SETUP_TIME],
        by_term[t.SETUP_COST],
    )
    prices.makespan, prices.span, prices.earliness = by_term[t.MAKESPAN], by_term[t.SPAN], by_term[t.EARLINESS]
    prices.pin = by_term[t.PIN_DELAY]
    prices.extras = prices.pin > 0 or by_term[t.LATE_QUANTITY] > 0
    for number in range(len(data.machines)):
        machine, sequence, slot = data.machines[number], plan.sequences[number], plan.slots[number, 0]
        sequence.machine, sequence.setups = number, machine.setups
        sequence.open_calendar = machine.calendar if machine.off_shift == PAUSE else NONE
        sequence.needs_clock = machine.calendar != NONE and machine.off_shift != PAUSE
        sequence.has_bounds = not (sequence.needs_clock or prices.extras)
        sequence.setups_only = (
            sequence.has_bounds and sequence.open_calendar == NONE and weights.cap == NONE and prices.flow == 0
        )
        slot.end, slot.family = (
            _sequence_time(data, sequence, machine.free),
            machine.family if machine.setups else NO_FAMILY,
        )
    for number in range(len(data.modes)):
        mode, task = data.modes[number], plan.tasks[number]
        op, sequence = data.ops[mode.op], plan.sequences[mode.machine]
        job = data.jobs[op.job]
        task.op, task.work, task.family = mode.op, mode.work, op.family if sequence.setups else NO_FAMILY
        task.release, task.due, task.clock_due = (
            _sequence_time(data, sequence, op.release),
            _sequence_time(data, sequence, job.due),
            job.due,
        )
        task.pin = NONE if op.pin == NONE else _sequence_time(data, sequence, op.pin)
        task.rate, task.late_output = (
            t.tardiness_rate(by_term, job),
            by_term[t.LATE_QUANTITY] * job.weight * op.quantity,
        )
        moved, task.turn = by_term[t.CHURN] * op.anchor_weight, op.anchor_turn
        task.churn_if_later = moved if mode.machine == op.anchor_machine else 0.0
        task.fixed = by_term[t.MACHINE_TIME] * mode.work + moved - task.churn_if_later
        sequence.has_bounds = sequence.has_bounds and task.churn_if_later == 0
        if sequence.setups and op.family == NO_FAMILY:
            sequence.has_bounds = False  # the setup after such an operation depends on what ran before it
        if (
            not sequence.has_bounds
            or task.release > plan.slots[mode.machine, 0].end
            or (task.rate > 0 and job.due != NEVER)
        ):
            sequence.setups_only = False


@inline
def _sequence_time(data: ProblemData, sequence: Record, time: int) -> int:
    """A clock time on the sequence's time axis, which is open time if its work pauses."""
    return (
        time if sequence.open_calendar == NONE else open_time(data.windows, data.buckets, sequence.open_calendar, time)
    )


@inline
def clock_end(data: ProblemData, sequence: Record, end: int) -> int:
    """The clock time of an end on the sequence's time axis."""
    return (
        end
        if sequence.open_calendar == NONE
        else clock_time(data.windows, data.buckets, sequence.open_calendar, end - 1) + 1
    )


@inline
def append_task(data: ProblemData, prices: Record, sequence: Record, prefix: Prefix, task: Record) -> Prefix:
    """The prefix after one more task. This is where the engine costs each objective term."""
    setup = int(data.setup_time[sequence.setups, prefix.family, task.family])
    if sequence.needs_clock:
        _, end = place_early(data, data.machines[sequence.machine], prefix.end, setup, task.release, task.work)
    else:
        end = max(prefix.end + setup, task.release) + task.work
    cost = (
        prefix.cost
        + setup_price(data, prices, sequence, prefix.family, task.family, setup)
        + prices.work_price * task.work
    )
    cost += task.fixed + (task.churn_if_later if prefix.turn > task.turn else 0.0)
    if end > task.due or prices.flow > 0:
        at = clock_end(data, sequence, end)
        cost += task.rate * max(0, at - task.clock_due) + prices.flow * at
    if prices.extras:
        cost += task.late_output * min(max(0, end - task.due), task.work) / task.work
        cost += prices.pin * (end - task.work - task.pin) if task.pin != NONE else 0.0
    return Prefix(end, task.family or prefix.family, prefix.busy + setup + task.work, prefix.turn + 1, cost)


@inline
def setup_price(data: ProblemData, prices: Record, sequence: Record, before: int, after: int, setup: int) -> float:
    price: float = (prices.setup_time + prices.work_price) * setup
    if prices.setup_cost > 0:
        price += prices.setup_cost * data.setup_cost[sequence.setups, before, after]
    return price


@inline
def length_of(data: ProblemData, prices: Record, sequence: Record, end: int, busy: int) -> float:
    """The sequence's weighted makespan and span. It is 0 for an idle machine, however late that comes free."""
    ends = prices.makespan * clock_end(data, sequence, end) if prices.makespan > 0 and busy > 0 else 0.0
    return float(ends + prices.span * busy)


@inline
def length_cost(prices: Record, length: float) -> float:
    """A surrogate for the longest sequence that is a sum over sequences, and also rewards shortening the others."""
    return float(prices.load * length + max(0.0, length - prices.target))


@subroutine
def retime(data: ProblemData, weights: SearchWeights, plan: MachineSequences, number: int, first: int) -> None:
    """Bring a sequence's totals up to date, after its tasks from slot `first` on have changed."""
    prices, sequence, slots = plan.prices[0], plan.sequences[number], plan.slots[number]
    prefix = prefix_at(slots[first - 1])
    for at in range(first, sequence.size + 1):
        slot = slots[at]
        task = plan.tasks[slot.task]
        prefix = append_task(data, prices, sequence, prefix, task)
        slot.end, slot.family, slot.busy, slot.turn, slot.cost = prefix
        slot.setup = slot.busy - slots[at - 1].busy - task.work
        slot.rate = slots[at - 1].rate + prices.flow + (task.rate if slot.end > task.due else 0.0)
        if number == sequence.machine:
            plan.places[task.op].sequence, plan.places[task.op].slot = number, at
    slots[sequence.size + 1].family, slots[sequence.size + 1].setup = NO_FAMILY, 0
    _find_slack(data, plan, sequence, slots)
    sequence.length = length_of(data, prices, sequence, prefix.end, prefix.busy)
    sequence.cost, sequence.late_cost = prefix.cost + length_cost(prices, sequence.length), 0.0
    if weights.cap != NONE and sequence.size > 0:
        _add_late_cost(data, weights, plan, sequence, slots)
    sequence.touched = True
    prices.effort += 4 + sequence.size


@inline
def _find_slack(data: ProblemData, plan: MachineSequences, sequence: Record, slots: Table) -> None:
    """For each slot: by how much it can be delayed while the cost rises linearly, and at what slope."""
    slack, slope, sequence.longest_setup = NEVER if sequence.has_bounds else 0, 0.0, 0
    for at in range(sequence.size, 0, -1):
        slot, before = slots[at], slots[at - 1]
        sequence.longest_setup = max(sequence.longest_setup, slot.setup)
        if sequence.has_bounds:
            task, rate = plan.tasks[slot.task], slot.rate - before.rate
            slope += rate
            if slot.end <= task.due and task.rate > 0:
                slack = min(slack, task.due - slot.end)
            if rate > 0 and sequence.open_calendar != NONE:
                window = window_holding(data.windows, data.buckets, sequence.open_calendar, slot.end - 1)
                slack = min(slack, data.windows[sequence.open_calendar, window + 1].open_before - slot.end)
        slot.slack, slot.slope = slack, slope
        idle = (slot.end - slot.busy) - (before.end - before.busy)
        if idle > 0 and sequence.has_bounds:
            slack, slope = idle + (slack if slope == 0 else 0), 0.0


@subroutine
def _add_late_cost(
    data: ProblemData, weights: SearchWeights, plan: MachineSequences, sequence: Record, slots: Table
) -> None:
    """Add the earliness, and the span beyond the busy time, that the sequence has once it is right-shifted."""
    prices, machine = plan.prices[0], data.machines[sequence.machine]
    begins, early = NEVER, 0
    for at in range(sequence.size, 0, -1):
        slot = slots[at]
        task, end = plan.tasks[slot.task], clock_end(data, sequence, slot.end)
        deadline = end if task.pin != NONE else max(end, min(task.clock_due, weights.cap))
        start, end = place_late(data, machine, min(begins, deadline), task.work)
        begins = setup_start(data, machine, start, slot.setup)
        early += max(0, task.clock_due - end) if task.clock_due != NEVER else 0
    last = slots[sequence.size]
    reach = max(weights.cap, clock_end(data, sequence, last.end)) - begins
    length = sequence.length + prices.span * (reach - last.busy)
    sequence.late_cost = prices.earliness * early + length_cost(prices, length) - length_cost(prices, sequence.length)
    sequence.length, sequence.cost = length, sequence.cost + sequence.late_cost
