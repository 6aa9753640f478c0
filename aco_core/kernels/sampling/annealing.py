"""Simulated annealing on a priority list, where every trial is judged on the same sampled futures."""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline, kernel, subroutine
from aco_core.kernels.references import by_reference
from aco_core.kernels.rng import acceptance_margin, below, uniform
from aco_core.kernels.sampling.rollout import line_up, roll_out
from aco_core.kernels.sampling.tables import Floor, Futures, Prices, PriorityList
from aco_core.kernels.tables import NONE, ProblemData, Table

EFFORT = 5000  # operations rolled out in about a millisecond
SHIFT, SWAP, SHIFT_FAMILY, JOIN_FAMILY, CHANGE_MACHINE, SWAP_MACHINES = range(6)
SAMPLES_TO_DIFFER = 3  # a move that changes nothing in so many samples is dropped


class Annealing(NamedTuple):
    current: PriorityList
    trial: PriorityList
    costs: Table  # of the current list, by sample; the first is infinite until it has been rolled out
    trial_costs: Table
    job_ends: Table  # by sample and job, under the first list
    machines: Table  # by operation, where the current list had it in one sample
    rng: Table

    @staticmethod
    def of(start: PriorityList, futures: Futures, rng: Table) -> "Annealing":
        current, trial = (PriorityList(start.order.copy(), start.choices.copy()) for _ in range(2))
        costs, job_ends = np.full(len(futures.jobs), math.inf), np.zeros(futures.jobs.shape, np.int64)
        return Annealing(current, trial, costs, costs.copy(), job_ends, np.zeros_like(start.order), rng)


@kernel
def anneal(
    data: ProblemData,
    booking: BookingData,
    prices: Prices,
    futures: Futures,
    state: Annealing,
    floor: Floor,
    temperature: float,
    slack: float,
) -> None:
    """Anneal for about a millisecond. A new list is only rolled out.

    A trial is given up once it is behind by `slack` times the root of the samples so far.
    """
    data, booking, futures = by_reference(data), by_reference(booking), by_reference(futures)
    prices, state, floor = by_reference(prices), by_reference(state), by_reference(floor)
    effort, samples = 0, len(state.costs)
    is_new = state.costs[0] == math.inf
    while effort < EFFORT:
        if not is_new:
            _move(data, booking, state)
        line_up(booking, futures, state.trial, floor)
        margin, behind, first, is_better = (
            acceptance_margin(state.rng, temperature),
            0.0,
            below(state.rng, samples),
            True,
        )
        for done in range(1, samples + 1):
            sample = (first + done) % samples
            state.trial_costs[sample] = roll_out(data, booking, prices, futures, sample, state.trial, floor)
            behind, effort = behind + state.trial_costs[sample] - state.costs[sample], effort + len(floor.ops) + 20
            for job in range(len(floor.job_ends) if is_new else 0):
                state.job_ends[sample, job] = floor.job_ends[job]
            allowed = done * margin + (slack * math.sqrt(done) * (1 - done / samples))
            if behind > allowed or (behind == 0 and done == SAMPLES_TO_DIFFER):
                is_better = False
                break
        if is_better:
            _copy_list(state.trial, state.current)
            for sample in range(samples):
                state.costs[sample] = state.trial_costs[sample]
            for op in range(len(state.machines)):
                state.machines[op] = floor.ops[op].machine
        else:
            _copy_list(state.current, state.trial)
        if is_new:
            return


@subroutine
def _copy_list(source: PriorityList, target: PriorityList) -> None:
    for at in range(len(source.order)):
        target.order[at], target.choices[at] = source.order[at], source.choices[at]


@inline
def _move(data: ProblemData, booking: BookingData, state: Annealing) -> None:
    """One end of a move is most often near the list's head, since only that is carried out before the next plan."""
    order, choices, rng = state.trial.order, state.trial.choices, state.rng
    near, far, move = int(len(order) * uniform(rng) ** 2), below(rng, len(order)), below(rng, 6)
    at, to = (near, far) if below(rng, 2) else (far, near)
    op, other = order[at], order[to]
    if move == SHIFT_FAMILY:
        _shift_family(data, order, at, to)
        return
    if move == JOIN_FAMILY:
        for _ in range(len(order)):
            if to != at and data.ops[order[to]].family == data.ops[op].family:
                break
            to = (to + 1) % len(order)
        other = order[to]
    if move == CHANGE_MACHINE and choices[op].machine != NONE and below(rng, 3) == 0:
        choices[op].machine = NONE
    elif move == CHANGE_MACHINE or choices[op].machine != NONE:
        _set_machine(booking, choices, op, state.machines[other])
    if move == SWAP_MACHINES:
        _set_machine(booking, choices, op, state.machines[other])
        _set_machine(booking, choices, other, state.machines[op])
    if move in (SWAP, SWAP_MACHINES):
        order[at], order[to] = other, op
    else:
        _shift(order, at, to)


@inline
def _set_machine(booking: BookingData, choices: Table, op: int, machine: int) -> None:
    for number in range(booking.tasks[op].first_option, booking.tasks[op].end_option):
        if booking.options[number].machine == machine:
            choices[op].machine = machine


@subroutine
def _shift(order: Table, at: int, to: int) -> None:
    op, step = order[at], 1 if to > at else -1
    for position in range(at, to, step):
        order[position] = order[position + step]
    order[to] = op


@inline
def _shift_family(data: ProblemData, order: Table, at: int, to: int) -> None:
    """The operation, and those of its family that it would pass, go to that position in their order."""
    family, step = data.ops[order[at]].family, 1 if to > at else -1
    for position in range(to, at - step, -step):
        if data.ops[order[position]].family == family:
            _shift(order, position, to)
            to -= step
