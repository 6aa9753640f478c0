"""The steps that all the papers' ants share."""

import math

from aco_core.kernels.jit import inline
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.tables import ProblemData, Record, Table

TINY = 1e-30  # no trail falls below this, or arithmetic on it would be slow


@inline
def power(base: float, exponent: float) -> float:
    """`base ** exponent`, many times as fast for the usual exponents."""
    if exponent == 1 or exponent == 2:
        return base if exponent == 1 else base * base
    return math.sqrt(base) if exponent == 0.5 else float(base**exponent)


@inline
def choose(rng: Table, attraction: Table, count: int, q0: float) -> int:
    """The pseudo-random proportional rule: with chance `q0` the most attractive, and otherwise a roulette wheel."""
    best, total = 0, 0.0
    for at in range(count):
        best, total = at if attraction[at] > attraction[best] else best, total + attraction[at]
    if uniform(rng) <= q0:
        return best
    if not total > 0:
        return below(rng, count)
    left = total * uniform(rng)
    for at in range(count):
        left -= attraction[at]
        if left < 0:
            return at
    return best


@inline
def evaporate(trails: Table, persistence: float) -> None:
    for row in range(trails.shape[0]):
        for column in range(trails.shape[1]):
            trails[row, column] = max(persistence * trails[row, column], TINY)


@inline
def drawn_toward(trail: float, target: float, persistence: float) -> float:
    return persistence * trail + (1 - persistence) * target


@inline
def reward(cost: float) -> float:
    """One over the cost, which may be 0."""
    return 1 / max(cost, 1e-3)


@inline
def write_row(data: ProblemData, row: Record, mode: int) -> None:
    mode_row = data.modes[mode]
    row.op, row.machine, row.work = mode_row.op, mode_row.machine, mode_row.work
