"""`Replan`: from a state and the previous plan to the next one, first at once and then by search."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field

from aco_core.analysis.causes import Finding, explain
from aco_core.model.values import Json, Model, to_datetime
from aco_core.search.driver import Settings
from aco_core.search.initial_plans import RULES, Placings
from aco_core.search.solver import Solver
from services.contract.payloads import Down, Unplanned
from services.floor.state import State
from services.planning.build_problem import Outlook, look_ahead
from services.planning.explanations import broken_pins, record_of
from services.planning.live_objective import steering


@dataclass(frozen=True)
class Policy:
    """How to plan. `iterations`, if given, stands in for `seconds`, and makes plans repeatable."""

    method: str = "colony"
    seconds: float = 1.0
    iterations: int | None = None
    threads: int = 2
    seed: int = 1
    calm: float = 0.01  # the price of moving work that is about to start
    frozen: int = 0  # seconds ahead in which work keeps its machine and its turn
    learn: bool = False  # whether to plan with the durations that the floor has shown
    slack_scale: float = RULES["atcs"].slack_scale
    setup_scale: float = RULES["atcs"].setup_scale
    parameters: Model = field(default_factory=Model)  # of a paper's method

    @property
    def searches(self) -> bool:
        return self.method not in RULES


class Replan:
    """Making one gives the quick plan. With `compiled` false, that needs no compiler.

    Churn is counted from the plan that was `promised`, which is the previous one unless it is given.
    """

    def __init__(
        self,
        state: State,
        now: int,
        previous: Placings,
        policy: Policy,
        compiled: bool = True,
        promised: Placings | None = None,
        only_repair: bool = False,
        set_aside: Mapping[str, str] | None = None,
    ) -> None:
        self.state, self.policy, self.outlook = state, policy, look_ahead(state, now, policy.learn, set_aside)
        problem = self.outlook.problem
        self.findings: dict[str, Finding] = {}
        self.warm = 2 * len(previous) > sum(len(job.operations) for job in problem.jobs)
        if policy.searches:
            # The rules' time grows with the square of the open work, so where there is a plan they wait for the search.
            rules = [] if only_repair or self.warm else list(RULES) if compiled else ["atcs"]
            hedges = steering(state, problem, previous if promised is None else promised, policy.calm, policy.frozen)
            self.solver = Solver(problem, rules, previous, hedges, compiled)
        else:
            rule = RULES[policy.method]._replace(slack_scale=policy.slack_scale, setup_scale=policy.setup_scale)
            self.solver = Solver(problem, [rule], compiled=compiled)

    @property
    def needs_search(self) -> bool:
        return self.policy.searches and bool(self.solver.instance.operations)

    def search(self) -> None:
        policy = self.policy
        deadline = None if policy.iterations else time.perf_counter() + policy.seconds
        if self.warm:
            self.solver.try_rules()
        seed = policy.seed + self.state.event_count
        settings = Settings(seed, policy.threads, warm=self.warm, method=policy.method, parameters=policy.parameters)
        self.solver.search(settings, deadline=deadline, iterations=policy.iterations)

    def fields(self, earlier: "Replan | None" = None) -> Json:
        """What `Plan` holds, as plain data, but for `revision` and `settled`.

        To save time, an order of which there is no news keeps the cause that the `earlier` plan gave it.
        """
        fields, state = self.solver.fields(), self.state
        problem, unplanned = self.outlook.problem, self.outlook.unplanned
        fields["orders"] = [order for order in fields["orders"] if order["order"] not in unplanned]
        known = earlier._findings_still_true(state) if earlier else {}
        wanted = (order["order"] for order in fields["orders"] if order["late"] and order["order"] not in known)
        self.findings = explain(fields, record_of(state, problem, wanted), known)
        return fields | {
            "last_event": state.last_event,
            "event_count": state.event_count,
            "unplanned": [Unplanned(order=order, reason=reason) for order, reason in unplanned.items()],
            "truncated": False,
            "down": _down(state),
            "machines": _machine_starts(self.outlook),
            "broken_pins": broken_pins(state, problem, self.solver.placings()) if self.solver.goal.pinned else [],
        }

    def _findings_still_true(self, state: State) -> dict[str, Finding]:
        return {name: own for name, own in self.findings.items() if state.orders.get(name) is self.state.orders[name]}


def _down(state: State) -> list[Down]:
    return [
        Down(machine=name, since=to_datetime(since), until=None if back is None else to_datetime(back))
        for name, station in state.stations.items()
        for since, back in [(station.down_since, station.back_at)]
        if since is not None
    ]


def _machine_starts(outlook: Outlook) -> list[Json]:
    return [
        {"machine": name, "free": to_datetime(free), "family": family, "repair": outlook.repairs.get(name)}
        for name, (free, family) in outlook.problem.machine_states.items()
    ]
