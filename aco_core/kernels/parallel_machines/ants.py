"""An ant's destroy and repair: remove a few strings of consecutive operations, and insert each again greedily, with
noise that pheromone lessens.
"""

import math

from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.parallel_machines.move_costs import copy_tasks, cost_of_trial, cost_with_tail
from aco_core.kernels.parallel_machines.moves import REACH, ActiveList, activate_cut
from aco_core.kernels.parallel_machines.sequences import MachineSequences, append_task, length_cost, prefix_at, retime
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NEVER, NONE, ProblemData, Record, Table

MOST_REMOVED, LONGEST_RUN = 7, 3
SAME_TIME = 0.9  # the share of runs that are taken from about the same time as the first
BLINK, NOISE = 0.01, 0.02  # the chance of overlooking a place, and the units of noise on its cost


@subroutine
def destroy(
    data: ProblemData, weights: SearchWeights, plan: MachineSequences, active: ActiveList, rng: Table, removed: Table
) -> tuple[int, int]:
    """Remove strings of operations that run at about the same time, on machines that could exchange work.

    They are written to `removed`. Returns how many there are, and the time around which they ran.
    """
    seed = below(rng, len(data.ops))
    number, slot = plan.places[seed].sequence, plan.places[seed].slot
    when, wanted, count = plan.slots[number, slot].end, min(2 + below(rng, MOST_REMOVED - 1), len(data.ops)), 0
    for _ in range(2 * wanted):
        sequence, slots = plan.sequences[number], plan.slots[number]
        length = min(1 + below(rng, LONGEST_RUN), sequence.size, wanted - count)
        if length > 0:
            first = min(max(1, slot - below(rng, length)), sequence.size - length + 1)
            for at in range(length):
                removed[count + at] = plan.tasks[slots[first + at].task].op
            copy_tasks(slots, first + length, sequence.size, slots, first)
            count, sequence.size = count + length, sequence.size - length
            retime(data, weights, plan, number, first)
            activate_cut(plan, active, number, first - 1)
        if count == wanted:
            break
        number = _other_machine(data, rng, removed[below(rng, count)])
        slot = _slot_at(plan, number, when) if uniform(rng) < SAME_TIME else 1 + below(rng, plan.sequences[number].size)
    return count, when


@inline
def _other_machine(data: ProblemData, rng: Table, op: int) -> int:
    """A random machine that can do the operation, biased toward quick ones."""
    first, count = data.ops[op].first_mode, data.ops[op].end_mode - data.ops[op].first_mode
    best = first + below(rng, count)
    for _ in range(below(rng, 3)):
        mode = first + below(rng, count)
        if data.modes[mode].work < data.modes[best].work:
            best = mode
    return int(data.modes[best].machine)


@inline
def _slot_at(plan: MachineSequences, number: int, when: int) -> int:
    """The first slot of the sequence that ends at `when` or later, or else its last."""
    slot = 1
    while slot < plan.sequences[number].size and plan.slots[number, slot].end < when:
        slot += 1
    return slot


@subroutine
def repair(
    data: ProblemData,
    weights: SearchWeights,
    plan: MachineSequences,
    trails: Table,
    active: ActiveList,
    rng: Table,
    op: int,
    when: int,
    budget: float,
) -> float:
    """Insert the operation where its cost plus random noise is least. A strong trail lessens the noise.

    Returns the rise in cost, or infinity if every position costs more than `budget`.
    """
    prices, best, best_task, best_cut = plan.prices[0], budget, NONE, 0
    for task in range(data.ops[op].first_mode, data.ops[op].end_mode):
        number, task_row = data.modes[task].machine, plan.tasks[task]
        sequence, slots = plan.sequences[number], plan.slots[number]
        first, last = _cuts_to_try(data, plan, number, task_row, when, best)
        prices.effort += 2 * (last - first) + 3
        for cut in range(first, last + 1):
            prefix = append_task(data, prices, sequence, prefix_at(slots[cut]), task_row)
            if prefix.cost - slots[cut].cost >= best + weights.unit / 2 and prefix.end > task_row.due:
                break  # it is late, and only gets later
            rise = cost_with_tail(data, plan, sequence, slots, prefix, cut + 1, sequence.cost + best) - sequence.cost
            if rise >= best or uniform(rng) < BLINK:
                continue
            if weights.cap != NONE:
                rise = _cost_with_late_timing(data, weights, plan, number, cut, task) - sequence.cost
            rise += NOISE * weights.unit * (1 - weights.pheromone * trails[task]) * uniform(rng)
            if rise < best:
                best, best_task, best_cut = rise, task, cut
    if best_task == NONE:
        return math.inf
    return _insert(data, weights, plan, active, best_task, best_cut)


@inline
def _cuts_to_try(
    data: ProblemData, plan: MachineSequences, number: int, task: Record, when: int, limit: float
) -> tuple[int, int]:
    """The first and last insertion points worth trying. The range is empty if none can cost less than `limit`."""
    prices, sequence = plan.prices[0], plan.sequences[number]
    if sequence.setups_only and prices.setup_cost == 0:
        # At the very best, the task takes the place of the sequence's longest setup.
        length = sequence.length + (prices.makespan + prices.span) * (task.work - sequence.longest_setup)
        saved = prices.setup_time * sequence.longest_setup
        if length_cost(prices, length) - length_cost(prices, sequence.length) - saved > limit:
            return 1, 0
        prices.effort += sequence.size // 2
        cut = _least_setup(data, sequence, plan.slots[number], task.family)
        return cut, cut
    middle = _slot_at(plan, number, when) if sequence.size > 2 * REACH else REACH
    return max(0, middle - REACH), min(sequence.size, middle + REACH)


@inline
def _least_setup(data: ProblemData, sequence: Record, slots: Table, family: int) -> int:
    """The insertion point that adds the least setup time."""
    setups, best, least = data.setup_time[sequence.setups], 0, NEVER
    for cut in range(sequence.size + 1):
        added = setups[slots[cut].family, family] + setups[family, slots[cut + 1].family] - slots[cut + 1].setup
        best, least = (cut, added) if added < least else (best, least)
    return best


@inline
def _cost_with_late_timing(
    data: ProblemData, weights: SearchWeights, plan: MachineSequences, number: int, cut: int, task: int
) -> float:
    size, slots, spare = plan.sequences[number].size, plan.slots[number], plan.slots[len(plan.sequences) - 1]
    spare[copy_tasks(slots, 1, cut, spare, 1)].task = task
    copy_tasks(slots, cut + 1, size, spare, cut + 2)
    return cost_of_trial(data, weights, plan, number, size + 1)


@inline
def _insert(
    data: ProblemData, weights: SearchWeights, plan: MachineSequences, active: ActiveList, task: int, cut: int
) -> float:
    number = data.modes[task].machine
    sequence, slots = plan.sequences[number], plan.slots[number]
    for at in range(sequence.size, cut, -1):
        slots[at + 1].task = slots[at].task
    slots[cut + 1].task, before = task, sequence.cost
    sequence.size += 1
    retime(data, weights, plan, number, cut + 1)
    activate_cut(plan, active, number, cut)
    activate_cut(plan, active, number, cut + 1)
    return float(sequence.cost - before)
