"""The ants of the multi-stage colony. Each gives an order a new priority, and annealing moves follow it."""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.chance import below, tolerance, uniform
from aco_core.kernels.guide import Guide
from aco_core.kernels.jit import inline, kernel, routine
from aco_core.kernels.stages.decoding import Line
from aco_core.kernels.stages.editing import Draft, evaluate, keep, take_back
from aco_core.kernels.stages.moves import late_operation, move_order, propose
from aco_core.kernels.tables import Plant, Table, record

EFFORT = 30_000
FOOTPRINTS = 256
TALLY = record("moves", "best")


class Nest(NamedTuple):
    stream: Table
    tally: Table
    trails: Table  # [job, slot]: priorities that the order has had in good plans
    footprints: Table  # operations whose moves have lately made a difference
    best_genes: Table
    best_rows: Table
    K: Table

    @staticmethod
    def of(plant: Plant, genes: Table, rows: Table, stream: Table, K: Table) -> "Nest":
        keys = genes["key"][np.minimum(plant.jobs["first_op"], len(genes) - 1)]
        footprints = np.arange(FOOTPRINTS) * len(genes) // FOOTPRINTS
        tally = np.array([(0, math.inf)], TALLY)
        return Nest(stream, tally, np.repeat(keys[:, None], 16, 1), footprints, genes.copy(), rows.copy(), K)


@kernel
def forage(plant: Plant, guide: Guide, line: Line, draft: Draft, nest: Nest, progress: float, restart: bool) -> None:
    tally, stream, K = draft.tally[0], nest.stream, nest.K
    if restart:
        for stage in range(len(line.stages)):
            draft.stages[stage].stale = True
        _try(plant, guide, line, draft, nest, math.inf)
        return
    # Heat undoes order, so there is only as much of it as the moves still to come can put right.
    moves_each = nest.tally[0].moves / max(progress, 1e-9) / len(plant.ops) if progress > 0 else 0.0
    hot = max(K[1], K[0] * min(1.0, moves_each / K[13]) * (K[14] if guide.warm else 1.0))
    temperature, tally.effort = guide.unit * hot * (K[1] / hot) ** progress, 0
    while tally.effort < EFFORT:
        op, before = below(stream, len(plant.ops)), tally.cost
        if uniform(stream) < K[15] * guide.pheromone:
            op = nest.footprints[below(stream, FOOTPRINTS)]
        elif uniform(stream) < K[7]:
            op = late_operation(plant, line, stream, K)
        if guide.local_search and below(stream, int(K[2])):
            propose(plant, line, draft, stream, op, K)
        else:
            _walk_ant(plant, guide, line, draft, nest, op)
        _try(plant, guide, line, draft, nest, before + tolerance(stream, temperature))
        if tally.cost < before - 1e-6 * guide.unit:
            nest.footprints[below(stream, FOOTPRINTS)] = op
        nest.tally[0].moves += 1
    for number in range(len(plant.jobs)):
        if plant.jobs[number].first_op < plant.jobs[number].end_op and below(stream, 4) == 0:
            nest.trails[number, below(stream, 16)] = line.genes[plant.jobs[number].first_op].key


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


@inline
def _walk_ant(plant: Plant, guide: Guide, line: Line, draft: Draft, nest: Nest, op: int) -> None:
    """Draws a priority from the order's trail, or else takes that of an order with a like due date."""
    number, stream = plant.ops[op].job, nest.stream
    job, like, gap = plant.jobs[number], number, math.inf
    for _ in range(3):
        other = plant.ops[below(stream, len(plant.ops))].job
        if other != number and abs(plant.jobs[other].due - job.due) < gap:
            like, gap = other, abs(plant.jobs[other].due - job.due)
    key = line.genes[plant.jobs[like].first_op].key
    if uniform(stream) < nest.K[16] * guide.pheromone:
        key = nest.trails[number, below(stream, 16)]
    move_order(plant, line, draft, job.first_op, key + uniform(stream) - 0.5, True)
