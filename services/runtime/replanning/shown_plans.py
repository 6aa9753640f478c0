"""The plans behind recent previews and quotes, kept so that doing what was shown gives the plan that was shown."""

import threading
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from aco_core.live import Assignments
from services.contract.events import Event
from services.contract.previews import DraftEvent
from services.floor.state import State
from services.planning.questions.quotes import OfferedPlan
from services.planning.questions.trials import Trial
from services.planning.standing import Standing

MOST_KEPT = 32
LONGEST_KEPT = 900  # seconds by the computer's clock


class ShownPlan(NamedTuple):
    """A plan whose events have all come."""

    assignments: Assignments
    basis: Standing
    event_count: int  # that it has if no other event has come since it was shown
    is_final: bool
    promised: str | None = None  # the order that was quoted for

    def start_for(self, standing: Standing) -> tuple[Assignments, bool]:
        """The plan to go on from, and whether it stays as it is.

        If more has happened since it was shown, it competes with the live plan, and the search goes on.
        """
        live, frozen = standing.memory.previous, standing.policy.frozen
        may_move_frozen = frozen and self.basis.memory.committed != standing.memory.committed
        if self.event_count == standing.state.event_count and not may_move_frozen:
            return self.assignments, self.is_final

        def rank(previous: Assignments) -> tuple[float, ...]:
            plan = standing.replan(standing.state, previous).best
            return bool(self.promised and not frozen and not plan.on_time([self.promised])), *plan.score

        return min({**live, **self.assignments}, live, key=rank), False


@dataclass(eq=False)
class _Kept:
    standing: Standing
    shown: Trial | OfferedPlan
    since: float = field(default_factory=time.monotonic)
    arrived: int = 0  # of a trial's events

    def completed_by(self, event: Event, state: State) -> ShownPlan | None:
        shown, standing = self.shown, self.standing
        count = standing.state.event_count
        if isinstance(shown, OfferedPlan):
            name = str(event.data.get("order"))
            if event.type == "order.arrived" and name in state.orders and shown.is_for(state.orders[name].order):
                return ShownPlan(shown.assignments_for(name), standing, count + 1, standing.is_settled, name)
        elif (event.type, event.data) == ((due := shown.events[self.arrived]).type, due.data):
            self.arrived += 1
            if self.arrived == len(shown.events):
                return ShownPlan(shown.after, standing, count + self.arrived, shown.is_final)
        return None


class ShownPlans:
    """Safe from any thread."""

    def __init__(self) -> None:
        self._kept, self._lock = deque[_Kept](maxlen=MOST_KEPT), threading.Lock()

    def keep(self, standing: Standing, shown: Trial | OfferedPlan) -> None:
        with self._lock:
            self._kept.append(_Kept(standing, shown))

    def trial_of(self, standing: Standing, events: Sequence[DraftEvent]) -> Trial | None:
        """Asking again about the same plan gives the same answer, and so does previewing a remedy."""
        with self._lock:
            same = (kept.shown for kept in self._kept if _is_same_plan(kept.standing, standing))
            return next((trial for trial in same if isinstance(trial, Trial) and trial.events == events), None)

    def completed_by(self, events: Sequence[Event], state: State) -> ShownPlan | None:
        """The latest plan that was shown for these events, which have led to that state."""
        found, oldest = None, time.monotonic() - LONGEST_KEPT
        with self._lock:
            for kept in list(self._kept):
                is_usable = kept.since > oldest and kept.standing.state.shop.differs_only_in_exceptions(state.shop)
                plans = (kept.completed_by(event, state) for event in events) if is_usable else ()
                if (plan := next(filter(None, plans), None)) or not is_usable:
                    self._kept.remove(kept)
                if plan and (not found or plan.event_count >= found.event_count):
                    found = plan._replace(promised=plan.promised or (found.promised if found else None))
        return found


def _is_same_plan(one: Standing, other: Standing) -> bool:
    is_same_floor = one.state.orders is other.state.orders and one.state.event_count == other.state.event_count
    return is_same_floor and one.memory is other.memory and one.is_settled == other.is_settled
