"""The annealer's moves. Each gives some operations new keys, options or batches."""

import math

import numpy as np

from aco_core.kernels.general.batch_moves import join_batch, leave_batch, swap_pieces
from aco_core.kernels.general.critical_path import critical_operation
from aco_core.kernels.general.current import Search
from aco_core.kernels.general.edits import HAIR, move_block, nearby, random_option, set_key, set_option
from aco_core.kernels.general.order_moves import rush_order, rush_when_ready, shift_order, swap_orders, trade_ends
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.tables import NONE, ProblemData, Table

MOVES = range(17)
OVERTAKE, SHIFT, INSERT, SWAP, FAMILY, OPTION, SHIFT_ORDER, SWAP_ORDERS = MOVES[:8]
JOIN, LEAVE, TRADE, REORDER, SWAP_PIECES = MOVES[8:13]
# These go by time, so they need a list that is in order of time.
TIMED_MOVES = RUSH, RUSH_WHEN_READY, RUSH_CRITICAL, TRADE_ENDS = MOVES[13:]


def useful_moves(data: ProblemData, booking: BookingData) -> Table:
    """For each move, whether it can change a plan of this problem."""
    useful, has_batches = np.ones(len(MOVES), bool), (data.machines["capacity"][data.modes["machine"]] > 1).any()
    useful[[SHIFT_ORDER, SWAP_ORDERS]] = len(data.ops) > len(data.jobs) > 1
    useful[TIMED_MOVES] = useful[SHIFT_ORDER] and not booking.has_ties
    useful[FAMILY] = data.setup_time.any() or data.setup_cost.any()
    useful[OPTION] = len(booking.options) > len(data.ops)
    useful[[JOIN, LEAVE, TRADE]], useful[[REORDER, SWAP_PIECES]] = has_batches, booking.has_ties
    return useful


@subroutine
def make_move(data: ProblemData, booking: BookingData, weights: Table, search: Search, rng: Table, move: int) -> None:
    """It may find nothing to do, and then changes nothing."""
    current = search.current
    is_critical = move in (OVERTAKE, RUSH_CRITICAL)
    op = critical_operation(data, booking, weights, current, rng) if is_critical else below(rng, len(current.order))
    if op == NONE:
        return
    position, direction = current.places[op].position, 2 * below(rng, 2) - 1
    distance = direction * int(math.exp(uniform(rng) * math.log(len(current.order) + 1)))
    target = min(max(position + distance, 0), len(current.order) - 1)
    if move == OVERTAKE:
        _overtake(booking, search, rng, op, direction)
    elif move == SHIFT:
        move_block(search, op, position + distance + 0.5 * direction)
    elif move == SHIFT_ORDER:
        shift_order(data, search, rng, op, distance + 0.5 * direction)
    elif move == SWAP_ORDERS:
        swap_orders(data, search, op, current.order[target])
    elif move == RUSH:
        rush_order(data, search, rng, op, target if below(rng, 2) else position)
    elif move in (RUSH_WHEN_READY, RUSH_CRITICAL):
        rush_when_ready(data, search, rng, op)
    elif move == TRADE_ENDS:
        trade_ends(data, search, op, current.order[target])
    elif move == OPTION:
        _change_option(booking, search, rng, op)
    elif move == REORDER:
        _reorder_block(search, rng, op)
    elif move == SWAP_PIECES:
        swap_pieces(data, booking, search, rng, op, distance)
    elif move == LEAVE:
        leave_batch(data, booking, search, rng, op, distance)
    elif move in (JOIN, TRADE):
        join_batch(data, booking, search, rng, op, distance, move == TRADE)
    else:
        _move_on_machine(data, booking, search, rng, op, move, distance)
    _drag_successors(booking, search)


@inline
def _drag_successors(booking: BookingData, search: Search) -> None:
    """A block pulls in what it needs, so work that moves later must take its successors along."""
    current, genes, at = search.current, search.sequence.genes, 0
    while at < current.status[0].changes:
        op = current.changes[at]
        for number in range(booking.tasks[op].end_before, booking.tasks[op].end_after):
            later = booking.links[number].other
            if (
                genes[later].key <= genes[op].key
                and current.places[later].block_first != current.places[op].block_first
            ):
                move_block(search, later, genes[op].key + 64 * HAIR)
        at += 1


@subroutine
def _change_option(booking: BookingData, search: Search, rng: Table, op: int) -> None:
    leaves_open = search.current.rows[op].wanted != NONE and below(rng, 3) == 0
    number = NONE if leaves_open else random_option(booking, rng, op)
    if number != search.current.rows[op].option:
        set_option(booking, search, op, number)


@inline
def _overtake(booking: BookingData, search: Search, rng: Table, op: int, direction: int) -> None:
    """The operation goes ahead of the one that it waited for, or that one goes behind; or it takes another option."""
    current, task = search.current, booking.tasks[op]
    blocker, further = current.places[op].blocker, 0.5 + (below(rng, 24) if below(rng, 10) < 3 else 0)
    is_contested = blocker != NONE
    for number in range(task.first_before, task.end_before):
        is_contested &= booking.links[number].other != blocker
    if task.end_option - task.first_option > 1 and (not is_contested or below(rng, 2)):
        _change_option(booking, search, rng, op)
    elif is_contested and direction < 0:
        move_block(search, op, current.places[blocker].block_first - further)
    elif is_contested:
        move_block(search, blocker, current.places[op].block_end - 1 + further)


@inline
def _reorder_block(search: Search, rng: Table, op: int) -> None:
    place = search.current.places[op]
    set_key(search, op, place.block_first + uniform(rng) * (place.block_end - 1 - place.block_first))


@inline
def _option_on(booking: BookingData, op: int, machine: int) -> int:
    for number in range(booking.tasks[op].first_option, booking.tasks[op].end_option):
        if booking.options[number].machine == machine:
            return number
    return NONE


@inline
def _move_on_machine(
    data: ProblemData, booking: BookingData, search: Search, rng: Table, op: int, move: int, distance: int
) -> None:
    """The operation goes next to another, or the two trade places. A FAMILY move looks for one of its own family, and
    either may take along the runs of that family that follow it on its machine."""
    current = search.current
    machine = NONE if move == FAMILY else booking.options[random_option(booking, rng, op)].machine
    other = nearby(data, current, op, distance, machine, data.ops[op].family if move == FAMILY else NONE, NONE)
    if other == NONE or _option_on(booking, op, current.rows[other].machine) == NONE:
        return
    place, other_place, whole_family = current.places[op], current.places[other], below(rng, 2) == 0
    key = other_place.block_first - 0.5 if move == SWAP or below(rng, 2) else other_place.block_end - 0.5
    if move == SWAP:
        if _option_on(booking, other, current.rows[op].machine) == NONE:
            return
        _move_run(data, booking, search, other, place.block_first - 0.5, current.rows[op].machine, whole_family)
    _move_run(data, booking, search, op, key, current.rows[other].machine, whole_family)


@subroutine
def _move_run(
    data: ProblemData, booking: BookingData, search: Search, op: int, key: float, machine: int, whole_family: bool
) -> None:
    current, row = search.current, search.current.rows[op]
    first = current.places[op].position
    end = len(current.order) if whole_family and data.machines[row.machine].setups else first + 1
    for at in range(first, min(end, first + 200)):
        other = current.order[at]
        if current.rows[other].machine == row.machine:
            number = _option_on(booking, other, machine)
            if number == NONE or data.ops[other].family != data.ops[op].family:
                return
            move_block(search, other, key + 64 * HAIR * (at - first))
            if machine != row.machine:
                set_option(booking, search, other, number)
