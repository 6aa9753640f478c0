"""The annealer's current plan, and trying a change to it.

Timelines are saved at checkpoints along the list, so a trial books only from the last checkpoint before its first
change. A trial that fails is taken back; one that is accepted becomes the current plan.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.general.booking import FAILED, book
from aco_core.kernels.general.booking_list import PATIENCE, BookingList
from aco_core.kernels.general.costs import BOOKED_TERMS, ROW_TERMS, total_cost
from aco_core.kernels.general.finishing import Finish, finish_plan
from aco_core.kernels.general.profiles import Timeline, copy_timeline
from aco_core.kernels.general.sequence import Sequence, batch_rings, resequence, sort_by_key
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NONE, ProblemData, Table, record
from aco_core.kernels.terms import weighted_sum

MOST_CHECKPOINTS, ROWS_BY_CHECKPOINT, CHECKPOINT_BYTES = 24, 12, 32e6
LEAST_PATIENCE = 5  # a trial gives up on a longest wait soon after the current plan would
UNKNOWN = -2
# By operation. Its block is the positions from `block_first` to `block_end`. `blocker` is found when it is asked for.
PLACE = record("position block_first block_end mate blocker changed")
# Rows from position `stale_from` on may hold a trial's times. In a `patient` plan some wait was hard to keep.
STATUS = record("changes stale_from effort patient needs_finish by_setups", "cost pull")


class Current(NamedTuple):
    order: Table
    rows: Table  # by operation
    places: Table
    changes: Table  # the operations that the move in hand has changed
    status: Table
    checkpoints: Timeline  # one after another
    checkpoint_positions: Table


class Search(NamedTuple):
    """`plan`, `sequence` and `timeline` hold the trial."""

    current: Current
    plan: BookingList
    sequence: Sequence
    timeline: Timeline
    finish: Finish

    @staticmethod
    def of(data: ProblemData, booking: BookingData, weights: Table, rows: Table, pulls: Table) -> "Search":
        """From rows in an order in which they can be booked. Call `accept` from position 0 before any trial."""
        order, count = rows["op"].copy(), len(rows)
        by_op, positions = rows[np.argsort(order)], np.argsort(order).astype(float)
        plan, timeline = BookingList.of(data, by_op)._replace(order=order), _empty_timeline(data, booking, weights)
        plan = plan._replace(pulls=pulls, has_row_costs=bool(weights[list(ROW_TERMS)].any()))
        plan = plan._replace(has_blocks=booking.has_ties or bool(data.machines["capacity"].max() > 1))
        affordable = max(1, int(CHECKPOINT_BYTES // timeline.steps.nbytes))
        saved = min(MOST_CHECKPOINTS, 1 + count // ROWS_BY_CHECKPOINT, affordable)
        status = np.zeros(1, STATUS)
        status["needs_finish"] = np.delete(weights, BOOKED_TERMS).any()
        status["by_setups"] = len(booking.links) == 0
        current = Current(
            order=order.copy(),
            rows=by_op.copy(),
            places=np.zeros(count, PLACE),
            changes=np.zeros(count, np.int64),
            status=status,
            checkpoints=Timeline(*(np.tile(table, saved) for table in timeline)),
            checkpoint_positions=np.append(0, np.full(saved - 1, count)),
        )
        sequence = Sequence.of(positions, batch_rings(order, rows["joins"]))
        return Search(current, plan, sequence, timeline, Finish.of(data, count))


def _empty_timeline(data: ProblemData, booking: BookingData, weights: Table) -> Timeline:
    """Its totals are those of the running work."""
    timeline, jobs = Timeline.of(data, booking), data.jobs
    late, totals = np.maximum(0, jobs["ended"] - jobs["due"]), timeline.totals[0]
    rates = weights[t.TARDINESS] + weights[t.WEIGHTED_TARDINESS] * jobs["weight"]
    totals.cost = rates @ late + weights[t.LATE_ORDERS] * (jobs["weight"] @ (late > 0))
    totals.cost += weights[t.FLOW_TIME] * (jobs["ended"] - jobs["release"]).sum()
    totals.makespan, totals.max_tardiness = jobs["ended"].max(), late.max()
    return timeline


@inline
def note_change(current: Current, op: int) -> None:
    """Call it before a move changes the operation's key, mate or option."""
    status = current.status[0]
    if not current.places[op].changed:
        current.places[op].changed, current.changes[status.changes] = True, op
        status.changes += 1


@inline
def changed_stretch(search: Search) -> tuple[int, int]:
    """The whole blocks of the list from the first to the last that the move touches."""
    current, count = search.current, search.plan.counts[0].length
    first, last = count - 1, 0
    for at in range(current.status[0].changes):
        op = current.changes[at]
        key, position = search.sequence.genes[op].key, current.places[op].position
        first, last = min(first, position, max(0, math.ceil(key))), max(last, position, min(count - 1, int(key)))
    return current.places[current.order[first]].block_first, current.places[current.order[last]].block_end


@inline
def _rewind(search: Search, first: int) -> int:
    """Go back to the last checkpoint at or before this position, and return its number."""
    current, status, number = search.current, search.current.status[0], 0
    while number + 1 < len(current.checkpoint_positions) and current.checkpoint_positions[number + 1] <= first:
        number += 1
    position = current.checkpoint_positions[number]
    for at in range(status.stale_from, position):
        op = current.order[at]
        search.plan.op_ends[op] = current.rows[op].end
        if status.needs_finish or status.patient:
            search.plan.rows[op] = current.rows[op]
    status.stale_from = position
    copy_timeline(current.checkpoints, number, search.timeline, 0)
    return number


@inline
def try_change(
    data: ProblemData,
    booking: BookingData,
    weights: SearchWeights,
    search: Search,
    first: int,
    end: int,
    limit: float,
    slack: float,
) -> float:
    """The cost of the changed plan, or infinity if it is above `limit`, or if the move changes no time.

    The trial also ends once it costs `slack` more than the current plan did at that point, or twice that within the
    changed stretch. It could still come back from there, but seldom does.
    """
    current, plan, status = search.current, search.plan, search.current.status[0]
    for at in range(first, end):
        search.sequence.queue[at] = current.order[at]
    sort_by_key(search.sequence.genes, search.sequence.queue, first, end)
    status.effort += 8 + (end - first) // 2
    if not resequence(booking, plan, search.sequence, first, end):
        return math.inf
    position = current.checkpoint_positions[_rewind(search, first)]
    bound = math.inf if status.patient else limit
    for is_rest in range(2):
        until, allowed = (plan.counts[0].length, slack) if is_rest else (end, 2 * slack)
        reached = book(data, booking, weights.by_term, plan, search.timeline, position, until, bound, allowed)
        status.effort += (search.timeline.totals[0].booked - position) if reached == FAILED else reached - position
        if reached == FAILED or (not is_rest and not booking.has_ties and _is_unchanged(search, first, end)):
            return math.inf
        position = reached
    cost = _whole_cost(data, booking, weights, search)
    return cost if cost <= limit else math.inf


@inline
def _is_unchanged(search: Search, first: int, end: int) -> bool:
    for at in range(first, end):
        row, was = search.plan.rows[search.plan.order[at]], search.current.rows[search.plan.order[at]]
        if row.start != was.start or row.option != was.option or row.setup_start != was.setup_start:
            return False
        if row.end != was.end or row.wanted != was.wanted:
            return False
    return True


@inline
def _whole_cost(data: ProblemData, booking: BookingData, weights: SearchWeights, search: Search) -> float:
    if not search.current.status[0].needs_finish:
        return total_cost(weights.by_term, search.timeline.totals[0])
    keep_output = weights.by_term[t.LATE_QUANTITY] > 0
    finish_plan(data, booking, search.plan, search.timeline, search.finish, weights.cap, keep_output)
    search.current.status[0].effort += search.plan.counts[0].length * (1 if weights.cap == NONE else 12)
    return weighted_sum(weights.by_term, search.finish.terms) + float(search.timeline.totals[0].pull)


@inline
def take_back(search: Search, first: int, end: int) -> None:
    current, plan = search.current, search.plan
    for at in range(first, end):
        op = plan.order[at] = current.order[at]
        plan.rows[op].joins = current.rows[op].joins
    for at in range(current.status[0].changes):
        op = current.changes[at]
        gene, place = search.sequence.genes[op], current.places[op]
        gene.key, gene.mate, plan.rows[op].wanted, place.changed = (
            place.position,
            place.mate,
            current.rows[op].wanted,
            0,
        )
    current.status[0].changes = 0


@inline
def accept(
    data: ProblemData, booking: BookingData, weights: SearchWeights, search: Search, first: int, cost: float
) -> None:
    """Make the trial, which costs `cost`, the current plan.

    Its list is put in order of time, so that neighbours in it are the ones that compete. That seldom makes the plan
    worse, and is undone if it does. Blocks of tied operations overlap in time, so their list keeps its order.
    """
    current, plan, queue = search.current, search.plan, search.sequence.queue
    count = plan.counts[0].length
    sorts = not booking.has_ties and cost < math.inf
    if sorts:
        for at in range(first, count):
            queue[at] = plan.order[at]
        unsorted_from, first = first, _sort_by_time(search, first)
        for at in range(first, unsorted_from):
            queue[at] = current.order[at]
    while True:
        number = _rewind(search, first)
        position = current.checkpoint_positions[number]
        while position < count:
            number += 1
            until = min(count, number * count // len(current.checkpoint_positions))
            position = book(data, booking, weights.by_term, plan, search.timeline, position, until, math.inf, math.inf)
            if number < len(current.checkpoint_positions):
                current.checkpoint_positions[number] = position
                copy_timeline(search.timeline, 0, current.checkpoints, number)
        current.status[0].cost = _whole_cost(data, booking, weights, search)
        current.status[0].pull = search.timeline.totals[0].pull
        current.status[0].effort += 2 * (count - first)
        if not sorts or current.status[0].cost <= cost + 1e-9 * abs(cost):
            break
        for at in range(first, count):
            plan.order[at] = queue[at]
        sorts = False
    _remember(booking, search, current.status[0].stale_from)


@inline
def _sort_by_time(search: Search, first: int) -> int:
    """Sort the trial's list from `first` on into all of it. Returns the first position that changed."""
    order, genes, by_setups = search.plan.order, search.sequence.genes, search.current.status[0].by_setups
    lowest = first
    for next_at in range(first, len(order)):
        op, at = order[next_at], next_at
        time = search.plan.rows[op].setup_start if by_setups else search.plan.rows[op].start
        genes[op].time = time
        while at > 0 and genes[order[at - 1]].time > time:
            order[at], at = order[at - 1], at - 1
        order[at], lowest = op, min(lowest, at)
    while search.plan.rows[order[lowest]].joins or search.current.rows[search.current.order[lowest]].joins:
        lowest -= 1
    return lowest


@inline
def _remember(booking: BookingData, search: Search, first: int) -> None:
    current, plan, status = search.current, search.plan, search.current.status[0]
    count, block_first, open_ties = plan.counts[0].length, first, 0
    status.patient, plan.counts[0].patience = (
        status.patient and first > 0,
        plan.counts[0].patience if first else LEAST_PATIENCE,
    )
    for at in range(first, count):
        op = current.order[at] = plan.order[at]
        row, gene, place = plan.rows[op], search.sequence.genes[op], current.places[op]
        current.rows[op] = row
        gene.key, gene.time = at, row.setup_start if status.by_setups else row.start
        place.position, place.block_first, place.mate, place.blocker, place.changed = (
            at,
            block_first,
            gene.mate,
            UNKNOWN,
            0,
        )
        status.patient |= booking.has_ties and not 0 <= row.tries <= PATIENCE
        plan.counts[0].patience = max(plan.counts[0].patience, min(PATIENCE, row.tries + 2))
        open_ties += booking.tasks[op].ties
        if open_ties == 0 and (at + 1 == count or not plan.rows[plan.order[at + 1]].joins):
            for member in range(block_first, at + 1):
                current.places[plan.order[member]].block_end, plan.limits[member] = at + 1, plan.costs[at]
            block_first = at + 1
    status.changes, status.stale_from = 0, count
