"""The flow-shop colony's loop: ants search for a sequence, one place at a time, and sweeps then polish its plan."""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.flow_shop.listing import JOB_BITS, WIDEST, Layout, run_list
from aco_core.kernels.flow_shop.sweeping import sweep
from aco_core.kernels.jit import inline, kernel, routine
from aco_core.kernels.rng import below, tolerance, uniform
from aco_core.kernels.search_weights import Guide
from aco_core.kernels.tables import MAKESPAN, NEVER, Table, record

EFFORT = 300_000
BANDS = 15
EVAPORATION, FAINTEST = 0.02, 0.3
SEQUENCING = 0.6  # of the budget
GUIDED = 0.4  # the share of ants that draw an order by its trail; the others take a near one
HOT, COLD, LOUD, QUIET = 0.15, 0.03, 0.2, 0.06  # units of heat for the ants, and of noise for the sweeps
EVEN_ENDS = 0.1  # what it is worth that one of the last machines ends before the others
TALLY = record("side best_side polishing best", "cost")


class Sides(NamedTuple):
    own: Layout
    mirror: Layout


class Nest(NamedTuple):
    """`work`, `widths` and `layouts` come in pairs: the colony's own direction, and its mirror."""

    stream: Table
    tally: Table
    work: Table
    widths: Table
    layouts: Sides
    best: Layout
    sequence: Table
    appeal: Table  # [job, band]: the heuristic
    trails: Table  # [job, band]
    spare: Table

    @staticmethod
    def of(work: Table, widths: Table, stream: Table) -> "Nest":
        """The busiest stage waits for the first orders to reach it, and the shop for the last ones to leave it."""
        busiest = (work.sum(axis=1) / widths).argmax()
        head, tail = work[:busiest].sum(axis=0) + 1.0, work[busiest + 1 :].sum(axis=0) + 1.0
        lean = np.linspace(1, -1, BANDS)
        appeal = (head[:, None] ** -np.maximum(lean, 0) * tail[:, None] ** np.minimum(lean, 0)) ** 3
        first = head < tail * head.mean() / tail.mean()
        sequence = np.lexsort((np.where(first, head, -tail), ~first))  # after Johnson's rule
        tally, spare = np.array([(0, 0, 0, NEVER, math.inf)], TALLY), np.zeros((4, len(sequence) + WIDEST), np.int64)
        pairs = (
            np.array([work, work[::-1]]),
            np.array([widths, widths[::-1]]),
            Sides(Layout.of(work), Layout.of(work)),
        )
        return Nest(stream, tally, *pairs, Layout.of(work), sequence, appeal, np.zeros_like(appeal), spare)


@kernel
def forage(guide: Guide, nest: Nest, progress: float) -> None:
    unit = guide.unit / guide.weights[MAKESPAN]
    if progress < SEQUENCING or not guide.local_search:
        _send_ants(guide, nest, unit * HOT * (COLD / HOT) ** min(1.0, progress / SEQUENCING))
        _lay_trails(nest)
    else:
        _polish(nest, unit * LOUD * (QUIET / LOUD) ** ((progress - SEQUENCING) / (1 - SEQUENCING)))


@inline
def _send_ants(guide: Guide, nest: Nest, temperature: float) -> None:
    stream, sequence, tally = nest.stream, nest.sequence, nest.tally[0]
    for _ in range(1 + EFFORT // (nest.work[0].size + 20)):
        target = _draw_place(stream, len(sequence))
        if uniform(stream) < GUIDED:
            source = _draw_order(guide, nest, _band(target, len(sequence)))
        else:
            reach = int(len(sequence) ** uniform(stream)) * (2 * below(stream, 2) - 1)
            source = min(max(target + reach, 0), len(sequence) - 1)
        swap = uniform(stream) < 0.5
        _move(sequence, source, target, swap)
        makespan = run_list(nest.work[0], nest.widths[0], sequence, nest.spare[3], nest.spare[1], nest.layouts[0])
        if makespan < tally.best:
            _keep(nest, 0, makespan)
        cost = makespan - EVEN_ENDS * (makespan - (nest.spare[1, 0] >> JOB_BITS))
        if cost > tally.cost + tolerance(stream, temperature):
            _move(sequence, target, source, swap)
        else:
            tally.cost = cost


@inline
def _polish(nest: Nest, noise: float) -> None:
    tally = nest.tally[0]
    if not tally.polishing:
        tally.polishing, tally.side = True, tally.best_side
        _copy(nest.best, nest.layouts[tally.side])
    for _ in range(1 + EFFORT // (20 * nest.work[0].size + 20)):
        old, tally.side = nest.layouts[tally.side], 1 - tally.side
        work, widths = nest.work[tally.side], nest.widths[tally.side]
        makespan = sweep(work, widths, old, nest.layouts[tally.side], nest.spare, nest.stream, noise)
        if makespan <= tally.best:
            _keep(nest, tally.side, makespan)


@routine
def _keep(nest: Nest, side: int, makespan: int) -> None:
    nest.tally[0].best, nest.tally[0].best_side = makespan, side
    _copy(nest.layouts[side], nest.best)


@routine
def _copy(source: Layout, target: Layout) -> None:
    for stage in range(len(source.ends)):
        for job in range(source.ends.shape[1]):
            target.ends[stage, job], target.before[stage, job] = source.ends[stage, job], source.before[stage, job]
        for seat in range(WIDEST):
            target.last[stage, seat] = source.last[stage, seat]


@inline
def _lay_trails(nest: Nest) -> None:
    for at in range(len(nest.sequence)):
        for band in range(BANDS):
            nest.trails[nest.sequence[at], band] *= 1 - EVAPORATION
        nest.trails[nest.sequence[at], _band(at, len(nest.sequence))] += EVAPORATION


@inline
def _draw_place(stream: Table, count: int) -> int:
    """The ends of the sequence matter most."""
    depth = int(count / 2 * uniform(stream) ** 2.5)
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
        pull = nest.appeal[job, band] * (FAINTEST + guide.pheromone * nest.trails[job, band])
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
