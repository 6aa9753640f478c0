"""The job-shop colony's loop: an ant gives some operations new machines, and tabu search finishes its work."""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, kernel, routine
from aco_core.kernels.job_shop.graph import Graph, lay_out, move
from aco_core.kernels.job_shop.moves import best_slot, choose_move, find_path
from aco_core.kernels.rng import below, tolerance, uniform
from aco_core.kernels.search_weights import Guide
from aco_core.kernels.tables import NEVER, NONE, Plant, Table, record

EFFORT = 250_000  # about a millisecond
TENURE, TENURE_BY_PATH = 9, 0.7  # turns for which an operation may not move on, or back to, the machine that it left
PATIENCE = 2000  # turns without a gain, before the next ant
REBUILT = 0.05  # of the operations, at most
EVAPORATION = 0.1
# `found` is the best makespan of the ant in hand, at turn `found_at`.
TALLY = record("turn makespan found found_at best")


class Nest(NamedTuple):
    """A plan is kept as its operations' modes, in an order in which they can be timed."""

    stream: Table
    tally: Table
    path: Table
    banned: Table  # by mode
    trails: Table  # by mode: how often ants ended with it
    found: Table
    best: Table

    @staticmethod
    def of(plant: Plant, stream: Table) -> "Nest":
        path, found, best = np.zeros((3, len(plant.ops)), np.int64)
        modes = len(plant.modes)
        return Nest(stream, np.zeros(1, TALLY), path, np.zeros(modes, np.int64), np.zeros(modes), found, best)


@kernel
def forage(plant: Plant, guide: Guide, graph: Graph, nest: Nest, restart: bool) -> None:
    """With `restart`, take up the plan in `best`."""
    tally, effort = nest.tally[0], 0
    if restart:
        tally.found, tally.best, tally.makespan = NEVER, NEVER, lay_out(plant, graph, nest.best)
        _note(graph, nest)
        return
    while effort < EFFORT:
        if tally.turn - tally.found_at >= PATIENCE or not guide.local_search:
            effort += len(graph.order) * _walk_ant(plant, guide, graph, nest)
        else:
            effort += len(graph.order) + _take_turn(plant, graph, nest) * 10 * len(plant.modes) // len(graph.order)
        _note(graph, nest)


@inline
def _take_turn(plant: Plant, graph: Graph, nest: Nest) -> int:
    tally = nest.tally[0]
    tally.turn += 1
    length = find_path(graph, nest.stream, tally.makespan, nest.path)
    choice = choose_move(plant, graph, nest.stream, nest.path, length, nest.banned, tally.turn, tally.found)
    if choice.mode != NONE:
        until = tally.turn + int((TENURE + TENURE_BY_PATH * length) * (0.5 + uniform(nest.stream)))
        nest.banned[graph.nodes[plant.modes[choice.mode].op].mode] = until
        tally.makespan = move(plant, graph, choice.mode, choice.slot)
    return length


@routine
def _note(graph: Graph, nest: Nest) -> None:
    tally = nest.tally[0]
    if tally.makespan < tally.found:
        tally.found_at = tally.turn
    elif tally.makespan > tally.found:
        return
    tally.found, is_best = tally.makespan, tally.makespan <= tally.best
    tally.best = min(tally.best, tally.makespan)
    for rank in range(len(graph.order)):
        nest.found[rank] = graph.nodes[graph.order[rank]].mode
        if is_best:
            nest.best[rank] = nest.found[rank]


@routine
def _walk_ant(plant: Plant, guide: Guide, graph: Graph, nest: Nest) -> int:
    """Start from the best plan. Quick machines and strong trails draw the ant. Returns how many steps it took."""
    tally, steps = nest.tally[0], 2 + below(nest.stream, 2 + int(REBUILT * len(graph.order)))
    for mode in range(len(nest.trails)):
        nest.trails[mode] *= 1 - EVAPORATION
    for rank in range(len(nest.found)):
        nest.trails[nest.found[rank]] += EVAPORATION
    tally.found, tally.makespan = NEVER, lay_out(plant, graph, nest.best)
    for _ in range(steps):
        op, chosen, strongest = below(nest.stream, len(graph.order)), 0, 0.0
        for mode in range(plant.ops[op].first_mode, plant.ops[op].end_mode):
            pull = (0.02 + guide.pheromone * nest.trails[mode]) / float(plant.modes[mode].work) ** 2
            pull /= tolerance(nest.stream, 1.0)  # the strongest is then drawn in proportion to its pull
            if pull > strongest:
                chosen, strongest = mode, pull
        if chosen != graph.nodes[op].mode:
            tally.makespan = move(plant, graph, chosen, best_slot(plant, graph, chosen)[1])
    return steps
