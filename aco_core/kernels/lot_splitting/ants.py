"""Each ant anneals the best plan for about a millisecond: it cuts, joins, resizes and moves lots."""

import math

from aco_core.kernels.incumbent import Judge, copy, halted, price
from aco_core.kernels.jit import inline, kernel
from aco_core.kernels.lot_splitting.cuts import Cuts
from aco_core.kernels.lot_splitting.moves import change
from aco_core.kernels.rng import tolerance, uniform
from aco_core.kernels.tables import NONE, Plant, Table

EFFORT = 30_000  # rows timed
FEW = 10  # rows; with many more, an ant that starts hot has no time to find its way back


@kernel
def forage(plant: Plant, cuts: Cuts, judge: Judge, room: Table, count: int, cold: float, hot: float) -> None:
    """`room[0]` begins with the plan to better, and `room[1]` is for trials."""
    rows, trial = room[0], room[1]
    price(plant, judge, rows[:count])
    for _ in range(judge.cycles):
        count = judge.tally[0].length
        copy(judge.best_rows[:count], rows)
        _sort_by_start(rows, count, trial)
        cost, steps = price(plant, judge, rows[:count]), 10 + EFFORT // (count + 8)
        heat = max(1.0, hot / cold * min(1.0, FEW / count) ** 3) ** math.sqrt(uniform(judge.stream))
        for step in range(steps):
            if halted(judge):
                return
            copy(rows[:count], trial)
            size = change(plant, cuts, judge.stream, trial, count)
            if size == NONE:
                continue
            # One more lot is more to handle, so it must gain something.
            limit = cost + tolerance(judge.stream, cold * heat ** (1 - step / steps)) + cold * (count - size)
            tried = price(plant, judge, trial[:size])
            if tried <= limit:
                rows, trial, count, cost = trial, rows, size, tried


@inline
def _sort_by_start(rows: Table, count: int, spare: Table) -> None:
    """So that rows which are near in the list are near in time. A batch stays together."""
    for first in range(1, count):
        spare[0], at = rows[first], first
        while at > 0 and (rows[at - 1].start, rows[at - 1].machine) > (spare[0].start, spare[0].machine):
            rows[at] = rows[at - 1]
            at -= 1
        rows[at] = spare[0]
