"""The objective as the search sees it: a row of weights for each level, with a lower bound and a scale."""

import copy
import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.tables import NEVER, NONE, WAITS, ProblemData, Table
from aco_core.model.shop import Shop
from aco_core.model.terms import ALL_TERMS, TERMS_THAT_GAIN_FROM_DELAY, TERMS_WITHOUT_UNIT
from aco_core.search.tables.instance import Instance

Level = Mapping[str, float]
Score = tuple[float, ...]
DOMINANCE = 1000  # in a blend, how much more a typical change costs at one level than at the next


def levels_of(shop: Shop) -> list[Level]:
    return [{str(term): weight for term, weight in level.items()} for level in shop.objective]


def weighted_terms(weights: Table) -> frozenset[str]:
    """The names of the terms that have a weight."""
    return frozenset(term for term, weight in zip(ALL_TERMS, weights.tolist(), strict=True) if weight)


class Objective:
    """Lexicographic levels: broken longest waits and the delay of pins, where there are any; the given levels; and
    earliness if the shop plans backward.
    """

    def __init__(self, instance: Instance, given: Sequence[Level], early: bool = False) -> None:
        shop, data = instance.problem.shop, instance.data
        levels = [level for level in given if any(level.values())]
        given_count = len(levels)
        self.backward = shop.direction == "backward" and not early
        if self.backward and not any(level.get("earliness") for level in levels):
            levels.append({"earliness": 1})
        per_second = np.array([1 if term in TERMS_WITHOUT_UNIT else 1 / shop.unit for term in ALL_TERMS])
        self.weights, changes = np.zeros((len(levels), t.TERM_COUNT)), _typical_changes(data)
        for row, level in zip(self.weights, levels, strict=True):
            row[:] = per_second * [level.get(term, 0) for term in ALL_TERMS]
            row[t.CHURN] = level.get("churn", 0) * max(float(row @ changes), 1e-9)
        self.pinned = bool((data.ops["pin"] != NONE).any())
        hard_terms = [t.WAIT_OVERRUN] * _has_longest_waits(instance) + [t.PIN_DELAY] * self.pinned
        self.weights, self.hard_levels = np.vstack([np.eye(t.TERM_COUNT)[hard_terms], self.weights]), len(hard_terms)
        self.shop_levels = given_count + self.hard_levels  # without the earliness level added for a backward shop
        # By name, so that a term which the kernels do not know is still there to be refused.
        named = {term for level in levels for term, weight in level.items() if weight}
        self.terms = frozenset(named) | weighted_terms(self.weights.sum(axis=0))
        self.moves_late = (shop.moves_late or bool(self.terms & TERMS_THAT_GAIN_FROM_DELAY)) and not early
        self._data, self._all_weights = data, self.weights
        self.units = np.maximum(self.weights @ changes, 1e-9)

    @cached_property
    def bounds(self) -> Score:
        """No plan scores less. Only a search needs this, so a quick plan does not wait for it."""
        return _rounded(self._all_weights @ _least_terms(self._data))

    def simplified(self, data: ProblemData, terms: frozenset[str]) -> "Objective":
        """The same levels with only these terms, scaled for a simpler problem."""
        simpler = copy.copy(self)
        simpler.weights, simpler.terms = self.weights * [term in terms for term in ALL_TERMS], self.terms & terms
        simpler.moves_late = self.moves_late and bool(simpler.terms & TERMS_THAT_GAIN_FROM_DELAY)
        simpler.units = np.maximum(simpler.weights @ _typical_changes(data), 1e-9)
        return simpler

    def __len__(self) -> int:
        return len(self.weights)

    def searched_levels(self) -> range:
        """The levels to search in turn. Those of waits and pins are skipped: they are blended into every other."""
        return range(max(0, min(self.hard_levels, len(self) - 1)), len(self))

    def wants(self, term: int) -> bool:
        return bool(self.weights[:, term].any())

    def score(self, terms: Table) -> Score:
        """The value of each level, rounded so that floating-point error cannot hide a tie from the next level."""
        return _rounded(self.weights @ terms)

    def is_proven(self, score: Score, level: int) -> bool:
        return score[level] <= self.bounds[level] or math.isclose(score[level], self.bounds[level], rel_tol=1e-10)

    def blend(self, level: int) -> Table:
        """One level's weights, with the levels before it made far heavier."""
        blended: Table = self.dominance(level) @ self.weights[: level + 1]
        return blended

    def dominance(self, level: int) -> Table:
        """The factor of each level up to this one in its blend."""
        factors: Table = self.units[level] / self.units[: level + 1] * float(DOMINANCE) ** np.arange(level, -1, -1)
        return factors


def _rounded(values: Table) -> Score:
    return tuple(float(f"{value:.11g}") for value in values)


def _has_longest_waits(instance: Instance) -> bool:
    if not instance.data.omitted & WAITS:
        return False
    return instance.booking.data.has_ties or bool((instance.booking.data.tasks["latest"] != NEVER).any())


def _least_work(data: ProblemData) -> Table:
    return np.minimum.reduceat(data.modes["work"], data.ops["first_mode"]) if len(data.ops) else np.zeros(0, int)


def typical_work(data: ProblemData) -> float:
    """The geometric mean of the operations' shortest times, in seconds."""
    return float(np.exp(np.log(_least_work(data)).mean()))


def _least_terms(data: ProblemData) -> Table:
    """Lower bounds: each order alone in the shop, and each stage's work spread evenly over its machines."""
    ops, jobs, work = data.ops, data.jobs, _least_work(data)
    ends = jobs["ended"].copy()
    np.maximum.at(ends, ops["job"], ops["release"] + work + ops["tail"])
    late = np.maximum(0, ends - jobs["due"])
    terms = np.zeros(t.TERM_COUNT)
    terms[t.TARDINESS], terms[t.WEIGHTED_TARDINESS] = late.sum(), late @ jobs["weight"]
    terms[t.LATE_ORDERS], terms[t.MAX_TARDINESS] = (late > 0) @ jobs["weight"], late.max(initial=0)
    terms[t.FLOW_TIME] = (ends - jobs["release"]).sum()
    if len(ops):
        stage_of = np.full(len(data.machines), ops["stage"].max() + 1)
        stage_of[data.modes["machine"]] = ops["stage"][data.modes["op"]]
        load = np.bincount(ops["stage"], work)
        busy = np.ceil(load / np.bincount(stage_of, data.machines["capacity"])[: len(load)])
        heads, tails = np.full(len(load), NEVER), np.full(len(load), NEVER)
        np.minimum.at(heads, ops["stage"], ops["head"])
        np.minimum.at(tails, ops["stage"], ops["tail"])
        terms[t.SPAN] = max((heads + busy + tails).max(), (work + ops["tail"]).max())
    terms[t.MAKESPAN] = max(terms[t.SPAN], ends.max(initial=0))
    return terms


def _typical_changes(data: ProblemData) -> Table:
    """The scale of each term: its change when a typical operation is moved by its duration.

    The default suits a time. A term that is not a time needs a line here.
    """
    changes = np.ones(t.TERM_COUNT)
    if len(data.ops):
        weights, setups, costs = data.jobs["weight"], data.setup_time, data.setup_cost
        # Weights are capped, so that one very heavy order does not set the scale for all the others.
        weight = np.minimum(weights, 10 * np.median(weights[weights > 0])).mean() if weights.any() else 0
        changes *= typical_work(data)
        changes[t.WEIGHTED_TARDINESS] *= weight
        changes[t.LATE_QUANTITY] = (data.jobs["weight"][data.ops["job"]] * data.ops["quantity"]).mean()
        changes[t.LATE_ORDERS] = weight
        changes[t.SETUP_TIME] = setups.sum() / max(1, np.count_nonzero(setups))
        changes[t.SETUP_COST] = costs.sum() / max(1, np.count_nonzero(costs))
    changes[t.CHURN] = 0
    return changes
