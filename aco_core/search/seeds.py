"""The plans that need no search: the dispatch rules', and the previous plan repaired."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from aco_core.kernels import dispatch as rules
from aco_core.kernels.dispatch import Queues, Rule, dispatch
from aco_core.kernels.stages.decoding import GENE, Line, decode
from aco_core.kernels.tables import NEVER, NONE, ROW, Scratch, Table
from aco_core.orders import Step
from aco_core.search.instance import Instance

RULES = {"fifo": Rule(rules.FIFO), "edd": Rule(rules.EDD), "wspt": Rule(rules.WSPT), "atcs": Rule(rules.ATCS)}


class Placing(NamedTuple):
    machine: str
    start: int


Key = tuple[str, Step]  # an order and a step, which stay the same from plan to plan
Placings = Mapping[Key, Placing]


def dispatched(instance: Instance, chosen: list[Rule], compiled: bool) -> list[Table]:
    plant = instance.plant
    queues, scratch, run = Queues.of(plant), Scratch.of(plant), dispatch if compiled else dispatch.py_func
    results = [np.zeros(len(plant.ops), ROW) for _ in chosen]
    for rule, rows in zip(chosen, results, strict=True):
        run(plant, rule, queues, scratch, rows)
    return results


def repaired(instance: Instance, previous: Placings, compiled: bool, not_before: int = 0) -> Table:
    """Work that was planned keeps its machine, its turn and its batch. The rest takes the gaps, or its turn when its
    slack runs out, but `not_before` so many seconds from now."""
    plant, start = instance.plant, instance.problem.start
    ops, numbers = plant.ops, {name: number for number, name in enumerate(instance.machines)}
    work = np.minimum.reduceat(plant.modes["work"], ops["first_mode"])
    latest = np.minimum(plant.jobs["due"][ops["job"]], NEVER // 1024) - 2 * (work + ops["tail"])
    keys = np.where(
        ops["pin"] == NONE, np.maximum(latest, np.maximum(ops["release"], not_before) + ops["head"]), ops["pin"]
    ).tolist()
    genes = []
    for (job, operation), key in zip(instance.operations, keys, strict=True):
        placing = previous.get((job.order, operation.step))
        if operation.pinned_start is None and placing and placing.machine in operation.work:
            genes.append((True, numbers[placing.machine], placing.start - start))
        else:
            genes.append((operation.pinned_start is not None, NONE, key))
    line = Line.of(plant, np.array(genes, GENE))
    (decode if compiled else decode.py_func)(plant, line)
    return line.rows
