"""Dispatch rules: whenever a machine is free, it takes the waiting operation that the rule ranks first."""

import math
from typing import NamedTuple

from aco_core.kernels.clock import next_open, place_early
from aco_core.kernels.jit import inline, kernel, subroutine
from aco_core.kernels.queues import FURTHEST_SLACK, Queues, drop, is_long, next_ready, refill
from aco_core.kernels.references import by_reference
from aco_core.kernels.tables import NEVER, NONE, ProblemData, Record, Scratch, Table
from aco_core.kernels.timing import ready_time, reset_machine_state, run_batch

FIFO, EDD, WSPT, ATCS = range(4)
TAIL_STRETCH = 1.3  # later steps also wait in queues, so they take longer than their work
WINDOW = 128  # of a long queue, at least so many entries are ranked


class Rule(NamedTuple):
    kind: int
    slack_scale: float = 2.0  # ATCS's k1, in mean operation times
    setup_scale: float = 0.6  # its k2, in mean setup times
    fill: float = 0.0  # the share of a batch that a machine waits for, as long as all that is ready has slack


def empty_queues(data: ProblemData, rule: Rule, option_machines: Table, width: int = WINDOW) -> Queues:
    return Queues.of(data, option_machines, width, rule.slack_scale if rule.kind == ATCS else 0)


@kernel
def dispatch(data: ProblemData, rule: Rule, queues: Queues, scratch: Scratch, rows: Table) -> None:
    data, queues, scratch = by_reference(data), by_reference(queues), by_reference(scratch)
    line_up(data, rule, queues, scratch)
    placed = 0
    while placed < len(rows):
        placed = start_next(data, rule, queues, scratch, rows, placed, first_awake(queues))


@inline
def line_up(data: ProblemData, rule: Rule, queues: Queues, scratch: Scratch) -> None:
    """Reset the machines, and queue the work that waits for no other."""
    for machine in range(len(data.machines)):
        reset_machine_state(data, scratch.machine_states, machine)
    for op in range(len(data.ops)):
        queues.blockers[op] = data.ops[op].end_before - data.ops[op].first_before
        if queues.blockers[op] == 0:
            _enqueue(data, rule, queues, scratch, op)


@inline
def first_awake(queues: Queues) -> int:
    machine = 0
    for other in range(len(queues.machines)):
        if queues.machines[other].wakes < queues.machines[machine].wakes:
            machine = other
    return machine


@subroutine
def _enqueue(data: ProblemData, rule: Rule, queues: Queues, scratch: Scratch, op: int) -> None:
    operation, ready = data.ops[op], ready_time(data, scratch.op_time, op)
    for mode in range(operation.first_mode, operation.end_mode):
        machine, work = data.modes[mode].machine, data.modes[mode].work
        queue = queues.machines[machine]
        write_entry(data, rule, queues.entries[queue.end], op, work, ready)
        queues.entries[queue.end].option, queues.entries[queue.end].share = mode, 1 / data.machines[machine].capacity
        queue.end += 1
        could_start = next_open(data, data.machines[machine], max(ready, scratch.machine_states[machine].free))
        queue.wakes = min(queue.wakes, could_start)


@inline
def write_entry(data: ProblemData, rule: Rule, entry: Record, op: int, work: int, ready: int) -> None:
    operation, job = data.ops[op], data.jobs[data.ops[op].job]
    entry.op, entry.work, entry.family, entry.ready = op, work, operation.family, ready
    entry.urgent = job.due - work - int(TAIL_STRETCH * operation.tail)
    entry.fixed_rank = -math.inf if operation.pin != NONE else _fixed_rank(rule, job, work)


@inline
def rank_now(data: ProblemData, rule: Rule, queue: Record, entry: Record, table: int, family: int, now: int) -> float:
    """The entry's rank, lowest first, on a machine that is set up for `family`."""
    rank: float = entry.fixed_rank
    if rule.kind == ATCS:
        rank += min(max(0, entry.urgent - now) / queue.slack_unit, FURTHEST_SLACK)
        rank += data.setup_time[table, family, entry.family] / (rule.setup_scale * queue.mean_setup)
    return rank


@inline
def _fixed_rank(rule: Rule, job: Record, work: int) -> float:
    if rule.kind == FIFO:
        return float(job.release)
    if rule.kind == EDD:
        return float(job.due)
    return math.log(work / max(job.weight, 1e-12))


@subroutine
def start_next(
    data: ProblemData, rule: Rule, queues: Queues, scratch: Scratch, rows: Table, placed: int, machine: int
) -> int:
    """Start the machine's best batch, or set when it next has work. Returns how many rows are then placed."""
    now = queues.machines[machine].wakes
    best = _rank_queue(data, rule, queues, scratch, machine, now)
    if best == NONE:
        return placed
    ready = queues.entries[best].ready
    if rule.fill and data.machines[machine].capacity > 1:
        ready = waits_to_fill(rule, queues, machine, now)
        if ready > now:
            queues.machines[machine].wakes = next_open(data, data.machines[machine], ready)
            return placed
    mode = data.modes[_quickest_mode(data, queues, scratch, queues.entries[best], machine, now)]
    machine = mode.machine
    if data.machines[machine].capacity > 1:
        _rank_queue(data, rule, queues, scratch, machine, now)
    end, ready = _fill_batch(data, queues, rows, placed, mode, ready)
    run_batch(data, rows, placed, end, scratch.machine_states[machine], ready, scratch.op_time)
    queues.machines[machine].wakes = next_open(data, data.machines[machine], scratch.machine_states[machine].free)
    for at in range(placed, end):
        done = data.ops[rows[at].op]
        for link in range(done.first_after, done.end_after):
            queues.blockers[data.links[link]] -= 1
            if queues.blockers[data.links[link]] == 0:
                _enqueue(data, rule, queues, scratch, data.links[link])
    return end


@subroutine
def waits_to_fill(rule: Rule, queues: Queues, machine: int, now: int) -> int:
    """When a machine with too little for a batch is to look again, or else `now`. Call it once the queue is ranked.

    Nothing says how long work without a due date may wait, so it does not wait by itself.
    """
    queue, filled, urgent, coming = queues.machines[machine], 0.0, NEVER, next_ready(queues, machine)
    for at in range(queue.first, queue.end):
        entry = queues.entries[at]
        if entry.fixed_rank < -NEVER / 2:  # it is pinned, or a longest wait is running
            return now
        if entry.ready > now:
            coming = min(coming, entry.ready)
        else:
            filled, urgent = filled + entry.share, min(urgent, entry.urgent)
    return min(urgent, coming) if filled < rule.fill - 1e-9 and now < urgent < NEVER // 2 else now


@subroutine
def _rank_queue(data: ProblemData, rule: Rule, queues: Queues, scratch: Scratch, machine: int, now: int) -> int:
    """Rank what the machine can start now, and return the best entry. If there is none, update `wakes`."""
    queue, table, family = (
        queues.machines[machine],
        data.machines[machine].setups,
        scratch.machine_states[machine].family,
    )
    reserved = _drop_placed(queues, queue, now)
    best, soonest = NONE, NEVER
    if is_long(queue):
        refill(queues, machine, now)
        reserved, soonest = _drop_placed(queues, queue, now), next_ready(queues, machine)
    for at in range(queue.first, queue.end):
        entry = queues.entries[at]
        entry.rank = math.inf
        if entry.ready > now:
            soonest = min(soonest, entry.ready)
        elif reserved == NONE or not _delays_pin(data, queues, scratch, machine, entry, reserved):
            entry.rank = rank_now(data, rule, queue, entry, table, family, now)
            if best == NONE or _ranks_before(entry, queues.entries[best]):
                best = at
    if best == NONE:
        queue.wakes = NEVER if soonest == NEVER else next_open(data, data.machines[machine], soonest)
    return best


@inline
def _ranks_before(entry: Record, other: Record) -> bool:
    return bool(entry.rank < other.rank or (entry.rank == other.rank and entry.op < other.op))


@inline
def _drop_placed(queues: Queues, queue: Record, now: int) -> int:
    """Drop what has been placed. Returns the next entry that is pinned to a later time, if any."""
    reserved, at = NONE, queue.first
    while at < queue.end:
        entry = queues.entries[at]
        if queues.blockers[entry.op] == NONE:
            drop(queues, queue, at)
            continue
        pinned = entry.fixed_rank == -math.inf and entry.ready > now
        if pinned and (reserved == NONE or entry.ready < queues.entries[reserved].ready):
            reserved = at
        at += 1
    return reserved


@subroutine
def _delays_pin(
    data: ProblemData, queues: Queues, scratch: Scratch, machine: int, entry: Record, reserved: int
) -> bool:
    """Whether running `entry` first would make the pinned entry `reserved` start late."""
    settings, state, pinned = data.machines[machine], scratch.machine_states[machine], queues.entries[reserved]
    setup = int(data.setup_time[settings.setups, state.family, entry.family])
    _, end = place_early(data, settings, state.free, setup, entry.ready, entry.work)
    setup = int(data.setup_time[settings.setups, entry.family or state.family, pinned.family])
    start, _ = place_early(data, settings, end, setup, pinned.ready, pinned.work)
    return entry.fixed_rank != -math.inf and start > next_open(data, settings, pinned.ready)


@inline
def _quickest_mode(data: ProblemData, queues: Queues, scratch: Scratch, entry: Record, first: int, now: int) -> int:
    """Of the operation's modes whose machines can start work now, the one that would end it first."""
    op, best, best_end = entry.op, entry.option, NEVER
    for mode in range(data.ops[op].first_mode, data.ops[op].end_mode):
        machine, work = data.modes[mode].machine, data.modes[mode].work
        if queues.machines[machine].wakes != now:
            continue
        if machine != first and _drop_placed(queues, queues.machines[machine], now) != NONE:
            continue  # it is kept for a pin
        settings = data.machines[machine]
        setup = int(data.setup_time[settings.setups, scratch.machine_states[machine].family, data.ops[op].family])
        _, end = place_early(data, settings, now, setup, now, work)
        if end < best_end:
            best, best_end = mode, end
    return int(best)


@inline
def _fill_batch(
    data: ProblemData, queues: Queues, rows: Table, first: int, mode: Record, ready: int
) -> tuple[int, int]:
    """Write the mode's row, then those of the best ranked that can share its batch."""
    op, machine, queue, end = mode.op, mode.machine, queues.machines[mode.machine], first + 1
    rows[first].op, rows[first].machine, rows[first].work, queues.blockers[op] = op, machine, mode.work, NONE
    while end - first < data.machines[machine].capacity:
        best = NONE
        for at in range(queue.first, queue.end):
            entry = queues.entries[at]
            if entry.rank < math.inf and _can_join(data, queues, entry, op):
                best = at if best == NONE or _ranks_before(entry, queues.entries[best]) else best
        if best == NONE:
            break
        entry = queues.entries[best]
        rows[end].op, rows[end].machine, rows[end].work = entry.op, machine, entry.work
        queues.blockers[entry.op] = NONE
        end, ready = end + 1, max(ready, entry.ready)
    return end, ready


@inline
def _can_join(data: ProblemData, queues: Queues, entry: Record, op: int) -> bool:
    return bool(queues.blockers[entry.op] != NONE and data.ops[entry.op].kind == data.ops[op].kind)
