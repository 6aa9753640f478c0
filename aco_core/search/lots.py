"""Lots as the kernels see them, and keeping a previous plan's lots."""

import math

import numpy as np

from aco_core.kernels.lot_splitting.cuts import PACE, RULE, Cuts, write_lot
from aco_core.kernels.tables import ROW, Table
from aco_core.model.orders import Job, Operation
from aco_core.search.initial_plans import InLots, Placings, PlannedLot
from aco_core.search.instance import Instance
from aco_core.search.search_options import FROZEN_WEIGHT

MOST_LOTS = 50  # of one operation, whatever the shop allows
MANY_PIECES = 100  # an order of so many is cut into whole numbers


def most_lots(job: Job, operation: Operation) -> int:
    """Lots that have started count against the limit. Work with a pinned start stays whole."""
    if not job.split or operation.pinned_start is not None:
        return 1
    fit = (operation.quantity or job.quantity) / max(job.split.min_lot, _grain(job))
    return max(1, int(min(job.split.max_lots - operation.lot + 1, fit + 1e-9, MOST_LOTS)))


def can_cut(instance: Instance) -> bool:
    return any(job.split for job in instance.problem.jobs) and most_rows(instance) > len(instance.operations)


def most_rows(instance: Instance) -> int:
    return sum(most_lots(*own) for own in instance.operations)


def _grain(job: Job) -> float:
    is_counted = job.quantity >= MANY_PIECES and float(job.quantity).is_integer()
    return 1.0 if is_counted else 10.0 ** (math.floor(math.log10(job.quantity)) - 3)


def cuts_to_make(instance: Instance) -> Cuts:
    """Frozen work is not cut, or a sliver of it could hold its turn while the rest gave way."""
    cuts = cuts_of(instance)
    cuts.rules["most_lots"][instance.plant.ops["anchor_weight"] >= FROZEN_WEIGHT] = 1
    return cuts


def cuts_of(instance: Instance) -> Cuts:
    unit, rules, paces = instance.problem.shop.unit, [], []
    for job, operation in instance.operations:
        rules.append((most_lots(job, operation), max(job.split.min_lot if job.split else 0, _grain(job)), _grain(job)))
        for machine, work in operation.work.items():
            mode = operation.modes[machine]
            standard = unit * mode.units(operation.quantity or job.quantity)
            scale = unit * (work / standard if standard and abs(work - standard) > 1 else 1)  # for learnt durations
            paces.append((scale * (mode.duration or 0), scale / mode.rate if mode.rate else 0))
    return Cuts(np.array(rules, RULE), np.array(paces, PACE))


def cut_as_before(instance: Instance, previous: Placings, whole: Table) -> Table | None:
    """A repaired plan of whole operations, with the lots that the previous one had, in their turns."""
    lots = {op: own for op, key in enumerate(instance.keys) if isinstance(own := previous.get(key), InLots)}
    if not lots:
        return None
    plant, cuts, ends = instance.plant, cuts_of(instance), np.zeros(len(whole), np.int64)
    turns: list[tuple[int, Table]] = []
    for run in np.split(whole, np.flatnonzero(whole["joins"] == 0)[1:]):
        op = int(run["op"][0])
        was = previous.get(instance.keys[op])
        before = (plant.links[own.first_before : own.end_before] for own in plant.ops[run["op"]])
        ready = 1 + max(ends[links].max(initial=-1) for links in before)
        kept = _lots_left(instance, cuts, op, lots[op]) if op in lots and len(run) == 1 else []
        own_turns = [(lot.start, _row_of(instance, cuts, op, lot)) for lot in kept]
        own_turns = own_turns or [(was.start if was else int(run["start"][0]) + instance.problem.start, run)]
        turns += [(max(ready, start), rows) for start, rows in own_turns]
        ends[run["op"]] = max(ready, *(start for start, _ in own_turns))
    return np.concatenate([rows for _, rows in sorted(turns, key=lambda turn: turn[0])]).astype(ROW)


def _lots_left(instance: Instance, cuts: Cuts, op: int, placing: InLots) -> list[PlannedLot]:
    """Those that have not started, scaled to what is still to make; none if they no longer fit."""
    operation, rule = instance.operations[op][1], cuts.rules[op]
    left = [lot for lot in placing.lots if lot.number >= operation.lot and lot.machine in operation.work]
    scale = instance.plant.ops[op].quantity / (sum(lot.quantity for lot in left) or 1)
    left = [lot._replace(quantity=scale * lot.quantity) for lot in left]
    return left if len(left) <= rule.most_lots and all(lot.quantity >= rule.least for lot in left) else []


def _row_of(instance: Instance, cuts: Cuts, op: int, lot: PlannedLot) -> Table:
    rows = np.zeros(1, ROW)
    mode = instance.plant.ops[op].first_mode + list(instance.operations[op][1].work).index(lot.machine)
    write_lot(instance.plant, cuts, rows[0], mode, lot.quantity)
    return rows
