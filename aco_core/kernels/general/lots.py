"""Annealing on lots, where only booking can time them. The moves are those of `lot_splitting`."""

import math
from typing import NamedTuple

from aco_core.kernels import terms as t
from aco_core.kernels.general.booking import FAILED, book
from aco_core.kernels.general.booking_list import BookingList
from aco_core.kernels.general.finishing import Finish, finish_plan
from aco_core.kernels.general.profiles import Timeline, copy_timeline
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.incumbent import copy
from aco_core.kernels.jit import inline, kernel
from aco_core.kernels.lot_splitting.moves import random_move
from aco_core.kernels.lot_splitting.split_rules import SplitRules
from aco_core.kernels.references import by_reference, head
from aco_core.kernels.rng import acceptance_margin, below
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NONE, ProblemData, Table, record
from aco_core.kernels.terms import weighted_sum

EFFORT = 4_000  # rows booked: about a millisecond
LOT_PRICE = 1e-4  # in the weights' units: one more lot is more to handle, so it must gain something
STATUS = record("count best_count", "cost best")


class LotSearch(NamedTuple):
    """The tables of rows have room for the most lots; `count` of them are in use."""

    rng: Table
    status: Table
    rows: Table
    best_rows: Table
    trial: BookingList
    empty: Timeline
    timeline: Timeline
    finish: Finish


@kernel
def anneal_lots(
    data: ProblemData,
    booking: BookingData,
    splits: SplitRules,
    weights: SearchWeights,
    search: LotSearch,
    temperature: float,
) -> None:
    data, booking, splits = by_reference(data), by_reference(booking), by_reference(splits)
    weights, search = by_reference(weights), by_reference(search)
    status, trial, price = search.status[0], search.trial, LOT_PRICE * weights.unit
    trial.counts[0].rebooked = 0
    for step in range(2 + EFFORT // (status.count + 8)):
        if step > 1 and trial.counts[0].rebooked > EFFORT:
            return
        copy(head(search.rows, status.count), trial.rows)
        count = status.count
        if status.cost < math.inf:
            count = random_move(data, splits, search.rng, trial.rows, count)
        if count == NONE or not _make_bookable(booking, search, count):
            continue
        trial.counts[0].length = count
        copy_timeline(search.empty, 0, search.timeline, 0)
        if book(data, booking, weights.by_term, trial, search.timeline, 0, count, math.inf, math.inf) == FAILED:
            continue
        keep_output = weights.by_term[t.LATE_QUANTITY] > 0
        finish_plan(data, booking, trial, search.timeline, search.finish, weights.cap, keep_output)
        cost = weighted_sum(weights.by_term, search.finish.terms) + price * count
        if cost <= status.cost + acceptance_margin(search.rng, temperature):
            status.count, status.cost = count, cost
            copy(head(trial.rows, count), search.rows)
            if cost < status.best:
                status.best_count, status.best = count, cost
                copy(head(trial.rows, count), search.best_rows)


@inline
def _make_bookable(booking: BookingData, search: LotSearch, count: int) -> bool:
    """Give each row that has moved an option on its machine. Returns whether all rows follow what they wait for."""
    trial = search.trial
    for at in range(count):
        trial.op_rows[trial.rows[at].op], trial.op_ends[trial.rows[at].op] = at, 0
    for at in range(count):
        row, found = trial.rows[at], 0
        task = booking.tasks[row.op]
        for number in range(task.first_before, task.end_before):
            if trial.op_rows[booking.links[number].other] > at:
                return False
        # A lot's work is for its machine, so it cannot leave the choice open.
        chosen = row.option if row.wanted == NONE and not row.quantity else row.wanted
        if not task.first_option <= chosen < task.end_option or booking.options[chosen].machine != row.machine:
            for number in range(task.first_option, task.end_option):
                if booking.options[number].machine == row.machine:
                    found += 1
                    row.wanted = number if below(search.rng, found) == 0 else row.wanted
            if not found:
                return False
    return True
