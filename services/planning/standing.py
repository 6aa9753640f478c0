"""What a question to the service starts from. It shares nothing that changes, so another thread may work on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from aco_core.live import Assignments, PlanMemory
from services.floor.state import State
from services.planning.churn import CHURN_WINDOW
from services.planning.open_work.last_plan import LastPlan
from services.planning.policy import Policy
from services.planning.replan import QuickPlan, Replan


@dataclass(frozen=True)
class Standing:
    """The floor and its plan at one moment."""

    state: State
    now: int
    memory: PlanMemory
    policy: Policy
    last_plan: LastPlan = field(default_factory=LastPlan)
    quick_plan: QuickPlan = QuickPlan.COMPILED
    is_settled: bool = True
    set_aside: Mapping[str, str] = field(default_factory=dict)
    promised: Mapping[str, int] = field(default_factory=dict)
    calm_window: int = CHURN_WINDOW

    def replan(self, state: State, previous: Assignments) -> Replan:
        """The quick plan that the service would make for that state, had this been its last plan."""
        untouched = {name for name in (*self.set_aside, *self.promised) if self._is_same_order(state, name)}
        set_aside = {name: reason for name, reason in self.set_aside.items() if name in untouched}
        promised = {name: at for name, at in self.promised.items() if name in untouched}
        memory = replace(self.memory, previous=previous)
        return Replan(
            state, self.now, memory, self.policy, self.quick_plan, set_aside, self.last_plan, promised, self.calm_window
        )

    def _is_same_order(self, state: State, name: str) -> bool:
        return name in state.orders and state.orders[name].order == self.state.orders[name].order
