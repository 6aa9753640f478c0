"""Trails between 0 and 1, by task: how often ants have lately put the operation on that machine.

An ant looks only at machines with a trail, and now and then at another. So it spends its time where places are good.
"""

from aco_core.kernels.chance import uniform
from aco_core.kernels.guide import Guide
from aco_core.kernels.jit import inline
from aco_core.kernels.tables import Record, Table

EVAPORATION = 0.04
CURIOSITY = 0.2  # the chance of a look at a machine with no trail
SCENT = 12.0  # a trail of one in so many ants is always followed


@inline
def is_drawn(guide: Guide, trails: Table, stream: Table, task: int) -> bool:
    return bool(not guide.pheromone or uniform(stream) < CURIOSITY + SCENT * trails[task])


@inline
def lay_trail(trails: Table, op: Record, task: int) -> None:
    for own in range(op.first_mode, op.end_mode):
        trails[own] = trails[own] * (1 - EVAPORATION) + 1e-9  # never denormal, which is slow
    trails[task] += EVAPORATION
