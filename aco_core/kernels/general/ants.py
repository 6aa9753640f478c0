"""The ants of the multi-stage colony. Each begins at one operation, and gives its order a new priority or makes a
local move there; annealing judges it."""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.general.decoding import Line
from aco_core.kernels.general.editing import Draft, evaluate, keep, take_back
from aco_core.kernels.general.moves import late_operation, move_order, propose
from aco_core.kernels.general.pheromone import even_footprints, follow_footprint, leave_footprint
from aco_core.kernels.jit import kernel, pasted, routine
from aco_core.kernels.rng import below, tolerance, uniform
from aco_core.kernels.search_weights import Guide
from aco_core.kernels.tables import NONE, Plant, Table, record

EFFORT = 25_000  # about a millisecond
HOT, COLD = 2.0, 0.04  # units
MOVES_FOR_FULL_HEAT, WARM_HEAT = 100, 0.3  # for each operation; and the share of the heat for a warm start
AIMED = 0.6  # the share of the ants with no footprint to follow that go to late work
TALLY = record("moves", "best")


class Nest(NamedTuple):
    stream: Table
    tally: Table
    footprints: Table
    best_genes: Table
    best_rows: Table

    @staticmethod
    def of(genes: Table, rows: Table, stream: Table) -> "Nest":
        footprints = even_footprints(len(genes))
        tally = np.array([(0, math.inf)], TALLY)
        return Nest(stream, tally, footprints, genes.copy(), rows.copy())


@kernel
def forage(plant: Plant, guide: Guide, line: Line, draft: Draft, nest: Nest, progress: float, restart: bool) -> None:
    tally, stream = draft.tally[0], nest.stream
    if restart:
        for stage in range(len(line.stages)):
            draft.stages[stage].stale = True
        _try(plant, guide, line, draft, nest, math.inf)
        return
    # Heat undoes order, so there is only as much of it as the moves still to come can put right.
    moves_each = nest.tally[0].moves / max(progress, 1e-9) / len(plant.ops) if progress > 0 else 0.0
    hot = max(COLD, HOT * min(1.0, moves_each / MOVES_FOR_FULL_HEAT) * (WARM_HEAT if guide.warm else 1.0))
    temperature, tally.effort = guide.unit * hot * (COLD / hot) ** progress, 0
    while tally.effort < EFFORT:
        op, before = follow_footprint(guide, nest.footprints, stream), tally.cost
        if op == NONE:
            op = late_operation(plant, line, stream) if uniform(stream) < AIMED else below(stream, len(plant.ops))
        if guide.local_search and below(stream, 20):
            propose(plant, line, draft, stream, op)
        else:
            _walk_ant(plant, line, draft, stream, op)
        _try(plant, guide, line, draft, nest, before + tolerance(stream, temperature))
        if tally.cost < before - 1e-6 * guide.unit:
            leave_footprint(nest.footprints, stream, op)
        nest.tally[0].moves += 1


@routine
def _try(plant: Plant, guide: Guide, line: Line, draft: Draft, nest: Nest, limit: float) -> None:
    draft.tally[0].effort += 20
    cost = evaluate(plant, guide, line, draft)
    if cost > limit:
        take_back(plant, line, draft)
        return
    keep(line, draft, cost)
    if cost < nest.tally[0].best:
        nest.tally[0].best = cost
        for op in range(len(plant.ops)):
            nest.best_genes[op], nest.best_rows[op] = line.genes[op], line.rows[op]


@pasted
def _walk_ant(plant: Plant, line: Line, draft: Draft, stream: Table, op: int) -> None:
    """Of a few other orders, the one with the nearest due date lends its priority."""
    number = plant.ops[op].job
    job, like, gap = plant.jobs[number], number, math.inf
    for _ in range(3):
        other = plant.ops[below(stream, len(plant.ops))].job
        if other != number and abs(plant.jobs[other].due - job.due) < gap:
            like, gap = other, abs(plant.jobs[other].due - job.due)
    move_order(
        plant, line, draft, job.first_op, line.genes[plant.jobs[like].first_op].key + uniform(stream) - 0.5, True
    )
