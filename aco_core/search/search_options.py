"""What a live search minimises beside the shop's objective. A schedule still reports the shop's own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from aco_core.kernels.tables import NEVER
from aco_core.model.orders import OperationKey
from aco_core.search.arrays import copied
from aco_core.search.instance import Instance
from aco_core.search.objective import Level

FROZEN_WEIGHT = 1e6


class Anchor(NamedTuple):
    """An operation counts toward `churn`, by this weight, if it leaves the machine or comes later than this turn."""

    machine: str
    turn: int
    weight: float


@dataclass(frozen=True)
class Steering:
    """Levels may also name `machine_time`, the time that machines work, and `churn`. The price of churn is given in
    what it costs at its level to move one ordinary operation by its own length."""

    levels: Sequence[Level]
    margins: Mapping[str, int] = field(default_factory=dict)  # seconds by which an order aims to beat its due date
    anchors: Mapping[OperationKey, Anchor] = field(default_factory=dict)
    waits: Sequence[int] = (0,)  # a repair is tried with new work put this many seconds into the previous plan
    early: bool = False  # whether to time all work early, even in a shop that plans backward


def steered(instance: Instance, steering: Steering) -> Instance:
    ops, jobs = copied(instance.plant.ops), copied(instance.plant.jobs)
    if steering.margins:
        margins = [steering.margins.get(job.order, 0) for job in instance.problem.jobs]
        jobs["due"] -= margins * (jobs["due"] != NEVER)
    numbers = instance.problem.shop.machine_numbers
    anchored = [
        (op, numbers[anchor.machine], anchor.turn, anchor.weight)
        for op, anchor in enumerate(map(steering.anchors.get, instance.keys if steering.anchors else ()))
        if anchor and anchor.machine in (own := instance.operations[op][1]).work and own.pinned_start is None
    ]
    if anchored:
        at, *columns = map(list, zip(*anchored, strict=True))
        ops["anchor_machine"][at], ops["anchor_turn"][at], ops["anchor_weight"][at] = columns
    return replace(instance, plant=instance.plant._replace(ops=ops, jobs=jobs))
