"""The floor's true speed, estimated from its latest runs and from the progress of those under way.

The logarithm of a run's time over its standard is taken as a sum: of an effect of the whole shop, one each of its
process, its tool and its machine, and noise. Each effect is drawn toward 0 until its own runs say otherwise, so a mould
that has never run gets the shop's speed. Runs far from the others count for less.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aco_core.model.orders import Operation
from aco_core.model.shop import Shop
from services.floor.observed_durations import ObservedRun, observed_run
from services.floor.progress import lot_clock, running_lots, standard_seconds
from services.floor.staffing import needs_on, tool_in
from services.floor.state import Lot, State

Scope = str  # "shop", "process", "tool" or "machine"
FEWEST_RUNS = 3  # until then, the standard times stand
# Standard deviations of the logarithm, as they are supposed before any run, and how many runs or names that counts for.
NOISE, NOISE_WEIGHT = 0.15, 5
SPREADS: dict[Scope, float] = {"shop": 0.2, "process": 0.1, "tool": 0.1, "machine": 0.04}
SPREAD_WEIGHT = 3
FAR = 2.0  # standard deviations, beyond which a run counts for less
HALF_TOLD = 0.15  # a run of which this share is done counts as about half a run
STEP = 0.04  # effects are cut to multiples of this, so that right standard times stay, and plans seldom change by them
ROUNDS = 6


class Effect(NamedTuple):
    factor: float  # on the standard time
    runs: int
    variance: float  # of the estimate's logarithm


@dataclass(frozen=True)
class Speeds:
    """Without arguments, those of a floor that keeps its standard times."""

    effects: Mapping[tuple[Scope, str], Effect] = field(default_factory=dict)
    spreads: Mapping[Scope, float] = field(default_factory=lambda: SPREADS)
    noise: float = NOISE  # what is left in one run
    paces: Mapping[str, ObservedRun] = field(default_factory=dict)  # by machine: the run under way, so far

    @cached_property
    def factors(self) -> dict[tuple[Scope, str], float]:
        return {key: effect.factor for key, effect in self.effects.items() if effect.factor != 1}

    def factor(self, process: str, tool: str | None, machine: str) -> float:
        keys = (("shop", ""), ("process", process), ("tool", tool or ""), ("machine", machine))
        return math.prod(self.effects[key].factor for key in keys if key in self.effects)

    def factor_of_run(self, process: str, tool: str | None, machine: str) -> float:
        """The further a run has come, the more its own pace says about the rest of it."""
        usual, run = self.factor(process, tool, machine), self.paces.get(machine)
        if not run or run.process != process:
            return usual
        return float(usual * np.clip(run.ratio / usual, 0.5, 2) ** _weight(run))

    def drift(self, process: str, tool: str | None) -> float:
        """How far the true speed may lie from the estimate, as a standard deviation of the logarithm."""
        keys = [("shop", ""), ("process", process), *([("tool", tool)] if tool else [])]
        doubts = (self.effects[key].variance if key in self.effects else self.spreads[key[0]] ** 2 for key in keys)
        return math.sqrt(sum(doubts))


def tool_for(shop: Shop, operation: Operation, machine: str) -> str | None:
    """The first tool that the work must have there."""
    only = (need.resource[0] for need in needs_on(operation, machine) if len(need.resource) == 1)
    return next(filter(shop.is_tool, only), None)


def at_speed(shop: Shop, operation: Operation, speeds: Speeds) -> Operation:
    """The operation with the time that it is expected to take on each machine."""
    if not speeds.factors:
        return operation
    work = {}
    for machine, seconds in operation.work.items():
        factor = speeds.factor(operation.step.process, tool_for(shop, operation, machine), machine)
        work[machine] = max(1, round(seconds * factor))
    return replace(operation, work=work)


def speeds_of(state: State, learn: bool = True) -> Speeds:
    """Unless it is to `learn`, the standard times stand, and their error only adds to the doubt about them."""
    lots = {lot.machine: (operation, lot) for _, operation, lot in running_lots(state) if lot.done}
    under_way = (_so_far(state, operation, lot) for operation, lot in lots.values())
    speeds = _estimate(state.recent_runs, tuple(filter(None, under_way)))
    if learn:
        return speeds
    effects = {
        key: Effect(1, runs, doubt + math.log(factor) ** 2) for key, (factor, runs, doubt) in speeds.effects.items()
    }
    return replace(speeds, effects=effects, paces={})


def _so_far(state: State, operation: Operation, lot: Lot) -> ObservedRun | None:
    """Only a run whose completion could teach something."""
    status, shop = state.machine_status(lot.machine), state.shop
    if not lot.teaches or lot.is_overtime or status.standard is None or status.changed != lot.start:
        return None
    standard = standard_seconds(shop, operation, lot.machine, lot.quantity)
    earned, actual = standard - lot.left, lot_clock(shop, lot).worked(lot.start, lot.timed)
    if earned <= 0 or actual <= 0:
        return None
    run = observed_run(operation.step.process, tool_in(shop, lot.staffing), lot.machine, earned, actual)
    return run._replace(share=earned / standard)


def _weight(run: ObservedRun) -> float:
    return run.share * (1 + HALF_TOLD) / (run.share + HALF_TOLD)


@lru_cache(maxsize=4)  # most events bring no new run
def _estimate(ended: tuple[ObservedRun, ...], under_way: tuple[ObservedRun, ...]) -> Speeds:
    runs = (*ended, *under_way)
    if len(runs) < FEWEST_RUNS:
        return Speeds()
    processes, tools, machines, ratios, _ = zip(*runs, strict=True)
    columns: dict[Scope, Sequence[str | None]] = {"shop": [""] * len(runs), "process": processes}
    groups = {
        scope: _Groups(names, SPREADS[scope])
        for scope, names in (columns | {"tool": tools, "machine": machines}).items()
    }
    noise = _fit(np.log(ratios), np.array([_weight(run) for run in runs]), groups)
    groups["shop"].values += noise**2 / 2  # from the mean logarithm to the mean
    effects = {(scope, name): effect for scope, each in groups.items() for name, effect in each.effects()}
    spreads = {scope: each.spread for scope, each in groups.items()}
    return Speeds(effects, spreads, noise, {run.machine: run for run in under_way})


class _Groups:
    """The effects of one scope. The last is that of the runs which have no name in it, and stays 0."""

    def __init__(self, names: Sequence[str | None], spread: float) -> None:
        self.names = [name for name in dict.fromkeys(names) if name is not None]
        numbers = {name: number for number, name in enumerate([*self.names, None])}
        self.of_run, self.prior, self.spread = np.array([numbers[name] for name in names]), spread, spread
        self.values, self.variances = np.zeros(len(numbers)), np.zeros(len(numbers))

    def start_at_medians(self, residuals: NDArray[np.float64]) -> None:
        counts, ranked = np.bincount(self.of_run, minlength=len(self.values)), np.lexsort((residuals, self.of_run))
        middles = np.minimum(np.cumsum(counts) - (counts + 1) // 2, len(ranked) - 1)
        self.values[:-1] = np.where(counts >= FEWEST_RUNS, residuals[ranked[middles]], 0)[:-1]
        residuals -= self.values[self.of_run]

    def refit(self, residuals: NDArray[np.float64], precisions: NDArray[np.float64]) -> None:
        """Fit these effects to what the others leave, and take them out of the residuals."""
        residuals += self.values[self.of_run]
        self.variances = 1 / (np.bincount(self.of_run, precisions, len(self.values)) + self.spread**-2)
        self.values = np.bincount(self.of_run, precisions * residuals, len(self.values)) * self.variances
        self.values[-1] = self.variances[-1] = 0
        residuals -= self.values[self.of_run]
        squares = SPREAD_WEIGHT * self.prior**2 + (self.values**2 + self.variances).sum()
        self.spread = math.sqrt(squares / (SPREAD_WEIGHT + len(self.names)))

    def effects(self) -> Iterable[tuple[str, Effect]]:
        """What lies within one standard error of 0 is left out as chance."""
        is_clear = self.values**2 > self.variances
        steps = np.where(is_clear & (abs(self.values) > STEP), np.round(self.values / STEP), 0)
        rows = zip(
            np.exp(steps * STEP).round(3).tolist(),
            np.bincount(self.of_run).tolist(),
            self.variances.tolist(),
            strict=False,
        )
        return zip(self.names, map(Effect._make, rows), strict=False)


def _fit(logs: NDArray[np.float64], weights: NDArray[np.float64], groups: Mapping[Scope, _Groups]) -> float:
    """Fit each scope in turn, and return the noise. It starts from medians, which no single run can move far."""
    residuals, noise = logs.copy(), NOISE
    for each in groups.values():
        each.start_at_medians(residuals)
    for _ in range(ROUNDS):
        trust = weights * np.minimum(1, (FAR * noise / np.maximum(abs(residuals), 1e-9)) ** 4)
        for each in groups.values():
            each.refit(residuals, trust / noise**2)
        unsure = sum(each.variances[each.of_run] for scope, each in groups.items() if scope != "shop")
        squares = np.minimum(residuals**2, (1.5 * FAR * noise) ** 2) + np.minimum(unsure, noise**2 / 2)
        noise = math.sqrt((NOISE_WEIGHT * NOISE**2 + weights @ squares) / (NOISE_WEIGHT + weights.sum()))
    return noise
