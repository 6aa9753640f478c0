"""The ants of the multi-stage colony. Each gives a few orders new priorities, and a local search finishes its work."""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.chance import below, tolerance, uniform
from aco_core.kernels.guide import Guide
from aco_core.kernels.jit import inline, kernel, routine
from aco_core.kernels.stages.decoding import Line
from aco_core.kernels.stages.editing import Draft, evaluate, keep, take_back
from aco_core.kernels.stages.moves import move_order, propose
from aco_core.kernels.tables import Plant, Table

BANDS = 16
EFFORT = 60_000
MOVES_PER_ANT = 20
HOT, COLD = 0.3, 0.01


class Nest(NamedTuple):
    stream: Table
    trails: Table  # [job, band of keys]
    band_edges: Table
    best_cost: Table
    best_genes: Table
    best_rows: Table
    K: Table

    @staticmethod
    def of(plant: Plant, genes: Table, rows: Table, stream: Table, K: Table) -> "Nest":
        edges = np.quantile(genes["key"][plant.jobs["first_op"][plant.ops["job"]]], np.linspace(0, 1, BANDS + 1))
        return Nest(stream, np.zeros((len(plant.jobs), BANDS)), edges, np.full(1, math.inf), genes.copy(), rows.copy(), K)


@kernel
def forage(plant: Plant, guide: Guide, line: Line, draft: Draft, nest: Nest, progress: float, restart: bool) -> None:
    if restart:
        for stage in range(len(line.stages)):
            draft.stages[stage].stale = True
        _try(plant, guide, line, draft, nest, math.inf)
        return
    temperature = guide.unit * nest.K[0] * (nest.K[1] / nest.K[0]) ** progress
    tally = draft.tally[0]
    tally.effort = 0
    while tally.effort < EFFORT:
        _rebuild(plant, guide, line, draft, nest)
        _try(plant, guide, line, draft, nest, tally.cost + tolerance(nest.stream, temperature))
        for _ in range(int(nest.K[2]) if guide.local_search else 0):
            propose(plant, line, draft, nest.stream, nest.K)
            _try(plant, guide, line, draft, nest, tally.cost + tolerance(nest.stream, temperature))
            if tally.effort >= EFFORT:
                break
    _lay_trails(plant, nest)


@routine
def _try(plant: Plant, guide: Guide, line: Line, draft: Draft, nest: Nest, limit: float) -> None:
    draft.tally[0].effort += 20
    cost = evaluate(plant, guide, line, draft)
    if cost > limit:
        take_back(plant, line, draft)
        return
    keep(line, draft, cost)
    if cost < nest.best_cost[0]:
        nest.best_cost[0] = cost
        for op in range(len(plant.ops)):
            nest.best_genes[op], nest.best_rows[op] = line.genes[op], line.rows[op]


@inline
def _rebuild(plant: Plant, guide: Guide, line: Line, draft: Draft, nest: Nest) -> None:
    for _ in range(1 + below(nest.stream, 2)):
        number = plant.ops[below(nest.stream, len(plant.ops))].job
        job, best, best_pull = plant.jobs[number], 0, 0.0
        for band in range(BANDS):
            nearness = 1 / (1 + abs(band - _band(nest, job.due)))
            pull = (0.1 + guide.pheromone * nest.trails[number, band]) * nearness / tolerance(nest.stream, 1.0)
            if pull > best_pull:
                best, best_pull = band, pull
        low, high = nest.band_edges[best], nest.band_edges[best + 1]
        move_order(plant, line, draft, job.first_op, low + (high - low) * uniform(nest.stream), True)


@inline
def _band(nest: Nest, key: float) -> int:
    band = 0
    while band + 1 < BANDS and nest.band_edges[band + 1] <= key:
        band += 1
    return band


@inline
def _lay_trails(plant: Plant, nest: Nest) -> None:
    for number in range(len(plant.jobs)):
        job = plant.jobs[number]
        if job.first_op < job.end_op:
            for band in range(BANDS):
                nest.trails[number, band] *= 0.98
            nest.trails[number, _band(nest, nest.best_genes[job.first_op].key)] += 0.02
