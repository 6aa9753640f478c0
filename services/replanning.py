"""`Replan`: from a state and the previous plan to the next one, first at once and then by search."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from aco_core.search.driver import Settings
from aco_core.search.seeds import RULES, Placings
from aco_core.search.solver import Solver
from aco_core.shop import Shop, Term
from aco_core.values import to_datetime
from services.outlook import look_ahead
from services.plan import Down, Plan, Unplanned
from services.state import State


@dataclass(frozen=True)
class Policy:
    """How to plan. `iterations`, if given, stands in for `seconds`, and makes plans repeatable."""

    method: str = "colony"
    seconds: float = 1.0
    iterations: int | None = None
    threads: int = 2
    seed: int = 1


class Replan:
    """Making one gives the quick plan. With `compiled` false, that needs no compiler."""

    def __init__(self, state: State, now: int, previous: Placings, policy: Policy, compiled: bool = True) -> None:
        self.state, self.policy, self.outlook = state, policy, look_ahead(state, now)
        if policy.method == "colony":
            rules = list(RULES) if compiled else ["atcs"]
            self.solver = Solver(self.outlook.problem, rules, previous, steering(state.shop), compiled)
        else:
            self.solver = Solver(self.outlook.problem, [policy.method], compiled=compiled)

    @property
    def needs_search(self) -> bool:
        return self.policy.method == "colony" and bool(self.solver.instance.operations)

    def search(self) -> None:
        policy = self.policy
        deadline = None if policy.iterations else time.perf_counter() + policy.seconds
        settings = Settings(policy.seed + self.state.event_count, policy.threads)
        self.solver.search(settings, deadline=deadline, iterations=policy.iterations)

    def plan(self, revision: int, settled: bool) -> Plan:
        schedule, state, unplanned = self.solver.schedule(), self.state, self.outlook.unplanned
        fields: dict[str, Any] = dict(schedule)
        fields["orders"] = [order for order in schedule.orders if order.order not in unplanned]
        return Plan.model_construct(
            **fields,
            revision=revision,
            last_event=state.last_event,
            event_count=state.event_count,
            settled=settled,
            unplanned=[Unplanned(order=order, reason=reason) for order, reason in unplanned.items()],
            down=_down(state),
        )


def steering(shop: Shop) -> list[Mapping[Term, float]]:
    """The shop's objective, with ties broken toward leaving room for the orders that are yet to come."""
    ties: Mapping[Term, float] = {"flow_time": 1, "setup_time": 1}
    return list(shop.objective) if shop.moves_late else [*shop.objective, ties]


def _down(state: State) -> list[Down]:
    return [
        Down(machine=name, since=to_datetime(since), until=None if back is None else to_datetime(back))
        for name, station in state.stations.items()
        for since, back in [(station.down_since, station.back_at)]
        if since is not None
    ]
