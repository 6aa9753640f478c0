"""The colonies as the search drives them. Which one runs follows from the problem's shape."""

import os
from typing import Any, Protocol, Self

import numpy as np

from aco_core.kernels import tables as t
from aco_core.kernels.critical import colony as critical
from aco_core.kernels.critical.graph import Graph
from aco_core.kernels.flow import colony as flow
from aco_core.kernels.flow.listing import banks_of, is_flow_shop, rows_of, work_of
from aco_core.kernels.guide import Guide
from aco_core.kernels.parallel import colony as parallel
from aco_core.kernels.parallel.lanes import Lanes
from aco_core.kernels.stages import ants as stages
from aco_core.kernels.stages.decoding import Line
from aco_core.kernels.stages.editing import Draft
from aco_core.kernels.stages.genes import genes_for
from aco_core.kernels.tables import NONE, ROW, Plant, Table, apart
from aco_core.shop import Shop


class Colony(Protocol):
    def __init__(self, plant: Plant, guide: Guide, rows: Table, stream: Table, number: int) -> None:
        """Search from these timed rows. `number` tells the colonies of one search apart."""

    def iterate(self, progress: float) -> None:
        """About a millisecond's work. `progress` runs from 0 to 1."""

    def best(self) -> tuple[float, Table]:
        """The least cost so far, and its rows."""

    def follow(self, leader: Self) -> None:
        """Go on from another colony's best."""


Engine = type[Colony]


def engine_for(plant: Plant, weights: Table) -> Engine:
    if is_single_stage(plant):
        return ParallelColony
    if np.flatnonzero(weights).tolist() == [t.MAKESPAN] and _is_job_shop(plant):
        return FlowColony if is_flow_shop(plant) else CriticalColony
    return StageColony


def engine_for_shop(shop: Shop) -> Engine:
    """The engine that the shop's orders will most likely need."""
    steps = max(len(product.processes or product.route) for product in shop.products.values())
    batches = any(machine.capacity > 1 for machine in shop.machines.values())
    return StageColony if steps > 1 or batches else ParallelColony


def is_single_stage(plant: Plant) -> bool:
    """No order has more than one operation, and no machine takes batches."""
    sizes = plant.jobs["end_op"] - plant.jobs["first_op"]
    batches = plant.machines["capacity"][plant.modes["machine"]] > 1
    return bool((sizes + (plant.jobs["ended"] > 0) <= 1).all() and not batches.any())


def _is_job_shop(plant: Plant) -> bool:
    """Each order is a chain, and no machine has shifts, setups or batches."""
    ops, machines = plant.ops, plant.machines[plant.modes["machine"]]
    follows = np.flatnonzero(ops["job"][1:] == ops["job"][:-1]) + 1
    if (ops["end_before"] - ops["first_before"])[follows].min(initial=1) == 0:
        return False
    chained = np.array_equal(plant.links[ops["first_before"][follows]], follows - 1)
    plain = (machines["capacity"] == 1).all() and (machines["calendar"] == NONE).all()
    return bool(chained and plain and not plant.setup_time.any())


def knobs(defaults: Any, name: str = "K") -> Any:
    K = np.zeros(40)
    for item in (defaults + " " + os.environ.get(name, "")).split():
        k, v = item.split("=")
        K[int(k)] = float(v)
    return K


def _modes_of(plant: Plant, rows: Table) -> Table:
    machine_of = np.zeros(len(rows), int)
    machine_of[rows["op"]] = rows["machine"]
    modes: Table = np.flatnonzero(plant.modes["machine"] == machine_of[plant.modes["op"]])[rows["op"]]
    return modes


def _rows_of(plant: Plant, modes: Table) -> Table:
    rows, chosen = np.zeros(len(modes), ROW), plant.modes[modes]
    rows["op"], rows["machine"], rows["work"] = chosen["op"], chosen["machine"], chosen["work"]
    return rows


class ParallelColony:
    def __init__(self, plant: Plant, guide: Guide, rows: Table, stream: Table, number: int) -> None:
        floor = apart(Lanes.of(plant))
        K = knobs("0=10 1=4 2=3 3=.7 4=1 5=.01 6=.3 7=.2 8=.01 9=1 10=.02 11=.3 12=.5 13=1 15=.3 16=.3 17=.3 18=0 0=6 16=.05 20=30 21=10 22=.5 23=0 24=.45 25=2 26=.4 27=.02 30=.2 31=.5 32=0 20=24 7=.1 8=.003 11=.03 17=1 1=3 3=.9 33=.7 34=1")
        K[35] = plant.modes['work'].mean()
        K[14] = plant.setup_time.sum() / max(1, np.count_nonzero(plant.setup_time))
        self.plant, self.floor, self.nest = plant, floor, apart(parallel.Nest.of(plant, floor, guide, stream, K))
        self.tables = (plant, guide, floor, self.nest)
        self._begin(_modes_of(plant, rows))

    def _begin(self, tasks: Table) -> None:
        for machine in range(len(self.plant.machines)):
            own = tasks[self.plant.modes["machine"][tasks] == machine]
            self.floor.lanes["size"][machine], self.floor.slots["task"][machine, 1 : len(own) + 1] = len(own), own
        parallel.forage(*self.tables, 0.0, True)

    def iterate(self, progress: float) -> None:
        parallel.forage(*self.tables, progress, False)

    def best(self) -> tuple[float, Table]:
        return self.nest.tally[0].best, _rows_of(self.plant, self.nest.best_tasks)

    def follow(self, leader: Self) -> None:
        self._begin(leader.nest.best_tasks)


class StageColony:
    def __init__(self, plant: Plant, guide: Guide, rows: Table, stream: Table, number: int) -> None:
        K = knobs("0=2 1=.04 2=20 3=.03 4=.2 16=.5 5=.2 6=.4 7=.6 8=1 9=.4 10=.7 13=100 14=.3 15=0 11=.5 12=.5")
        genes = genes_for(plant, rows, guide.warm)
        self.plant, self.guide, self.nest = plant, guide, apart(stages.Nest.of(plant, genes, rows, stream, K))
        self._begin(genes)

    def _begin(self, genes: Table) -> None:
        self.line = apart(Line.of(self.plant, genes))
        self.draft = apart(Draft.of(self.plant, self.line))
        stages.forage(self.plant, self.guide, self.line, self.draft, self.nest, 0.0, True)

    def iterate(self, progress: float) -> None:
        stages.forage(self.plant, self.guide, self.line, self.draft, self.nest, progress, False)

    def best(self) -> tuple[float, Table]:
        return self.nest.tally[0].best, self.nest.best_rows

    def follow(self, leader: Self) -> None:
        self._begin(leader.nest.best_genes)


class CriticalColony:
    def __init__(self, plant: Plant, guide: Guide, rows: Table, stream: Table, number: int) -> None:
        self.K = knobs("0=.5 1=9 2=.7 3=2000 4=.05 5=2 6=0 10=6 11=.2 12=2 13=.05 14=.005 15=3 16=.5 17=.3 18=.6")
        self.plant, self.guide, self.graph = plant, guide, apart(Graph.of(plant))
        self.nest = apart(critical.Nest.of(plant, stream, self.K))
        self.begin(_modes_of(plant, rows))

    def begin(self, modes: Table) -> None:
        self.nest.best[:] = modes
        critical.forage(self.plant, self.guide, self.graph, self.nest, True)

    def iterate(self, progress: float) -> None:
        critical.forage(self.plant, self.guide, self.graph, self.nest, False)

    def best(self) -> tuple[float, Table]:
        return self.nest.tally[0].best, _rows_of(self.plant, self.nest.best)

    def follow(self, leader: Self) -> None:
        self.begin(leader.nest.best)


class FlowColony:
    """Every other colony searches the mirrored shop, which has other plans within easy reach."""

    def __init__(self, plant: Plant, guide: Guide, rows: Table, stream: Table, number: int) -> None:
        K = knobs("11=.07 12=3 13=.15 14=.03 15=2.5 16=.5 17=.3 18=.6 19=.4 20=2 21=.1 22=.35 23=.2 24=.06 25=10 26=10")
        self.guide, self.work, self.banks, self.mirrored = guide, work_of(plant), banks_of(plant), number % 2
        widths, step = np.array([len(bank) for bank in self.banks]), -1 if self.mirrored else 1
        self.nest = apart(flow.Nest.of(self.work[::step], widths[::step], stream, K))
        self.iterate(0.0)

    def iterate(self, progress: float) -> None:
        flow.forage(self.guide, self.nest, progress)

    def best(self) -> tuple[float, Table]:
        tally = self.nest.tally[0]
        return tally.best, rows_of(self.work, self.banks, self.nest.best, tally.best_side != self.mirrored)

    def follow(self, leader: Self) -> None:
        tally, theirs = self.nest.tally[0], leader.nest.tally[0]
        tally.best, tally.polishing = theirs.best, False
        tally.best_side = theirs.best_side ^ leader.mirrored ^ self.mirrored
        for own, table in zip(self.nest.best, leader.nest.best, strict=True):
            own[:] = table
