"""`Replan`: from a state and the previous plan to the next one, first at once and then by search."""

import time
from dataclasses import dataclass
from typing import Any

from aco_core.search.driver import Settings
from aco_core.search.seeds import RULES, Placings
from aco_core.search.solver import Solver
from aco_core.values import to_datetime
from services.hedging import steering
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
    calm: float = 0.03  # the price of moving work that is about to start
    frozen: int = 0  # seconds ahead in which work keeps its machine and its turn
    learn: bool = False  # whether to plan with the durations that the floor has shown


class Replan:
    """Making one gives the quick plan. With `compiled` false, that needs no compiler."""

    def __init__(
        self,
        state: State,
        now: int,
        previous: Placings,
        policy: Policy,
        compiled: bool = True,
        promised: Placings | None = None,
    ) -> None:
        self.state, self.policy, self.outlook = state, policy, look_ahead(state, now, policy.learn)
        if policy.method == "colony":
            rules = list(RULES) if compiled else ["atcs"]
            hedges = steering(
                state, self.outlook.problem, previous if promised is None else promised, policy.calm, policy.frozen
            )
            self.warm = 2 * len(previous) > sum(len(job.operations) for job in self.outlook.problem.jobs)
            self.solver = Solver(self.outlook.problem, rules, previous, hedges, compiled)
        else:
            self.solver = Solver(self.outlook.problem, [policy.method], compiled=compiled)

    @property
    def needs_search(self) -> bool:
        return self.policy.method == "colony" and bool(self.solver.instance.operations)

    def search(self) -> None:
        policy = self.policy
        deadline = None if policy.iterations else time.perf_counter() + policy.seconds
        settings = Settings(policy.seed + self.state.event_count, policy.threads, warm=self.warm)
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


def _down(state: State) -> list[Down]:
    return [
        Down(machine=name, since=to_datetime(since), until=None if back is None else to_datetime(back))
        for name, station in state.stations.items()
        for since, back in [(station.down_since, station.back_at)]
        if since is not None
    ]
