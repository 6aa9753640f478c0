"""What a live search minimises in place of the shop's plain objective. A schedule still reports the shop's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from aco_core.kernels.tables import NEVER
from aco_core.model.orders import OperationKey
from aco_core.search.plans.objective import Level
from aco_core.search.tables.arrays import copied
from aco_core.search.tables.instance import Instance

FROZEN_WEIGHT = 1e6


class Anchor(NamedTuple):
    """An operation adds `weight` to `churn` if it leaves this machine, or comes later than this turn on it."""

    machine: str
    turn: int
    weight: float


@dataclass(frozen=True)
class SearchOptions:
    """The levels to minimise, and adjustments to the problem.

    Levels may also name the steering terms `machine_time` and `churn`. The weight of churn is relative to the cost,
    at its level, of moving a typical operation by its duration.
    """

    levels: Sequence[Level]
    margins: Mapping[str, int] = field(default_factory=dict)  # seconds by which an order aims to beat its due date
    anchors: Mapping[OperationKey, Anchor] = field(default_factory=dict)
    waits: Sequence[int] = (0,)  # a repair is tried with new work put this many seconds into the previous plan
    early: bool = False  # whether to time all work early, even in a shop that plans backward
    weights: Mapping[str, float] = field(default_factory=dict)  # in place of these orders' own
    not_before: Mapping[OperationKey, int] = field(default_factory=dict)  # the earliest starts of these operations


def apply_options(instance: Instance, options: SearchOptions) -> Instance:
    """The instance with its due dates brought forward by the margins, and with its weights, anchors and holds."""
    ops, jobs = copied(instance.data.ops), copied(instance.data.jobs)
    if options.margins:
        margins = [options.margins.get(job.order, 0) for job in instance.problem.jobs]
        jobs["due"] -= margins * (jobs["due"] != NEVER)
    if options.weights:
        jobs["weight"] = [options.weights.get(job.order, job.weight) for job in instance.problem.jobs]
    numbers = instance.problem.shop.machine_numbers
    anchored = [
        (op, numbers[anchor.machine], anchor.turn, anchor.weight)
        for op, anchor in enumerate(map(options.anchors.get, instance.keys if options.anchors else ()))
        if anchor
        and anchor.machine in (operation := instance.operations[op][1]).work
        and operation.pinned_start is None
    ]
    if anchored:
        at, *columns = map(list, zip(*anchored, strict=True))
        ops["anchor_machine"][at], ops["anchor_turn"][at], ops["anchor_weight"][at] = columns
    for op, key in enumerate(instance.keys if options.not_before else ()):
        if key in options.not_before:
            ops["release"][op] = max(ops["release"][op], options.not_before[key] - instance.problem.start)
    # The general engine's tables hold releases too, so they are built after this.
    return replace(instance, data=instance.data._replace(ops=ops, jobs=jobs), _booking=[])
