"""The annealer's moves. Each gives some operations new keys, options or batches. A key is a position in the list."""

import math

import numpy as np

from aco_core.kernels.general.critical_path import critical_operation
from aco_core.kernels.general.current import Current, Search, note_change
from aco_core.kernels.general.runs import same_option
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.tables import NONE, ProblemData, Table

MOVES = (OVERTAKE, SHIFT, SHIFT_ORDER, SWAP_ORDERS, INSERT, SWAP, FAMILY, OPTION, JOIN, LEAVE, TRADE, REORDER) = range(
    12
)
HAIR = 1e-6  # between keys that are to stay in their order


def useful_moves(data: ProblemData, booking: BookingData) -> Table:
    """For each move, whether it can change a plan of this problem."""
    useful, has_batches = np.ones(len(MOVES), bool), (data.machines["capacity"][data.modes["machine"]] > 1).any()
    useful[[SHIFT_ORDER, SWAP_ORDERS]] = len(data.ops) > len(data.jobs) > 1
    useful[FAMILY] = data.setup_time.any() or data.setup_cost.any()
    useful[OPTION] = len(booking.options) > len(data.ops)
    useful[[JOIN, LEAVE, TRADE]], useful[REORDER] = has_batches, booking.has_ties
    return useful


@subroutine
def make_move(data: ProblemData, booking: BookingData, weights: Table, search: Search, rng: Table, move: int) -> None:
    """It may find nothing to do, and then changes nothing."""
    current = search.current
    op = (
        critical_operation(data, booking, weights, current, rng) if move == OVERTAKE else below(rng, len(current.order))
    )
    if op == NONE:
        return
    position, direction = current.places[op].position, 2 * below(rng, 2) - 1
    distance = direction * int(math.exp(uniform(rng) * math.log(len(current.order) + 1)))
    if move == OVERTAKE:
        _overtake(booking, search, rng, op, direction)
    elif move == SHIFT:
        _move_block(search, op, position + distance + 0.5 * direction)
    elif move == SHIFT_ORDER:
        _shift_order(data, search, rng, op, distance + 0.5 * direction)
    elif move == SWAP_ORDERS:
        _swap_orders(data, search, op, current.order[min(max(position + distance, 0), len(current.order) - 1)])
    elif move == OPTION:
        _change_option(booking, search, rng, op)
    elif move == REORDER:
        _reorder_block(search, rng, op)
    elif move in (JOIN, LEAVE, TRADE):
        _change_batch(data, booking, search, rng, op, move, distance)
    else:
        _move_on_machine(data, booking, search, rng, op, move, distance)
    _drag_successors(booking, search)


@inline
def _set_key(search: Search, op: int, key: float) -> None:
    note_change(search.current, op)
    search.sequence.genes[op].key = key


@subroutine
def _move_block(search: Search, op: int, key: float) -> None:
    place = search.current.places[op]
    for at in range(place.block_first, place.block_end):
        _set_key(search, search.current.order[at], key + HAIR * (at - place.block_first))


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
                _move_block(search, later, genes[op].key + 64 * HAIR)
        at += 1


@inline
def _set_option(booking: BookingData, search: Search, op: int, number: int) -> None:
    """For the operation and the rest of its batch. NONE leaves the choice to the booking."""
    member = op
    while True:
        note_change(search.current, member)
        search.plan.rows[member].wanted = (
            NONE if number == NONE else same_option(booking, member, booking.options[number])
        )
        member = search.sequence.genes[member].mate
        if member == op:
            return


@inline
def _random_option(booking: BookingData, rng: Table, op: int) -> int:
    task = booking.tasks[op]
    return int(task.first_option + below(rng, task.end_option - task.first_option))


@subroutine
def _change_option(booking: BookingData, search: Search, rng: Table, op: int) -> None:
    leaves_open = search.current.rows[op].wanted != NONE and below(rng, 3) == 0
    number = NONE if leaves_open else _random_option(booking, rng, op)
    if number != search.current.rows[op].option:
        _set_option(booking, search, op, number)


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
        _move_block(search, op, current.places[blocker].block_first - further)
    elif is_contested:
        _move_block(search, blocker, current.places[op].block_end - 1 + further)


@inline
def _shift_order(data: ProblemData, search: Search, rng: Table, op: int, shift: float) -> None:
    """The whole order moves, or its head moves earlier, or its tail later."""
    job, is_whole, places = data.jobs[data.ops[op].job], below(rng, 2), search.current.places
    for other in range(job.first_op, job.end_op):
        if is_whole or (places[other].position - places[op].position) * shift >= 0:
            _move_block(search, other, places[other].block_first + shift)


@inline
def _swap_orders(data: ProblemData, search: Search, op: int, other: int) -> None:
    """Each operation takes the place of the other order's that has come as far."""
    places = search.current.places
    for mover, target in ((op, other), (other, op)):
        job, place = data.jobs[data.ops[mover].job], data.jobs[data.ops[target].job]
        size, target_size = job.end_op - job.first_op, place.end_op - place.first_op
        for at in range(size if job.first_op != place.first_op else 0):
            counterpart = place.first_op + at * target_size // size
            _move_block(search, job.first_op + at, places[counterpart].block_first + 64 * HAIR * at)


@inline
def _reorder_block(search: Search, rng: Table, op: int) -> None:
    place = search.current.places[op]
    _set_key(search, op, place.block_first + uniform(rng) * (place.block_end - 1 - place.block_first))


@inline
def _nearby(data: ProblemData, current: Current, op: int, distance: int, machine: int, family: int, kind: int) -> int:
    """The first operation of another block, from that distance on, that has each of these which is not NONE."""
    count, step, place = len(current.order), 1 if distance > 0 else -1, current.places[op]
    at = min(max(place.position + distance, 0), count - 1)
    for _ in range(min(2 * count, 400)):
        other = current.order[at]
        fits = machine in (NONE, current.rows[other].machine) and not place.block_first <= at < place.block_end
        if fits and family in (NONE, data.ops[other].family) and kind in (NONE, data.ops[other].kind):
            return int(other)
        step = step if 0 <= at + step < count else -step
        at = min(max(at + step, 0), count - 1)
    return NONE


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
    machine = NONE if move == FAMILY else booking.options[_random_option(booking, rng, op)].machine
    other = _nearby(data, current, op, distance, machine, data.ops[op].family if move == FAMILY else NONE, NONE)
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
            _move_block(search, other, key + 64 * HAIR * (at - first))
            if machine != row.machine:
                _set_option(booking, search, other, number)


@inline
def _change_batch(
    data: ProblemData, booking: BookingData, search: Search, rng: Table, op: int, move: int, distance: int
) -> None:
    """The operation joins another batch, leaves its own to run alone, or trades batches with another operation."""
    current, genes = search.current, search.sequence.genes
    for _ in range(8):
        if data.machines[booking.options[_random_option(booking, rng, op)].machine].capacity > 1:
            break
        op = below(rng, len(genes))
    place, mate = current.places[op], genes[op].mate
    if move == LEAVE:
        if mate != op:
            key = place.block_end - 1.5 + distance if distance > 0 else place.block_first + 0.5 + distance
            _enter_batch(booking, search, rng, op, op, key + (1 if distance > 0 else -1), 0.0)
        return
    other = _nearby(data, current, op, distance, NONE, NONE, data.ops[op].kind)
    if other == NONE:
        return
    target, other_mate = current.places[other], genes[other].mate
    trades = move == TRADE
    if trades and mate == op and other_mate == other:
        return
    host = other if not trades else op if other_mate == other else other_mate
    _enter_batch(booking, search, rng, op, host, float(target.block_first), target.block_end - 1.0 - target.block_first)
    if trades:
        host = other if mate == op else mate
        _enter_batch(
            booking, search, rng, other, host, float(place.block_first), place.block_end - 1.0 - place.block_first
        )


@subroutine
def _enter_batch(
    booking: BookingData, search: Search, rng: Table, op: int, host: int, key: float, spread: float
) -> None:
    """Take the operation out of its batch and put it into the host's, or alone if it is the host itself.

    Its piece gets keys within `spread` after `key`.
    """
    current, genes, before = search.current, search.sequence.genes, op
    while genes[before].mate != op:
        before = genes[before].mate
    for member in (before, op, host):
        note_change(current, member)
    genes[before].mate, genes[op].mate = genes[op].mate, op
    genes[op].mate, genes[host].mate = genes[host].mate, op
    _set_option(booking, search, op, NONE)
    member = op
    while True:
        _set_key(search, member, key + uniform(rng) * spread)
        member = booking.tasks[member].next_in_piece
        if member == op:
            return
