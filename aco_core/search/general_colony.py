"""The general engine's colonies, with the interface of `colonies.Colony`."""

import math
from typing import Self

import numpy as np

from aco_core.kernels.general import lots
from aco_core.kernels.general.annealing import AnnealingState, anneal
from aco_core.kernels.general.booking import BookingList
from aco_core.kernels.general.current import Search
from aco_core.kernels.general.finishing import Finish
from aco_core.kernels.general.profiles import Timeline
from aco_core.kernels.general.tables import BOOKING
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import Table, padded_copy
from aco_core.search.instance import Instance
from aco_core.search.lots import most_rows, split_rules_for_search
from aco_core.search.timing import on_their_machines

HOT, COLD = 2.0, 0.1
SLACK = 30.0


class GeneralColony:
    """Simulated annealing on the order in which operations are booked."""

    def __init__(self, instance: Instance, weights: SearchWeights, rows: Table, rng: Table, number: int) -> None:
        self.data, self.booking, self.weights = instance.data, instance.booking.data, weights
        rows = on_their_machines(instance, rows)
        self.state = padded_copy(AnnealingState.of(self.data, self.booking, rows, rng))
        self._restart(rows)

    def _restart(self, rows: Table) -> None:
        self.search = padded_copy(Search.of(self.data, self.booking, self.weights.by_term, rows))
        anneal(self.data, self.booking, self.weights, self.search, self.state, 1.0, 1.0, True)

    def iterate(self, progress: float) -> None:
        unit = self.weights.unit * (0.05 if self.weights.minimises_length else 1)
        temperature = unit * HOT * (COLD / HOT) ** progress
        anneal(self.data, self.booking, self.weights, self.search, self.state, temperature, SLACK * unit, False)

    def best(self) -> tuple[float, Table]:
        return self.state.tally[0].best, self.state.best_rows

    def follow(self, leader: Self) -> None:
        self._restart(leader.state.best_rows)


class LotsColony:
    """Simulated annealing on lots, for a problem that only the general engine can time."""

    HOT, COLD = 0.05, 1e-4  # in the weights' units

    def __init__(self, instance: Instance, weights: SearchWeights, rows: Table, rng: Table, number: int) -> None:
        data, booking, size = instance.data, instance.booking.data, most_rows(instance)
        self.weights, self.tables = weights, (data, booking, split_rules_for_search(instance), weights)
        current, best, trial = np.zeros((3, size), BOOKING)
        status, empty = np.array([(0, 0, math.inf, math.inf)], lots.STATUS), Timeline.of(data, booking)
        plan, finish = BookingList.of(data, trial), Finish.of(data, size)
        self.search = padded_copy(lots.LotSearch(rng, status, current, best, plan, empty, empty, finish))
        self._restart(on_their_machines(instance, rows))

    def _restart(self, rows: Table) -> None:
        self.search.rows[: len(rows)], self.search.status["count"], self.search.status["cost"] = (
            rows,
            len(rows),
            math.inf,
        )
        lots.anneal_lots(*self.tables, self.search, 0.0)

    def iterate(self, progress: float) -> None:
        lots.anneal_lots(*self.tables, self.search, self.weights.unit * self.HOT * (self.COLD / self.HOT) ** progress)

    def best(self) -> tuple[float, Table]:
        status = self.search.status[0]
        return status.best, self.search.best_rows[: status.best_count]

    def follow(self, leader: Self) -> None:
        self._restart(leader.best()[1])
