"""The plans that need no search: the dispatch rules', and the previous plan repaired."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aco_core.kernels import dispatch as rules
from aco_core.kernels.dispatch import Rule, dispatch, empty_queues
from aco_core.kernels.stages.decoding import GENE, Line, decode
from aco_core.kernels.tables import NEVER, NONE, ROW, Scratch, Table
from aco_core.model.problem import Problem
from aco_core.search.plans.assignments import Assignment, Assignments
from aco_core.search.plans.booked_plans import dispatched_with_resources, repaired_with_resources
from aco_core.search.tables.arrays import copied
from aco_core.search.tables.instance import Instance

RULES = {"fifo": Rule(rules.FIFO), "edd": Rule(rules.EDD), "wspt": Rule(rules.WSPT), "atcs": Rule(rules.ATCS)}
MOST_WAITS_TO_MEND = 200


def has_waits_slow_to_mend(problem: Problem) -> bool:
    """With batches and many longest waits, mending a plan that lets work wait for long can take minutes."""
    if all(machine.capacity == 1 for machine in problem.shop.machines.values()):
        return False
    lags = (lag for job in problem.jobs for operation in job.operations for lag in operation.lags.values())
    return sum(lag.most is not None for lag in lags) > MOST_WAITS_TO_MEND


def dispatched(instance: Instance, chosen: list[Rule], compiled: bool) -> list[Table]:
    """One plan for each of the dispatch rules. Where waits are slow to mend, those that go by due dates are enough."""
    if instance.needs_booking:
        if len(chosen) > 1 and has_waits_slow_to_mend(instance.problem):
            chosen = [rule for rule in chosen if rule.kind in (rules.EDD, rules.ATCS)] or chosen
        return [dispatched_with_resources(instance, rule, compiled) for rule in chosen]
    data = instance.data
    scratch, run = Scratch.of(data), dispatch if compiled else dispatch.py_func
    results = [np.zeros(len(data.ops), ROW) for _ in chosen]
    for rule, rows in zip(chosen, results, strict=True):
        run(data, rule, empty_queues(data, rule, data.modes["machine"]), scratch, rows)
    return results


def holding_batches(instance: Instance, rows: Table) -> Instance:
    """The instance in which no batch starts sooner than in these rows. Timing would undo a rule's wait to fill one."""
    ops, batched = copied(instance.data.ops), rows[instance.data.machines["capacity"][rows["machine"]] > 1]
    if not len(batched) or (instance.needs_booking and instance.booking.data.has_ties):
        return instance
    ops["release"][batched["op"]] = batched["start"]
    return replace(instance, data=instance.data._replace(ops=ops), _booking=[])


def repaired(instance: Instance, previous: Assignments, compiled: bool, waits: Sequence[int] = (0,)) -> list[Table]:
    """The previous plan, repaired: one version for each of the `waits`.

    Work that was planned keeps its machine, its turn and its batch. New work fills the gaps, or takes its turn when
    its slack runs out, but not sooner than that wait, in seconds from now.
    """
    data, ops = instance.data, instance.data.ops
    work = np.minimum.reduceat(data.modes["work"], ops["first_mode"])
    latest = np.minimum(data.jobs["due"][ops["job"]], NEVER // 1024) - 2 * (work + ops["tail"])
    new_keys = [np.maximum(latest, np.maximum(ops["release"], wait) + ops["head"]) for wait in waits]
    if instance.needs_booking:
        return repaired_with_resources(instance, previous, compiled, new_keys)
    machines, starts = _kept_places(instance, previous)
    kept, pinned = machines != NONE, ops["pin"] != NONE
    plans = []
    for new in new_keys[: 1 if (kept | pinned).all() else None]:
        genes = np.zeros(len(ops), GENE)
        genes["held"], genes["machine"] = kept | pinned, machines
        genes["key"] = np.where(pinned, ops["pin"], np.where(kept, starts, new))
        line = Line.of(data, genes)
        (decode if compiled else decode.py_func)(data, line)
        plans.append(line.rows)
    return plans


def _kept_places(instance: Instance, previous: Assignments) -> tuple[Table, Table]:
    """For each operation its previous machine, or NONE if it cannot keep one; and its previous start."""
    data, numbers, nowhere = instance.data, instance.problem.shop.machine_numbers, Assignment("", 0)
    places = [previous.get(key, nowhere) for key in instance.keys]
    machines = np.array([numbers.get(place.machine, NONE) for place in places])
    can = np.bincount(data.modes["op"], data.modes["machine"] == machines[data.modes["op"]]) > 0
    starts = np.array([place.start for place in places]) - instance.problem.start
    return np.where(can & (data.ops["pin"] == NONE), machines, NONE), starts
