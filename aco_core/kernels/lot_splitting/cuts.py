"""How operations may be cut, and how long a lot takes."""

import math
from typing import NamedTuple

from aco_core.kernels.jit import inline
from aco_core.kernels.tables import Plant, Record, Table, record

RULE = record("most_lots", "least grain")  # by operation; quantities move between its lots in grains
PACE = record(reals="fixed per_unit")  # by mode, in seconds


class Cuts(NamedTuple):
    rules: Table
    paces: Table


@inline
def quantity_of(plant: Plant, row: Record) -> float:
    return float(row.quantity or plant.ops[row.op].quantity)


@inline
def mode_of(plant: Plant, row: Record) -> int:
    mode: int = plant.ops[row.op].first_mode
    while plant.modes[mode].machine != row.machine:
        mode += 1
    return mode


@inline
def write_lot(plant: Plant, cuts: Cuts, row: Record, mode: int, quantity: float) -> None:
    own, pace = plant.modes[mode], cuts.paces[mode]
    row.op, row.machine, row.work, row.joins, row.quantity = own.op, own.machine, own.work, 0, 0.0
    if quantity < plant.ops[own.op].quantity * (1 - 1e-9):
        row.quantity, row.work = quantity, max(1, math.ceil(pace.fixed + pace.per_unit * quantity - 1e-6))
