"""Dispatch rules: whenever a machine is free, it takes the waiting operation that the rule ranks first."""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.clock import next_open, place_early
from aco_core.kernels.jit import inline, kernel, routine
from aco_core.kernels.tables import NEVER, NONE, Plant, Record, Scratch, Table, record
from aco_core.kernels.timing import ready_time, reset_standing, run_batch

FIFO, EDD, WSPT, ATCS = range(4)
TAIL_STRETCH = 1.3  # later steps also queue

# `wakes` is the earliest that the machine can start any of its queue.
QUEUE = record("first end wakes", "mean_work mean_setup")
# `fixed_rank` is the part of the rank that does not change with time; `urgent` is when the slack runs out.
ENTRY = record("op work family ready urgent", "fixed_rank rank")


class Rule(NamedTuple):
    kind: int
    slack_scale: float = 2.0  # ATCS's k1, in mean operation times
    setup_scale: float = 0.6  # its k2, in mean setup times


class Queues(NamedTuple):
    """For each machine, the operations that it can do and whose predecessors have been placed."""

    machines: Table
    entries: Table
    blockers: Table  # for each operation, its predecessors still to place; NONE once it is placed itself

    @staticmethod
    def of(plant: Plant) -> "Queues":
        count, machine = len(plant.machines), plant.modes["machine"]
        sizes = np.bincount(machine, minlength=count)
        queues = np.zeros(count, QUEUE)
        queues["first"] = np.cumsum(sizes) - sizes
        queues["mean_work"] = np.bincount(machine, plant.modes["work"], count) / np.maximum(sizes, 1)
        between_families = plant.setup_time[:, 1:, 1:].sum(axis=(1, 2)) / max(1, plant.setup_time.shape[1] - 1) ** 2
        queues["mean_setup"] = np.maximum(between_families, 1)[plant.machines["setups"]]
        return Queues(queues, np.zeros(len(machine), ENTRY), np.zeros(len(plant.ops), np.int64))


@kernel
def dispatch(plant: Plant, rule: Rule, queues: Queues, scratch: Scratch, rows: Table) -> None:
    for machine in range(len(plant.machines)):
        reset_standing(plant, scratch.standings, machine)
        queues.machines[machine].end, queues.machines[machine].wakes = queues.machines[machine].first, NEVER
    for op in range(len(plant.ops)):
        queues.blockers[op] = plant.ops[op].end_before - plant.ops[op].first_before
        if queues.blockers[op] == 0:
            _enqueue(plant, rule, queues, scratch, op)
    placed = 0
    while placed < len(rows):
        machine = 0
        for other in range(len(plant.machines)):
            if queues.machines[other].wakes < queues.machines[machine].wakes:
                machine = other
        placed = _start_next(plant, rule, queues, scratch, rows, placed, machine)


@routine
def _enqueue(plant: Plant, rule: Rule, queues: Queues, scratch: Scratch, op: int) -> None:
    operation, ready = plant.ops[op], ready_time(plant, scratch.op_time, op)
    job = plant.jobs[operation.job]
    for mode in range(operation.first_mode, operation.end_mode):
        machine, work = plant.modes[mode].machine, plant.modes[mode].work
        queue = queues.machines[machine]
        entry = queues.entries[queue.end]
        entry.op, entry.work, entry.family, entry.ready = op, work, operation.family, ready
        entry.urgent = job.due - work - int(TAIL_STRETCH * operation.tail)
        entry.fixed_rank = -math.inf if operation.pin != NONE else _fixed_rank(rule, job, work)
        queue.end += 1
        could_start = next_open(plant, plant.machines[machine], max(ready, scratch.standings[machine].free))
        queue.wakes = min(queue.wakes, could_start)


@inline
def _fixed_rank(rule: Rule, job: Record, work: int) -> float:
    if rule.kind == FIFO:
        return float(job.release)
    if rule.kind == EDD:
        return float(job.due)
    return math.log(work / max(job.weight, 1e-12))


@routine
def _start_next(
    plant: Plant, rule: Rule, queues: Queues, scratch: Scratch, rows: Table, placed: int, machine: int
) -> int:
    """Start a batch as the machine wakes, or let it sleep on. Returns how many rows are then placed."""
    now = queues.machines[machine].wakes
    best = _rank_queue(plant, rule, queues, scratch, machine, now)
    if best == NONE:
        return placed
    op = queues.entries[best].op
    machine = _quickest_idle_machine(plant, queues, scratch, op, machine, now)
    if plant.machines[machine].capacity > 1:
        _rank_queue(plant, rule, queues, scratch, machine, now)
    end, ready = _fill_batch(plant, queues, rows, placed, machine, op)
    run_batch(plant, rows, placed, end, scratch.standings[machine], ready, scratch.op_time)
    queues.machines[machine].wakes = next_open(plant, plant.machines[machine], scratch.standings[machine].free)
    for at in range(placed, end):
        done = plant.ops[rows[at].op]
        for link in range(done.first_after, done.end_after):
            queues.blockers[plant.links[link]] -= 1
            if queues.blockers[plant.links[link]] == 0:
                _enqueue(plant, rule, queues, scratch, plant.links[link])
    return end


@routine
def _rank_queue(plant: Plant, rule: Rule, queues: Queues, scratch: Scratch, machine: int, now: int) -> int:
    """Rank what the machine can start now, and return the first. If there is none, set when it wakes."""
    queue, table, family = queues.machines[machine], plant.machines[machine].setups, scratch.standings[machine].family
    reserved = _drop_placed(queues, queue, now)
    best, soonest = NONE, NEVER
    for at in range(queue.first, queue.end):
        entry = queues.entries[at]
        entry.rank = math.inf
        if entry.ready > now:
            soonest = min(soonest, entry.ready)
        elif reserved == NONE or not _delays_pin(plant, queues, scratch, machine, entry, reserved):
            entry.rank = entry.fixed_rank
            if rule.kind == ATCS:
                # An order with no due date has the slack of a distant one, not an endless one, or it would hide setups.
                entry.rank += min(max(0, entry.urgent - now) / (rule.slack_scale * queue.mean_work), 1e6)
                entry.rank += plant.setup_time[table, family, entry.family] / (rule.setup_scale * queue.mean_setup)
            if best == NONE or _ranks_before(entry, queues.entries[best]):
                best = at
    if best == NONE:
        queue.wakes = NEVER if soonest == NEVER else next_open(plant, plant.machines[machine], soonest)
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
            queue.end -= 1
            queues.entries[at] = queues.entries[queue.end]
            continue
        pinned = entry.fixed_rank == -math.inf and entry.ready > now
        if pinned and (reserved == NONE or entry.ready < queues.entries[reserved].ready):
            reserved = at
        at += 1
    return reserved


@routine
def _delays_pin(plant: Plant, queues: Queues, scratch: Scratch, machine: int, entry: Record, reserved: int) -> bool:
    settings, standing, pinned = plant.machines[machine], scratch.standings[machine], queues.entries[reserved]
    setup = int(plant.setup_time[settings.setups, standing.family, entry.family])
    _, end = place_early(plant, settings, standing.free, setup, entry.ready, entry.work)
    setup = int(plant.setup_time[settings.setups, entry.family or standing.family, pinned.family])
    start, _ = place_early(plant, settings, end, setup, pinned.ready, pinned.work)
    return entry.fixed_rank != -math.inf and start > next_open(plant, settings, pinned.ready)


@inline
def _quickest_idle_machine(plant: Plant, queues: Queues, scratch: Scratch, op: int, first: int, now: int) -> int:
    """Of the machines that wake at the same moment, the one that would end this operation first."""
    best, best_end = first, NEVER
    for mode in range(plant.ops[op].first_mode, plant.ops[op].end_mode):
        machine, work = plant.modes[mode].machine, plant.modes[mode].work
        if queues.machines[machine].wakes != now:
            continue
        if machine != first and _drop_placed(queues, queues.machines[machine], now) != NONE:
            continue  # it is kept for a pin
        settings = plant.machines[machine]
        setup = int(plant.setup_time[settings.setups, scratch.standings[machine].family, plant.ops[op].family])
        _, end = place_early(plant, settings, now, setup, now, work)
        if end < best_end:
            best, best_end = machine, end
    return best


@inline
def _fill_batch(plant: Plant, queues: Queues, rows: Table, first: int, machine: int, op: int) -> tuple[int, int]:
    """Write the operation's row, then those of the best ranked that can share its batch."""
    queue, end, ready = queues.machines[machine], first, 0
    while end - first < plant.machines[machine].capacity:
        best = NONE
        for at in range(queue.first, queue.end):
            entry = queues.entries[at]
            if end == first:
                best = at if entry.op == op else best
            elif entry.rank < math.inf and _can_join(plant, queues, entry, op):
                best = at if best == NONE or _ranks_before(entry, queues.entries[best]) else best
        if best == NONE:
            break
        entry = queues.entries[best]
        rows[end].op, rows[end].machine, rows[end].work = entry.op, machine, entry.work
        queues.blockers[entry.op] = NONE
        end, ready = end + 1, max(ready, entry.ready)
    return end, ready


@inline
def _can_join(plant: Plant, queues: Queues, entry: Record, op: int) -> bool:
    return bool(queues.blockers[entry.op] != NONE and plant.ops[entry.op].kind == plant.ops[op].kind)
