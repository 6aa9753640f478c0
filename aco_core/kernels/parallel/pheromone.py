"""Trails between 0 and 1: how often good plans put an operation on a machine, and after a given operation."""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, routine
from aco_core.kernels.parallel.lanes import Lanes
from aco_core.kernels.tables import Plant, Table

# Predecessors share this many trails of an operation, so the table grows only in line with the operations.
WIDTH = 128
EVAPORATION = 0.02


class Trails(NamedTuple):
    on_machine: Table  # by task
    after: Table  # [operation, predecessor]

    @staticmethod
    def of(plant: Plant) -> "Trails":
        return Trails(np.zeros(len(plant.modes), np.float32), np.zeros((len(plant.ops), WIDTH), np.float32))


@inline
def predecessor(floor: Lanes, number: int, slot: int) -> int:
    return int(floor.tasks[floor.slots[number, slot].task].op if slot > 0 else -1 - number) & (WIDTH - 1)


@routine
def lay_trails(floor: Lanes, trails: Trails) -> None:
    kept = np.float32(1 - EVAPORATION)
    for task in range(len(trails.on_machine)):
        trails.on_machine[task] *= kept
    for op in range(len(trails.after)):
        for other in range(WIDTH):
            trails.after[op, other] = trails.after[op, other] * kept + np.float32(1e-9)  # never denormal, which is slow
    for number in range(len(floor.lanes) - 1):
        for slot in range(1, floor.lanes[number].size + 1):
            task = floor.slots[number, slot].task
            trails.on_machine[task] += EVAPORATION
            trails.after[floor.tasks[task].op, predecessor(floor, number, slot - 1)] += EVAPORATION
