"""Finding an operation on the chain of waits that makes an order late, or the plan long."""

from aco_core.kernels import terms as t
from aco_core.kernels.general.current import UNKNOWN, Current
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline
from aco_core.kernels.rng import below
from aco_core.kernels.tables import NONE, ProblemData, Table

LOOK_BACK = 48  # positions, for what an operation waited for


@inline
def critical_operation(data: ProblemData, booking: BookingData, weights: Table, current: Current, rng: Table) -> int:
    """An operation on the chain of waits that leads to a costly end."""
    count, rows = len(current.order), current.rows
    op = current.order[count - 1 - below(rng, min(count, 12))]
    if weights[t.MAKESPAN] > 0 and (below(rng, 2) or not weights[t.TARDINESS] + weights[t.WEIGHTED_TARDINESS]):
        for at in range(max(0, count - 24), count):
            op = current.order[at] if rows[current.order[at]].end > rows[op].end else op
    else:
        for _ in range(6):
            job = data.jobs[booking.tasks[below(rng, count)].job]
            op = job.end_op - 1
            for other in range(job.first_op, job.end_op - 1):
                op = other if rows[other].end > rows[op].end else op
            if rows[op].end > job.due:
                break
    chosen, found = NONE, 0
    while op != NONE:
        blocker = _blocker(booking, current, op)
        is_contested = blocker != NONE and booking.tasks[blocker].job != booking.tasks[op].job
        if is_contested or len(data.jobs) == 1 or booking.tasks[op].end_option - booking.tasks[op].first_option > 1:
            found += 1
            chosen = op if below(rng, found) == 0 else chosen
        op = blocker
    return chosen


@inline
def _blocker(booking: BookingData, current: Current, op: int) -> int:
    """The operation that this one most likely waited for, or NONE."""
    place, row, task = current.places[op], current.rows[op], booking.tasks[op]
    if place.blocker != UNKNOWN:
        return int(place.blocker)
    place.blocker = NONE
    for number in range(task.first_before, task.end_before):
        link = booking.links[number]
        if current.rows[link.other].end + link.least == row.start:
            place.blocker = link.other
            return int(link.other)
    option = booking.options[row.option]
    shares = option.end_use > option.first_use or row.setup > 0
    for at in range(
        place.position - 1, max(-1, place.position - LOOK_BACK) if row.start > task.release else place.position, -1
    ):
        other = current.rows[current.order[at]]
        if other.end == row.setup_start and (shares or other.machine == row.machine):
            place.blocker = other.op
            break
        if place.blocker == NONE and other.machine == row.machine and other.end <= row.start:
            place.blocker = other.op
    return int(place.blocker)
