"""Simulated annealing on lots. Each cycle restarts from the best plan, and splits, merges, resizes and moves lots
for about a millisecond.
"""

import math

from aco_core.kernels.incumbent import Incumbent, copy, evaluate_and_keep, halted
from aco_core.kernels.jit import inline, kernel
from aco_core.kernels.lot_splitting.moves import random_move
from aco_core.kernels.lot_splitting.split_rules import SplitRules
from aco_core.kernels.rng import acceptance_margin, uniform
from aco_core.kernels.tables import NONE, ProblemData, Table

EFFORT = 30_000  # rows timed
FEW = 10  # rows; with many more, a cycle that starts hot has no time to recover


@kernel
def anneal(
    data: ProblemData, splits: SplitRules, incumbent: Incumbent, buffers: Table, count: int, cold: float, hot: float
) -> None:
    """`buffers[0]` begins with the `count` rows of the plan to improve, and `buffers[1]` is for trials."""
    rows, trial = buffers[0], buffers[1]
    evaluate_and_keep(data, incumbent, rows[:count])
    for _ in range(incumbent.cycles):
        count = incumbent.status[0].length
        copy(incumbent.best_rows[:count], rows)
        _sort_by_start(rows, count, trial)
        cost, steps = evaluate_and_keep(data, incumbent, rows[:count]), 10 + EFFORT // (count + 8)
        heat = max(1.0, hot / cold * min(1.0, FEW / count) ** 3) ** math.sqrt(uniform(incumbent.rng))
        for step in range(steps):
            if halted(incumbent):
                return
            copy(rows[:count], trial)
            size = random_move(data, splits, incumbent.rng, trial, count)
            if size == NONE:
                continue
            # One more lot is more to handle, so it must gain something.
            limit = cost + acceptance_margin(incumbent.rng, cold * heat ** (1 - step / steps)) + cold * (count - size)
            tried = evaluate_and_keep(data, incumbent, trial[:size])
            if tried <= limit:
                rows, trial, count, cost = trial, rows, size, tried


@inline
def _sort_by_start(rows: Table, count: int, spare: Table) -> None:
    """Sort so that rows which are near in the list are near in time. A batch stays together."""
    for first in range(1, count):
        spare[0], at = rows[first], first
        while at > 0 and (rows[at - 1].start, rows[at - 1].machine) > (spare[0].start, spare[0].machine):
            rows[at] = rows[at - 1]
            at -= 1
        rows[at] = spare[0]
