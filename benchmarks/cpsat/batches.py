"""Batches in the direct model. The longest member leads a batch, and holds the machine and the people for all."""

import math
from collections import defaultdict
from typing import Any

from aco_core.model.shop import Shop
from benchmarks.cpsat.tasks import Task

PARTS = 1000  # of a unit of volume


def add_batches(model: Any, shop: Shop, tasks: list[Task]) -> None:
    groups = defaultdict(list)
    for task in tasks:
        if any(shop.machines[name].capacity > 1 for name in task.on_machine):
            groups[task.operation.step.process, task.job.family].append(task)
    for group in groups.values():
        group.sort(key=lambda task: -max(task.operation.work.values()))
        for place, leader in enumerate(group):
            members = [task for task in group[place + 1 :] if _let_join(model, shop, task, leader)]
            _limit_batch(model, shop, leader, members)


def _let_join(model: Any, shop: Shop, task: Task, leader: Task) -> bool:
    machines = [chosen for name, chosen in leader.on_machine.items() if _can_share(shop, name, task, leader)]
    if machines:
        joins = task.leaders[leader] = model.new_bool_var("")
        model.add_bool_or(machines).only_enforce_if(joins)
        model.add(task.start == leader.start).only_enforce_if(joins)
        model.add(task.end == leader.end).only_enforce_if(joins)
    return bool(machines)


def _can_share(shop: Shop, name: str, task: Task, leader: Task) -> bool:
    return (
        shop.machines[name].capacity > 1
        and task.operation.work.get(name, math.inf) <= leader.operation.work[name]
        and task.operation.needs.get(name) == leader.operation.needs.get(name)
        and _size(task) + _size(leader) <= PARTS * (shop.machines[name].volume or math.inf)
    )


def _limit_batch(model: Any, shop: Shop, leader: Task, members: list[Task]) -> None:
    if not members:
        return
    places, room = [], []
    for name, chosen in leader.on_machine.items():
        machine = shop.machines[name]
        places.append(chosen * min(len(members), machine.capacity - 1))
        free = int(PARTS * machine.volume) - _size(leader) if machine.volume else sum(map(_size, members))
        room.append(chosen * free)
    model.add(sum(task.leaders[leader] for task in members) <= sum(places))
    model.add(sum(_size(task) * task.leaders[leader] for task in members) <= sum(room))


def _size(task: Task) -> int:
    return math.ceil(round(PARTS * task.job.quantity * task.job.size, 3))  # rounded first: 0.1 * 3 is above 0.3
