"""Bustacara Prasca, Becerra Rueda and Niebles-Atencio (2016): an ant colony system that works stage by stage.

An ant puts each stage's operations in order, and the stage decoder gives them machines and batches. The incumbent
keeps the Pareto archive.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.incumbent import Incumbent, copy, evaluate_and_keep, halted
from aco_core.kernels.jit import kernel, subroutine
from aco_core.kernels.papers.steps import choose, drawn_toward, evaporate, power, reward
from aco_core.kernels.stages.decoding import GENE, Line, decode_stage
from aco_core.kernels.tables import NEVER, NONE, ProblemData, Record, Table


class ColonyState(NamedTuple):
    """`trails` has a row for each operation and then one for each stage's start, and a column for the next
    operation.
    """

    line: Line
    columns: Table  # each operation's number within its stage
    heuristic: Table  # by operation, raised to beta
    trails: Table
    attraction: Table
    best_queue: Table

    @staticmethod
    def of(data: ProblemData, parameters: Record) -> "ColonyState":
        genes = np.zeros(len(data.ops), GENE)
        genes["machine"], genes["held"] = NONE, data.ops["pin"] != NONE
        line, jobs = Line.of(data, genes), data.jobs[data.ops["job"]]
        columns = np.argsort(line.queue) - line.stages["first"][data.ops["stage"]]
        allowed = np.maximum(jobs["due"] - jobs["release"], 1)
        allowed = np.minimum(allowed, 2 * allowed[jobs["due"] != NEVER].max(initial=1))
        heuristic = np.maximum(jobs["weight"], 1e-9) / allowed  # (3)
        trails = np.full((len(genes) + len(line.stages), columns.max() + 1), parameters.tau0, np.float32)
        return ColonyState(
            line=line,
            columns=columns,
            heuristic=(heuristic / heuristic.max()) ** parameters.beta,
            trails=trails,
            attraction=np.zeros(len(genes)),
            best_queue=columns.copy(),
        )


@kernel
def run_colony(data: ProblemData, incumbent: Incumbent, state: ColonyState, parameters: Record) -> None:
    line, best = state.line, math.inf
    for _ in range(min(parameters.cycles, incumbent.cycles)):
        for _ in range(parameters.ants):
            for stage in range(len(line.stages)):
                _construct_stage(incumbent, state, parameters, stage)
                if halted(incumbent):
                    return
                decode_stage(data, line, line.stages[stage])
            cost = evaluate_and_keep(data, incumbent, line.rows)
            if cost < best:
                best = cost
                copy(line.queue, state.best_queue)
        evaporate(state.trails, 1 - parameters.rho_global)  # (5) and (6)
        for stage in range(len(line.stages)):
            before = len(data.ops) + stage
            for op in state.best_queue[line.stages[stage].first : line.stages[stage].end]:
                state.trails[before, state.columns[op]] += parameters.rho_global * reward(best)
                before = op


@subroutine
def _construct_stage(incumbent: Incumbent, state: ColonyState, parameters: Record, stage: int) -> None:
    """One ant orders a stage's operations. The candidates are what is left of the stage's queue."""
    queue, before, end = state.line.queue, len(state.columns) + stage, state.line.stages[stage].end
    for place in range(state.line.stages[stage].first, end):
        if halted(incumbent):
            return
        for at in range(place, end):
            trail = state.trails[before, state.columns[queue[at]]]
            state.attraction[at - place] = power(np.float64(trail), parameters.alpha) * state.heuristic[queue[at]]
        pick = place + choose(incumbent.rng, state.attraction, end - place, parameters.q0)  # (1) and (2)
        op, queue[pick] = queue[pick], queue[place]
        queue[place], state.line.genes[op].key, column = op, place, state.columns[op]
        state.trails[before, column] = drawn_toward(
            state.trails[before, column], parameters.tau0, 1 - parameters.rho_local
        )  # (4)
        before = op
