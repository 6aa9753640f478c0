"""The ants of the multi-stage colony. Each begins at one operation, and gives its order a new priority or makes a
local move there; annealing judges it."""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, kernel, subroutine
from aco_core.kernels.references import by_reference
from aco_core.kernels.rng import acceptance_margin, below, uniform
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.stages.decoding import Line
from aco_core.kernels.stages.editing import Draft, evaluate, keep, take_back
from aco_core.kernels.stages.moves import late_operation, move_order, propose
from aco_core.kernels.stages.pheromone import even_footprints, follow_footprint, leave_footprint
from aco_core.kernels.tables import NONE, ProblemData, Table, record

EFFORT = 25_000  # about a millisecond
HOT, COLD = 2.0, 0.04  # units
MOVES_FOR_FULL_HEAT, WARM_HEAT = 100, 0.3  # for each operation; and the share of the heat for a warm start
AIMED = 0.6  # the share of the ants with no footprint to follow that go to late work
STATUS = record("moves", "best")


class AnnealingState(NamedTuple):
    rng: Table
    status: Table
    footprints: Table
    best_genes: Table
    best_rows: Table

    @staticmethod
    def of(genes: Table, rows: Table, rng: Table) -> "AnnealingState":
        footprints = even_footprints(len(genes))
        status = np.array([(0, math.inf)], STATUS)
        return AnnealingState(rng, status, footprints, genes.copy(), rows.copy())


@kernel
def anneal(
    data: ProblemData,
    weights: SearchWeights,
    line: Line,
    draft: Draft,
    state: AnnealingState,
    progress: float,
    restart: bool,
) -> None:
    _anneal(
        by_reference(data),
        by_reference(weights),
        by_reference(line),
        by_reference(draft),
        by_reference(state),
        progress,
        restart,
    )


@inline
def _anneal(
    data: ProblemData,
    weights: SearchWeights,
    line: Line,
    draft: Draft,
    state: AnnealingState,
    progress: float,
    restart: bool,
) -> None:
    status, rng = draft.status[0], state.rng
    if restart:
        for stage in range(len(line.stages)):
            draft.stages[stage].stale = True
        _try(data, weights, line, draft, state, math.inf)
        return
    # Heat undoes order, so there is only as much of it as the moves still to come can put right.
    moves_each = state.status[0].moves / max(progress, 1e-9) / len(data.ops) if progress > 0 else 0.0
    hot = max(COLD, HOT * min(1.0, moves_each / MOVES_FOR_FULL_HEAT) * (WARM_HEAT if weights.warm else 1.0))
    temperature, status.effort = weights.unit * hot * (COLD / hot) ** progress, 0
    while status.effort < EFFORT:
        op, before = follow_footprint(weights, state.footprints, rng), status.cost
        if op == NONE:
            op = late_operation(data, line, rng) if uniform(rng) < AIMED else below(rng, len(data.ops))
        if weights.local_search and below(rng, 20):
            propose(data, line, draft, rng, op)
        else:
            _walk_ant(data, line, draft, rng, op)
        _try(data, weights, line, draft, state, before + acceptance_margin(rng, temperature))
        if status.cost < before - 1e-6 * weights.unit:
            leave_footprint(state.footprints, rng, op)
        state.status[0].moves += 1


@subroutine
def _try(
    data: ProblemData, weights: SearchWeights, line: Line, draft: Draft, state: AnnealingState, limit: float
) -> None:
    draft.status[0].effort += 20
    cost = evaluate(data, weights, line, draft)
    if cost > limit:
        take_back(data, line, draft)
        return
    keep(line, draft, cost)
    if cost < state.status[0].best:
        state.status[0].best = cost
        for op in range(len(data.ops)):
            state.best_genes[op], state.best_rows[op] = line.genes[op], line.rows[op]


@inline
def _walk_ant(data: ProblemData, line: Line, draft: Draft, rng: Table, op: int) -> None:
    """Of a few other orders, the one with the nearest due date lends its priority."""
    number = data.ops[op].job
    job, like, gap = data.jobs[number], number, math.inf
    for _ in range(3):
        other = data.ops[below(rng, len(data.ops))].job
        if other != number and abs(data.jobs[other].due - job.due) < gap:
            like, gap = other, abs(data.jobs[other].due - job.due)
    move_order(data, line, draft, job.first_op, line.genes[data.jobs[like].first_op].key + uniform(rng) - 0.5, True)
