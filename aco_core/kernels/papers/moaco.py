"""Bustacara Prasca, Becerra Rueda and Niebles-Atencio (2016): an ant colony system that works stage by stage.

An ant puts each stage's operations in order, and the stage decoder gives them machines and batches. The judge keeps the
archive of plans that no other beats on two terms.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.general.decoding import GENE, Line, decode_stage
from aco_core.kernels.incumbent import Judge, copy, halted, price
from aco_core.kernels.jit import kernel, routine
from aco_core.kernels.papers.steps import choose, drawn_toward, evaporate, power, reward
from aco_core.kernels.tables import NEVER, NONE, Plant, Record, Table


class Nest(NamedTuple):
    """A trail's row is the operation before, or for the first of a stage, one past them; its column is a `seat`."""

    line: Line
    seats: Table  # each operation's number within its stage
    heuristic: Table  # by operation, raised to beta
    trails: Table
    appeal: Table
    best_queue: Table

    @staticmethod
    def of(plant: Plant, own: Record) -> "Nest":
        genes = np.zeros(len(plant.ops), GENE)
        genes["machine"], genes["held"] = NONE, plant.ops["pin"] != NONE
        line, jobs = Line.of(plant, genes), plant.jobs[plant.ops["job"]]
        seats = np.argsort(line.queue) - line.stages["first"][plant.ops["stage"]]
        allowed = np.maximum(jobs["due"] - jobs["release"], 1)
        allowed = np.minimum(allowed, 2 * allowed[jobs["due"] != NEVER].max(initial=1))
        heuristic = np.maximum(jobs["weight"], 1e-9) / allowed  # (3)
        trails = np.full((len(genes) + len(line.stages), seats.max() + 1), own.tau0, np.float32)
        return Nest(line, seats, (heuristic / heuristic.max()) ** own.beta, trails, np.zeros(len(genes)), seats.copy())


@kernel
def forage(plant: Plant, judge: Judge, nest: Nest, own: Record) -> None:
    line, best = nest.line, math.inf
    for _ in range(min(own.cycles, judge.cycles)):
        for _ in range(own.ants):
            for stage in range(len(line.stages)):
                _sequence(judge, nest, own, stage)
                if halted(judge):
                    return
                decode_stage(plant, line, line.stages[stage])
            cost = price(plant, judge, line.rows)
            if cost < best:
                best = cost
                copy(line.queue, nest.best_queue)
        evaporate(nest.trails, 1 - own.rho_global)  # (5) and (6)
        for stage in range(len(line.stages)):
            before = len(plant.ops) + stage
            for op in nest.best_queue[line.stages[stage].first : line.stages[stage].end]:
                nest.trails[before, nest.seats[op]] += own.rho_global * reward(best)
                before = op


@routine
def _sequence(judge: Judge, nest: Nest, own: Record, stage: int) -> None:
    """The candidates are what is left of the stage's queue."""
    queue, before, end = nest.line.queue, len(nest.seats) + stage, nest.line.stages[stage].end
    for place in range(nest.line.stages[stage].first, end):
        if halted(judge):
            return
        for at in range(place, end):
            trail = nest.trails[before, nest.seats[queue[at]]]
            nest.appeal[at - place] = power(np.float64(trail), own.alpha) * nest.heuristic[queue[at]]
        pick = place + choose(judge.stream, nest.appeal, end - place, own.q0)  # (1) and (2)
        op, queue[pick] = queue[pick], queue[place]
        queue[place], nest.line.genes[op].key, seat = op, place, nest.seats[op]
        nest.trails[before, seat] = drawn_toward(nest.trails[before, seat], own.tau0, 1 - own.rho_local)  # (4)
        before = op
