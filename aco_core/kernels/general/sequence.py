"""The list that the search changes. A move gives operations new keys, batches or options, and the stretch of the list
that it touches is then put in order again.

Operations that share a batch or a longest wait stay together, as a block. A block stands at the lowest key of its
members, and what it needs is pulled in ahead of it, so any keys give an order in which the rows can be booked.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.general.booking_list import BookingList
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline, kernel, subroutine
from aco_core.kernels.references import by_reference
from aco_core.kernels.tables import NONE, Table, record

# `mate` links the members of a batch in a ring. `placed` and `gathered` hold the stamp of the last pass that did so.
# `time` is what the list is sorted by once it is accepted.
GENE = record("mate placed gathered time", "key")
STAMPS = record("placed gathered")


class Sequence(NamedTuple):
    genes: Table  # by operation
    queue: Table  # the operations to put in order, by key
    stack: Table
    block: Table
    stamps: Table

    @staticmethod
    def of(keys: Table, mates: Table) -> "Sequence":
        genes = np.zeros(len(keys), GENE)
        genes["key"], genes["mate"] = keys, mates
        stack, block = np.zeros((2, len(keys) + 1), np.int64)
        return Sequence(genes, np.argsort(keys, kind="stable"), stack, block, np.zeros(1, STAMPS))


def batch_rings(ops: Table, joins: Table) -> Table:
    """Each operation's mate, for a list in which a row that `joins` shares the batch before it."""
    run, leaders = np.cumsum(joins == 0) - 1, np.flatnonzero(joins == 0)
    following = np.where(np.append(joins[1:], 0) == 0, leaders[run], np.arange(len(ops)) + 1)
    mates = np.zeros(len(ops), np.int64)
    mates[ops] = ops[following]
    return mates


@kernel
def order_by_keys(booking: BookingData, plan: BookingList, sequence: Sequence) -> bool:
    return resequence(by_reference(booking), by_reference(plan), by_reference(sequence), 0, plan.counts[0].length)


@subroutine
def resequence(booking: BookingData, plan: BookingList, sequence: Sequence, first: int, end: int) -> bool:
    """Write `order[first:end]` from `queue[first:end]`. Returns False if blocks wait for each other in a circle."""
    genes, stack, stamps = sequence.genes, sequence.stack, sequence.stamps[0]
    stamps.placed += 1
    waiting = -stamps.placed  # what is outside this stretch has another stamp, and counts as placed
    for at in range(first, end):
        genes[sequence.queue[at]].placed = waiting
    position = first
    for at in range(first, end):
        op = stack[0] = sequence.queue[at]
        is_alone = genes[op].mate == op and booking.tasks[op].next_in_piece == op
        if is_alone and _run_is_ready(booking, genes, op, waiting):
            plan.order[position], plan.rows[op].joins, genes[op].placed, position = op, False, 0, position + 1
        depth = int(genes[op].placed == waiting)
        while depth:
            size = _gather_block(booking, sequence, stack[depth - 1])
            needed = _needed_from_outside(booking, sequence, size, waiting)
            if needed == NONE:
                position, depth = _place_block(booking, plan, sequence, size, position, waiting), depth - 1
            else:
                stack[depth], depth = needed, depth + 1
            if position == NONE or depth > end - first:
                return False
    return True


@inline
def _gather_block(booking: BookingData, sequence: Sequence, op: int) -> int:
    """Write the operation's block into `sequence.block`, and return its size."""
    genes, block, stamps = sequence.genes, sequence.block, sequence.stamps[0]
    stamps.gathered += 1
    block[0], genes[op].gathered = op, stamps.gathered
    at, size = 0, 1
    while at < size:
        for other in (genes[block[at]].mate, booking.tasks[block[at]].next_in_piece):
            if genes[other].gathered != stamps.gathered:
                block[size], genes[other].gathered, size = other, stamps.gathered, size + 1
        at += 1
    return size


@inline
def _needed_from_outside(booking: BookingData, sequence: Sequence, size: int, waiting: int) -> int:
    for at in range(size):
        task = booking.tasks[sequence.block[at]]
        for number in range(task.first_before, task.end_before):
            gene = sequence.genes[booking.links[number].other]
            if gene.placed == waiting and gene.gathered != sequence.stamps[0].gathered:
                return int(booking.links[number].other)
    return NONE


@inline
def _place_block(
    booking: BookingData, plan: BookingList, sequence: Sequence, size: int, position: int, waiting: int
) -> int:
    """Append the block's runs by key, each after its predecessors. Returns the next position, or NONE for a circle."""
    genes, block = sequence.genes, sequence.block
    if size == 1:
        plan.order[position], plan.rows[block[0]].joins, genes[block[0]].placed = block[0], False, 0
        return position + 1
    sort_by_key(genes, block, 0, size)
    end, first_left = position + size, 0
    while position < end:
        while genes[block[first_left]].placed != waiting:
            first_left += 1
        at = first_left
        while at < size and not _run_is_ready(booking, genes, block[at], waiting):
            at += 1
        if at == size:
            return NONE
        op = leader = block[at]
        while genes[op].placed == waiting:
            plan.order[position], plan.rows[op].joins, genes[op].placed = op, op != leader, 0
            op, position = genes[op].mate, position + 1
    return position


@inline
def _run_is_ready(booking: BookingData, genes: Table, leader: int, waiting: int) -> bool:
    op = leader
    while genes[op].placed == waiting:
        for number in range(booking.tasks[op].first_before, booking.tasks[op].end_before):
            if genes[booking.links[number].other].placed == waiting:
                return False
        op = genes[op].mate
        if op == leader:
            return True
    return False


@inline
def sort_by_key(genes: Table, ops: Table, first: int, end: int) -> None:
    """An insertion sort, since few are out of place."""
    for next_at in range(first + 1, end):
        op, at = ops[next_at], next_at
        while at > first and genes[ops[at - 1]].key > genes[op].key:
            ops[at], at = ops[at - 1], at - 1
        ops[at] = op
