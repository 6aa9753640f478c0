"""Seeded random numbers. Each colony has a generator of its own, so threads cannot disturb one another."""

import math

import numpy as np

from aco_core.kernels.jit import inline
from aco_core.kernels.tables import Table

# Knuth's 64-bit linear congruential generator; only its high half is used.
_MULTIPLIER, _INCREMENT, _HALF = np.uint64(6364136223846793005), np.uint64(1442695040888963407), np.uint64(32)


def new_rng(seed: int, colony: int) -> Table:
    return np.random.SeedSequence([seed % 2**64, colony]).generate_state(1, np.uint64)


@inline
def _bits(rng: Table) -> int:
    rng[0] = rng[0] * _MULTIPLIER + _INCREMENT
    return np.int64(rng[0] >> _HALF)  # type: ignore[return-value]


@inline
def below(rng: Table, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return (_bits(rng) * count) >> 32


@inline
def uniform(rng: Table) -> float:
    """Strictly between 0 and 1."""
    return (_bits(rng) + 0.5) * 2.0**-32


@inline
def acceptance_margin(rng: Table, temperature: float) -> float:
    """Simulated annealing's rule: how much worse a solution may be and still be accepted.

    Drawing it before the evaluation lets that stop as soon as the limit is passed.
    """
    return -temperature * math.log(uniform(rng))
