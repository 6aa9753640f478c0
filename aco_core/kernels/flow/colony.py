"""The flow-shop colony's loop: an ant fills one place in the sequence anew, and random moves follow it."""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.chance import below, tolerance, uniform
from aco_core.kernels.flow.listing import Banks, run_list
from aco_core.kernels.guide import Guide
from aco_core.kernels.jit import inline, kernel
from aco_core.kernels.tables import MAKESPAN, Table, record

EFFORT = 100_000
BANDS = 15
EVAPORATION = 0.02
TALLY = record(reals="cost best")


class Nest(NamedTuple):
    stream: Table
    tally: Table
    sequence: Table
    appeal: Table  # [job, band]: the heuristic
    trails: Table  # [job, band]
    best_modes: Table
    K: Table

    @staticmethod
    def of(banks: Banks, stream: Table, K: Table) -> "Nest":
        """The busiest stage waits for the first orders to reach it, and the shop for the last ones to leave it."""
        work = banks.work.min(axis=2)
        busiest = (work.sum(axis=1) / banks.widths).argmax()
        head, tail = work[:busiest].sum(axis=0) + 1.0, work[busiest + 1 :].sum(axis=0) + 1.0
        lean = np.linspace(1, -1, BANDS)
        appeal = (head[:, None] ** -np.maximum(lean, 0) * tail[:, None] ** np.minimum(lean, 0)) ** K[12]
        first = head < tail * head.mean() / tail.mean()
        sequence = np.lexsort((np.where(first, head, -tail), ~first, banks.releases))  # after Johnson's rule
        tally = np.array([(math.inf, math.inf)], TALLY)
        return Nest(stream, tally, sequence, appeal, np.zeros_like(appeal), np.zeros(work.size, np.int64), K)


@kernel
def forage(guide: Guide, banks: Banks, nest: Nest, progress: float) -> None:
    stream, sequence, tally, K = nest.stream, nest.sequence, nest.tally[0], nest.K
    temperature = guide.unit / guide.weights[MAKESPAN] * K[13] * (K[14] / K[13]) ** progress
    for turn in range(1 + EFFORT // (len(nest.best_modes) + 20)):
        target = _draw_place(stream, len(sequence), K[15])
        if turn % 2 == 0 or not guide.local_search:
            source = _draw_order(guide, nest, _band(target, len(sequence)))
        else:
            reach = int(len(sequence) ** uniform(stream)) * (2 * below(stream, 2) - 1)
            source = min(max(target + reach, 0), len(sequence) - 1)
        swap = uniform(stream) < K[16]
        _move(sequence, source, target, swap)
        cost = run_list(banks, sequence, nest.best_modes[:0], K)
        if cost > tally.cost + tolerance(stream, temperature):
            _move(sequence, target, source, swap)
            continue
        tally.cost = cost
        if cost < tally.best:
            tally.best = run_list(banks, sequence, nest.best_modes, K)
    for at in range(len(sequence)):
        for band in range(BANDS):
            nest.trails[sequence[at], band] *= 1 - EVAPORATION
        nest.trails[sequence[at], _band(at, len(sequence))] += EVAPORATION


@inline
def _draw_place(stream: Table, count: int, power: float) -> int:
    """The ends of the sequence matter most."""
    depth = int(count / 2 * uniform(stream) ** power)
    return depth if below(stream, 2) else count - 1 - depth


@inline
def _band(at: int, count: int) -> int:
    """Bands are narrow at the ends."""
    depth = int(BANDS / 2 * math.sqrt(2 * min(at, count - 1 - at) / count))
    return depth if 2 * at < count else BANDS - 1 - depth


@inline
def _draw_order(guide: Guide, nest: Nest, band: int) -> int:
    """The place of an order, drawn in proportion to its appeal and its trail in this band."""
    total, chosen = 0.0, 0
    for at in range(len(nest.sequence)):
        job = nest.sequence[at]
        pull = nest.appeal[job, band] * (nest.K[17] + guide.pheromone * nest.trails[job, band])
        total += pull
        chosen = at if uniform(nest.stream) * total < pull else chosen
    return chosen


@inline
def _move(sequence: Table, source: int, target: int, swap: bool) -> None:
    job, step = sequence[source], 1 if target > source else -1
    if swap:
        sequence[source] = sequence[target]
    else:
        for at in range(source, target, step):
            sequence[at] = sequence[at + step]
    sequence[target] = job
