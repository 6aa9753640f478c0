"""Changes to a list of timed rows. Each returns the list's new length, or NONE if it could not be made."""

from aco_core.kernels.clock import working_time
from aco_core.kernels.jit import inline, routine
from aco_core.kernels.lot_splitting.cuts import Cuts, mode_of, quantity_of, write_lot
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.tables import NEVER, NONE, Plant, Table


@routine
def change(plant: Plant, cuts: Cuts, stream: Table, rows: Table, count: int) -> int:
    """Make one at random. Batches stay as they are."""
    at = _pick(plant, stream, rows, count)
    if rows[at].joins or (at + 1 < count and rows[at + 1].joins):
        return NONE
    lots, other = 1, NONE
    for own in range(count if rows[at].quantity else 0):
        if own != at and rows[own].op == rows[at].op:
            other, lots = own if below(stream, lots) == 0 else other, lots + 1
    draw, least = uniform(stream), cuts.rules[rows[at].op].least
    if draw < 0.3 and lots < cuts.rules[rows[at].op].most_lots:
        has = quantity_of(plant, rows[at])
        amount = min(max(abs(_amount(plant, cuts, stream, rows, count, at, NONE)), least), has - least)
        if amount < least:
            return NONE
        write_lot(plant, cuts, rows[at], mode_of(plant, rows[at]), has - amount)
        return _insert(plant, cuts, stream, rows, count, at, rows[at].op, amount)
    if draw < 0.65 and other != NONE:
        amount = rows[at].quantity if draw < 0.36 else _amount(plant, cuts, stream, rows, count, at, other)
        giver, taker = (at, other) if amount > 0 else (other, at)
        return _pour(plant, cuts, rows, count, giver, taker, abs(amount))
    op, quantity = rows[at].op, quantity_of(plant, rows[at])
    return _insert(plant, cuts, stream, rows, _remove(rows, count, at), at, op, quantity)


@inline
def _pick(plant: Plant, stream: Table, rows: Table, count: int) -> int:
    """More often a row that is late, or that holds up later ones for long."""
    best, most = 0, -1.0
    for _ in range(1 + below(stream, 6)):
        at = below(stream, count)
        row = rows[at]
        job = plant.jobs[plant.ops[row.op].job]
        blame = 4 * job.weight * max(0, row.end - job.due) + row.work
        if blame > most:
            best, most = at, blame
    return best


@inline
def _amount(plant: Plant, cuts: Cuts, stream: Table, rows: Table, count: int, at: int, other: int) -> float:
    """A quantity for the row to give away. Good cuts lie where some row then ends at a due date."""
    row, draw, grain = rows[at], uniform(stream), cuts.rules[rows[at].op].grain
    pace, amount = cuts.paces[mode_of(plant, row)].per_unit, quantity_of(plant, row) * uniform(stream) ** 2
    if draw < 0.5 and pace > 0:
        aimed = at
        for later in range(at + 1, at + 1 + below(stream, count - at)):
            aimed = later if rows[later].machine == row.machine else aimed
        due = plant.jobs[plant.ops[rows[aimed if draw < 0.4 else below(stream, count)].op].job].due
        if 0 < due < NEVER:
            amount = working_time(plant, plant.machines[row.machine], due, rows[aimed].end) / pace
    elif draw < 0.7 and pace > 0 and other != NONE:  # so that the two end together
        amount = working_time(plant, plant.machines[row.machine], rows[other].end, row.end)
        amount /= pace + cuts.paces[mode_of(plant, rows[other])].per_unit
    return float(grain * round(min(max(amount / grain, -1e15), 1e15)))


@inline
def _pour(plant: Plant, cuts: Cuts, rows: Table, count: int, giver: int, taker: int, amount: float) -> int:
    """A lot that would be left too small gives all that it has."""
    empties = rows[giver].quantity - amount < cuts.rules[rows[giver].op].least
    amount = rows[giver].quantity if empties else amount
    write_lot(plant, cuts, rows[taker], mode_of(plant, rows[taker]), rows[taker].quantity + amount)
    if empties:
        return _remove(rows, count, giver)
    write_lot(plant, cuts, rows[giver], mode_of(plant, rows[giver]), rows[giver].quantity - amount)
    return count


@inline
def _remove(rows: Table, count: int, at: int) -> int:
    for later in range(at + 1, count):
        rows[later - 1] = rows[later]
    return count - 1


@routine
def _insert(
    plant: Plant, cuts: Cuts, stream: Table, rows: Table, count: int, near: int, op: int, quantity: float
) -> int:
    """On any of its machines, and anywhere between the steps before and after it; most often close to `near`."""
    own, first, last = plant.ops[op], 0, count
    for link in range(own.first_before, own.end_after):
        for at in range(count):
            if rows[at].op == plant.links[link]:
                first, last = (max(first, at + 1), last) if link < own.end_before else (first, min(last, at))
    reach = count if uniform(stream) < 0.2 else 3 * len(plant.machines)
    first, last = max(first, near - reach), min(last, near + reach)
    place = first + below(stream, last - first + 1)
    if place < count and rows[place].joins:
        return NONE
    for at in range(count, place, -1):
        rows[at] = rows[at - 1]
    write_lot(plant, cuts, rows[place], own.first_mode + below(stream, own.end_mode - own.first_mode), quantity)
    return count + 1
