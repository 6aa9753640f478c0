"""The main loop for job shops: tabu search, restarted when it stalls by an ant that reassigns some operations."""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, kernel, subroutine
from aco_core.kernels.job_shop.graph import Graph, load_plan, move
from aco_core.kernels.job_shop.moves import best_slot, choose_move, find_critical_path
from aco_core.kernels.references import by_reference
from aco_core.kernels.rng import acceptance_margin, below, uniform
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NEVER, NONE, ProblemData, Table, record

EFFORT = 250_000  # about a millisecond
TENURE, TENURE_BY_PATH = 9, 0.7  # iterations for which the mode that an operation left is tabu
PATIENCE = 2000  # iterations without a gain, before the next ant
REASSIGNED_SHARE = 0.05  # of the operations, at most
EVAPORATION = 0.1
# `found` is the best makespan since the last ant, reached at iteration `found_at`.
STATUS = record("iteration makespan found found_at best")


class TabuState(NamedTuple):
    """What one colony keeps between calls. A plan is stored as its operations' modes, in topological order."""

    rng: Table
    status: Table
    path: Table
    tabu_until: Table  # by mode
    trails: Table  # by mode: how often ants ended with it
    found: Table
    best: Table

    @staticmethod
    def of(data: ProblemData, rng: Table) -> "TabuState":
        ops, modes = len(data.ops), len(data.modes)
        return TabuState(
            rng=rng,
            status=np.zeros(1, STATUS),
            path=np.zeros(ops, np.int64),
            tabu_until=np.zeros(modes, np.int64),
            trails=np.zeros(modes),
            found=np.zeros(ops, np.int64),
            best=np.zeros(ops, np.int64),
        )


@kernel
def tabu_search(data: ProblemData, weights: SearchWeights, graph: Graph, state: TabuState, restart: bool) -> None:
    """Search for about a millisecond. With `restart`, only load the plan that is in `state.best`."""
    _tabu_search(by_reference(data), by_reference(weights), by_reference(graph), by_reference(state), restart)


@inline
def _tabu_search(data: ProblemData, weights: SearchWeights, graph: Graph, state: TabuState, restart: bool) -> None:
    status, effort = state.status[0], 0
    if restart:
        status.found, status.best, status.makespan = NEVER, NEVER, load_plan(data, graph, state.best)
        _keep_if_best(graph, state)
        return
    while effort < EFFORT:
        if status.iteration - status.found_at >= PATIENCE or not weights.local_search:
            effort += len(graph.order) * _reassign_machines(data, weights, graph, state)
        else:
            effort += len(graph.order) + _tabu_step(data, graph, state) * 10 * len(data.modes) // len(graph.order)
        _keep_if_best(graph, state)


@inline
def _tabu_step(data: ProblemData, graph: Graph, state: TabuState) -> int:
    """Make the best move that is not tabu. Returns the number of operations on the critical path."""
    status = state.status[0]
    status.iteration += 1
    length = find_critical_path(graph, state.rng, status.makespan, state.path)
    choice = choose_move(data, graph, state.rng, state.path, length, state.tabu_until, status.iteration, status.found)
    if choice.mode != NONE:
        until = status.iteration + int((TENURE + TENURE_BY_PATH * length) * (0.5 + uniform(state.rng)))
        state.tabu_until[graph.nodes[data.modes[choice.mode].op].mode] = until
        status.makespan = move(data, graph, choice.mode, choice.slot)
    return length


@subroutine
def _keep_if_best(graph: Graph, state: TabuState) -> None:
    status = state.status[0]
    if status.makespan < status.found:
        status.found_at = status.iteration
    elif status.makespan > status.found:
        return
    status.found, is_best = status.makespan, status.makespan <= status.best
    status.best = min(status.best, status.makespan)
    for rank in range(len(graph.order)):
        state.found[rank] = graph.nodes[graph.order[rank]].mode
        if is_best:
            state.best[rank] = state.found[rank]


@subroutine
def _reassign_machines(data: ProblemData, weights: SearchWeights, graph: Graph, state: TabuState) -> int:
    """An ant: from the best plan, give random operations a machine drawn by its speed and its pheromone.

    Returns how many operations it drew.
    """
    status, steps = state.status[0], 2 + below(state.rng, 2 + int(REASSIGNED_SHARE * len(graph.order)))
    for mode in range(len(state.trails)):
        state.trails[mode] *= 1 - EVAPORATION
    for rank in range(len(state.found)):
        state.trails[state.found[rank]] += EVAPORATION
    status.found, status.makespan = NEVER, load_plan(data, graph, state.best)
    for _ in range(steps):
        op, chosen, strongest = below(state.rng, len(graph.order)), 0, 0.0
        for mode in range(data.ops[op].first_mode, data.ops[op].end_mode):
            attraction = (0.02 + weights.pheromone * state.trails[mode]) / float(data.modes[mode].work) ** 2
            attraction /= acceptance_margin(state.rng, 1.0)  # so the largest wins in proportion to its attraction
            if attraction > strongest:
                chosen, strongest = mode, attraction
        if chosen != graph.nodes[op].mode:
            status.makespan = move(data, graph, chosen, best_slot(data, graph, chosen)[1])
    return steps
