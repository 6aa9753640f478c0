"""Live planning: the service's one way into the search. Like `aco_core.model`, it is internal to antfloor.

A `LiveSearch` has a plan as soon as it is made, and improves it on request. `PlanMemory` carries what one search hands
to the next, and `SearchOptions` what a live plan minimises beside the shop's objective. `Kernels` lets the caller
compile on a thread of its choice, so that no plan waits for the compiler.
"""

import math
import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from aco_core.analysis.bottleneck import Loads
from aco_core.analysis.causes import Diagnosis, ShopHistory, explain_lateness
from aco_core.analysis.wording import format_duration
from aco_core.kernels.dispatch import Rule
from aco_core.kernels.tables import Table
from aco_core.kernels.terms import WAIT_OVERRUN
from aco_core.model.orders import OperationKey
from aco_core.model.problem import Problem
from aco_core.model.schedule import Schedule
from aco_core.model.values import Json, Model
from aco_core.search.budget import Iterations, Seconds
from aco_core.search.compiling import (
    compile_booking,
    compile_sampling,
    is_compiled,
)
from aco_core.search.driver import Settings
from aco_core.search.engines.pheromone import EARLIER_PLANS, trails_to_hand_on
from aco_core.search.live_kernels import Kernels, compile_quick_plan, needs_compiler, sampling_for
from aco_core.search.own.faults import USER_ERRORS, described
from aco_core.search.own.policy import OWN_METHOD, OwnPolicy
from aco_core.search.plans.assignments import Assignment, Assignments, PlannedLot, SplitAssignment
from aco_core.search.plans.initial_plans import RULES, repaired
from aco_core.search.plans.objective import Level, levels_of
from aco_core.search.plans.results import job_ends, to_assignments
from aco_core.search.plans.search_options import FROZEN_WEIGHT, Anchor, SearchOptions
from aco_core.search.sampling.delays import Delays, sampled_delays
from aco_core.search.sampling.futures import PastArrival, Uncertainty
from aco_core.search.sampling.priority_lists import Priorities, Priority
from aco_core.search.sampling.sampled_search import SampledSearch, suits_sampling
from aco_core.search.solver import Rules, Solver
from aco_core.search.solving import collector_paused
from aco_core.search.tables.job_tables import job_tables

__all__ = [
    "DISPATCH_RULES",
    "FROZEN_WEIGHT",
    "OWN_METHOD",
    "USER_ERRORS",
    "Anchor",
    "Assignment",
    "Assignments",
    "Diagnosis",
    "Kernels",
    "Level",
    "LiveSearch",
    "Loads",
    "OwnPolicy",
    "PastArrival",
    "PlanMemory",
    "PlannedLot",
    "Priority",
    "Rule",
    "SearchOptions",
    "SearchRun",
    "ShopHistory",
    "SplitAssignment",
    "Uncertainty",
    "collector_paused",
    "compile_quick_plan",
    "described",
    "explain_lateness",
    "format_duration",
    "levels_of",
    "needs_compiler",
    "waiting_operations",
]

DISPATCH_RULES: Mapping[str, Rule] = RULES
SAMPLING_SHARE = 0.7  # of a search's budget, where plans are judged on sampled futures


@dataclass(frozen=True)
class PlanMemory:
    """What one plan hands to the next. Its keys are orders and steps, so it stays valid as the problem changes."""

    previous: Assignments = field(default_factory=dict)  # the latest plan, which the next one repairs
    committed: Assignments = field(default_factory=dict)  # the plan from which churn is counted
    trails: Sequence[Assignments] = ()  # the pheromone: other good plans that the last search found
    priorities: Priorities = field(default_factory=dict)  # the list that did best on sampled futures


@dataclass(frozen=True)
class SearchRun:
    """The budget and settings of one search. `iterations`, if given, replaces `seconds`, and makes it repeatable."""

    seconds: float
    iterations: int | None = None
    seed: int = 1
    threads: int = 2
    method: str = "colony"
    parameters: Model = field(default_factory=Model)  # of a paper's method
    warm: bool = False  # whether the search continues from a plan that is in use
    try_rules: bool = False  # whether it first spends some of its time on the dispatch rules
    trails: Sequence[Assignments] = ()  # as in `PlanMemory`
    priorities: Priorities = field(default_factory=dict)
    uncertainty: Uncertainty | None = None  # with it, plans are also judged on sampled futures
    keep_on_time: Collection[str] = ()  # a plan that makes one of these orders late is thrown away


def waiting_operations(problem: Problem) -> set[OperationKey]:
    """The operations that have work still to be planned."""
    return {key for job in problem.jobs for key in job_tables(problem.shop, job).keys}


class LiveSearch:
    """The best plan so far for one problem. It begins as the best of `previous`, repaired, and of the `rules`.

    With `compiled` false, that first plan is made in plain Python.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        previous: Assignments | None = None,
        rules: Rules = tuple(RULES),
        options: SearchOptions | None = None,
        compiled: bool = True,
    ) -> None:
        self.compiled = compiled
        self.trails: Sequence[Assignments] = ()  # for the next search
        self.priorities: Priorities = {}
        self.gain: float | None = None  # the share by which the colony has lowered what it minimises
        self._solver = Solver(problem, rules, previous, options or SearchOptions(levels_of(problem.shop)), compiled)

    @property
    def problem(self) -> Problem:
        return self._solver.instance.problem

    @property
    def has_waiting_work(self) -> bool:
        return bool(self._solver.instance.operations)

    @property
    def score(self) -> tuple[float, ...]:
        """What the search minimises, level by level."""
        return self._solver.best.score

    @property
    def wait_overrun(self) -> float:
        """By how much the plan breaks longest waits; 0 if it keeps them all."""
        return float(self._solver.best.terms[WAIT_OVERRUN])

    @property
    def has_pinned_starts(self) -> bool:
        return bool(self._solver.objective.pinned)

    def kernels(self, method: str = "colony") -> Kernels:
        """What `improve` will need. Refuses a method that cannot plan this problem."""
        booking = [compile_booking] if self._solver.instance.needs_booking else []
        return Kernels((*booking, *self._solver.engines(method), *sampling_for(method)))

    def improve(self, run: SearchRun) -> None:
        """Search until the budget is spent, or `stop` is called. Compiling comes first, and is not counted."""
        self.kernels(run.method).compile()
        kept = self.on_time(run.keep_on_time)
        if not self._solver.try_improving(lambda: self._search(run), lambda: self.on_time(kept) == kept):
            self.gain = 0

    def _search(self, run: SearchRun) -> None:
        began, uncertainty, self.priorities = time.perf_counter(), run.uncertainty, run.priorities
        if uncertainty and uncertainty.is_observed and run.method == "colony" and suits_sampling(self._solver.instance):
            self._run_colony(run, began, 1 - SAMPLING_SHARE)
            self._judge_on_samples(run, began, uncertainty)
        else:
            self._run_colony(run, began, 1)

    def on_time(self, orders: Collection[str]) -> set[str]:
        ends = self.order_ends() if orders else {}
        jobs = (job for job in self.problem.jobs if job.order in orders)
        return {job.order for job in jobs if job.due is not None and ends[job.order] <= job.due}

    def _run_colony(self, run: SearchRun, began: float, share: float) -> None:
        first = self.score
        if run.try_rules:
            self._solver.try_rules()
        instance = self._solver.instance
        earlier = (repaired(instance, trail, self.compiled)[0] for trail in run.trails if not self.is_stopped)
        instance.memo[EARLIER_PLANS] = list(earlier)
        settings = Settings(run.seed, run.threads, warm=run.warm, method=run.method, parameters=run.parameters)
        if run.iterations:
            self._solver.search(settings, iterations=math.ceil(share * run.iterations))
        else:
            self._solver.search(settings, deadline=began + share * run.seconds)
        levels = (pair for pair in zip(first, self.score, strict=True) if pair[0] and math.isfinite(pair[0]))
        self.gain = next(((old - new) / abs(old) for old, new in levels), None)
        if self.is_stopped:  # a new event waits, and must not wait for this
            self.trails = run.trails
        else:
            self.trails = [to_assignments(instance, rows) for rows in trails_to_hand_on(instance)]

    def _judge_on_samples(self, run: SearchRun, began: float, uncertainty: Uncertainty) -> None:
        solver, stop = self._solver, self._solver.stop
        if self.is_stopped:
            return
        search = SampledSearch(solver.evaluator, uncertainty, solver.best, run.priorities, run.seed)
        if run.iterations:
            search.run(Iterations(math.ceil(SAMPLING_SHARE * run.iterations), stop), run.threads)
        else:
            search.run(Seconds(time.perf_counter(), began + run.seconds, stop, solver.may_run), run.threads)
        if not self.is_stopped:
            self.priorities = search.priorities()
            if plan := search.better_plan():
                solver.adopt(plan)

    def stop(self) -> None:
        """Safe from any thread. The best plan so far is kept."""
        self._solver.stop.set()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Meanwhile, a search by the clock on other threads leaves the processor to the caller."""
        self._solver.may_run.clear()
        try:
            yield
        finally:
            self._solver.may_run.set()

    @property
    def is_stopped(self) -> bool:
        return self._solver.stop.is_set()

    def job_ends(self) -> Table:
        """In seconds from the problem's start."""
        return job_ends(self._solver.instance, self._solver.best.rows)

    def order_ends(self) -> dict[str, int]:
        ends = (self.job_ends() + self.problem.start).tolist()
        return {job.order: end for job, end in zip(self.problem.jobs, ends, strict=True)}

    def sampled_delays(self, uncertainty: Uncertainty) -> Delays | None:
        """See `aco_core.search.sampling.delays`. It is None too where it would have to wait for the compiler."""
        solver = self._solver
        return sampled_delays(solver.instance, solver.best.rows, uncertainty) if is_compiled(compile_sampling) else None

    def assignments(self) -> Assignments:
        """Each planned operation's machine and start."""
        return self._solver.assignments()

    def schedule(self) -> Schedule:
        return self._solver.schedule()

    def fields(self) -> Json:
        """The schedule as plain data, which is much quicker to make than the model."""
        return self._solver.fields()
