"""The priority lists from which a search on sampled futures may start, and how one is handed to the next search."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from aco_core.kernels.sampling.tables import PriorityList
from aco_core.kernels.tables import NEVER, NONE, Table
from aco_core.model.orders import OperationKey
from aco_core.search.sampling.rollouts import list_of
from aco_core.search.tables.instance import Instance


class Priority(NamedTuple):
    """An operation's place in a list, and the machine that it must have, if any."""

    position: int
    machine: str | None


Priorities = Mapping[OperationKey, Priority]


def first_lists(instance: Instance, plan: PriorityList, earlier: Priorities) -> Iterator[PriorityList]:
    yield list_of(plan.order, plan.choices["machine"])
    yield from map(list_of, _by_due_dates(instance))
    if earlier:
        yield _carried_over(instance, plan, earlier)


def to_priorities(instance: Instance, priorities: PriorityList) -> Priorities:
    machines = [None if number == NONE else instance.machines[number] for number in priorities.choices["machine"]]
    return {instance.keys[op]: Priority(at, machines[op]) for at, op in enumerate(priorities.order.tolist())}


def _by_due_dates(instance: Instance) -> Iterator[Table]:
    """Work that shares a tool or a crew, or else a family, runs in turn. So the group with the most to do by a date
    goes first: either among work that is due then, or as early as its own and its later dates ask."""
    ops, booking = instance.data.ops, instance.booking.data
    dues, options = instance.data.jobs["due"][ops["job"]] - ops["tail"], booking.options[booking.tasks["first_option"]]
    resources = np.append(booking.uses["resource"], NONE)[options["first_use"]]
    groups = np.where(options["end_use"] > options["first_use"], resources, -2 - ops["family"])
    is_due_by, work = (groups[:, None] == groups) & (dues[:, None] >= dues), options["work"]
    loads = is_due_by @ work
    yield np.lexsort((work, -loads, dues))
    group_slacks = np.where(is_due_by.T, dues - loads, NEVER).min(axis=1)
    yield np.lexsort((work, group_slacks + (is_due_by & ~is_due_by.T) @ work))


def _carried_over(instance: Instance, plan: PriorityList, earlier: Priorities) -> PriorityList:
    """New work comes in where the plan has it."""
    numbers, keys = instance.problem.shop.machine_numbers, np.argsort(plan.order).astype(float)
    machines = np.full(len(keys), NONE)
    for op, key in enumerate(instance.keys):
        if found := earlier.get(key):
            keys[op] = found.position
            if found.machine and found.machine in instance.operations[op][1].work:
                machines[op] = numbers[found.machine]
    return list_of(np.argsort(keys, kind="stable"), machines)
