"""Moves that change who shares a batch."""

from aco_core.kernels.general.current import Search, note_change
from aco_core.kernels.general.edits import nearby, random_option, set_key, set_option
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.tables import NONE, ProblemData, Table


@inline
def leave_batch(data: ProblemData, booking: BookingData, search: Search, rng: Table, op: int, distance: int) -> None:
    op = _batched_operation(data, booking, rng, op)
    place = search.current.places[op]
    if search.sequence.genes[op].mate != op:
        key = (place.block_end if distance > 0 else place.block_first) - 0.5 + distance
        _enter_batch(data, booking, search, rng, op, op, key, 0.0, below(rng, 4) > 0)


@inline
def join_batch(
    data: ProblemData, booking: BookingData, search: Search, rng: Table, op: int, distance: int, trades: bool
) -> None:
    """The operation joins another batch. If it `trades`, a member of that takes its place."""
    op, current, genes = _batched_operation(data, booking, rng, op), search.current, search.sequence.genes
    other = nearby(data, current, op, distance, NONE, NONE, data.ops[op].kind)
    if other == NONE or (trades and genes[op].mate == op and genes[other].mate == other):
        return
    mate, other_mate, with_piece = genes[op].mate, genes[other].mate, below(rng, 4) > 0
    for turn in range(1 + trades):
        mover, target, target_mate = (other, op, mate) if turn else (op, other, other_mate)
        host = target if not trades else mover if target_mate == target else target_mate
        first, end = current.places[target].block_first, current.places[target].block_end
        _enter_batch(data, booking, search, rng, mover, host, float(first), end - 1.0 - first, with_piece)


@inline
def swap_pieces(data: ProblemData, booking: BookingData, search: Search, rng: Table, op: int, distance: int) -> None:
    """Two pieces exchange their places, batches and machines, step by step, so that the plan around them stays."""
    last = nearby(data, search.current, op, distance, NONE, NONE, data.ops[op].kind)
    one, other, swaps_machines = op, last, below(rng, 2) == 0
    while last != NONE and data.ops[one].kind == data.ops[other].kind:
        _swap_places(booking, search, one, other, swaps_machines)
        one, other = booking.tasks[one].next_in_piece, booking.tasks[other].next_in_piece
        if one == op or other == last:
            return


@inline
def _swap_places(booking: BookingData, search: Search, one: int, other: int, swaps_machines: bool) -> None:
    current, mate, other_mate = search.current, search.sequence.genes[one].mate, search.sequence.genes[other].mate
    for mover, target, host in ((one, other, other_mate), (other, one, mate)):
        set_key(search, mover, float(current.places[target].position))
        if mate != one or other_mate != other:
            _regroup(booking, search, mover, mover if host == target else host)
        else:
            set_option(booking, search, mover, current.rows[target].option if swaps_machines else NONE)


@inline
def _may_share(data: ProblemData, booking: BookingData, rng: Table, op: int) -> bool:
    return bool(data.machines[booking.options[random_option(booking, rng, op)].machine].capacity > 1)


@subroutine
def _batched_operation(data: ProblemData, booking: BookingData, rng: Table, op: int) -> int:
    """This operation if it can run in a batch, or else most likely another that can."""
    for _ in range(8):
        if _may_share(data, booking, rng, op):
            break
        op = below(rng, len(data.ops))
    return op


@subroutine
def _enter_batch(
    data: ProblemData,
    booking: BookingData,
    search: Search,
    rng: Table,
    op: int,
    host: int,
    key: float,
    spread: float,
    with_piece: bool,
) -> None:
    """Put the operation into the host's batch, or alone if it is the host. Its piece gets keys within `spread` after
    `key`. `with_piece`, the rest of the piece changes batches too, so that two orders share every vessel."""
    member = op
    while True:
        if member == op or (with_piece and _may_share(data, booking, rng, member)):
            counterpart = booking.tasks[host].next_in_piece
            while counterpart != host and data.ops[counterpart].kind != data.ops[member].kind:
                counterpart = booking.tasks[counterpart].next_in_piece
            can_join = host != op and data.ops[counterpart].kind == data.ops[member].kind
            _regroup(booking, search, member, host if member == op else counterpart if can_join else member)
        set_key(search, member, key + uniform(rng) * spread)
        member = booking.tasks[member].next_in_piece
        if member == op:
            return


@inline
def _regroup(booking: BookingData, search: Search, op: int, host: int) -> None:
    genes, before = search.sequence.genes, op
    while genes[before].mate != op:
        before = genes[before].mate
    for member in (before, op, host):
        note_change(search.current, member)
    genes[before].mate, genes[op].mate = genes[op].mate, op
    genes[op].mate, genes[host].mate = genes[host].mate, op
    set_option(booking, search, op, NONE)
