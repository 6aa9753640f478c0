"""Gagné, Price and Gravel (2001): an ant colony system for one machine with setups, with a look-ahead by lower
bound.

It uses the sequences of the parallel-machine kernels, where most moves are ruled out in constant time.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.incumbent import Incumbent, copy, evaluate_and_keep, halted
from aco_core.kernels.jit import inline, kernel, subroutine
from aco_core.kernels.papers.steps import choose, drawn_toward, power, reward, write_row
from aco_core.kernels.parallel_machines.moves import ActiveList, activate_cut, clear, move_block, pop, try_exchange
from aco_core.kernels.parallel_machines.sequences import MachineSequences, append_task, prefix_at, retime, set_prices
from aco_core.kernels.rng import uniform
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NEVER, ROW, ProblemData, Record, Table

LEAST = 0.02  # the rule divides by relative values, each of which can be 0


class ColonyState(NamedTuple):
    """Matrices are [order before, order]; their last row is from the machine's first state."""

    plan: MachineSequences
    active: ActiveList
    trails: Table
    nearness: Table  # what relative setup and slack give to the rule
    by_slack: Table
    least_times: Table  # by order: its work, and its shortest setup
    by_time: Table
    by_due: Table
    placed: Table
    candidates: Table
    attraction: Table
    rows: Table
    cycle_best: Table

    @staticmethod
    def of(data: ProblemData, parameters: Record, tau0: float) -> "ColonyState":
        machine, work, families = data.machines[data.modes["machine"][0]], data.modes["work"], data.ops["family"]
        count, dues = len(work), data.jobs["due"][data.ops["job"]]
        dues = np.minimum(dues, dues[dues != NEVER].max(initial=0) + work.sum())
        setups = data.setup_time[machine.setups][np.append(families, machine.family)][:, families]
        slacks = dues - work - setups
        setup, slack = (np.maximum(one / max(1, one.max()), LEAST) for one in (setups, slacks))  # (6) and (7)
        least = work + np.where(np.eye(count + 1, count, dtype=bool), NEVER, setups.astype(np.int64)).min(axis=0)
        return ColonyState(
            plan=MachineSequences.of(data),
            active=ActiveList.of(data),
            trails=np.full(setups.shape, tau0),
            nearness=np.ascontiguousarray(setup**-parameters.beta * slack**-parameters.delta),
            by_slack=np.ascontiguousarray(np.argsort(slacks, kind="stable")),
            least_times=least,
            by_time=np.argsort(least),
            by_due=np.argsort(dues),
            placed=np.zeros(count, np.bool_),
            candidates=np.zeros(count, np.int64),
            attraction=np.zeros(count),
            rows=np.zeros(count, ROW),
            cycle_best=np.zeros(count, ROW),
        )


@kernel
def run_colony(
    data: ProblemData, weights: SearchWeights, incumbent: Incumbent, state: ColonyState, parameters: Record
) -> None:
    set_prices(data, weights, state.plan)
    number, tau0, best, idle = data.modes[0].machine, state.trails[0, 0], math.inf, 0
    for _ in range(incumbent.cycles):
        cycle_cost = math.inf
        for _ in range(parameters.ants):
            _construct(data, incumbent, state, parameters, number, tau0)
            if halted(incumbent):
                return
            retime(data, weights, state.plan, number, 1)
            if uniform(incumbent.rng) < 0.5:
                _three_opt(data, weights, incumbent, state, number)
            else:
                for cut in range(len(state.rows) - 1):  # pairwise interchange
                    try_exchange(data, weights, state.plan, state.active, number, cut, cut + 1, cut + 1, cut + 2)
            clear(state.active)
            for at in range(len(state.rows)):
                write_row(data, state.rows[at], state.plan.slots[number, at + 1].task)
            cost = evaluate_and_keep(data, incumbent, state.rows)
            if cost < cycle_cost:
                cycle_cost = cost
                copy(state.rows, state.cycle_best)
        before = len(state.rows)
        for row in state.cycle_best:  # (4)
            state.trails[before, row.op] = drawn_toward(
                state.trails[before, row.op], reward(cycle_cost), parameters.rho_global
            )
            before = row.op
        best, idle = min(best, cycle_cost), 0 if cycle_cost < best else idle + 1
        if idle == parameters.patience or best == 0:
            return


@subroutine
def _construct(
    data: ProblemData, incumbent: Incumbent, state: ColonyState, parameters: Record, number: int, tau0: float
) -> None:
    """One ant builds a sequence."""
    plan, before = state.plan, len(state.rows)
    sequence, prefix, late = plan.sequences[number], prefix_at(plan.slots[number, 0]), 0
    sequence.size, state.placed[:] = before, False
    for place in range(1, sequence.size + 1):
        if halted(incumbent):
            return
        count, largest = (
            _list_candidates(
                state, before, max(parameters.fewest_candidates, int(parameters.candidates * sequence.size))
            ),
            1.0,
        )
        for at in range(count if parameters.phi else 0):
            task = plan.tasks[state.candidates[at]]
            end = append_task(data, plan.prices[0], sequence, prefix, task).end
            state.attraction[at] = late + max(0, end - task.due) + _least_tardiness(state, task.op, end)  # (8)
            largest = max(largest, state.attraction[at])
        for at in range(count):
            op, ahead = (
                state.candidates[at],
                power(1 / max(state.attraction[at] / largest, LEAST), parameters.phi),
            )  # (9)
            state.attraction[at] = (
                power(state.trails[before, op] / tau0, parameters.alpha) * state.nearness[before, op] * ahead
            )
        op = state.candidates[choose(incumbent.rng, state.attraction, count, parameters.q0)]  # (1') and (3')
        state.trails[before, op] = drawn_toward(state.trails[before, op], tau0, parameters.rho_local)  # (5)
        prefix = append_task(data, plan.prices[0], sequence, prefix, plan.tasks[op])
        late += max(0, prefix.end - plan.tasks[op].due)
        plan.slots[number, place].task, state.placed[op], before = op, True, op


@inline
def _list_candidates(state: ColonyState, before: int, most: int) -> int:
    count = 0
    for op in state.by_slack[before]:
        if count < most and not state.placed[op]:
            state.candidates[count] = op
            count += 1
    return count


@inline
def _least_tardiness(state: ColonyState, chosen: int, end: int) -> int:
    """A lower bound for the orders still to place: the shortest times in a row, against the earliest due dates."""
    total = at = 0
    for op in state.by_time:
        if op != chosen and not state.placed[op]:
            while state.by_due[at] == chosen or state.placed[state.by_due[at]]:
                at += 1
            end += state.least_times[op]
            total, at = total + max(0, end - state.plan.tasks[state.by_due[at]].due), at + 1
    return total


@subroutine
def _three_opt(
    data: ProblemData, weights: SearchWeights, incumbent: Incumbent, state: ColonyState, number: int
) -> None:
    """Restricted 3-opt: two adjacent blocks change places, and none is reversed. It runs until no move gains."""
    for cut in range(len(state.rows), 0, -1):
        activate_cut(state.plan, state.active, number, cut)
    while state.active.size[0] and not halted(incumbent):
        slot = state.plan.places[pop(state.active)].slot
        for cut in range(0 if slot == 1 else slot, slot + 1):
            if move_block(data, weights, state.plan, state.active, number, cut, NEVER // 4):
                break
