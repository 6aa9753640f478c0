"""The general engine's pheromone: the trails of the best ants so far, from which new ants build their lists.

A trail is a whole plan: who goes before whom, who shares a batch, and which machine and people each operation has. As
in population-based ant colony optimisation (Guntsch and Middendorf, 2002), a trail evaporates by being dropped.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NONE, Table
from aco_core.search.tables.instance import Instance

CROWDING = 0.5  # at first, of two trails that are nearer than this share of the mean distance, the worse one is dropped
LAST_SHARE = 0.3  # of the trails, which are still kept as the search ends
BETWEEN = 0.7  # the share of the ants that walk between two trails, where they can; the others change over once
EARLIER_PLANS = "earlier plans"  # in an instance's memo: rows that the ants of an earlier search have left
HANDED_ON = 3  # trails, besides the best, from one live search to the next


class Genes(NamedTuple):
    """By operation."""

    keys: Table  # about its start
    wanted: Table  # its option, or NONE to leave the choice open
    runs: Table  # the same number for the members of a batch


@dataclass(frozen=True)
class Trail:
    cost: float
    rows: Table  # in the order in which they are booked

    @cached_property
    def genes(self) -> Genes:
        rows, by_op = self.rows, np.argsort(self.rows["op"])
        keys = np.maximum.accumulate(rows["setup_start"]) + np.arange(len(rows)) / len(rows)
        runs = np.cumsum(rows["joins"] == 0) - 1
        # Any member may come to lead a batch, so each wants what its leader wanted.
        is_open = rows["wanted"][rows["joins"] == 0][runs] == NONE
        return Genes(keys[by_op], np.where(is_open, NONE, rows["option"])[by_op], runs[by_op])


class Pheromone:
    def __init__(self, instance: Instance) -> None:
        data = instance.data
        self.trails: list[Trail] = []  # the best first
        self.most_trails = 3
        self._jobs = data.ops["job"]
        # Halfway between two good plans lies another, unless neighbours on a machine must suit each other.
        has_neighbours = data.machines["capacity"].max() > 1 or data.setup_time.any() or instance.booking.data.has_ties
        self._share_between = 0.0 if has_neighbours else BETWEEN

    @staticmethod
    def shared_by(instance: Instance, weights: SearchWeights) -> "Pheromone":
        """The one that all colonies use which search this instance with these weights."""
        key = ("pheromone", weights.by_term.tobytes(), weights.cap)
        pheromone: Pheromone = instance.memo.setdefault(key, Pheromone(instance))
        return pheromone

    def lay(self, new: list[Trail], progress: float) -> None:
        trails = sorted({trail.cost: trail for trail in (*self.trails, *new)}.values(), key=lambda trail: trail.cost)
        while len(trails) > max(2, round(self.most_trails * (1 - (1 - LAST_SHARE) * progress))):
            del trails[_to_evaporate(trails, CROWDING * (1 - progress))]
        self.trails = trails

    def walk(self, trails: list[Trail], random: np.random.Generator) -> Genes:
        """An ant's list, from two trails."""
        one, other = (trails[at].genes for at in random.choice(len(trails), 2, replace=len(trails) < 2))
        if random.random() < self._share_between:
            follows_one, keys = (random.random(self._jobs.max() + 1) < 0.5)[self._jobs], (one.keys + other.keys) / 2
        else:
            follows_one = one.keys <= one.keys[random.integers(len(one.keys))]
            keys = np.where(follows_one, one.keys, other.keys + one.keys.max())
        runs = np.where(follows_one, one.runs, other.runs + len(keys))
        return Genes(keys, np.where(follows_one, one.wanted, other.wanted), runs)


def trails_to_hand_on(instance: Instance) -> list[Table]:
    """The rows of the next best plans that the ants of this instance's first level have left."""
    pheromone = next((found for found in instance.memo.values() if isinstance(found, Pheromone)), None)
    return [trail.rows for trail in pheromone.trails[1 : 1 + HANDED_ON]] if pheromone else []


def _to_evaporate(trails: list[Trail], crowding: float) -> int:
    """The worse of the two nearest trails, if they crowd each other; or else the worst."""
    keys, (better, worse) = np.array([trail.genes.keys for trail in trails]), np.triu_indices(len(trails), 1)
    distances = np.abs(keys[better] - keys[worse]).mean(axis=1)
    return int(worse[distances.argmin()]) if distances.min() < crowding * distances.mean() else len(trails) - 1
