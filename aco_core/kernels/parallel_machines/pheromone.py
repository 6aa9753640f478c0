"""Trails between 0 and 1, by task: how often the plans that the colony keeps have the operation on that machine."""

from aco_core.kernels.jit import inline
from aco_core.kernels.parallel_machines.sequences import MachineSequences
from aco_core.kernels.tables import Table

EVAPORATION = 0.02


@inline
def evaporate(trails: Table) -> None:
    for task in range(len(trails)):
        trails[task] = trails[task] * (1 - EVAPORATION) + 1e-9  # never denormal, which is slow


@inline
def lay_trails(plan: MachineSequences, trails: Table) -> None:
    evaporate(trails)
    for number in range(len(plan.sequences) - 1):
        for slot in range(1, plan.sequences[number].size + 1):
            trails[plan.slots[number, slot].task] += EVAPORATION
