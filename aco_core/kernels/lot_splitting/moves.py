"""Moves on a list of timed rows. Each returns the list's new length, or NONE if it could not be made."""

from aco_core.kernels.clock import working_time
from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.lot_splitting.split_rules import SplitRules, mode_of, quantity_of, write_lot
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.tables import NEVER, NONE, ProblemData, Table


@subroutine
def random_move(data: ProblemData, splits: SplitRules, rng: Table, rows: Table, count: int) -> int:
    """Split a lot, move quantity between two lots, or move a row. Batches stay as they are."""
    at = _pick(data, rng, rows, count)
    if rows[at].joins or (at + 1 < count and rows[at + 1].joins):
        return NONE
    lots, other = 1, NONE
    for row in range(count if rows[at].quantity else 0):
        if row != at and rows[row].op == rows[at].op:
            other, lots = row if below(rng, lots) == 0 else other, lots + 1
    draw, least = uniform(rng), splits.rules[rows[at].op].least
    if draw < 0.3 and lots < splits.rules[rows[at].op].most_lots:
        has = quantity_of(data, rows[at])
        amount = min(max(abs(_amount(data, splits, rng, rows, count, at, NONE)), least), has - least)
        if amount < least:
            return NONE
        write_lot(data, splits, rows[at], mode_of(data, rows[at]), has - amount)
        return _insert(data, splits, rng, rows, count, at, rows[at].op, amount)
    if draw < 0.65 and other != NONE:
        amount = rows[at].quantity if draw < 0.36 else _amount(data, splits, rng, rows, count, at, other)
        giver, taker = (at, other) if amount > 0 else (other, at)
        return _transfer(data, splits, rows, count, giver, taker, abs(amount))
    op, quantity = rows[at].op, quantity_of(data, rows[at])
    return _insert(data, splits, rng, rows, _remove(rows, count, at), at, op, quantity)


@inline
def _pick(data: ProblemData, rng: Table, rows: Table, count: int) -> int:
    """A random row, biased toward those that are late or long."""
    best, most = 0, -1.0
    for _ in range(1 + below(rng, 6)):
        at = below(rng, count)
        row = rows[at]
        job = data.jobs[data.ops[row.op].job]
        blame = 4 * job.weight * max(0, row.end - job.due) + row.work
        if blame > most:
            best, most = at, blame
    return best


@inline
def _amount(data: ProblemData, splits: SplitRules, rng: Table, rows: Table, count: int, at: int, other: int) -> float:
    """A quantity for the row to give away. It often makes some row end at a due date, where good splits lie."""
    row, draw, granularity = rows[at], uniform(rng), splits.rules[rows[at].op].granularity
    lot_time, amount = splits.lot_times[mode_of(data, row)].per_unit, quantity_of(data, row) * uniform(rng) ** 2
    if draw < 0.5 and lot_time > 0:
        aimed = at
        for later in range(at + 1, at + 1 + below(rng, count - at)):
            aimed = later if rows[later].machine == row.machine else aimed
        due = data.jobs[data.ops[rows[aimed if draw < 0.4 else below(rng, count)].op].job].due
        if 0 < due < NEVER:
            amount = working_time(data, data.machines[row.machine], due, rows[aimed].end) / lot_time
    elif draw < 0.7 and lot_time > 0 and other != NONE:  # so that the two end together
        amount = working_time(data, data.machines[row.machine], rows[other].end, row.end)
        amount /= lot_time + splits.lot_times[mode_of(data, rows[other])].per_unit
    return float(granularity * round(min(max(amount / granularity, -1e15), 1e15)))


@inline
def _transfer(
    data: ProblemData, splits: SplitRules, rows: Table, count: int, giver: int, taker: int, amount: float
) -> int:
    """Move quantity between two lots. One that would be left too small gives all that it has."""
    empties = rows[giver].quantity - amount < splits.rules[rows[giver].op].least
    amount = rows[giver].quantity if empties else amount
    write_lot(data, splits, rows[taker], mode_of(data, rows[taker]), rows[taker].quantity + amount)
    if empties:
        return _remove(rows, count, giver)
    write_lot(data, splits, rows[giver], mode_of(data, rows[giver]), rows[giver].quantity - amount)
    return count


@inline
def _remove(rows: Table, count: int, at: int) -> int:
    for later in range(at + 1, count):
        rows[later - 1] = rows[later]
    return count - 1


@subroutine
def _insert(
    data: ProblemData, splits: SplitRules, rng: Table, rows: Table, count: int, near: int, op: int, quantity: float
) -> int:
    """Insert a lot on a random machine, between its predecessors and successors, and most often close to `near`."""
    operation, first, last = data.ops[op], 0, count
    for link in range(operation.first_before, operation.end_after):
        for at in range(count):
            if rows[at].op == data.links[link]:
                first, last = (max(first, at + 1), last) if link < operation.end_before else (first, min(last, at))
    reach = count if uniform(rng) < 0.2 else 3 * len(data.machines)
    first, last = max(first, near - reach), min(last, near + reach)
    place = first + below(rng, last - first + 1)
    if place < count and rows[place].joins:
        return NONE
    for at in range(count, place, -1):
        rows[at] = rows[at - 1]
    write_lot(
        data,
        splits,
        rows[place],
        operation.first_mode + below(rng, operation.end_mode - operation.first_mode),
        quantity,
    )
    return count + 1
