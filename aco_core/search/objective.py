"""The objective as the search sees it: levels of weights, the least that each can be, and a guide for each."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from aco_core.kernels import tables as t
from aco_core.kernels.tables import NEVER, NONE, Plant, Table
from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS_WITHOUT_UNIT
from aco_core.search.instance import Instance

Level = Mapping[str, float]
Score = tuple[float, ...]
DOMINANCE = 1000  # how much more an operation's length costs at one level than at the next


def levels_of(shop: Shop) -> list[Level]:
    return [{str(term): weight for term, weight in level.items()} for level in shop.objective]


class Goal:
    """The shop's levels. Keeping pins comes before them, and in a backward shop ending late comes after."""

    def __init__(self, instance: Instance, objective: Sequence[Level], early: bool = False) -> None:
        shop, plant = instance.problem.shop, instance.plant
        levels = [level for level in objective if any(level.values())]
        own = len(levels)
        self.backward = shop.direction == "backward" and not early
        if self.backward and not any(level.get("earliness") for level in levels):
            levels.append({"earliness": 1})
        per_second = np.array([1 if term in TERMS_WITHOUT_UNIT else 1 / shop.unit for term in t.ALL_TERMS])
        self.weights, changes = np.zeros((len(levels), t.TERM_COUNT)), _typical_changes(plant)
        for row, level in zip(self.weights, levels, strict=True):
            row[:] = per_second * [level.get(term, 0) for term in t.ALL_TERMS]
            row[t.CHURN] = level.get("churn", 0) * max(float(row @ changes), 1e-9)
        self.pinned = bool((plant.ops["pin"] != NONE).any())
        if self.pinned:
            self.weights = np.vstack([np.eye(t.TERM_COUNT)[t.PIN_DELAY], self.weights])
        self.own_levels = own + self.pinned  # all but that which only makes a backward plan late
        self.moves_late = (shop.moves_late or self.wants(t.SPAN) or self.wants(t.EARLINESS)) and not early
        self.bounds = self.score(_least_terms(plant))
        self.units = np.maximum(self.weights @ changes, 1e-9)

    def __len__(self) -> int:
        return len(self.weights)

    def searched_levels(self) -> range:
        """Pins need no level of their own: they weigh on every other."""
        return range(max(0, min(self.pinned, len(self) - 1)), len(self))

    def wants(self, term: int) -> bool:
        return bool(self.weights[:, term].any())

    def score(self, terms: Table) -> Score:
        """Rounded, so that the order of a sum cannot hide a tie from the next level."""
        return tuple(float(f"{value:.11g}") for value in self.weights @ terms)

    def is_proven(self, score: Score, level: int) -> bool:
        return score[level] <= self.bounds[level] or math.isclose(score[level], self.bounds[level], rel_tol=1e-10)

    def blend(self, level: int) -> Table:
        """One level's weights, with the levels before it made far heavier."""
        blended: Table = self.dominance(level) @ self.weights[: level + 1]
        return blended

    def dominance(self, level: int) -> Table:
        factors: Table = self.units[level] / self.units[: level + 1] * float(DOMINANCE) ** np.arange(level, -1, -1)
        return factors


def _least_work(plant: Plant) -> Table:
    return np.minimum.reduceat(plant.modes["work"], plant.ops["first_mode"]) if len(plant.ops) else np.zeros(0, int)


def _least_terms(plant: Plant) -> Table:
    """Lower bounds: each order alone in the shop, and each stage's work spread evenly over its machines."""
    ops, jobs, work = plant.ops, plant.jobs, _least_work(plant)
    ends = jobs["ended"].copy()
    np.maximum.at(ends, ops["job"], ops["release"] + work + ops["tail"])
    late = np.maximum(0, ends - jobs["due"])
    terms = np.zeros(t.TERM_COUNT)
    terms[t.TARDINESS], terms[t.WEIGHTED_TARDINESS] = late.sum(), late @ jobs["weight"]
    terms[t.FLOW_TIME] = (ends - jobs["release"]).sum()
    if len(ops):
        stage_of = np.full(len(plant.machines), ops["stage"].max() + 1)
        stage_of[plant.modes["machine"]] = ops["stage"][plant.modes["op"]]
        load = np.bincount(ops["stage"], work)
        busy = np.ceil(load / np.bincount(stage_of, plant.machines["capacity"])[: len(load)])
        heads, tails = np.full(len(load), NEVER), np.full(len(load), NEVER)
        np.minimum.at(heads, ops["stage"], ops["head"])
        np.minimum.at(tails, ops["stage"], ops["tail"])
        terms[t.SPAN] = max((heads + busy + tails).max(), (work + ops["tail"]).max())
    terms[t.MAKESPAN] = max(terms[t.SPAN], ends.max(initial=0))
    return terms


def _typical_changes(plant: Plant) -> Table:
    """How much each term changes when one ordinary operation is moved by its own length."""
    changes = np.ones(t.TERM_COUNT)
    if len(plant.ops):
        weights, setups, costs = plant.jobs["weight"], plant.setup_time, plant.setup_cost
        # One order of overriding weight does not make the others any less fine a matter.
        weight = np.minimum(weights, 10 * np.median(weights[weights > 0])).mean() if weights.any() else 0
        changes *= np.exp(np.log(_least_work(plant)).mean())
        changes[t.WEIGHTED_TARDINESS] *= weight
        changes[t.LATE_QUANTITY] = (plant.jobs["weight"][plant.ops["job"]] * plant.ops["quantity"]).mean()
        changes[t.SETUP_TIME] = setups.sum() / max(1, np.count_nonzero(setups))
        changes[t.SETUP_COST] = costs.sum() / max(1, np.count_nonzero(costs))
    changes[t.CHURN] = 0
    return changes
