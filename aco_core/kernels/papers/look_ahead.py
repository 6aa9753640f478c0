"""Gagné, Price and Gravel (2001): an ant colony system for one machine with setups, which looks ahead by a lower bound.

The sequence is a lane of the parallel-machine kernels, where most moves are ruled out in constant time.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.incumbent import Judge, copy, halted, price
from aco_core.kernels.jit import inline, kernel, routine
from aco_core.kernels.papers.steps import choose, drawn_toward, power, reward, write_row
from aco_core.kernels.parallel_machines.lanes import Lanes, retime, set_prices, step, walk_from
from aco_core.kernels.parallel_machines.moves import Agenda, clear, move_block, note_cut, take, try_exchange
from aco_core.kernels.rng import uniform
from aco_core.kernels.search_weights import Guide
from aco_core.kernels.tables import NEVER, ROW, Plant, Record, Table

LEAST = 0.02  # the rule divides by relative values, each of which can be 0


class Nest(NamedTuple):
    """Matrices are [order before, order]; their last row is from the machine's first state."""

    floor: Lanes
    agenda: Agenda
    trails: Table
    nearness: Table  # what relative setup and slack give to the rule
    by_slack: Table
    least_times: Table  # by order: its work, and its shortest setup
    by_time: Table
    by_due: Table
    placed: Table
    candidates: Table
    appeal: Table
    rows: Table
    cycle_best: Table

    @staticmethod
    def of(plant: Plant, own: Record, tau0: float) -> "Nest":
        machine, work, families = plant.machines[plant.modes["machine"][0]], plant.modes["work"], plant.ops["family"]
        count, dues = len(work), plant.jobs["due"][plant.ops["job"]]
        dues = np.minimum(dues, dues[dues != NEVER].max(initial=0) + work.sum())
        setups = plant.setup_time[machine.setups][np.append(families, machine.family)][:, families]
        slacks = dues - work - setups
        setup, slack = (np.maximum(one / max(1, one.max()), LEAST) for one in (setups, slacks))  # (6) and (7)
        least = work + np.where(np.eye(count + 1, count, dtype=bool), NEVER, setups.astype(np.int64)).min(axis=0)
        matrices = (
            np.full(setups.shape, tau0),
            setup**-own.beta * slack**-own.delta,
            np.argsort(slacks, kind="stable"),
        )
        lists = (least, np.argsort(least), np.argsort(dues), np.zeros(count, np.bool_), np.zeros(count, np.int64))
        rooms = (np.zeros(count), np.zeros(count, ROW), np.zeros(count, ROW))
        return Nest._make([Lanes.of(plant), Agenda.of(plant), *map(np.ascontiguousarray, (*matrices, *lists, *rooms))])


@kernel
def forage(plant: Plant, guide: Guide, judge: Judge, nest: Nest, own: Record) -> None:
    set_prices(plant, guide, nest.floor)
    number, tau0, best, idle = plant.modes[0].machine, nest.trails[0, 0], math.inf, 0
    for _ in range(judge.cycles):
        cycle_cost = math.inf
        for _ in range(own.ants):
            _walk(plant, judge, nest, own, number, tau0)
            if halted(judge):
                return
            retime(plant, guide, nest.floor, number, 1)
            if uniform(judge.stream) < 0.5:
                _three_opt(plant, guide, judge, nest, number)
            else:
                for cut in range(len(nest.rows) - 1):  # pairwise interchange
                    try_exchange(plant, guide, nest.floor, nest.agenda, number, cut, cut + 1, cut + 1, cut + 2)
            clear(nest.agenda)
            for at in range(len(nest.rows)):
                write_row(plant, nest.rows[at], nest.floor.slots[number, at + 1].task)
            cost = price(plant, judge, nest.rows)
            if cost < cycle_cost:
                cycle_cost = cost
                copy(nest.rows, nest.cycle_best)
        before = len(nest.rows)
        for row in nest.cycle_best:  # (4)
            nest.trails[before, row.op] = drawn_toward(nest.trails[before, row.op], reward(cycle_cost), own.rho_global)
            before = row.op
        best, idle = min(best, cycle_cost), 0 if cycle_cost < best else idle + 1
        if idle == own.patience or best == 0:
            return


@routine
def _walk(plant: Plant, judge: Judge, nest: Nest, own: Record, number: int, tau0: float) -> None:
    floor, before = nest.floor, len(nest.rows)
    lane, walk, late = floor.lanes[number], walk_from(floor.slots[number, 0]), 0
    lane.size, nest.placed[:] = before, False
    for place in range(1, lane.size + 1):
        if halted(judge):
            return
        count, largest = (
            _list_candidates(nest, before, max(own.fewest_candidates, int(own.candidates * lane.size))),
            1.0,
        )
        for at in range(count if own.phi else 0):
            task = floor.tasks[nest.candidates[at]]
            end = step(plant, floor.prices[0], lane, walk, task).end
            nest.appeal[at] = late + max(0, end - task.due) + _least_tardiness(nest, task.op, end)  # (8)
            largest = max(largest, nest.appeal[at])
        for at in range(count):
            op, ahead = nest.candidates[at], power(1 / max(nest.appeal[at] / largest, LEAST), own.phi)  # (9)
            nest.appeal[at] = power(nest.trails[before, op] / tau0, own.alpha) * nest.nearness[before, op] * ahead
        op = nest.candidates[choose(judge.stream, nest.appeal, count, own.q0)]  # (1') and (3')
        nest.trails[before, op] = drawn_toward(nest.trails[before, op], tau0, own.rho_local)  # (5)
        walk = step(plant, floor.prices[0], lane, walk, floor.tasks[op])
        late += max(0, walk.end - floor.tasks[op].due)
        floor.slots[number, place].task, nest.placed[op], before = op, True, op


@inline
def _list_candidates(nest: Nest, before: int, most: int) -> int:
    count = 0
    for op in nest.by_slack[before]:
        if count < most and not nest.placed[op]:
            nest.candidates[count] = op
            count += 1
    return count


@inline
def _least_tardiness(nest: Nest, chosen: int, end: int) -> int:
    """Of the orders still to place: the shortest times, one after another, against the earliest due dates."""
    total = at = 0
    for op in nest.by_time:
        if op != chosen and not nest.placed[op]:
            while nest.by_due[at] == chosen or nest.placed[nest.by_due[at]]:
                at += 1
            end += nest.least_times[op]
            total, at = total + max(0, end - nest.floor.tasks[nest.by_due[at]].due), at + 1
    return total


@routine
def _three_opt(plant: Plant, guide: Guide, judge: Judge, nest: Nest, number: int) -> None:
    """Restricted: two blocks in a row change places, and none is reversed. It goes on until no such move gains."""
    for cut in range(len(nest.rows), 0, -1):
        note_cut(nest.floor, nest.agenda, number, cut)
    while nest.agenda.size[0] and not halted(judge):
        slot = nest.floor.places[take(nest.agenda)].slot
        for cut in range(0 if slot == 1 else slot, slot + 1):
            if move_block(plant, guide, nest.floor, nest.agenda, number, cut, NEVER // 4):
                break
