"""How operations may be split into lots, and how long a lot takes."""

import math
from typing import NamedTuple

from aco_core.kernels.jit import inline
from aco_core.kernels.tables import ProblemData, Record, Table, record

SPLIT_RULE = record("most_lots", "least granularity")  # by operation; lot sizes change in steps of `granularity`
LOT_TIME = record(reals="fixed per_unit")  # by mode, in seconds


class SplitRules(NamedTuple):
    rules: Table
    lot_times: Table


@inline
def quantity_of(data: ProblemData, row: Record) -> float:
    return float(row.quantity or data.ops[row.op].quantity)


@inline
def mode_of(data: ProblemData, row: Record) -> int:
    mode: int = data.ops[row.op].first_mode
    while data.modes[mode].machine != row.machine:
        mode += 1
    return mode


@inline
def write_lot(data: ProblemData, splits: SplitRules, row: Record, mode: int, quantity: float) -> None:
    """Make the row a lot of this quantity in this mode. A lot that holds everything is a whole operation."""
    mode_row, lot_time = data.modes[mode], splits.lot_times[mode]
    row.op, row.machine, row.work, row.joins, row.quantity = mode_row.op, mode_row.machine, mode_row.work, 0, 0.0
    if quantity < data.ops[mode_row.op].quantity * (1 - 1e-9):
        row.quantity, row.work = quantity, max(1, math.ceil(lot_time.fixed + lot_time.per_unit * quantity - 1e-6))
