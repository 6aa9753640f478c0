"""Simulated annealing on the booking list. Each kind of move is tried in proportion to what it has lately gained."""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.general.current import Search, accept, changed_stretch, take_back, try_change
from aco_core.kernels.general.moves import make_move, useful_moves
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline, kernel
from aco_core.kernels.references import by_reference
from aco_core.kernels.rng import acceptance_margin, uniform
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import ProblemData, Table, record

EFFORT = 30_000  # plain rows booked in about a millisecond
MOVE = record(reals="useful effort gain chance")  # `chance` is cumulative
TALLY = record("trials", "best")
MEMORY = 0.97  # how much of a move's record is kept from one call to the next
MOST_GAIN = 4  # temperatures: the most that one accepted move counts for
SKIP_NEUTRAL = 0.6  # of the moves that leave the cost as it is, since accepting one costs as much as three trials
FAIR_SHARE = 0.25  # of the trials, which go to all useful moves alike


class AnnealingState(NamedTuple):
    rng: Table
    moves: Table
    tally: Table
    best_rows: Table  # in the order of the list
    effort: int  # this problem's rows booked in about a millisecond

    @staticmethod
    def of(data: ProblemData, booking: BookingData, rows: Table, rng: Table) -> "AnnealingState":
        useful, tally = useful_moves(data, booking), np.zeros(1, TALLY)
        moves = np.zeros(len(useful), MOVE)
        moves["useful"], tally["best"] = useful, math.inf
        options = booking.options
        work = 1 + (options["end_use"] - options["first_use"]) + (booking.stations["setups"][options["machine"]] > 0)
        return AnnealingState(rng, moves, tally, rows.copy(), int(EFFORT / np.mean(work * (3 - 2 * options["simple"]))))


@kernel
def anneal(
    data: ProblemData,
    booking: BookingData,
    weights: SearchWeights,
    search: Search,
    state: AnnealingState,
    temperature: float,
    slack: float,
    is_new: bool,
) -> None:
    """Anneal for about a millisecond; `slack` is as in `try_change`. With `is_new`, only book the list as it stands."""
    data, booking, weights = by_reference(data), by_reference(booking), by_reference(weights)
    search, state = by_reference(search), by_reference(state)
    status, tally = search.current.status[0], state.tally[0]
    _update_chances(state.moves)
    status.effort = search.plan.counts[0].rebooked = 0
    while status.effort + search.plan.counts[0].rebooked < state.effort:
        first, cost = 0, math.inf
        if not is_new:
            move, effort = _draw_move(state), status.effort
            make_move(data, booking, weights.by_term, search, state.rng, move)
            status.effort += 6
            if status.changes:
                first, end = changed_stretch(search)
                margin = acceptance_margin(state.rng, temperature)
                cost = try_change(data, booking, weights, search, first, end, status.cost + margin, margin + slack)
                tally.trials += 1
                if abs(cost - status.cost) < 1e-6 * temperature and uniform(state.rng) < SKIP_NEUTRAL:
                    cost = math.inf
                if cost == math.inf:
                    take_back(search, first, end)
            state.moves[move].effort += status.effort - effort
            if cost == math.inf:
                continue
            state.moves[move].gain += min(abs(status.cost - cost), MOST_GAIN * temperature) / temperature
        accept(data, booking, weights, search, first, cost)
        if status.cost - status.pull < tally.best:
            tally.best = status.cost - status.pull
            for at in range(len(state.best_rows)):
                state.best_rows[at] = search.current.rows[search.current.order[at]]
        if is_new:
            return


@inline
def _update_chances(moves: Table) -> None:
    rates, useful = 0.0, 0.0
    for number in range(len(moves)):
        move = moves[number]
        move.effort, move.gain = move.effort * MEMORY, move.gain * MEMORY
        move.chance = move.useful * (move.gain + 0.01) / (move.effort + 1000)
        rates, useful = rates + move.chance, useful + move.useful
    total = 0.0
    for number in range(len(moves)):
        move = moves[number]
        total += FAIR_SHARE * move.useful / useful + (1 - FAIR_SHARE) * move.chance / rates
        move.chance = total


@inline
def _draw_move(state: AnnealingState) -> int:
    draw, move = uniform(state.rng) * state.moves[len(state.moves) - 1].chance, 0
    while state.moves[move].chance < draw:
        move += 1
    return move
