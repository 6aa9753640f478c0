"""Seeded random numbers. Each colony has its own stream, so threads cannot disturb one another."""

import math

import numpy as np

from aco_core.kernels.jit import inline
from aco_core.kernels.tables import Table

# Knuth's 64-bit linear congruential generator; only its high half is used.
_MULTIPLIER, _INCREMENT, _HALF = np.uint64(6364136223846793005), np.uint64(1442695040888963407), np.uint64(32)


def new_stream(seed: int, colony: int) -> Table:
    return np.random.SeedSequence([seed % 2**64, colony]).generate_state(1, np.uint64)


@inline
def _bits(stream: Table) -> int:
    stream[0] = stream[0] * _MULTIPLIER + _INCREMENT
    return np.int64(stream[0] >> _HALF)  # type: ignore[return-value]


@inline
def below(stream: Table, count: int) -> int:
    return (_bits(stream) * count) >> 32


@inline
def uniform(stream: Table) -> float:
    """Strictly between 0 and 1."""
    return (_bits(stream) + 0.5) * 2.0**-32


@inline
def tolerance(stream: Table, temperature: float) -> float:
    """How much worse a solution may be and still be accepted. Drawn first, it lets an evaluation stop early."""
    return -temperature * math.log(uniform(stream))
