"""The colonies as the search drives them. Which one runs follows from the problem's shape."""

import math
import os
from collections.abc import Callable
from typing import Protocol

import numpy as np

from aco_core.kernels.guide import Guide
from aco_core.kernels.parallel import colony as parallel
from aco_core.kernels.parallel.lanes import Lanes
from aco_core.kernels.parallel.moves import Agenda
from aco_core.kernels.parallel.pheromone import Trails
from aco_core.kernels.stages import ants as stages
from aco_core.kernels.stages.decoding import GENE, Line
from aco_core.kernels.stages.editing import Draft
from aco_core.kernels.tables import NONE, ROW, Plant, Table
from aco_core.shop import Shop


class Colony(Protocol):
    def begin(self, guide: Guide, rows: Table) -> None:
        """Search from these timed rows, under this guide."""

    def iterate(self, progress: float) -> None:
        """About a millisecond's work. `progress` runs from 0 to 1."""

    def best(self) -> tuple[float, Table]:
        """The least cost since `begin`, and its rows."""


Engine = Callable[[Plant, Table], Colony]  # makes a colony from a plant and a stream of random numbers


def engine_for(plant: Plant) -> Engine:
    return ParallelColony if is_single_stage(plant) else StageColony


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


def knobs(defaults):
    K = np.zeros(32)
    K[: len(defaults)] = defaults
    for item in os.environ.get("K", "").split():
        k, v = item.split("=")
        K[int(k)] = float(v)
    return K


class ParallelColony:
    def __init__(self, plant: Plant, stream: Table) -> None:
        self.plant, self.floor, self.trails, self.agenda = plant, Lanes.of(plant), Trails.of(plant), Agenda.of(plant)
        K = knobs([10, 4, 3, 0.7, 0, 0.01, 0.3, 0.3, 0.01, 1.0, 0.02, 0.3, 0.5, 1, 0, 0.1])
        K[14] = plant.setup_time.sum() / max(1, np.count_nonzero(plant.setup_time))
        self.nest = parallel.Nest.of(self.floor, stream, np.zeros(len(plant.ops), ROW), K)

    def begin(self, guide: Guide, rows: Table) -> None:
        modes, machine_of = self.plant.modes, np.zeros(len(rows), int)
        machine_of[rows["op"]] = rows["machine"]
        tasks = np.flatnonzero(modes["machine"] == machine_of[modes["op"]])[rows["op"]]
        for machine in range(len(self.plant.machines)):
            own = tasks[rows["machine"] == machine]
            self.floor.lanes["size"][machine], self.floor.slots["task"][machine, 1 : len(own) + 1] = len(own), own
        self.guide, self.nest.best_cost[0] = guide, math.inf
        parallel.forage(self.plant, guide, self.floor, self.trails, self.agenda, self.nest, 0.0, True)

    def iterate(self, progress: float) -> None:
        parallel.forage(self.plant, self.guide, self.floor, self.trails, self.agenda, self.nest, progress, False)

    def best(self) -> tuple[float, Table]:
        return self.nest.best_cost[0], self.nest.best_rows


class StageColony:
    def __init__(self, plant: Plant, stream: Table) -> None:
        self.plant, self.stream = plant, stream

    def begin(self, guide: Guide, rows: Table) -> None:
        plant = self.plant
        genes = np.zeros(len(rows), GENE)
        genes["machine"], genes["key"][rows["op"]] = NONE, rows["start"]
        self.guide, self.line = guide, Line.of(plant, genes)
        self.draft = Draft.of(plant, self.line)
        edges = np.quantile(genes["key"][plant.jobs["first_op"][plant.ops["job"]]], np.linspace(0, 1, stages.BANDS + 1))
        trails = np.zeros((len(plant.jobs), stages.BANDS))
        self.nest = stages.Nest(self.stream, trails, edges, np.full(1, math.inf), genes.copy(), rows.copy())
        stages.forage(plant, guide, self.line, self.draft, self.nest, 0.0, True)

    def iterate(self, progress: float) -> None:
        stages.forage(self.plant, self.guide, self.line, self.draft, self.nest, progress, False)

    def best(self) -> tuple[float, Table]:
        return self.nest.best_cost[0], self.nest.best_rows
