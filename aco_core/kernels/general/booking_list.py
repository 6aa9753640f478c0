"""The list of rows to book, and what is noted about them as they are booked."""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline
from aco_core.kernels.tables import ProblemData, Table, record

# An operation is held back by just the excess this often; then to behind all other work, and as often again. If its
# wait is still broken, it is GIVEN_UP, and stays where it falls.
PATIENCE = 24
GIVEN_UP = -1
# `length` is how much of the order is in use, and `patience` how often a trial may hold an operation back. `rebooked`
# counts the rows that were booked again for a longest wait.
COUNTS = record("length patience rebooked")


class BookingList(NamedTuple):
    """`order` lists rows by number. Unless some operations are in lots, a row's number is its operation's."""

    counts: Table
    order: Table
    rows: Table
    op_ends: Table
    op_rows: Table  # a row of each operation
    costs: Table  # by position: the cost so far, once that row's block is complete
    limits: Table  # by position: booking fails if the cost so far is above this
    pulls: Table  # by operation: a price on each second of its end, which only steers the search
    has_row_costs: bool = True  # whether any of `ROW_TERMS` has a weight
    has_blocks: bool = True  # if not, there are no batches, longest waits or lots

    @staticmethod
    def of(data: ProblemData, rows: Table) -> "BookingList":
        """The rows in their own order."""
        order, op_rows = np.arange(len(rows)), np.zeros(len(data.ops), np.int64)
        op_rows[rows["op"]] = order
        costs, limits = np.zeros(len(rows)), np.full(len(rows), np.inf)
        op_ends, pulls = np.zeros_like(op_rows), np.zeros(len(op_rows))
        return BookingList(
            np.array([(len(rows), PATIENCE, 0)], COUNTS), order, rows, op_ends, op_rows, costs, limits, pulls
        )


@inline
def ready_time(booking: BookingData, op_ends: Table, op: int) -> int:
    task = booking.tasks[op]
    ready: int = task.release
    for number in range(task.first_before, task.end_before):
        link = booking.links[number]
        ready = max(ready, op_ends[link.other] + link.least)
    return ready


@inline
def run_start(plan: BookingList, position: int) -> int:
    while plan.rows[plan.order[position]].joins:
        position -= 1
    return position
