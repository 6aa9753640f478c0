"""Rolling a priority list out through sampled futures, and the lists that stand for a plan."""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.rng import new_rng
from aco_core.kernels.sampling.annealing import Annealing, anneal
from aco_core.kernels.sampling.tables import CHOICE, Floor, Futures, Prices, PriorityList
from aco_core.kernels.tables import NONE, ROW, Table, padded_copy
from aco_core.search.sampling.futures import FutureSampler


class Outcome(NamedTuple):
    costs: Table  # by sample
    job_ends: Table  # by sample and job


class Rollouts:
    """The kernel with one thread's working space."""

    def __init__(self, sampler: FutureSampler, prices: Prices) -> None:
        self.sampler, self.tables = sampler, (sampler.instance.data, sampler.instance.booking.data, prices)
        self.floor = padded_copy(Floor.of(*self.tables[:2]))

    def outcome(self, priorities: PriorityList, futures: Futures) -> Outcome:
        state = Annealing.of(priorities, futures, new_rng(0, 0))
        self.anneal(state, futures, 1.0, 1.0)
        return Outcome(state.costs, state.job_ends)

    def anneal(self, state: Annealing, futures: Futures, temperature: float, slack: float) -> None:
        anneal(*self.tables, futures, state, self.floor, temperature, slack)

    def expected_rows(self, priorities: PriorityList) -> Table:
        """The plan that the list gives if all goes as expected, for a shop without batches. It is yet to be timed."""
        self.outcome(priorities, self.sampler.expected())
        ops, modes = self.floor.ops[: len(priorities.order)], self.sampler.instance.data.modes
        modes = modes[modes["op"] < len(ops)]
        chosen = modes[modes["machine"] == ops["machine"][modes["op"]]][np.argsort(ops["start"], kind="stable")]
        rows = np.zeros(len(ops), ROW)
        for name in ("op", "machine", "work"):
            rows[name] = chosen[name]
        return rows


def following(rows: Table) -> PriorityList:
    """The list that keeps to this plan: to its machines, its sequences and its batches."""
    rows = rows[np.lexsort((rows["machine"], rows["start"]))]
    rows = rows[np.sort(np.unique(rows["op"], return_index=True)[1])]  # an operation in lots counts as one
    is_new_run = np.append(True, (np.diff(rows["start"]) != 0) | (np.diff(rows["machine"]) != 0))
    choices = np.zeros(len(rows), CHOICE)
    for name, values in (("machine", rows["machine"]), ("held", 1), ("batch", np.cumsum(is_new_run))):
        choices[name][rows["op"]] = values
    return PriorityList(rows["op"].copy(), choices)


def list_of(order: Table, machines: Table | int = NONE) -> PriorityList:
    """A list under which no machine waits. `machines` is by operation."""
    choices = np.zeros(len(order), CHOICE)
    choices["machine"], choices["batch"] = machines, NONE
    return PriorityList(order, choices)
