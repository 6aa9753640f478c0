"""Local search within one machine's sequence: exchange two blocks (or-opt), or swap two operations.

A "cut" is the position after a slot. Only cuts beside an operation whose neighbours have changed are examined, and
only moves that add little setup time.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.parallel_machines.move_costs import (
    append_block,
    bound_block,
    copy_tasks,
    cost_of_trial,
    cost_with_tail,
)
from aco_core.kernels.parallel_machines.sequences import MachineSequences, length_cost, length_of, prefix_at, retime
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NONE, ProblemData, Table

REACH = 90  # slots
GAIN = 1e-9  # the least relative gain that is not rounding


class ActiveList(NamedTuple):
    """The operations whose neighbourhood is still to be searched, as a stack without repeats."""

    size: Table
    ops: Table
    listed: Table

    @staticmethod
    def of(data: ProblemData) -> "ActiveList":
        return ActiveList(np.zeros(1, np.int64), np.zeros(len(data.ops), np.int64), np.zeros(len(data.ops), np.bool_))


@inline
def activate_cut(plan: MachineSequences, active: ActiveList, number: int, cut: int) -> None:
    """List a cut for local search, under the operation before it; cut 0 goes under the first operation."""
    if plan.sequences[number].size > 0:
        op = plan.tasks[plan.slots[number, max(cut, 1)].task].op
        if not active.listed[op]:
            active.listed[op], active.ops[active.size[0]] = True, op
            active.size[0] += 1


@inline
def pop(active: ActiveList) -> int:
    active.size[0] -= 1
    op: int = active.ops[active.size[0]]
    active.listed[op] = False
    return op


@inline
def clear(active: ActiveList) -> None:
    for at in range(active.size[0]):
        active.listed[active.ops[at]] = False
    active.size[0] = 0


@subroutine
def local_search(
    data: ProblemData, weights: SearchWeights, plan: MachineSequences, active: ActiveList, allowance: int, effort: int
) -> None:
    """Make improving moves that add at most `allowance` seconds of setup, until none is left or `effort` is spent."""
    while active.size[0] > 0 and plan.prices[0].effort < effort:
        op = pop(active)
        number, slot = plan.places[op].sequence, plan.places[op].slot
        for cut in range(0 if slot == 1 else slot, slot + 1):
            if move_block(data, weights, plan, active, number, cut, allowance):
                break
            if _swap(data, weights, plan, active, number, cut, allowance):
                break


@inline
def move_block(
    data: ProblemData,
    weights: SearchWeights,
    plan: MachineSequences,
    active: ActiveList,
    number: int,
    a: int,
    allowance: int,
) -> bool:
    """Try the 3-opt moves without reversal that cut at `a`, and make the first that gains.

    With cuts a, b, c in cyclic order, what follows b now follows a, what follows c follows b, and so on. Of the
    three ways to name the cuts of a move, one has a first link that adds at most a third of the move's setup time,
    so moves whose first link adds much can be skipped.
    """
    sequence, slots = plan.sequences[number], plan.slots[number]
    setups, low, high = data.setup_time[sequence.setups], max(0, a - REACH), min(sequence.size, a + REACH)
    from_a, after_a = slots[a].family, slots[a + 1].family
    plan.prices[0].effort += (high - low) // 4
    for b in range(low, high + 1):
        added = setups[from_a, slots[b + 1].family] - slots[a + 1].setup
        if b == a or 2 * added > allowance:
            continue
        from_b, left = slots[b].family, allowance - added + slots[b + 1].setup
        count = (a - b - 1) if b < a else (high - b + a - low)
        plan.prices[0].effort += count // 4
        c = b
        for _ in range(count):
            c = c + 1 if c < high else low
            after_c = slots[c + 1]
            if setups[from_b, after_c.family] + setups[slots[c].family, after_a] - after_c.setup <= left:
                first, last = min(a, b, c), max(a, b, c)
                middle = a + b + c - first - last
                if try_exchange(data, weights, plan, active, number, first, middle, middle, last):
                    return True
    return False


@inline
def _swap(
    data: ProblemData,
    weights: SearchWeights,
    plan: MachineSequences,
    active: ActiveList,
    number: int,
    cut: int,
    allowance: int,
) -> bool:
    sequence, slots = plan.sequences[number], plan.slots[number]
    setups = data.setup_time[sequence.setups]
    if cut == sequence.size:
        return False
    for other in range(max(1, cut - REACH), min(sequence.size, cut + REACH) + 1):
        i, j = min(cut + 1, other), max(cut + 1, other)
        if j - i < 2:
            continue
        added = setups[slots[i - 1].family, slots[j].family] + setups[slots[j].family, slots[i + 1].family]
        added += setups[slots[j - 1].family, slots[i].family] + setups[slots[i].family, slots[j + 1].family]
        added -= slots[i].setup + slots[i + 1].setup + slots[j].setup + slots[j + 1].setup
        if added <= allowance and try_exchange(data, weights, plan, active, number, i - 1, i, j - 1, j):
            return True
    plan.prices[0].effort += min(sequence.size, REACH) // 2
    return False


@inline
def try_exchange(
    data: ProblemData,
    weights: SearchWeights,
    plan: MachineSequences,
    active: ActiveList,
    number: int,
    a: int,
    b: int,
    c: int,
    d: int,
) -> bool:
    """Exchange the block between cuts a and b with that between c and d, if the sequence gains."""
    prices, sequence, slots = plan.prices[0], plan.sequences[number], plan.slots[number]
    limit = sequence.cost - GAIN * (sequence.cost + weights.unit)
    if sequence.has_bounds:
        prefix = bound_block(data, plan, sequence, slots, prefix_at(slots[a]), c + 1, d)
        prefix = bound_block(data, plan, sequence, slots, prefix, b + 1, c)
        prefix = bound_block(data, plan, sequence, slots, prefix, a + 1, b)
        prefix = bound_block(data, plan, sequence, slots, prefix, d + 1, sequence.size)
        prices.effort += 4
        if prefix.cost + length_cost(prices, length_of(data, prices, sequence, prefix.end, prefix.busy)) >= limit:
            return False
    return _exchange(data, weights, plan, active, number, a, b, c, d, limit)


@subroutine
def _exchange(
    data: ProblemData,
    weights: SearchWeights,
    plan: MachineSequences,
    active: ActiveList,
    number: int,
    a: int,
    b: int,
    c: int,
    d: int,
    limit: float,
) -> bool:
    sequence, slots, spare = plan.sequences[number], plan.slots[number], plan.slots[len(plan.sequences) - 1]
    prefix = append_block(data, plan, sequence, slots, prefix_at(slots[a]), c + 1, d, limit)
    prefix = append_block(data, plan, sequence, slots, prefix, b + 1, c, limit)
    prefix = append_block(data, plan, sequence, slots, prefix, a + 1, b, limit)
    if prefix.cost >= limit or cost_with_tail(data, plan, sequence, slots, prefix, d + 1, limit) >= limit:
        return False
    first_cut = copy_tasks(slots, c + 1, d, spare, copy_tasks(slots, 1, a, spare, 1))
    second_cut = copy_tasks(slots, b + 1, c, spare, first_cut)
    copy_tasks(slots, d + 1, sequence.size, spare, copy_tasks(slots, a + 1, b, spare, second_cut))
    if weights.cap != NONE and cost_of_trial(data, weights, plan, number, sequence.size) >= limit:
        return False
    copy_tasks(spare, a + 1, d, slots, a + 1)
    retime(data, weights, plan, number, a + 1)
    for cut in (a, first_cut - 1, second_cut - 1, d):
        activate_cut(plan, active, number, cut)
    return True
