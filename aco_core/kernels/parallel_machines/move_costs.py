"""What a sequence would cost after a move, without making it. A function may give up once it passes `limit`."""

import math

from aco_core.kernels.jit import inline
from aco_core.kernels.parallel_machines.sequences import (
    MachineSequences,
    Prefix,
    append_task,
    length_cost,
    length_of,
    retime,
    setup_price,
)
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NONE, ProblemData, Record, Table


@inline
def cost_with_tail(
    data: ProblemData, plan: MachineSequences, sequence: Record, slots: Table, prefix: Prefix, first: int, limit: float
) -> float:
    """The sequence's cost if its slots from `first` on follow this prefix. Right-shifting is left out."""
    prices, last = plan.prices[0], slots[sequence.size]
    end, busy, cost = prefix.end, prefix.busy, prefix.cost
    for at in range(first, sequence.size + 1):
        slot = slots[at]
        prefix = append_task(data, prices, sequence, prefix, plan.tasks[slot.task])
        end, busy, cost = prefix.end, prefix.busy, prefix.cost
        delay, rest = prefix.end - slot.end, last.cost - slot.cost
        if (
            prefix.family == slot.family
            and delay >= 0
            and (sequence.has_bounds or prefix.turn == slot.turn or delay > 0)
        ):
            # The same setups follow, and nothing ends sooner, so the rest costs at least what it did.
            following = slot.slope - (slot.rate - slots[at - 1].rate) if sequence.has_bounds else 0.0
            cost += rest + following * delay
            if delay <= slot.slack:
                idle = (last.end - last.busy) - (slot.end - slot.busy)
                end, busy = last.end + max(0, delay - idle), busy + last.busy - slot.busy
                break
        elif sequence.has_bounds and sequence.open_calendar == NONE:
            cost += max(0.0, rest + (last.rate - slot.rate) * delay)  # costs are convex in the end times
        prices.effort += 1
        if cost >= limit:
            return math.inf
    return cost + length_cost(prices, length_of(data, prices, sequence, end, busy))


@inline
def append_block(
    data: ProblemData,
    plan: MachineSequences,
    sequence: Record,
    slots: Table,
    prefix: Prefix,
    first: int,
    last: int,
    limit: float,
) -> Prefix:
    """The prefix after the sequence's slots `first` to `last` are appended to it."""
    for at in range(first, last + 1):
        if prefix.cost >= limit:
            break
        prefix = append_task(data, plan.prices[0], sequence, prefix, plan.tasks[slots[at].task])
    plan.prices[0].effort += 1 + (last - first) // 2
    return prefix


@inline
def bound_block(
    data: ProblemData, plan: MachineSequences, sequence: Record, slots: Table, prefix: Prefix, first: int, last: int
) -> Prefix:
    """A lower bound on the end and cost of `append_block`, in constant time. The sequence needs `has_bounds`."""
    if first > last:
        return prefix
    prices, before, head, tail = plan.prices[0], slots[first - 1], slots[first], slots[last]
    task = plan.tasks[head.task]
    setup = int(data.setup_time[sequence.setups, prefix.family, task.family])
    delay = max(prefix.end + setup, task.release) + task.work - head.end
    if delay > 0:
        delay = max(0, delay - ((tail.end - tail.busy) - (head.end - head.busy)))  # idle time may absorb it
    cost = tail.cost - before.cost - setup_price(data, prices, sequence, before.family, task.family, head.setup)
    # In open time, a second sooner can save a whole weekend.
    cost = 0.0 if delay < 0 and sequence.open_calendar != NONE else max(0.0, cost + (tail.rate - before.rate) * delay)
    cost += prefix.cost + setup_price(data, prices, sequence, prefix.family, task.family, setup)
    return Prefix(tail.end + delay, tail.family, prefix.busy + setup - head.setup + tail.busy - before.busy, 0, cost)


@inline
def copy_tasks(source: Table, first: int, last: int, target: Table, at: int) -> int:
    for slot in range(first, last + 1):
        target[at].task = source[slot].task
        at += 1
    return at


@inline
def cost_of_trial(data: ProblemData, weights: SearchWeights, plan: MachineSequences, number: int, size: int) -> float:
    """The whole cost of sequence `number` if it held the tasks that are in the spare sequence."""
    spare = len(plan.sequences) - 1
    plan.sequences[spare], plan.slots[spare, 0] = plan.sequences[number], plan.slots[number, 0]
    plan.sequences[spare].size = size
    retime(data, weights, plan, spare, 1)
    return float(plan.sequences[spare].cost)
