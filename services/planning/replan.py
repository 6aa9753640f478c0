"""`Replan`: from a state and the previous plan to the next plan, first at once and then by search."""

from collections.abc import Mapping
from dataclasses import replace
from enum import Enum, auto
from functools import cached_property
from itertools import islice

from aco_core.live import (
    DISPATCH_RULES,
    OWN_METHOD,
    Diagnosis,
    Kernels,
    LiveSearch,
    PlanMemory,
    SearchRun,
    Uncertainty,
    explain_lateness,
    needs_compiler,
)
from aco_core.model.values import Json
from services.floor.quantities import shortfall
from services.floor.state import State
from services.planning.batch_turns import starts_in_turn
from services.planning.broken_pins import broken_pins
from services.planning.churn import CHURN_WINDOW
from services.planning.explanations import shop_history
from services.planning.floor_fields import floor_fields
from services.planning.live_objective import live_objective, promise_weights
from services.planning.odds import Odds
from services.planning.open_work.build_problem import build_problem
from services.planning.open_work.last_plan import LastPlan
from services.planning.open_work.uncertainty import uncertainty_of
from services.planning.policy import Policy

# Where there are people and tools, each cause takes about a millisecond, and one event can make dozens of orders late.
MOST_QUICK_CAUSES = 4
MOST_ROWS_TO_EXPLAIN_AT_ONCE = 500  # in a larger plan even the first cause takes several, so none is waited for
GUARD_SECONDS = 900  # for so long, no search may break a promise. After that only its weight keeps it.
ODDS_SECONDS, ODDS_SHARE = 0.01, 0.1  # the lesser is kept back from a search, to sample its plan's odds


class QuickPlan(Enum):
    """How the plan before the search is made."""

    COMPILED = auto()  # repair the previous plan; where that covers little of the work, try the dispatch rules too
    UNCOMPILED = auto()  # the same in plain Python, with one rule, for when the kernels are not ready
    AS_COMPILED = auto()  # the first, unless this problem needs kernels that are not ready; then the second
    REPAIR_ONLY = auto()


class Replan:
    """One state's plan. Making it gives the quick plan, and `search` improves on that.

    Orders that are `set_aside` are listed as unplanned, each with the given reason. Work whose report did not name
    its people and tools has those that the `last_plan` showed. Orders that were `promised`, each at the given
    time, are kept on time before all others.
    """

    def __init__(
        self,
        state: State,
        now: int,
        memory: PlanMemory,
        policy: Policy,
        quick_plan: QuickPlan = QuickPlan.COMPILED,
        set_aside: Mapping[str, str] | None = None,
        last_plan: LastPlan | None = None,
        promised: Mapping[str, int] | None = None,
        calm_window: int = CHURN_WINDOW,
    ) -> None:
        self.state, self.now, self.policy, self._promised = state, now, policy, promised or {}
        self.guarded = {name for name, at in self._promised.items() if now <= at + GUARD_SECONDS}
        self._calm_window = calm_window
        self.is_final = False  # a preview or a quote has searched for this plan, and it stays as it was shown
        self.open_work = build_problem(state, now, policy.learn, set_aside, last_plan)
        self._odds: dict[str, float] | None = None
        self._diagnoses: dict[str, Diagnosis] = {}
        self._to_explain: Json | None = None  # a plan that was handed out before its new causes were worked out
        self._is_warm = 2 * len(memory.previous) > sum(len(job.operations) for job in self.open_work.problem.jobs)
        self._memory, self.best = memory, self._quick_plan(memory, quick_plan)

    def _quick_plan(self, memory: PlanMemory, how: QuickPlan) -> LiveSearch:
        problem, policy, compiled = self.open_work.problem, self.policy, how is not QuickPlan.UNCOMPILED
        if how is QuickPlan.AS_COMPILED:
            compiled = not needs_compiler(problem)
            compiled &= not policy.own or Kernels.for_shop(problem.shop, OWN_METHOD).are_compiled
        if not policy.searches:
            by_rule = LiveSearch(problem, rules=policy.own or [policy.rule], compiled=compiled)
            if not (by_rule.wait_overrun and memory.previous):
                return by_rule
            # A longest wait comes before the rule, and the plan under which the work began had made room for it.
            repaired = LiveSearch(problem, previous=memory.previous, rules=[], compiled=compiled)
            return min(by_rule, repaired, key=lambda plan: plan.wait_overrun)
        # The rules take longer than the repair, so where there is a plan they wait for the search.
        skips_rules = self._is_warm or how is QuickPlan.REPAIR_ONLY
        rules = [] if skips_rules else list(DISPATCH_RULES) if compiled else ["atcs"]
        speeds = self.open_work.speeds
        noise = min(1.0, speeds.noise) if speeds.effects else 0
        options = live_objective(
            self.state, problem, memory.committed, policy.calm, policy.frozen, noise, self._calm_window
        )
        weights = promise_weights(problem, self._promised)
        holds = {} if problem.shop.moves_late else starts_in_turn(problem, weights, lambda: self.uncertainty)
        options = replace(options, weights=weights, not_before=holds)
        return LiveSearch(problem, previous=memory.previous, rules=rules, options=options, compiled=compiled)

    @property
    def needs_search(self) -> bool:
        return self.policy.searches and self.best.has_waiting_work

    @cached_property
    def uncertainty(self) -> Uncertainty:
        return uncertainty_of(self.state, self.now, self.open_work.speeds)

    def search(self) -> None:
        policy = self.policy
        run = SearchRun(
            policy.seconds - min(ODDS_SECONDS, ODDS_SHARE * policy.seconds),
            policy.iterations,
            seed=policy.seed + self.state.event_count,
            threads=policy.threads,
            method=policy.method,
            parameters=policy.parameters,
            warm=self._is_warm,
            try_rules=self._is_warm,
            trails=self._memory.trails,
            priorities=self._memory.priorities,
            uncertainty=self.uncertainty if policy.samples and not policy.frozen else None,
            keep_on_time=self.guarded,
        )
        if not self.is_final:
            self.best.improve(run)

    def sample_odds(self) -> None:
        """Work out the odds on sampled futures. That takes milliseconds, so no quick plan may wait for it."""
        if self.policy.searches and not self.best.is_stopped:
            self._odds = Odds(self.best, self.open_work.speeds.noise, self.uncertainty).on_time()

    def odds(self) -> dict[str, float]:
        """Each order's chance of meeting its due date. Unless they were sampled, they come from the plan's slack."""
        return Odds(self.best, self.open_work.speeds.noise).on_time() if self._odds is None else self._odds

    def fields(self, earlier: "Replan | None" = None, explains: bool = True) -> Json:
        """The fields of `Plan` as plain data, except `revision` and `settled`.

        To save time, a late order that no event has touched keeps the cause that the `earlier` plan gave it. With
        people and tools, only a few others get theirs, and the rest wait for the next plan. In a large plan, even
        those few wait for `explain_more`.
        """
        fields, state = self.best.fields(), self.state
        problem, unplanned = self.open_work.problem, self.open_work.unplanned
        fields["orders"] = [order for order in fields["orders"] if order["order"] not in unplanned]
        for order in fields["orders"]:
            order["shortfall"] = shortfall(state.orders[order["order"]])
        known = earlier._diagnoses_of_unchanged_orders(state) if earlier else {}
        most = MOST_QUICK_CAUSES if earlier and state.shop.resources else None
        if most and len(fields["operations"]) > MOST_ROWS_TO_EXPLAIN_AT_ONCE:
            most, self._to_explain = 0, fields
        if explains:
            self._explain(fields, known, most)
        fields |= floor_fields(state, self.open_work)
        pins = broken_pins(state, problem, self.best.assignments(), fields) if self.best.has_pinned_starts else []
        return fields | {"broken_pins": pins}

    def explain_more(self) -> None:
        """Work out the causes that `fields` has put off, for the next plan to show."""
        if fields := self._to_explain:
            self._to_explain, orders = None, [order.copy() for order in fields["orders"]]
            self._explain(fields | {"orders": orders}, self._diagnoses, MOST_QUICK_CAUSES)

    def _explain(self, fields: Json, known: Mapping[str, Diagnosis], most: int | None) -> None:
        wanted = (order["order"] for order in fields["orders"] if order["late"] and order["order"] not in known)
        history = shop_history(self.state, self.open_work.problem, islice(wanted, most))
        self._diagnoses = explain_lateness(fields, history, known)

    def as_last_plan(self, fields: Json) -> LastPlan:
        """What the next plan needs of this one, once it has been published with these fields."""
        return LastPlan(fields["operations"], self.open_work.machine_statuses)

    def _diagnoses_of_unchanged_orders(self, state: State) -> dict[str, Diagnosis]:
        before = self.state.orders
        return {
            name: diagnosis for name, diagnosis in self._diagnoses.items() if state.orders.get(name) is before[name]
        }
