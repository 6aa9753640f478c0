"""The plans that need no search, for problems that only the general engine can time."""

from collections.abc import Iterator, Sequence

import numpy as np

from aco_core.kernels.dispatch import ATCS, FIFO, Rule
from aco_core.kernels.general.booking_list import BookingList
from aco_core.kernels.general.dispatch import Dispatcher, dispatch
from aco_core.kernels.general.profiles import Timeline
from aco_core.kernels.general.sequence import Sequence as KeyedSequence
from aco_core.kernels.general.sequence import batch_rings, order_by_keys
from aco_core.kernels.general.tables import BOOKING
from aco_core.kernels.tables import NEVER, NONE, WAITS, Table
from aco_core.search.plans.assignments import Assignment, Assignments, SplitAssignment
from aco_core.search.plans.booked_timing import booked, wait_overruns
from aco_core.search.tables.arrays import ranges
from aco_core.search.tables.claims import NO_CLAIMS, claims_of
from aco_core.search.tables.instance import Instance

NO_KEYS = np.zeros(0)


def dispatched_with_resources(instance: Instance, rule: Rule, compiled: bool, keys: Table = NO_KEYS) -> Table:
    """With `keys`, work is ranked by those."""
    data, booking = instance.data, instance.booking.data
    plan = BookingList.of(data, np.zeros(len(data.ops), BOOKING))
    run = dispatch if compiled else dispatch.py_func
    if booking.has_ties:  # a batch that waits to fill would break them
        rule = rule._replace(fill=0.0)
    claims = claims_of(instance) if rule.kind == ATCS else NO_CLAIMS
    run(data, booking, rule, Dispatcher.of(data, booking, rule, keys, claims), plan, Timeline.of(data, booking))
    return bookable(instance, plan.rows, compiled) if booking.has_ties else plan.rows


def bookable(instance: Instance, rows: Table, compiled: bool) -> Table:
    """Rows in order of time, made into a list that keeps the longest waits if it can."""
    keys, wanted = np.zeros(len(rows)), np.zeros(len(rows), np.int64)
    keys[rows["op"]], wanted[rows["op"]] = np.arange(len(rows)), rows["wanted"]
    is_tied = instance.booking.data.tasks["next_in_piece"] != np.arange(len(rows))
    mates = batch_rings(rows["op"], rows["joins"])
    return keeping_waits(instance, keys, np.where(is_tied, NONE, wanted), mates, compiled)


def repaired_with_resources(
    instance: Instance, previous: Assignments, compiled: bool, new_keys: Sequence[Table]
) -> list[Table]:
    """Work that was planned keeps its machine, people, turn and batch. There is a plan for each of the `new_keys`,
    which say when new work is to come in."""
    ops, found = instance.data.ops, _previous_places(instance, previous)
    wanted = _kept_options(instance, found)
    kept, pinned = (wanted != NONE) & (ops["pin"] == NONE), ops["pin"] != NONE
    starts = np.array([place.start - instance.problem.start if place else 0 for place in found], float)
    mates, old_keys = (
        _kept_batches(instance, np.where(kept, wanted, NONE), starts),
        _in_booking_order(found, starts, kept),
    )
    # A pinned operation is booked ahead of all that could overlap it.
    pin_keys = ops["pin"] - float(instance.data.modes["work"].max()) - 0.5
    takes_batches = instance.data.machines["capacity"][instance.data.modes["machine"][ops["first_mode"]]] > 1
    plans = []
    for new in new_keys[: 1 if (kept | pinned).all() else None]:
        keys = np.where(pinned, pin_keys, np.where(kept, old_keys, new))
        plans.append(keeping_waits(instance, keys, np.where(kept, wanted, NONE), mates, compiled))
    if instance.data.omitted & WAITS and all(wait_overruns(instance, rows).any() for rows in plans):
        plans += _at_previous_times(instance, kept, wanted, mates, starts, plans[0], compiled)
    if (takes_batches & ~kept).any():  # only dispatching lets new work join a batch
        plans.append(dispatched_with_resources(instance, Rule(FIFO), compiled, np.where(kept, starts, new)))
    return plans


def mates_by_group(*columns: Table) -> Table:
    """Each operation's mate, where those that agree in every column share a batch."""
    groups = np.stack(columns)
    order = np.lexsort(groups)
    return batch_rings(order, np.append(False, (np.diff(groups[:, order]) == 0).all(axis=0)))


def _at_previous_times(
    instance: Instance, kept: Table, wanted: Table, mates: Table, starts: Table, fallback: Table, compiled: bool
) -> list[Table]:
    """The previous plan with nothing moved earlier, and then the other orders as `fallback` lists them.

    Once a piece has begun, its blocks change, and booking them anew can break a wait that the previous plan kept.
    """
    ops, tasks = instance.data.ops, instance.booking.data.tasks
    is_kept = ~np.isin(ops["job"], ops["job"][~kept])
    leaders = _leaders(mates)
    order = np.flatnonzero(is_kept)[np.lexsort((leaders[is_kept], starts[is_kept]))]
    rows = np.zeros(len(order), BOOKING)
    rows["op"], rows["wanted"], rows["not_before"] = order, wanted[order], np.maximum(0, starts[order])
    rows["joins"][1:] = np.diff(leaders[order]) == 0
    rest = fallback[~is_kept[fallback["op"]]]
    rest["joins"], rest["wanted"] = False, NONE
    rows = np.concatenate([rows, rest]).astype(BOOKING)
    later, numbers = ranges(tasks["first_before"], tasks["end_before"] - tasks["first_before"])
    positions = np.argsort(rows["op"])
    if (positions[instance.booking.data.links["other"][numbers]] > positions[later]).any():
        return []  # what waits for what has changed
    timed = booked(instance, rows, NONE, False, compiled)
    return [timed[0]] if timed else []


def _leaders(mates: Table) -> Table:
    """For each operation, the lowest member of its batch."""
    leaders = np.arange(len(mates))
    for _ in range(int(np.log2(len(mates))) + 1):
        leaders, mates = np.minimum(leaders, leaders[mates]), mates[mates]
    return leaders


def _previous_places(instance: Instance, previous: Assignments) -> list[Assignment | None]:
    found = [previous.get(key) for key in instance.keys]
    for op, place in enumerate(found if instance.data.ops["lot_index"].any() else ()):
        if isinstance(place, SplitAssignment):  # its lots were cut to fit a volume
            lots = (lot for lot in place.lots if lot.number == instance.operations[op][1].lot)
            found[op] = next((Assignment(lot.machine, lot.start) for lot in lots), None)
    return found


def _kept_options(instance: Instance, found: list[Assignment | None]) -> Table:
    """Each operation's option on its previous machine, with the same people if they can still do it; or NONE."""
    booking, numbers = instance.booking, instance.problem.shop.machine_numbers
    options, tasks = booking.data.options, booking.data.tasks
    ops = np.repeat(np.arange(len(tasks)), tasks["end_option"] - tasks["first_option"])
    machines = np.array([numbers.get(place.machine, NONE) if place else NONE for place in found])
    matches, wanted = np.flatnonzero(options["machine"] == machines[ops]), np.full(len(tasks), NONE)
    wanted[ops[matches]] = matches
    several = matches[np.bincount(ops[matches], minlength=len(tasks))[ops[matches]] > 1]
    for option, op, staffing in zip(
        several.tolist(), ops[several].tolist(), options["staffing"][several].tolist(), strict=True
    ):
        if (place := found[op]) and place.staffing == booking.staffings[staffing]:
            wanted[op] = option
    return wanted


def _kept_batches(instance: Instance, wanted: Table, starts: Table) -> Table:
    """The mates of operations that had the same start on the same machine, and are still of one kind."""
    staffings = np.where(wanted == NONE, -1 - np.arange(len(wanted)), instance.booking.data.options["staffing"][wanted])
    return mates_by_group(instance.data.ops["kind"], staffings, starts.astype(np.int64))


def _in_booking_order(found: list[Assignment | None], starts: Table, kept: Table) -> Table:
    """The starts, dealt out in the order in which the previous plan was booked: only that order gives it back."""
    positions = np.array([NONE if place is None or place.position is None else place.position for place in found])
    keys, known = starts.copy(), np.flatnonzero(kept & (positions != NONE))
    keys[known[np.argsort(positions[known])]] = np.sort(starts[known]) + np.linspace(0, 0.4, len(known))
    return keys


def keeping_waits(instance: Instance, keys: Table, wanted: Table, mates: Table, compiled: bool) -> Table:
    """The rows booked in order of their keys. If that breaks a wait, less and less of the batches and the order is
    kept, until none is broken."""
    best, least = None, np.inf
    broken = np.ones(len(keys), bool)
    for tried in _fallbacks(instance, keys, wanted, mates, broken):
        if (rows := _in_key_order(instance, *tried, compiled)) is None:
            continue
        overruns = wait_overruns(instance, rows)
        if overruns.sum() < least:
            best, least = rows, overruns.sum()
        if not least:
            break
        broken[:] = np.isin(instance.data.ops["job"], instance.data.ops["job"][rows["op"][overruns > 0]])
    assert best is not None, "without batches, any keys can be booked"
    return best


def _fallbacks(
    instance: Instance, keys: Table, wanted: Table, mates: Table, broken: Table
) -> Iterator[tuple[Table, Table, Table]]:
    """`broken` marks the operations of the orders that had a broken wait in the last try."""
    yield keys, wanted, mates
    alone, latest = np.arange(len(keys)), instance.booking.data.tasks["latest"]
    urgent = np.where(latest == NEVER, keys, latest - float(NEVER))
    leaders = _leaders(mates)
    for _ in range(2):
        leaders = np.where(broken, len(keys) + alone, leaders)
        yield urgent, np.where(broken, NONE, wanted), mates_by_group(leaders)
    yield urgent, np.full(len(keys), NONE), alone


def _in_key_order(instance: Instance, keys: Table, wanted: Table, mates: Table, compiled: bool) -> Table | None:
    """None if the batches cannot be kept."""
    rows = np.zeros(len(keys), BOOKING)
    rows["op"], rows["wanted"] = np.arange(len(keys)), wanted
    plan = BookingList.of(instance.data, rows)
    run = order_by_keys if compiled else order_by_keys.py_func
    if not run(instance.booking.data, plan, KeyedSequence.of(keys, mates)):
        return None
    timed = booked(instance, rows.take(plan.order), NONE, False, compiled)
    return timed and timed[0]
