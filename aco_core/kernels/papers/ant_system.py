"""Santos, Vieira, Leite and Steiner (2012): an ant system that schedules parallel lines backward from due dates.

A node is an order on a line, which is a mode. An ant that visits one puts the order before all else on that line, and
the order's other nodes drop out. The timing code then gives its path exact times.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.clock import open_time, setup_start
from aco_core.kernels.incumbent import Incumbent, evaluate_and_keep, halted
from aco_core.kernels.jit import inline, kernel, subroutine
from aco_core.kernels.papers.steps import choose, evaporate, write_row
from aco_core.kernels.tables import NEVER, NO_FAMILY, NONE, ROW, ProblemData, Record, Table, record

# A line is filled back to `front`, where `family` begins. `latest` is the last due date of the orders left.
LINE = record("front family latest")


class ColonyState(NamedTuple):
    dues: Table  # by operation
    trails: Table  # [node, next node]; the last row is from the start
    lines: Table
    left: Table  # the nodes that are still open
    allowed: Table
    attraction: Table
    path: Table
    rows: Table

    @staticmethod
    def of(data: ProblemData, parameters: Record, latest: int) -> "ColonyState":
        nodes, count = len(data.modes), len(data.ops)
        return ColonyState(
            dues=np.clip(data.jobs["due"][data.ops["job"]], 0, latest),
            trails=np.full((nodes + 1, nodes), parameters.qip, np.float32),
            lines=np.zeros(len(data.machines), LINE),
            left=np.zeros(nodes, np.int64),
            allowed=np.zeros(nodes, np.int64),
            attraction=np.zeros(nodes),
            path=np.zeros(count, np.int64),
            rows=np.zeros(count, ROW),
        )


@kernel
def run_colony(data: ProblemData, incumbent: Incumbent, state: ColonyState, parameters: Record) -> None:
    best = math.inf
    for _ in range(min(parameters.nt, incumbent.cycles)):
        for _ in range(parameters.na):
            _construct(data, incumbent, state)
            if halted(incumbent):
                return
            cost, before = evaluate_and_keep(data, incumbent, state.rows), len(data.modes)
            for node in state.path:
                state.trails[before, node] += parameters.qap * (parameters.brp if cost < best else 1.0)
                before = node
            best = min(best, cost)
        evaporate(state.trails, 1 - parameters.ep / 100)


@subroutine
def _construct(data: ProblemData, incumbent: Incumbent, state: ColonyState) -> None:
    """One ant builds a plan, from the last order to the first."""
    for line in state.lines:
        line.front, line.family = NEVER, NO_FAMILY
    before = left = len(data.modes)
    for node in range(left):
        state.left[node] = node
    for turn in range(len(data.ops)):
        if halted(incumbent):
            return
        count = _feasible_nodes(data, state, left)
        for at in range(count):
            state.attraction[at] = state.trails[before, state.allowed[at]] / _time_taken(
                data, state, state.allowed[at]
            )  # (3)
        state.path[turn] = before = state.allowed[choose(incumbent.rng, state.attraction, count, 0.0)]
        write_row(data, state.rows[len(data.ops) - 1 - turn], before)
        left = _visit(data, state, before, left)


@inline
def _time_taken(data: ProblemData, state: ColonyState, node: int) -> int:
    mode = data.modes[node]
    table, family = data.machines[mode.machine].setups, data.ops[mode.op].family
    return int(mode.work + data.setup_time[table, family, state.lines[mode.machine].family])


@inline
def _has_room(data: ProblemData, state: ColonyState, node: int) -> bool:
    """Whether the order would start after its material has come, and after the line is free."""
    mode = data.modes[node]
    machine, end = data.machines[mode.machine], min(state.lines[mode.machine].front, state.dues[mode.op])
    start = max(data.ops[mode.op].release, machine.free)
    if machine.calendar != NONE:
        start = open_time(data.windows, data.buckets, machine.calendar, start)
        end = open_time(data.windows, data.buckets, machine.calendar, end)
    return bool(end - start >= _time_taken(data, state, node))


@subroutine
def _feasible_nodes(data: ProblemData, state: ColonyState, left: int) -> int:
    """List the nodes that have room, and leave no gap that an order with a later due date could fill.

    If none has room, all are considered. Returns how many are listed.
    """
    for line in state.lines:
        line.latest = 0
    roomy = count = 0
    for node in state.left[:left]:
        if _has_room(data, state, node):
            line = state.lines[data.modes[node].machine]
            line.latest, state.allowed[roomy] = max(line.latest, state.dues[data.modes[node].op]), node
            roomy += 1
    for node in state.allowed[:roomy] if roomy else state.left[:left]:
        line = state.lines[data.modes[node].machine]
        if state.dues[data.modes[node].op] >= min(line.front, line.latest):
            state.allowed[count] = node
            count += 1
    return count


@inline
def _visit(data: ProblemData, state: ColonyState, node: int, left: int) -> int:
    """Put the node's order first on its line, and close the order's nodes. Returns how many nodes are left."""
    mode, line, kept = data.modes[node], state.lines[data.modes[node].machine], 0
    if _has_room(data, state, node):
        end = min(line.front, state.dues[mode.op])
        line.front = setup_start(data, data.machines[mode.machine], end, _time_taken(data, state, node))
    line.family = data.ops[mode.op].family or line.family
    for other in state.left[:left]:
        state.left[kept] = other
        kept += data.modes[other].op != mode.op
    return kept
