"""The small steps that moves are made of. A key is a position in the list."""

from aco_core.kernels.general.current import Current, Search, note_change
from aco_core.kernels.general.runs import same_option
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.rng import below
from aco_core.kernels.tables import NONE, ProblemData, Table

HAIR = 1e-6  # between keys that are to stay in their order


@inline
def set_key(search: Search, op: int, key: float) -> None:
    note_change(search.current, op)
    search.sequence.genes[op].key = key


@subroutine
def move_block(search: Search, op: int, key: float) -> None:
    place = search.current.places[op]
    for at in range(place.block_first, place.block_end):
        set_key(search, search.current.order[at], key + HAIR * (at - place.block_first))


@inline
def set_option(booking: BookingData, search: Search, op: int, number: int) -> None:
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
def random_option(booking: BookingData, rng: Table, op: int) -> int:
    task = booking.tasks[op]
    return int(task.first_option + below(rng, task.end_option - task.first_option))


@inline
def nearby(data: ProblemData, current: Current, op: int, distance: int, machine: int, family: int, kind: int) -> int:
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
