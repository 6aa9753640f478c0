"""The colonies as the search drives them. Which one runs follows from the problem's shape."""

from typing import Protocol, Self

import numpy as np

from aco_core.kernels import tables as t
from aco_core.kernels.flow_shop import colony as flow
from aco_core.kernels.flow_shop.listing import banks_of, is_flow_shop, rows_of, work_of
from aco_core.kernels.general import ants as stages
from aco_core.kernels.general.decoding import Line
from aco_core.kernels.general.editing import Draft
from aco_core.kernels.general.genes import genes_for
from aco_core.kernels.job_shop import colony as critical
from aco_core.kernels.job_shop.graph import Graph
from aco_core.kernels.parallel_machines import colony as parallel
from aco_core.kernels.parallel_machines.lanes import Lanes
from aco_core.kernels.search_weights import Guide
from aco_core.kernels.tables import NONE, ROW, Plant, Table, apart
from aco_core.model.shop import Shop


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


def _modes_of(plant: Plant, rows: Table) -> Table:
    machine_of = np.zeros(len(rows), int)
    machine_of[rows["op"]] = rows["machine"]
    modes: Table = np.flatnonzero(plant.modes["machine"] == machine_of[plant.modes["op"]])[rows["op"]]
    return modes


def rows_of_modes(plant: Plant, modes: Table) -> Table:
    rows, chosen = np.zeros(len(modes), ROW), plant.modes[modes]
    rows["op"], rows["machine"], rows["work"] = chosen["op"], chosen["machine"], chosen["work"]
    return rows


class ParallelColony:
    def __init__(self, plant: Plant, guide: Guide, rows: Table, stream: Table, number: int) -> None:
        floor = apart(Lanes.of(plant))
        self.plant, self.floor, self.nest = plant, floor, apart(parallel.Nest.of(plant, floor, guide, stream))
        self.tables = (plant, guide, floor, self.nest)
        self.progress = 0.0
        self._begin(_modes_of(plant, rows))

    def _begin(self, tasks: Table) -> None:
        for machine in range(len(self.plant.machines)):
            own = tasks[self.plant.modes["machine"][tasks] == machine]
            self.floor.lanes["size"][machine], self.floor.slots["task"][machine, 1 : len(own) + 1] = len(own), own
        parallel.forage(*self.tables, self.progress, True)

    def iterate(self, progress: float) -> None:
        self.progress = progress
        parallel.forage(*self.tables, progress, False)

    def best(self) -> tuple[float, Table]:
        return self.nest.tally[0].best, rows_of_modes(self.plant, self.nest.best_tasks)

    def follow(self, leader: Self) -> None:
        self._begin(leader.nest.best_tasks)


class StageColony:
    def __init__(self, plant: Plant, guide: Guide, rows: Table, stream: Table, number: int) -> None:
        genes = genes_for(plant, rows, guide.warm)
        self.plant, self.guide, self.nest = plant, guide, apart(stages.Nest.of(genes, rows, stream))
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
        self.plant, self.guide, self.graph = plant, guide, apart(Graph.of(plant))
        self.nest = apart(critical.Nest.of(plant, stream))
        self._begin(_modes_of(plant, rows))

    def _begin(self, modes: Table) -> None:
        self.nest.best[:] = modes
        critical.forage(self.plant, self.guide, self.graph, self.nest, True)

    def iterate(self, progress: float) -> None:
        critical.forage(self.plant, self.guide, self.graph, self.nest, False)

    def best(self) -> tuple[float, Table]:
        return self.nest.tally[0].best, rows_of_modes(self.plant, self.nest.best)

    def follow(self, leader: Self) -> None:
        self._begin(leader.nest.best)


class FlowColony:
    """Every other colony searches the mirrored shop, which has other plans within easy reach."""

    def __init__(self, plant: Plant, guide: Guide, rows: Table, stream: Table, number: int) -> None:
        self.guide, self.work, self.banks, self.mirrored = guide, work_of(plant), banks_of(plant), number % 2
        widths, step = np.array([len(bank) for bank in self.banks]), -1 if self.mirrored else 1
        self.nest = apart(flow.Nest.of(self.work[::step], widths[::step], stream))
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
