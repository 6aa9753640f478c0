"""The split rules as the kernels' tables, and keeping a previous plan's lots."""

import math

import numpy as np

from aco_core.kernels.lot_splitting.split_rules import LOT_TIME, SPLIT_RULE, SplitRules, write_lot
from aco_core.kernels.tables import ROW, Table
from aco_core.model.orders import Job, Operation
from aco_core.search.plans.assignments import Assignments, PlannedLot, SplitAssignment
from aco_core.search.plans.booked_timing import on_their_machines
from aco_core.search.plans.search_options import FROZEN_WEIGHT
from aco_core.search.tables.booking_tables import MOST_LOTS
from aco_core.search.tables.instance import Instance

MANY_PIECES = 100  # an order of so many is cut into whole numbers


def _most_lots(job: Job, operation: Operation) -> int:
    """Into how many lots the operation may be split. Started lots count, and work with a pinned start stays whole."""
    if not job.split or operation.pinned_start is not None:
        return 1
    fit = (operation.quantity or job.quantity) / max(job.split.min_lot, _granularity(job))
    return max(1, int(min(job.split.max_lots - operation.lot + 1, fit + 1e-9, MOST_LOTS)))


def can_cut(instance: Instance) -> bool:
    return any(job.split for job in instance.problem.jobs) and most_rows(instance) > len(instance.operations)


def most_rows(instance: Instance) -> int:
    return sum(most_lots(instance))


def most_lots(instance: Instance) -> list[int]:
    """For each operation. One that was cut to fit a volume is not cut further."""
    was_cut = instance.cut_to_fit.tolist()
    return [1 if cut else _most_lots(*pair) for cut, pair in zip(was_cut, instance.operations, strict=True)]


def _granularity(job: Job) -> float:
    """The step in which lot sizes change: one piece, or about a thousandth of the quantity."""
    is_counted = job.quantity >= MANY_PIECES and float(job.quantity).is_integer()
    return 1.0 if is_counted else 10.0 ** (math.floor(math.log10(job.quantity)) - 3)


def split_rules_for_search(instance: Instance) -> SplitRules:
    """Frozen work is not split: a tiny lot could keep its turn, at no churn, while the rest moved away."""
    splits = split_rules(instance)
    splits.rules["most_lots"][instance.data.ops["anchor_weight"] >= FROZEN_WEIGHT] = 1
    return splits


def split_rules(instance: Instance) -> SplitRules:
    unit, rules, lot_times = instance.problem.shop.unit, [], []
    for most, (job, operation) in zip(most_lots(instance), instance.operations, strict=True):
        rules.append((most, max(job.split.min_lot if job.split else 0, _granularity(job)), _granularity(job)))
        for machine, work in operation.work.items():
            mode = operation.modes[machine]
            standard = unit * mode.units(operation.quantity or job.quantity)
            scale = unit * (work / standard if standard and abs(work - standard) > 1 else 1)  # for learnt durations
            lot_times.append((scale * (mode.duration or 0), scale / mode.rate if mode.rate else 0))
    return SplitRules(np.array(rules, SPLIT_RULE), np.array(lot_times, LOT_TIME))


def cut_as_before(instance: Instance, previous: Assignments, whole: Table) -> Table | None:
    """Split the repaired plan `whole` into the lots that the previous plan had, in their previous order."""
    lots = {
        op: found for op, key in enumerate(instance.keys) if isinstance(found := previous.get(key), SplitAssignment)
    }
    if not lots:
        return None
    data, splits, ends = instance.data, split_rules(instance), np.zeros(len(whole), np.int64)
    ranges, links = data.ops, data.links
    if instance.needs_booking:
        ranges, links = instance.booking.data.tasks, instance.booking.data.links["other"]
    turns: list[tuple[int, Table]] = []
    for run in np.split(whole, np.flatnonzero(whole["joins"] == 0)[1:]):
        op = int(run["op"][0])
        was = previous.get(instance.keys[op])
        before = (links[row.first_before : row.end_before] for row in ranges[run["op"]])
        ready = 1 + max(ends[earlier].max(initial=-1) for earlier in before)
        kept = _lots_left(instance, splits, op, lots[op]) if op in lots and len(run) == 1 else []
        run_turns = [(lot.start, _row_of(instance, splits, op, lot)) for lot in kept]
        run_turns = run_turns or [(was.start if was else int(run["start"][0]) + instance.problem.start, run)]
        turns += [(max(ready, start), rows) for start, rows in run_turns]
        ends[run["op"]] = max(ready, *(start for start, _ in run_turns))
    return np.concatenate([rows for _, rows in sorted(turns, key=lambda turn: turn[0])]).astype(whole.dtype)


def _lots_left(instance: Instance, splits: SplitRules, op: int, assignment: SplitAssignment) -> list[PlannedLot]:
    """The lots that have not started, scaled to what is still to make; none if they no longer fit the rules."""
    operation, rule = instance.operations[op][1], splits.rules[op]
    left = [lot for lot in assignment.lots if lot.number >= operation.lot and lot.machine in operation.work]
    scale = instance.data.ops[op].quantity / (sum(lot.quantity for lot in left) or 1)
    left = [lot._replace(quantity=scale * lot.quantity) for lot in left]
    return (
        left
        if not instance.cut_to_fit[op]
        and len(left) <= rule.most_lots
        and all(lot.quantity >= rule.least for lot in left)
        else []
    )


def _row_of(instance: Instance, splits: SplitRules, op: int, lot: PlannedLot) -> Table:
    rows = np.zeros(1, ROW)
    mode = instance.data.ops[op].first_mode + list(instance.operations[op][1].work).index(lot.machine)
    write_lot(instance.data, splits, rows[0], mode, lot.quantity)
    return on_their_machines(instance, rows) if instance.needs_booking else rows
