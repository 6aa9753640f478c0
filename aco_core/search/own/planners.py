"""Timing the sequence that a user's planner chose. It is timed as a previous plan is repaired."""

from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any

from aco_core.kernels.tables import NONE, Table
from aco_core.model.errors import shown
from aco_core.model.orders import OperationKey
from aco_core.search.own.faults import USER_ERRORS, PolicyError, described
from aco_core.search.own.work import Backlog, Work
from aco_core.search.plans.assignments import Assignment, Assignments, PlannedLot, SplitAssignment
from aco_core.search.plans.initial_plans import repaired
from aco_core.search.plans.results import to_assignments
from aco_core.search.tables.instance import Instance

Turns = dict[int, tuple[str, int]]  # each operation's machine and turn


def sequenced(plan: Callable[[Backlog], Any], instance: Instance, compiled: bool) -> Table:
    backlog = Backlog(instance)
    offered = set(backlog.work)
    try:
        answer = plan(backlog)
        is_sequence = isinstance(answer, Iterable) and not isinstance(answer, str | Mapping | Set)
        runs = list(answer) if is_sequence else None
    except USER_ERRORS as error:
        raise PolicyError(f"its `plan` raised {described(error)}") from error
    if runs is None:
        raise PolicyError(f"its `plan` returned {shown(answer)}, not a list of the backlog's work")
    rows = repaired(instance, _as_assignments(instance, _turns(instance, runs, offered)), compiled)[0]
    if (instance.data.ops["pin"] != NONE).any():  # pinned work finds its place by time, which turns do not tell
        if not instance.needs_booking:
            rows["start"] = rows["end"]  # so that work which would run into a pin comes after it
        rows = repaired(instance, to_assignments(instance, rows), compiled)[0]
    return rows


def _turns(instance: Instance, runs: list[Any], offered: set[Work]) -> Turns:
    """An operation's first mention counts."""
    turns: Turns = {}
    for turn, run in enumerate(runs):
        batch = []
        for work in run if isinstance(run, list | tuple) else [run]:
            if not (isinstance(work, Work) and work in offered):
                raise PolicyError(f"its `plan` listed {shown(work)}, which is not of this backlog's work")
            if work.operation not in turns:
                turns[work.operation] = work.machine, turn
                batch.append(work)
        if len(batch) > 1 and (fault := _batch_fault(instance, batch)):
            orders = ", ".join(shown(work.order) for work in batch)
            raise PolicyError(f"its `plan` put the orders {orders} into one batch, but {fault}")
    if missing := [key for op, key in enumerate(instance.keys) if op not in turns]:
        (order, step), more = missing[0], f", and {len(missing) - 1} more" * (len(missing) > 1)
        raise PolicyError(f"its `plan` left out {step} of order {shown(order)}{more}")
    return turns


def _batch_fault(instance: Instance, batch: list[Work]) -> str | None:
    name, machine = batch[0].machine, instance.problem.shop.machines[batch[0].machine]
    if len({(work.machine, work.process, work.family) for work in batch}) > 1:
        return "they differ in machine, process or family"
    if len(batch) > machine.capacity:
        return f"{name} takes {machine.capacity} at a time"
    volume = sum(work.quantity * instance.operations[work.operation][0].size for work in batch)
    return f"they do not fit the volume of {name}" if machine.volume and volume > machine.volume else None


def _as_assignments(instance: Instance, turns: Turns) -> Assignments:
    """A turn stands for a start. Equal starts on a machine make a batch."""
    places: dict[OperationKey, Assignment] = {}
    for op, (machine, turn) in turns.items():
        key, start, operation = instance.keys[op], instance.problem.start + turn, instance.operations[op][1]
        if not instance.cut_to_fit[op]:
            places[key] = Assignment(machine, start)
            continue
        if not isinstance(place := places.get(key), SplitAssignment):
            place = places[key] = SplitAssignment(machine, start)
            place.lots = []
        place.lots.append(PlannedLot(operation.lot, machine, start, operation.quantity or 0))
    return places
