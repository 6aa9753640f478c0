"""The plans that need no search: the dispatch rules', and the previous plan repaired."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from aco_core.kernels import dispatch as rules
from aco_core.kernels.dispatch import Queues, Rule, dispatch
from aco_core.kernels.general.decoding import GENE, Line, decode
from aco_core.kernels.tables import NEVER, NONE, ROW, Scratch, Table
from aco_core.model.orders import OperationKey
from aco_core.search.instance import Instance

RULES = {"fifo": Rule(rules.FIFO), "edd": Rule(rules.EDD), "wspt": Rule(rules.WSPT), "atcs": Rule(rules.ATCS)}


class Placing(NamedTuple):
    machine: str
    start: int


class PlannedLot(NamedTuple):
    number: int
    machine: str
    start: int
    quantity: float


class InLots(Placing):
    """The placing of an operation's first lot, with all of them."""

    lots: list[PlannedLot]


Placings = Mapping[OperationKey, Placing]


def dispatched(instance: Instance, chosen: list[Rule], compiled: bool) -> list[Table]:
    plant = instance.plant
    queues, scratch, run = Queues.of(plant), Scratch.of(plant), dispatch if compiled else dispatch.py_func
    results = [np.zeros(len(plant.ops), ROW) for _ in chosen]
    for rule, rows in zip(chosen, results, strict=True):
        run(plant, rule, queues, scratch, rows)
    return results


def repaired(instance: Instance, previous: Placings, compiled: bool, waits: Sequence[int] = (0,)) -> list[Table]:
    """Work that was planned keeps its machine, its turn and its batch. The rest takes the gaps, or its turn when its
    slack runs out, but not before so many seconds from now: there is one plan for each of the `waits`."""
    plant, ops = instance.plant, instance.plant.ops
    machines, starts = _kept_places(instance, previous)
    kept, pinned = machines != NONE, ops["pin"] != NONE
    work = np.minimum.reduceat(plant.modes["work"], ops["first_mode"])
    latest = np.minimum(plant.jobs["due"][ops["job"]], NEVER // 1024) - 2 * (work + ops["tail"])
    plans = []
    for wait in waits[: 1 if (kept | pinned).all() else None]:
        genes, new = np.zeros(len(ops), GENE), np.maximum(latest, np.maximum(ops["release"], wait) + ops["head"])
        genes["held"], genes["machine"] = kept | pinned, machines
        genes["key"] = np.where(pinned, ops["pin"], np.where(kept, starts, new))
        line = Line.of(plant, genes)
        (decode if compiled else decode.py_func)(plant, line)
        plans.append(line.rows)
    return plans


def _kept_places(instance: Instance, previous: Placings) -> tuple[Table, Table]:
    """For each operation its previous machine, or NONE if it cannot keep one; and its previous start."""
    plant, numbers, nowhere = instance.plant, instance.problem.shop.machine_numbers, Placing("", 0)
    places = [previous.get(key, nowhere) for key in instance.keys]
    machines = np.array([numbers.get(machine, NONE) for machine, _ in places])
    can = np.bincount(plant.modes["op"], plant.modes["machine"] == machines[plant.modes["op"]]) > 0
    starts = np.array([start for _, start in places]) - instance.problem.start
    return np.where(can & (plant.ops["pin"] == NONE), machines, NONE), starts
