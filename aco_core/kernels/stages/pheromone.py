"""Pheromone as footprints. An ant that gains leaves one at the operation where it began, and later ants begin there
too, so the colony gathers where the plan can still be improved. Each new footprint wipes out an old one."""

import numpy as np

from aco_core.kernels.jit import inline
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NONE, Table

FOOTPRINTS = 256
FOLLOWING = 0.4  # the share of ants that follow a footprint


def even_footprints(operations: int) -> Table:
    return np.arange(FOOTPRINTS) * operations // FOOTPRINTS


@inline
def follow_footprint(weights: SearchWeights, footprints: Table, rng: Table) -> int:
    """An operation, or NONE for an ant that finds its own way."""
    return int(footprints[below(rng, FOOTPRINTS)]) if weights.pheromone and uniform(rng) < FOLLOWING else NONE


@inline
def leave_footprint(footprints: Table, rng: Table, op: int) -> None:
    footprints[below(rng, FOOTPRINTS)] = op
