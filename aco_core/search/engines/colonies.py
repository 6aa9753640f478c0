"""Adapters that give each engine's kernels the one interface that the driver uses. A colony is one thread's search."""

from typing import Protocol, Self

import numpy as np

from aco_core.kernels.flow_shop import colony as flow_shop
from aco_core.kernels.flow_shop.list_scheduling import machines_by_stage, rows_of, work_of
from aco_core.kernels.job_shop import colony as job_shop
from aco_core.kernels.job_shop.graph import Graph
from aco_core.kernels.parallel_machines import colony as parallel
from aco_core.kernels.parallel_machines.sequences import MachineSequences
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.stages import ants as stages
from aco_core.kernels.stages.decoding import Line
from aco_core.kernels.stages.editing import Draft
from aco_core.kernels.stages.genes import genes_for
from aco_core.kernels.tables import ROW, ProblemData, Table, padded_copy
from aco_core.search.tables.instance import Instance
from aco_core.search.tables.working_time import in_working_time


class Colony(Protocol):
    def __init__(self, instance: Instance, weights: SearchWeights, rows: Table, rng: Table, number: int) -> None:
        """Search from these timed rows. `number` tells the colonies of one search apart."""

    def iterate(self, progress: float) -> None:
        """About a millisecond's work. `progress` runs from 0 to 1."""

    def best(self) -> tuple[float, Table]:
        """The least cost so far, and its rows."""

    def follow(self, leader: Self) -> None:
        """Continue from another colony's best plan."""


def _modes_of(data: ProblemData, rows: Table) -> Table:
    """The mode of each row."""
    machine_of = np.zeros(len(rows), int)
    machine_of[rows["op"]] = rows["machine"]
    modes: Table = np.flatnonzero(data.modes["machine"] == machine_of[data.modes["op"]])[rows["op"]]
    return modes


def rows_of_modes(data: ProblemData, modes: Table) -> Table:
    rows, chosen = np.zeros(len(modes), ROW), data.modes[modes]
    rows["op"], rows["machine"], rows["work"] = chosen["op"], chosen["machine"], chosen["work"]
    return rows


class ParallelMachinesColony:
    """Destroy and repair by ants, with local search and simulated annealing.

    On one machine, every other colony penalises giving up an order, so that both kinds of plan are searched.
    """

    def __init__(self, instance: Instance, weights: SearchWeights, rows: Table, rng: Table, number: int) -> None:
        data = instance.data
        plan = padded_copy(MachineSequences.of(data))
        state = parallel.AnnealingState.of(data, plan, weights, rng, penalises=number % 2 == 1)
        self.data, self.plan, self.state = data, plan, padded_copy(state)
        self.tables = (data, weights, plan, self.state)
        self.progress = 0.0
        self._restart(_modes_of(data, rows))

    def _restart(self, tasks: Table) -> None:
        for machine in range(len(self.data.machines)):
            assigned = tasks[self.data.modes["machine"][tasks] == machine]
            self.plan.sequences["size"][machine], self.plan.slots["task"][machine, 1 : len(assigned) + 1] = (
                len(assigned),
                assigned,
            )
        parallel.anneal(*self.tables, self.progress, True)

    def iterate(self, progress: float) -> None:
        self.progress = progress
        parallel.anneal(*self.tables, progress, False)

    def best(self) -> tuple[float, Table]:
        return self.state.status[0].best, rows_of_modes(self.data, self.state.best_tasks)

    def follow(self, leader: Self) -> None:
        self._restart(leader.state.best_tasks)


class StagesColony:
    """Simulated annealing on the operations' priorities, with pheromone on where to move."""

    def __init__(self, instance: Instance, weights: SearchWeights, rows: Table, rng: Table, number: int) -> None:
        data = instance.data
        genes = genes_for(data, rows, weights.warm)
        self.data, self.weights, self.state = data, weights, padded_copy(stages.AnnealingState.of(genes, rows, rng))
        self._restart(genes)

    def _restart(self, genes: Table) -> None:
        self.line = padded_copy(Line.of(self.data, genes))
        self.draft = padded_copy(Draft.of(self.data, self.line))
        stages.anneal(self.data, self.weights, self.line, self.draft, self.state, 0.0, True)

    def iterate(self, progress: float) -> None:
        stages.anneal(self.data, self.weights, self.line, self.draft, self.state, progress, False)

    def best(self) -> tuple[float, Table]:
        return self.state.status[0].best, self.state.best_rows

    def follow(self, leader: Self) -> None:
        self._restart(leader.state.best_genes)


class JobShopColony:
    """Tabu search on the critical path, restarted by ants."""

    def __init__(self, instance: Instance, weights: SearchWeights, rows: Table, rng: Table, number: int) -> None:
        data = in_working_time(instance.data)
        self.data, self.weights, self.graph = data, weights, padded_copy(Graph.of(data))
        self.state = padded_copy(job_shop.TabuState.of(data, rng))
        self._restart(_modes_of(data, rows))

    def _restart(self, modes: Table) -> None:
        self.state.best[:] = modes
        job_shop.tabu_search(self.data, self.weights, self.graph, self.state, True)

    def iterate(self, progress: float) -> None:
        job_shop.tabu_search(self.data, self.weights, self.graph, self.state, False)

    def best(self) -> tuple[float, Table]:
        return self.state.status[0].best, rows_of_modes(self.data, self.state.best)

    def follow(self, leader: Self) -> None:
        self._restart(leader.state.best)


class FlowShopColony:
    """Simulated annealing on the order sequence, then forward-backward sweeps.

    Every other colony searches the mirrored shop, whose neighbourhood holds other plans.
    """

    def __init__(self, instance: Instance, weights: SearchWeights, rows: Table, rng: Table, number: int) -> None:
        data = instance.data
        self.weights, self.work, self.stage_machines, self.mirrored = (
            weights,
            work_of(data),
            machines_by_stage(data),
            number % 2,
        )
        widths, step = np.array([len(machines) for machines in self.stage_machines]), -1 if self.mirrored else 1
        self.state = padded_copy(flow_shop.AnnealingState.of(self.work[::step], widths[::step], rng))
        self.iterate(0.0)

    def iterate(self, progress: float) -> None:
        flow_shop.anneal_and_sweep(self.weights, self.state, progress)

    def best(self) -> tuple[float, Table]:
        status = self.state.status[0]
        return status.best, rows_of(
            self.work, self.stage_machines, self.state.best, status.best_direction != self.mirrored
        )

    def follow(self, leader: Self) -> None:
        status, theirs = self.state.status[0], leader.state.status[0]
        status.best, status.sweeping = theirs.best, False
        status.best_direction = theirs.best_direction ^ leader.mirrored ^ self.mirrored
        for target, source in zip(self.state.best, leader.state.best, strict=True):
            target[:] = source
