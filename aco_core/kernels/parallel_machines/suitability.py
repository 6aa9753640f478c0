"""Which problems are searched by `reassignment`, in place of destroy and repair."""

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.parallel_machines.cycle_covers import MOST_NODES
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NO_FAMILY, NONE, ProblemData

FEWEST = 60  # operations; on fewer, destroy and repair does as well, and patching can miss the optimum
MOST_PER_MACHINE = 60  # operations; a move's time grows with their square
MOST_SYMMETRY = 0.3  # the correlation between a setup and the one back
LEAST_SPREAD = 0.25  # the standard deviation of an operation's work over the machines, as a share of the mean


def suits_reassignment(data: ProblemData, weights: SearchWeights) -> bool:
    """Whether only makespan counts, every operation may start now on every machine, and cycle covers will do well."""
    ops, machines = data.ops, data.machines
    if np.flatnonzero(weights.by_term).tolist() != [t.MAKESPAN] or weights.cap != NONE or not weights.local_search:
        return False
    if len(machines) == 1 or not FEWEST <= len(ops) < min(MOST_NODES - 1, MOST_PER_MACHINE * len(machines)):
        return False
    waits = ops["release"].any() or machines["free"].any() or (machines["calendar"] != NONE).any()
    if waits or len(data.modes) != len(ops) * len(machines) or (ops["family"] == NO_FAMILY).any():
        return False
    work = data.modes["work"].reshape(len(ops), -1)
    return bool(work.std(axis=1).mean() >= LEAST_SPREAD * work.mean()) and _has_asymmetric_setups(data)


def _has_asymmetric_setups(data: ProblemData) -> bool:
    """Where a setup is about as short as the one back, as within a family, a cover falls apart into pairs."""
    families = data.ops["family"][:100]
    if 10 * len(np.unique(families)) < 9 * len(families):
        return False
    one, other = (families[side] for side in np.triu_indices(len(families), 1))
    tables = data.machines["setups"][:, None]
    there, back = data.setup_time[tables, one, other], data.setup_time[tables, other, one]
    there, back = there - there.mean(axis=1, keepdims=True), back - back.mean(axis=1, keepdims=True)
    return bool(((there * back).mean(axis=1) < MOST_SYMMETRY * there.std(axis=1) * back.std(axis=1)).all())
