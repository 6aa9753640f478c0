"""From a plan to a queue of runs for each machine.

A sound plan is taken as it is. Any other is put right as far as is needed for the queues to move: work comes behind
what it waits for, a batch that does not fit is divided, and work goes to another machine if its own cannot hold it.
"""

import math
from collections import defaultdict, deque
from graphlib import TopologicalSorter
from typing import NamedTuple

from aco_core.model.orders import OperationKey, Step
from aco_core.model.plannable import VOLUME_TOLERANCE
from aco_core.model.schedule import Schedule, ScheduledOperation
from simulator.floor.machines import Lot, QueuedRun
from simulator.floor.open_work import OpenWork
from simulator.floor.resources import Resources


class _Entry(NamedTuple):
    start: int
    key: OperationKey
    row: ScheduledOperation


def make_queues(plan: Schedule, work: OpenWork, resources: Resources) -> dict[str, deque[QueuedRun]]:
    queues: dict[str, deque[QueuedRun]] = {name: deque() for name in work.shop.machines}
    entries = [
        _Entry(int(row.start.timestamp()), key, row)
        for row in plan.operations
        if row.state == "planned" and (key := (row.order, Step(row.process, row.visit))) in work.waiting
    ]
    if any(job.waits_for for job in work.jobs.values()):
        entries = _behind_awaited_orders(entries, work)
    for start, key, row in sorted(entries, key=lambda entry: entry.start):
        lot = _lot(work, key, row)
        if (machine := _machine_for(work, resources, key, lot, row.machine)) is None:
            continue
        queue = queues[machine]
        if not queue or queue[-1].start != start or not _may_join(work, machine, queue[-1], key, lot):
            queue.append(QueuedRun([], int((row.setup_start or row.start).timestamp()), start, {}, row.resources))
        queue[-1].keys.append(key)
        if lot:
            queue[-1].lots[key] = lot
    return queues


def _behind_awaited_orders(entries: list[_Entry], work: OpenWork) -> list[_Entry]:
    """Each entry, to start later than all that it waits for. What waits for work that will not come is left out."""
    by_key = defaultdict[OperationKey, list[_Entry]](list)
    for entry in entries:
        by_key[entry.key].append(entry)
    last_starts: dict[OperationKey, int] = {}
    kept: list[_Entry] = []
    for order in TopologicalSorter({order: work.jobs[order].waits_for for order, _ in by_key}).static_order():
        for key in (key for key in work.keys(order) if key in by_key):
            awaited = [other for other in work.upstream(key) if other in work.waiting]
            if all(other in last_starts for other in awaited) and work.cancelled.isdisjoint(work.jobs[order].waits_for):
                earliest = max((last_starts[other] + 1 for other in awaited), default=0)
                moved = [entry._replace(start=max(entry.start, earliest)) for entry in by_key[key]]
                last_starts[key] = max(entry.start for entry in moved)
                kept += moved
    return kept


def _lot(work: OpenWork, key: OperationKey, row: ScheduledOperation) -> Lot | None:
    """A lot that is too large for its machine is cut down, and the rest is left for the next plan."""
    job = work.jobs[key[0]]
    if not job.split or not row.quantity:
        return None
    if (volume := work.shop.machines[row.machine].volume) and row.quantity * job.size > _room(work, row.machine):
        return Lot(row.lot, volume / job.size)
    return Lot(row.lot, row.quantity)


def _machine_for(work: OpenWork, resources: Resources, key: OperationKey, lot: Lot | None, planned: str) -> str | None:
    """The planned machine, or else the first that can do the work."""
    if planned in work.waiting[key].work and not (work.shop.has_volumes or work.shop.resources):
        return planned
    part = work.part(key, lot)
    able = (
        name
        for name in sorted(part.work, key=lambda name: name != planned)
        if _volume(work, key, lot) <= _room(work, name)
        and resources.workable(name, part.needs.get(name, ()), part.work[name])
    )
    return next(able, None)


def _may_join(work: OpenWork, machine: str, run: QueuedRun, key: OperationKey, lot: Lot | None) -> bool:
    def kind(member: OperationKey) -> tuple[object, ...]:
        return member[1].process, work.jobs[member[0]].family, work.waiting[member].needs.get(machine)

    if len(run.keys) >= work.shop.machines[machine].capacity or key in run.keys or kind(key) != kind(run.keys[0]):
        return False
    if not work.shop.machines[machine].volume:
        return True
    taken = sum(_volume(work, member, run.lots.get(member)) for member in run.keys)
    return taken + _volume(work, key, lot) <= _room(work, machine)


def _volume(work: OpenWork, key: OperationKey, lot: Lot | None) -> float:
    return work.quantity(key, lot) * work.jobs[key[0]].size


def _room(work: OpenWork, machine: str) -> float:
    return (work.shop.machines[machine].volume or math.inf) * (1 + VOLUME_TOLERANCE)
