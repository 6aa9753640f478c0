"""From priorities to a timetable, one stage at a time.

Operations are placed in order of their `key`. Where the next one would leave its machine idle, one that is ready
sooner goes first, but nothing overtakes one that is `held`. A batch waits for its first held member, and for those
that share that member's key; then it fills with whatever is ready. So later stages follow a change by themselves.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.clock import next_open, place_early
from aco_core.kernels.jit import inline, kernel, subroutine
from aco_core.kernels.tables import MACHINE_STATE, NEVER, NONE, ROW, ProblemData, Record, Table, record
from aco_core.kernels.timing import ready_time, reset_machine_state, run_batch

GENE = record("held machine", "key")  # `machine` is NONE to take whichever ends it first
# In a `tangled` stage, some operations wait for others of the same stage.
STAGE = record("first end first_machine end_machine tangled")
WAITING = record("op ready held")


class Line(NamedTuple):
    """The genes, and the timetable that they give. A stage has the same range in `queue` and in `rows`."""

    stages: Table
    stage_machines: Table
    genes: Table
    queue: Table  # each stage's operations by key
    rows: Table
    ends: Table  # by operation
    waiting: Table
    blockers: Table
    machine_states: Table

    @staticmethod
    def of(data: ProblemData, genes: Table) -> "Line":
        count = len(data.ops)
        queue = np.lexsort((genes["key"], data.ops["stage"]))
        ends, blockers = np.zeros(count, np.int64), np.zeros(count, np.int64)
        rows, waiting = np.zeros(count, ROW), np.zeros(count, WAITING)
        machine_states = np.zeros(len(data.machines), MACHINE_STATE)
        return Line(*_stage_tables(data), genes, queue, rows, ends, waiting, blockers, machine_states)


def tangled_stages(data: ProblemData) -> Table:
    stage = data.ops["stage"]
    owner = np.repeat(stage, data.ops["end_after"] - data.ops["first_before"])
    return np.unique(owner[owner == stage[data.links]])


def _stage_tables(data: ProblemData) -> tuple[Table, Table]:
    stage = data.ops["stage"]
    sizes = np.bincount(stage)
    stages = np.zeros(len(sizes), STAGE)
    stages["end"] = np.cumsum(sizes)
    stages["first"] = stages["end"] - sizes
    stage_of = np.full(len(data.machines), len(sizes))
    stage_of[data.modes["machine"]] = stage[data.modes["op"]]
    widths = np.bincount(stage_of)[: len(sizes)]
    stages["end_machine"] = np.cumsum(widths)
    stages["first_machine"] = stages["end_machine"] - widths
    stages["tangled"][tangled_stages(data)] = 1
    return stages, np.argsort(stage_of, kind="stable")


@kernel
def decode(data: ProblemData, line: Line) -> None:
    for stage in range(len(line.stages)):
        decode_stage(data, line, line.stages[stage])


@subroutine
def decode_stage(data: ProblemData, line: Line, stage: Record) -> None:
    """Write the stage's rows. Those waiting are `waiting[first:end]`, where `first` is also the next row."""
    for at in range(stage.first_machine, stage.end_machine):
        reset_machine_state(data, line.machine_states, line.stage_machines[at])
    first, end = stage.first, _line_up(data, line, stage)
    while first < end:
        machine, work = _choose_machine(data, line, line.waiting[first])
        pick, ready = _next_on(data, line, first, end, machine)
        if pick != first:
            work = _work_on(data, line, line.waiting[pick].op, machine)
            _bring_forward(line.waiting, pick, first)
        row = line.rows[first]
        row.op, row.machine, row.work = line.waiting[first].op, machine, work
        placed = first + 1
        if data.machines[machine].capacity > 1:
            placed, ready = _fill_batch(data, line, first, end, machine)
        run_batch(data, line.rows, first, placed, line.machine_states[machine], ready, line.ends)
        if stage.tangled:
            end = _admit_followers(data, line, first, placed, end)
        first = placed


@inline
def _line_up(data: ProblemData, line: Line, stage: Record) -> int:
    end: int = stage.first
    for at in range(stage.first, stage.end):
        op, blockers = line.queue[at], 0
        if stage.tangled:
            for link in range(data.ops[op].first_before, data.ops[op].end_before):
                blockers += data.ops[data.links[link]].stage == data.ops[op].stage
            line.blockers[op] = blockers
        if blockers == 0:
            _write_waiting(data, line, end, op)
            end += 1
    return end


@inline
def _write_waiting(data: ProblemData, line: Line, at: int, op: int) -> None:
    entry = line.waiting[at]
    entry.op, entry.ready, entry.held = op, ready_time(data, line.ends, op), line.genes[op].held


@inline
def _admit_followers(data: ProblemData, line: Line, first: int, placed: int, end: int) -> int:
    for row in range(first, placed):
        done = data.ops[line.rows[row].op]
        for link in range(done.first_after, done.end_after):
            op = data.links[link]
            if data.ops[op].stage != done.stage:
                continue
            line.blockers[op] -= 1
            if line.blockers[op] == 0:
                at = end
                while at > placed and line.genes[line.waiting[at - 1].op].key > line.genes[op].key:
                    line.waiting[at] = line.waiting[at - 1]
                    at -= 1
                _write_waiting(data, line, at, op)
                end += 1
    return end


@inline
def _choose_machine(data: ProblemData, line: Line, entry: Record) -> tuple[int, int]:
    op, wanted = data.ops[entry.op], line.genes[entry.op].machine
    best, best_end, best_free = op.first_mode, NEVER, 0
    if op.end_mode - op.first_mode > 1:
        for number in range(op.first_mode, op.end_mode):
            mode = data.modes[number]
            if wanted != NONE and mode.machine != wanted:
                continue
            machine, state = data.machines[mode.machine], line.machine_states[mode.machine]
            setup = int(data.setup_time[machine.setups, state.family, op.family]) if machine.setups else 0
            _, end = place_early(data, machine, state.free, setup, entry.ready, mode.work)
            # On a tie, a held operation takes the tightest fit; any other the machine that can best be jumped onto.
            free = -state.free if entry.held else state.free
            if end < best_end or (end == best_end and free < best_free):
                best, best_end, best_free = number, end, free
    return data.modes[best].machine, data.modes[best].work


@inline
def _work_on(data: ProblemData, line: Line, op: int, machine: int) -> int:
    """The operation's time on this machine, or NONE if it may not run there."""
    if line.genes[op].machine == NONE or line.genes[op].machine == machine:
        for mode in range(data.ops[op].first_mode, data.ops[op].end_mode):
            if data.modes[mode].machine == machine:
                return int(data.modes[mode].work)
    return NONE


@inline
def _next_on(data: ProblemData, line: Line, first: int, end: int, machine: int) -> tuple[int, int]:
    """Where in the line the operation stands that the machine takes next, and when it is ready."""
    settings, free = data.machines[machine], line.machine_states[machine].free
    pick, ready = first, line.waiting[first].ready
    if line.waiting[first].held or ready <= free:
        return pick, ready
    # Work that gets ready while the machine is closed is all equally early.
    free, soonest = next_open(data, settings, free), next_open(data, settings, ready)
    for at in range(first + 1, end):
        entry = line.waiting[at]
        if soonest <= free:
            break
        if (entry.ready < ready or entry.held) and _work_on(data, line, entry.op, machine) != NONE:
            could_start = next_open(data, settings, entry.ready)
            if could_start < soonest:
                pick, ready, soonest = at, entry.ready, could_start
            if entry.held:
                break
    return pick, ready


@inline
def _bring_forward(waiting: Table, source: int, target: int) -> None:
    op, ready, held = waiting[source].op, waiting[source].ready, waiting[source].held
    for at in range(source, target, -1):
        waiting[at] = waiting[at - 1]
    waiting[target].op, waiting[target].ready, waiting[target].held = op, ready, held


@inline
def _fill_batch(data: ProblemData, line: Line, first: int, end: int, machine: int) -> tuple[int, int]:
    """Add rows to the batch that row `first` leads. Returns where its rows end, and when they are all ready."""
    settings, kind = data.machines[machine], data.ops[line.waiting[first].op].kind
    opens = max(line.machine_states[machine].free, _awaited(data, line, first, end, machine))
    opens = next_open(data, settings, opens)
    placed, ready = first + 1, line.waiting[first].ready
    for at in range(first + 1, end):
        if placed - first == settings.capacity:
            break
        entry = line.waiting[at]
        if entry.ready <= opens and data.ops[entry.op].kind == kind:
            work = _work_on(data, line, entry.op, machine)
            if work != NONE and not _belongs_later(line, entry.op, line.waiting[first].op):
                row = line.rows[placed]
                row.op, row.machine, row.work = entry.op, machine, work
                ready = max(ready, entry.ready)
                _bring_forward(line.waiting, at, placed)
                placed += 1
    return placed, ready


@inline
def _belongs_later(line: Line, op: int, leader: int) -> bool:
    """An operation that is held and bound to its machine joins only a batch with its own key. This lets genes
    describe any timetable exactly, also one that keeps a long operation out of a batch of short ones."""
    gene = line.genes[op]
    return bool(gene.held and gene.machine != NONE and gene.key != line.genes[leader].key)


@inline
def _awaited(data: ProblemData, line: Line, first: int, end: int, machine: int) -> int:
    """When the members are ready that the batch waits for."""
    leader = line.waiting[first].op
    ready: int = line.waiting[first].ready
    room, found, key = data.machines[machine].capacity, False, 0.0
    for at in range(first, end):
        entry = line.waiting[at]
        if room == 0 or (found and line.genes[entry.op].key != key):
            break
        if data.ops[entry.op].kind == data.ops[leader].kind and _work_on(data, line, entry.op, machine) != NONE:
            room -= 1
            if entry.held and not _belongs_later(line, entry.op, leader):
                ready, found, key = max(ready, entry.ready), True, line.genes[entry.op].key
    return ready
