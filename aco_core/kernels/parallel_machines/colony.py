"""The main loop for parallel machines: an ant destroys and repairs part of the plan, and local search may follow.

With several machines, simulated annealing accepts or rejects the result. With one, ants also recombine the sequences
of an elite population. Makespan under asymmetric setups has a search of its own, in `reassignment`.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, kernel, subroutine
from aco_core.kernels.parallel_machines.ants import destroy, repair
from aco_core.kernels.parallel_machines.elite import (
    Elite,
    admit,
    best_member,
    has_link,
    order_crossover,
    perturb,
    write_member,
)
from aco_core.kernels.parallel_machines.moves import ActiveList, activate_cut, clear, local_search
from aco_core.kernels.parallel_machines.penalties import penalise, reprice_elite
from aco_core.kernels.parallel_machines.pheromone import lay_trails
from aco_core.kernels.parallel_machines.reassignment import Reassignment, load_tasks, reassign
from aco_core.kernels.parallel_machines.sequences import MachineSequences, retime, set_prices
from aco_core.kernels.references import by_reference
from aco_core.kernels.rng import acceptance_margin, below, uniform
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import ProblemData, Record, Table, record

EFFORT = 70_000  # about a millisecond
# The temperature adapts so that this share of the ants is accepted though worse, at the start and at the end.
WORSE_FIRST, WORSE_LAST, COOLING_STEP = 0.1, 0.003, 0.005
LOCAL_SEARCH_SHARE = 0.03  # the share of ants that get a local search; with one machine, every crossover does
ALLOWANCE = 0.45  # of a mean setup: what a local move may add
LOAD = 0.3  # where makespan or span counts, the price of every sequence's length
TARGET_STEP = 0.3  # units below the best length
WORK_PRICE = 0.7  # units for a typical operation's machine time; it guides across plateaus, and fades to 0
PENALTY_SHARE = 0.75  # of the budget, in a colony that penalises
PENALISED_ALLOWANCE = 0.27  # sequences that give up no order have little room for longer setups
ELITE_SIZES = range(4, 250)  # operations
STATUS = record("penalised", "best temperature")


class AnnealingState(NamedTuple):
    """What one colony keeps between calls. The `kept_` tables hold the last accepted plan, to undo a move."""

    rng: Table
    status: Table
    removed: Table
    kept_sequences: Table
    kept_slots: Table
    best_tasks: Table
    trails: Table
    active: ActiveList
    elite: Elite
    reassignment: Reassignment
    mean_work: float
    mean_setup: float
    penalises: bool

    @staticmethod
    def of(
        data: ProblemData, plan: MachineSequences, weights: SearchWeights, rng: Table, penalises: bool
    ) -> "AnnealingState":
        count, setups = len(data.ops), data.setup_time
        has_elite = weights.pheromone and len(data.machines) == 1 and count in ELITE_SIZES
        mean_setup = float(setups.sum() / max(1, np.count_nonzero(setups)))
        return AnnealingState(
            rng=rng,
            status=np.array([(False, math.inf, 0.1 * weights.unit)], STATUS),
            removed=np.zeros(count, np.int64),
            kept_sequences=plan.sequences.copy(),
            kept_slots=plan.slots.copy(),
            best_tasks=np.zeros(count, np.int64),
            trails=np.zeros(len(data.modes)),
            active=ActiveList.of(data),
            elite=Elite.of(count if has_elite else 0),
            reassignment=Reassignment.of(data, weights, mean_setup),
            mean_work=float(data.modes["work"].mean()),
            mean_setup=mean_setup,
            penalises=bool(penalises and has_elite),
        )


@kernel
def anneal(
    data: ProblemData,
    weights: SearchWeights,
    plan: MachineSequences,
    state: AnnealingState,
    progress: float,
    restart: bool,
) -> None:
    """Search for about a millisecond. With `restart`, only time and accept the tasks that are in `plan`."""
    reassigns = len(state.reassignment.quickest) > 0
    if restart or not reassigns:
        _anneal(by_reference(data), by_reference(weights), by_reference(plan), by_reference(state), progress, restart)
    if reassigns:
        _reassign(by_reference(data), by_reference(weights), by_reference(plan), by_reference(state), progress, restart)


@inline
def _reassign(
    data: ProblemData,
    weights: SearchWeights,
    plan: MachineSequences,
    state: AnnealingState,
    progress: float,
    restart: bool,
) -> None:
    status, price = state.status[0], plan.prices[0].makespan
    if restart:
        load_tasks(data, state.reassignment, state.best_tasks, int(status.best / price + 0.5))
    else:
        reassign(data, weights, state.reassignment, state.trails, state.rng, state.best_tasks, progress)
    status.best = price * state.reassignment.status[0].best


@inline
def _anneal(
    data: ProblemData,
    weights: SearchWeights,
    plan: MachineSequences,
    state: AnnealingState,
    progress: float,
    restart: bool,
) -> None:
    prices, crosses = plan.prices[0], len(state.elite.used) > 0
    prices.effort = 0
    if restart:
        _set_true_prices(data, weights, plan, state)
        prices.load = LOAD if weights.minimises_length else 0.0
    if not (crosses or weights.minimises_length):
        prices.work_price = WORK_PRICE * weights.unit / state.mean_work * (1 - progress)
    if state.penalises and not restart:
        _update_penalties(data, weights, plan, state, progress)
    _reprice(data, weights, plan, state)
    if restart:
        _accept(data, weights, plan, state)
        if crosses:
            admit(state.elite, plan.slots[0], _total_cost(plan), progress)
        return
    status, wanted = state.status[0], WORSE_FIRST * (WORSE_LAST / WORSE_FIRST) ** progress
    while prices.effort < EFFORT:
        before = _total_cost(plan)
        for turn in range(3 if crosses else 1):  # one crossover, then two ants that try to improve it
            _send_ant(data, weights, plan, state, progress, crosses and turn == 0)
        if crosses:
            admit(state.elite, plan.slots[0], _total_cost(plan), progress)
        worse = _total_cost(plan) > before + 1e-6 * weights.unit
        status.temperature = min(status.temperature * (1 + COOLING_STEP * (wanted - worse)), 20 * weights.unit)
    lay_trails(plan, state.trails)


@inline
def _update_penalties(
    data: ProblemData, weights: SearchWeights, plan: MachineSequences, state: AnnealingState, progress: float
) -> None:
    """Raise a penalty if one is due. Once their time is over, go on from the member that is truly the best."""
    status, elite = state.status[0], state.elite
    if progress < PENALTY_SHARE and penalise(plan, elite):
        status.penalised = True
        reprice_elite(data, weights, plan, elite)
    elif progress >= PENALTY_SHARE and status.penalised:
        _set_true_prices(data, weights, plan, state)
        write_member(elite, best_member(elite), plan.slots[0])
        retime(data, weights, plan, 0, 1)
        _accept(data, weights, plan, state)


@subroutine
def _set_true_prices(data: ProblemData, weights: SearchWeights, plan: MachineSequences, state: AnnealingState) -> None:
    set_prices(data, weights, plan)
    if state.status[0].penalised:
        state.status[0].penalised = False
        reprice_elite(data, weights, plan, state.elite)


@inline
def _crossover(
    data: ProblemData, weights: SearchWeights, plan: MachineSequences, state: AnnealingState, progress: float
) -> None:
    """Replace the plan by a child of two elite members, and mark its new links for local search."""
    elite, slots = state.elite, plan.slots[0]
    first, second = order_crossover(elite, state.rng, slots, progress)
    if first == second:
        perturb(elite, state.rng, slots)
    retime(data, weights, plan, 0, 1)
    for at in range(1, len(data.ops) + 1):
        if not (has_link(elite, first, slots, at) or has_link(elite, second, slots, at)):
            activate_cut(plan, state.active, 0, at)


@inline
def _destroy_and_repair(
    data: ProblemData, weights: SearchWeights, plan: MachineSequences, state: AnnealingState, limit: float
) -> bool:
    """Returns whether every removed operation was inserted again within the limit."""
    count, when = destroy(data, weights, plan, state.active, state.rng, state.removed)
    budget = limit - _total_cost(plan) + weights.unit  # an ant further over the limit rarely recovers
    while count > 0 and budget > -math.inf:
        pick, count = below(state.rng, count), count - 1
        op, state.removed[pick] = state.removed[pick], state.removed[count]
        budget -= repair(data, weights, plan, state.trails, state.active, state.rng, op, when, budget)
    return budget > -math.inf


@inline
def _send_ant(
    data: ProblemData,
    weights: SearchWeights,
    plan: MachineSequences,
    state: AnnealingState,
    progress: float,
    crossing: bool,
) -> None:
    rng, with_elite, before = state.rng, len(state.elite.used) > 0, _total_cost(plan)
    limit = before + acceptance_margin(rng, 1e-6 * weights.unit if with_elite else state.status[0].temperature)
    clear(state.active)
    if crossing:
        _crossover(data, weights, plan, state, progress)
    whole = crossing or _destroy_and_repair(data, weights, plan, state, limit)
    if whole and weights.local_search and (crossing or uniform(rng) < (0.5 if with_elite else LOCAL_SEARCH_SHARE)):
        share = PENALISED_ALLOWANCE if state.status[0].penalised else ALLOWANCE
        allowance = share * state.mean_setup * (1.0 if crossing else uniform(rng))
        local_search(data, weights, plan, state.active, int(allowance), (20 if crossing else 4) * EFFORT)
    if crossing or (whole and _total_cost(plan) <= limit):
        _accept(data, weights, plan, state)
    else:
        _copy_touched(plan, state.kept_sequences, state.kept_slots, plan.sequences, plan.slots)


@inline
def _total_cost(plan: MachineSequences) -> float:
    cost = 0.0
    for number in range(len(plan.sequences) - 1):
        cost += plan.sequences[number].cost
    return cost


@subroutine
def _copy_touched(plan: MachineSequences, sequences: Table, slots: Table, to_sequences: Table, to_slots: Table) -> None:
    """Copy the sequences that have changed since the last copy."""
    for number in range(len(plan.sequences) - 1):
        if plan.sequences[number].touched:
            plan.sequences[number].touched = False
            to_sequences[number] = sequences[number]
            for at in range(sequences[number].size + 2):
                _copy_slot(slots[number, at], to_slots[number, at])
            for at in range(1, sequences[number].size + 1):
                place = plan.places[plan.tasks[slots[number, at].task].op]
                place.sequence, place.slot = number, at


@inline
def _copy_slot(slot: Record, to: Record) -> None:
    """Field by field, since numba copies a row of a two-dimensional table byte by byte."""
    to.task, to.end, to.family, to.setup, to.busy = slot.task, slot.end, slot.family, slot.setup, slot.busy
    to.turn, to.slack, to.cost, to.rate, to.slope = slot.turn, slot.slack, slot.cost, slot.rate, slot.slope


@subroutine
def _reprice(data: ProblemData, weights: SearchWeights, plan: MachineSequences, state: AnnealingState) -> None:
    """Time and cost every sequence again, after the prices have changed."""
    effort = plan.prices[0].effort
    for number in range(len(data.machines)):
        retime(data, weights, plan, number, 1)
    _copy_touched(plan, plan.sequences, plan.slots, state.kept_sequences, state.kept_slots)
    plan.prices[0].effort = effort


@subroutine
def _accept(data: ProblemData, weights: SearchWeights, plan: MachineSequences, state: AnnealingState) -> None:
    """Accept the plan as it is. The best plan is chosen by its true cost, without the prices that only steer."""
    _copy_touched(plan, plan.sequences, plan.slots, state.kept_sequences, state.kept_slots)
    prices, cost, longest = plan.prices[0], 0.0, 0.0
    for number in range(len(data.machines)):
        sequence = plan.sequences[number]
        cost += sequence.cost - prices.load * sequence.length - max(0.0, sequence.length - prices.target)
        cost -= prices.work_price * plan.slots[number, sequence.size].busy
        longest = max(longest, sequence.length)
    if state.status[0].penalised or cost + longest >= state.status[0].best - 1e-9 * weights.unit:
        return
    state.status[0].best, row = cost + longest, 0
    for number in range(len(data.machines)):
        for at in range(1, plan.sequences[number].size + 1):
            state.best_tasks[row] = plan.slots[number, at].task
            row += 1
    if longest > 0:
        prices.target = longest - (TARGET_STEP * weights.unit if weights.minimises_length else 0.0)
        _reprice(data, weights, plan, state)
