"""Simulated annealing on the choice of machines alone, for makespan on unrelated machines with asymmetric setups.

An operation rarely fits between two neighbours in a good sequence, so inserting it says little about whether it suits
the machine. Here each machine is sequenced anew after every move, as a cycle cover. Machines that keep ending late get
a higher price, like Lagrange multipliers, which evens out the ends.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.parallel_machines.cycle_covers import (
    FAR,
    CycleCovers,
    add_node,
    copy_cover,
    duals_of,
    empty_cover,
    patch,
    remove_node,
)
from aco_core.kernels.parallel_machines.pheromone import EVAPORATION, evaporate
from aco_core.kernels.parallel_machines.suitability import suits_reassignment
from aco_core.kernels.rng import acceptance_margin, below, uniform
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NONE, ProblemData, Table, record

EFFORT = 400_000  # about a millisecond
LONGEST_CHAIN, GOES_ON = 3, 0.4  # operations, and the chance of one more
HOT, COLD = 0.35, 0.07  # temperatures, in the problem's `scale`, as are the next two lines
REACH = 3.0  # the mean of how much slower than its quickest machine an operation's new one may be
PATH, TARGET_STEP = 0.15, 0.1  # what a step is expected to add to its duals; how far below the best the target lies
EXCESS_FIRST, EXCESS_LAST = 1.0, 8.0  # the price of ending after the target
PATCH_FIRST, PATCH_RISE = 0.6, 0.9  # the share of the patching that counts, which rises to all of it
PRICE_STEP, LEAST_PRICE = 0.1, 0.1
LEAST_TRAIL, TRAIL_WEIGHT = 0.4, 8.0
# On a machine, the node `leaving` goes and the `task` comes; either may be NONE. It then ends at `bound` or later.
STEP = record("machine leaving task bound")
STATUS = record("best effort", "target excess patch_share")


class Reassignment(NamedTuple):
    """The covers after the machines' own keep the old state of those that a move changes."""

    plan: CycleCovers
    status: Table
    steps: Table
    prices: Table  # of a second on each machine
    quickest: Table  # each operation's tasks, the quickest first; empty if this search does not suit the problem
    scale: float  # seconds: what the second-best machine adds to an operation, plus a setup in a good sequence

    @staticmethod
    def of(data: ProblemData, weights: SearchWeights, mean_setup: float) -> "Reassignment":
        count, quickest, scale, width = len(data.machines), np.zeros(0, np.int64), 0.0, 0
        if suits_reassignment(data, weights):
            quickest, width = np.lexsort((data.modes["work"], data.modes["op"])), len(data.ops) + 1
            work = data.modes["work"][quickest].reshape(-1, count)
            scale = float((work[:, 1] - work[:, 0]).mean() + 1.5 * mean_setup / (len(data.ops) / count + 3))
        plan, steps = CycleCovers.of(count + LONGEST_CHAIN + 1, width), np.zeros(LONGEST_CHAIN + 1, STEP)
        return Reassignment(plan, np.zeros(1, STATUS), steps, np.ones(count), quickest, scale)


@inline
def _family(data: ProblemData, task: int) -> int:
    return int(data.ops[data.modes[task].op].family)


@subroutine
def load_tasks(data: ProblemData, state: Reassignment, tasks: Table, makespan: int) -> None:
    """Start from the best plan so far, which has these tasks."""
    plan, state.status[0].best = state.plan, makespan
    for number in range(len(data.machines)):
        empty_cover(plan.covers[number], plan.nodes[number], data.machines[number].setups, data.machines[number].family)
    for at in range(len(tasks)):
        add_node(data, plan, data.modes[tasks[at]].machine, tasks[at], _family(data, tasks[at]), FAR)
    for number in range(len(data.machines)):
        patch(data, plan, number)
    _keep_if_best(data, state, tasks)


@subroutine
def reassign(
    data: ProblemData,
    weights: SearchWeights,
    state: Reassignment,
    trails: Table,
    rng: Table,
    best_tasks: Table,
    progress: float,
) -> None:
    """Search for about a millisecond."""
    status, temperature = state.status[0], state.scale * HOT * (COLD / HOT) ** progress
    status.effort, status.excess = 0, EXCESS_FIRST * (EXCESS_LAST / EXCESS_FIRST) ** progress
    status.patch_share = min(1.0, PATCH_FIRST + PATCH_RISE * progress)
    _set_target_and_prices(state)
    while status.effort < EFFORT:
        status.effort += 40
        length = _draw_chain(data, weights, state, trails, rng)
        if length and _try_chain(data, state, length, acceptance_margin(rng, temperature)):
            _keep_if_best(data, state, best_tasks)
    evaporate(trails)
    for number in range(len(data.machines)):
        for at in range(1, state.plan.covers[number].count):
            trails[state.plan.nodes[number, at].task] += EVAPORATION


@inline
def _set_target_and_prices(state: Reassignment) -> None:
    status, count, mean_end, mean_price = state.status[0], len(state.prices), 0.0, 0.0
    for number in range(count):
        mean_end += _end(state, number) / count
    status.target = min(mean_end + state.scale, status.best - TARGET_STEP * state.scale)
    for number in range(count):
        late = min(1.0, max(-1.0, (_end(state, number) - mean_end) / state.scale))
        state.prices[number] = max(LEAST_PRICE, state.prices[number] * (1 + PRICE_STEP * late))
        mean_price += state.prices[number] / count
    for number in range(count):
        state.prices[number] /= mean_price


@inline
def _end(state: Reassignment, number: int) -> float:
    cover = state.plan.covers[number]
    return float(cover.bound + state.status[0].patch_share * cover.patch)


@inline
def _cost(state: Reassignment, number: int, end: float) -> float:
    return float(state.prices[number] * end + state.status[0].excess * max(0.0, end - state.status[0].target))


@inline
def _latest_end(state: Reassignment, number: int, cost: float) -> int:
    """The inverse of `_cost`."""
    status, price = state.status[0], state.prices[number]
    return int(min(cost / price, (cost + status.excess * status.target) / (price + status.excess)))


@inline
def _draw_chain(data: ProblemData, weights: SearchWeights, state: Reassignment, trails: Table, rng: Table) -> int:
    """An ant: a few machines, each of which hands an operation on to the next; the last may hand one to the first.

    Returns how many machines, or 0 if the ant gives up, as it often does on a weak trail.
    """
    plan, steps, number = state.plan, state.steps, below(rng, len(data.machines))
    steps[0].machine, steps[0].task = number, NONE
    for length in range(1, LONGEST_CHAIN + 1):
        if plan.covers[number].count == 1:
            return 0
        leaving = steps[length - 1].leaving = 1 + below(rng, plan.covers[number].count - 1)
        task = _other_task(data, state, rng, plan.nodes[number, leaving].task)
        if weights.pheromone and uniform(rng) > LEAST_TRAIL + TRAIL_WEIGHT * trails[task]:
            return 0
        number = data.modes[task].machine
        if number == steps[0].machine:
            steps[0].task = task
            return length
        for earlier in range(1, length):
            if steps[earlier].machine == number:
                return 0
        steps[length].machine, steps[length].task, steps[length].leaving = number, task, NONE
        if uniform(rng) > GOES_ON:
            return length + 1
    return LONGEST_CHAIN + 1


@inline
def _other_task(data: ProblemData, state: Reassignment, rng: Table, own: int) -> int:
    """The same operation on one of its quicker machines."""
    op, quickest = data.ops[data.modes[own].op], state.quickest
    slowest = data.modes[quickest[op.first_mode]].work + acceptance_margin(rng, REACH * state.scale)
    last = op.first_mode + 1
    while last + 1 < op.end_mode and data.modes[quickest[last + 1]].work <= slowest:
        last += 1
    task = quickest[op.first_mode + below(rng, last - op.first_mode + 1)]
    if task == own:
        task = quickest[last] if quickest[last] != own else quickest[op.first_mode]
    return int(task)


@inline
def _margin_by_duals(data: ProblemData, state: Reassignment, length: int, margin: float) -> float:
    """Bound each step's end without changing anything. Returns the margin that is left after those bounds."""
    plan = state.plan
    for at in range(length):
        step = state.steps[at]
        step.bound = plan.covers[step.machine].bound + (data.modes[step.task].work if step.task != NONE else 0)
        if step.leaving != NONE:
            node = plan.nodes[step.machine, step.leaving]
            step.bound -= data.modes[node.task].work + node.out_dual + node.in_dual
        margin += _cost(state, step.machine, _end(state, step.machine)) - _cost(state, step.machine, step.bound)
    if margin < 0:
        return margin  # a new node's duals are rarely negative
    for at in range(length):
        step = state.steps[at]
        if step.task != NONE:
            cover = plan.covers[step.machine]
            out_dual, in_dual = duals_of(data, cover, plan.nodes[step.machine], _family(data, step.task))
            margin += _cost(state, step.machine, step.bound)
            step.bound += out_dual + in_dual
            margin -= _cost(state, step.machine, step.bound)
            state.status[0].effort += 2 * cover.count
    return margin


@inline
def _try_chain(data: ProblemData, state: Reassignment, length: int, margin: float) -> bool:
    """Make the move if it costs at most `margin`."""
    plan, spare, changed = state.plan, len(data.machines), 0
    margin = _margin_by_duals(data, state, length, margin)
    if margin < PATH * state.scale * (length - 1):
        return False
    while changed < length and margin >= 0:
        copy_cover(plan, state.steps[changed].machine, spare + changed)
        margin, changed = _take_step(data, state, changed, margin), changed + 1
    for at in range(length):
        if margin >= 0:
            number = state.steps[at].machine
            patch(data, plan, number)
            margin += _cost(state, number, plan.covers[number].bound) - _cost(state, number, _end(state, number))
    if margin < 0:
        for at in range(changed):
            copy_cover(plan, spare + at, state.steps[at].machine)
    return margin >= 0


@inline
def _take_step(data: ProblemData, state: Reassignment, at: int, margin: float) -> float:
    """Change one machine of the chain. Returns the margin that is left, which is negative if it was too small."""
    plan, step = state.plan, state.steps[at]
    cover, allowed = plan.covers[step.machine], margin + _cost(state, step.machine, step.bound)
    most = _latest_end(state, step.machine, allowed)
    state.status[0].effort += 40 + cover.count * (cover.count + 8) // 3
    if step.leaving != NONE and not remove_node(data, plan, step.machine, step.leaving, most):
        return -1.0
    if step.task != NONE and not add_node(data, plan, step.machine, step.task, _family(data, step.task), most):
        return -1.0
    return allowed - _cost(state, step.machine, cover.bound)


@inline
def _keep_if_best(data: ProblemData, state: Reassignment, best_tasks: Table) -> None:
    plan, makespan, row = state.plan, 0, 0
    for number in range(len(data.machines)):
        makespan = max(makespan, plan.covers[number].bound + plan.covers[number].patch)
    if makespan < state.status[0].best:
        state.status[0].best = makespan
        for number in range(len(data.machines)):
            at = plan.nodes[number, 0].following
            while at:
                best_tasks[row], at, row = plan.nodes[number, at].task, plan.nodes[number, at].following, row + 1
