"""The main loop for flow shops: simulated annealing on the order sequence, with moves that pheromone guides, and
then forward-backward sweeps on the best plan.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.flow_shop.forward_backward import sweep
from aco_core.kernels.flow_shop.list_scheduling import JOB_BITS, MOST_MACHINES, FlowPlan, list_schedule
from aco_core.kernels.jit import inline, kernel, subroutine
from aco_core.kernels.rng import acceptance_margin, below, uniform
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NEVER, Table, record
from aco_core.kernels.terms import MAKESPAN

EFFORT = 300_000
BANDS = 15
EVAPORATION, LEAST_TRAIL = 0.02, 0.3
ANNEALING_SHARE = 0.4  # of the budget
GUIDED = 0.4  # the share of ants that draw an order by its trail; the others take a near one
HOT, COLD, NOISE_FIRST, NOISE_LAST = 0.08, 0.02, 0.25, 0.05  # in units: temperatures, and the sweeps' noise
EVEN_ENDS = 0.35  # the reward for a last-stage machine that ends early, which breaks ties in the makespan
STATUS = record("direction best_direction sweeping best", "cost")


class Directions(NamedTuple):
    forward: FlowPlan
    mirror: FlowPlan


class AnnealingState(NamedTuple):
    """What one colony keeps between calls.

    `work`, `widths` and `plans` come in pairs: the colony's direction, and its mirror. A "band" is a range of
    positions in the sequence.
    """

    rng: Table
    status: Table
    work: Table
    widths: Table
    plans: Directions
    best: FlowPlan
    sequence: Table
    heuristic: Table  # [job, band]
    trails: Table  # [job, band]
    spare: Table

    @staticmethod
    def of(work: Table, widths: Table, rng: Table) -> "AnnealingState":
        """Start with orders that reach the bottleneck stage soon, and end with those that finish soon after it."""
        busiest = (work.sum(axis=1) / widths).argmax()
        head, tail = work[:busiest].sum(axis=0) + 1.0, work[busiest + 1 :].sum(axis=0) + 1.0
        lean = np.linspace(1, -1, BANDS)
        heuristic = (head[:, None] ** -np.maximum(lean, 0) * tail[:, None] ** np.minimum(lean, 0)) ** 3
        first = head < tail * head.mean() / tail.mean()
        sequence = np.lexsort((np.where(first, head, -tail), ~first))  # after Johnson's rule
        status = np.zeros(1, STATUS)
        status["best"], status["cost"] = NEVER, math.inf
        return AnnealingState(
            rng=rng,
            status=status,
            work=np.array([work, work[::-1]]),
            widths=np.array([widths, widths[::-1]]),
            plans=Directions(FlowPlan.of(work), FlowPlan.of(work)),
            best=FlowPlan.of(work),
            sequence=sequence,
            heuristic=heuristic,
            trails=np.zeros_like(heuristic),
            spare=np.zeros((4, len(sequence) + MOST_MACHINES), np.int64),
        )


@kernel
def anneal_and_sweep(weights: SearchWeights, state: AnnealingState, progress: float) -> None:
    """Search for about a millisecond."""
    unit = weights.unit / weights.by_term[MAKESPAN]
    if progress < ANNEALING_SHARE or not weights.local_search:
        _anneal_sequence(weights, state, unit * HOT * (COLD / HOT) ** min(1.0, progress / ANNEALING_SHARE))
        _lay_trails(state)
    else:
        _improve_by_sweeps(
            state,
            unit * NOISE_FIRST * (NOISE_LAST / NOISE_FIRST) ** ((progress - ANNEALING_SHARE) / (1 - ANNEALING_SHARE)),
        )


@inline
def _anneal_sequence(weights: SearchWeights, state: AnnealingState, temperature: float) -> None:
    rng, sequence, status = state.rng, state.sequence, state.status[0]
    for _ in range(1 + EFFORT // (state.work[0].size + 20)):
        target = _draw_place(rng, len(sequence))
        if uniform(rng) < GUIDED:
            source = _draw_order(weights, state, _band(target, len(sequence)))
        else:
            reach = int(len(sequence) ** uniform(rng)) * (2 * below(rng, 2) - 1)
            source = min(max(target + reach, 0), len(sequence) - 1)
        swap = uniform(rng) < 0.5
        _move(sequence, source, target, swap)
        makespan = list_schedule(
            state.work[0], state.widths[0], sequence, state.spare[3], state.spare[1], state.plans[0]
        )
        if makespan < status.best:
            _keep(state, 0, makespan)
        cost = makespan - EVEN_ENDS * (makespan - (state.spare[1, 0] >> JOB_BITS))
        if cost > status.cost + acceptance_margin(rng, temperature):
            _move(sequence, target, source, swap)
        else:
            status.cost = cost


@inline
def _improve_by_sweeps(state: AnnealingState, noise: float) -> None:
    status = state.status[0]
    if not status.sweeping:
        status.sweeping, status.direction = True, status.best_direction
        _copy(state.best, state.plans[status.direction])
    for _ in range(1 + EFFORT // (20 * state.work[0].size + 20)):
        old, status.direction = state.plans[status.direction], 1 - status.direction
        work, widths = state.work[status.direction], state.widths[status.direction]
        makespan = sweep(work, widths, old, state.plans[status.direction], state.spare, state.rng, noise)
        if makespan <= status.best:
            _keep(state, status.direction, makespan)


@subroutine
def _keep(state: AnnealingState, direction: int, makespan: int) -> None:
    state.status[0].best, state.status[0].best_direction = makespan, direction
    _copy(state.plans[direction], state.best)


@subroutine
def _copy(source: FlowPlan, target: FlowPlan) -> None:
    for stage in range(len(source.ends)):
        for job in range(source.ends.shape[1]):
            target.ends[stage, job], target.before[stage, job] = source.ends[stage, job], source.before[stage, job]
        for machine in range(MOST_MACHINES):
            target.last[stage, machine] = source.last[stage, machine]


@inline
def _lay_trails(state: AnnealingState) -> None:
    for at in range(len(state.sequence)):
        for band in range(BANDS):
            state.trails[state.sequence[at], band] *= 1 - EVAPORATION
        state.trails[state.sequence[at], _band(at, len(state.sequence))] += EVAPORATION


@inline
def _draw_place(rng: Table, count: int) -> int:
    """A random position, biased toward the ends of the sequence, which matter most."""
    depth = int(count / 2 * uniform(rng) ** 2.5)
    return depth if below(rng, 2) else count - 1 - depth


@inline
def _band(at: int, count: int) -> int:
    """The band of a position. Bands are narrow at the ends."""
    depth = int(BANDS / 2 * math.sqrt(2 * min(at, count - 1 - at) / count))
    return depth if 2 * at < count else BANDS - 1 - depth


@inline
def _draw_order(weights: SearchWeights, state: AnnealingState, band: int) -> int:
    """The position of an order, drawn in proportion to its heuristic value and its trail in this band."""
    total, chosen = 0.0, 0
    for at in range(len(state.sequence)):
        job = state.sequence[at]
        attraction = state.heuristic[job, band] * (LEAST_TRAIL + weights.pheromone * state.trails[job, band])
        total += attraction
        chosen = at if uniform(state.rng) * total < attraction else chosen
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
