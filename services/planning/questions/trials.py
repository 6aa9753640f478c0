"""Two plans, without some events and with them, that differ only by what the events do.

A search that is run again nearly always finds something, whatever has changed. So both sides start from the live plan,
get the same seed and budget, and may use all plans that either has found. The searched plans count only if searching
gains clearly more with the events than without. Otherwise the live plan is kept, and only repaired.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from aco_core.live import Assignment, Assignments, SearchRun
from aco_core.model.errors import InputError
from aco_core.model.orders import Step
from aco_core.model.values import Json
from services.contract.events import new_event
from services.contract.previews import DraftEvent
from services.contract.rejections import RejectionError
from services.floor.handlers import apply
from services.floor.state import State
from services.planning.open_work.build_problem import HORIZON
from services.planning.replan import Replan
from services.planning.standing import Standing

SEARCH_SECONDS = 0.25  # for each of a trial's four searches
MOST_SWAPS = 8
CALM = 4  # times the service's own price of moving work
CLEAR = 1.25  # times what searching gains without the events


class DraftError(InputError):
    """The event at this index would be rejected."""

    def __init__(self, index: int, error: RejectionError) -> None:
        super().__init__(*error.faults)
        self.index, self.code = index, error.code


class Trial(NamedTuple):
    """Each side is the plan to repair, so that the service can make the very same plan from it later."""

    events: Sequence[DraftEvent]
    before: Assignments
    after: Assignments
    is_final: bool  # whether a further search would only add luck
    replanned: Assignments | None = None  # the best that was found without the events, if there was a search


def after_events(state: State, now: int, events: Sequence[DraftEvent]) -> State:
    for index, event in enumerate(events):
        try:
            state = apply(state, new_event("preview", "preview", event.type, now, event.data), now)
        except RejectionError as error:
            raise DraftError(index, error) from None
    return state


class _Side:
    """One state, and the plans that have been timed on it."""

    def __init__(self, standing: Standing, state: State, seconds: float) -> None:
        self.standing, self.state, self.seconds = standing, state, seconds
        self.live = standing.replan(state, standing.memory.previous)
        self._scores = {id(standing.memory.previous): (standing.memory.previous, self.live.best.score)}

    @property
    def can_search(self) -> bool:
        """A question never waits for the compiler."""
        best = self.live.best
        return best.compiled and best.kernels(self.standing.policy.method).are_compiled

    def score(self, plan: Assignments) -> tuple[float, ...]:
        if id(plan) not in self._scores:  # the plan is kept too, so that its id stays its own
            self._scores[id(plan)] = plan, self.standing.replan(self.state, plan).best.score
        return self._scores[id(plan)][1]

    def gains(self, old: Assignments, new: Assignments) -> list[float]:
        pairs = zip(self.score(old), self.score(new), strict=True)
        return [0 if math.isclose(was, now, rel_tol=1e-9) else was - now for was, now in pairs]

    def search(self, plan: Assignments) -> Assignments:
        policy, replan = self.standing.policy, self.standing.replan(self.state, plan)
        if replan.needs_search:
            seed, seconds = policy.seed + self.standing.state.event_count, min(self.seconds, policy.seconds)
            run = SearchRun(seconds, policy.iterations, seed, policy.threads, policy.method, policy.parameters)
            replan.best.improve(replace(run, warm=True, try_rules=True, keep_on_time=replan.guarded))
        return replan.best.assignments()


class Trials:
    """Tries events on one standing. The side without them is shared."""

    def __init__(self, standing: Standing, seconds: float = SEARCH_SECONDS) -> None:
        self.standing, self._live = standing, standing.memory.previous
        # Every move has a price here, however far ahead, so that a search changes only what it has a reason to.
        memory, policy = standing.memory, standing.policy
        memory = memory if policy.frozen else replace(memory, committed=self._live)
        self._calm = replace(
            standing, memory=memory, policy=replace(policy, calm=CALM * policy.calm), calm_window=HORIZON
        )
        self._before = _Side(self._calm, standing.state, seconds)

    @property
    def live(self) -> Replan:
        return self._before.live

    @cached_property
    def live_fields(self) -> Json:
        return self.repaired([]).fields(explains=False)

    def best_of(self, plans: Sequence[Assignments]) -> Replan:
        """The best of the live plan and these, without any events."""
        return self.repaired([], min([self._live, *plans], key=self._before.score))

    def fields_before(self, trial: Trial) -> Json:
        return (
            self.live_fields if trial.before is self._live else self.repaired([], trial.before).fields(explains=False)
        )

    def repaired(self, events: Sequence[DraftEvent], plan: Assignments | None = None) -> Replan:
        """The live plan, or that one, after the events and with no search."""
        state = after_events(self.standing.state, self.standing.now, events)
        return self.standing.replan(state, self._live if plan is None else plan)

    def run(self, events: Sequence[DraftEvent]) -> Trial:
        """Raises `DraftError` if one of the events would be rejected."""
        standing, before, live = self.standing, self._before, self._live
        after = _Side(self._calm, after_events(standing.state, standing.now, events), before.seconds)
        if not standing.policy.searches or _is_same_problem(self.live, after.live):
            return Trial(events, live, live, standing.is_settled)
        if not (before.can_search and after.can_search):
            return Trial(events, live, live, False)
        direct = self._placed_anew(after)
        plans = [live, direct, self._control, after.search(direct)]
        # Each side now goes on from what the other has found, and so shares in its luck.
        plans.append(before.search(min(plans[2:], key=after.score)))
        plans.append(after.search(plans[-1]))
        without, with_events = min(plans, key=before.score), min(plans, key=after.score)
        if _is_beyond_luck(after.gains(direct, with_events), before.gains(live, without)):
            return Trial(events, without, with_events, standing.is_settled, without)
        return Trial(events, live, direct, standing.is_settled, without)

    @cached_property
    def _control(self) -> Assignments:
        return self._before.search(self._live)

    def _placed_anew(self, after: _Side) -> Assignments:
        """The live plan, with changed orders fitted in again if the change calls for it. A large plan is never
        searched to its end, and there the luck would hide what one order's new date or weight does."""
        old, new, live = self.standing.state.orders, after.state.orders, self._live
        if not (changed := {name for name in old.keys() & new.keys() if old[name].order != new[name].order}):
            return live
        others = {key: place for key, place in live.items() if key[0] not in changed}
        # A repair fits an order in as its due date asks, so it is also tried as if that were now.
        hurried = [DraftEvent(type="order.changed", data={"order": name, "due": 0}) for name in sorted(changed)]
        states = after.state, after_events(after.state, self.standing.now, hurried)
        plans = [self.standing.replan(state, others).best.assignments() for state in states]
        plan = min([*plans, *(_swaps(live, *changed) if len(changed) == 1 else ())], key=after.score)
        return plan if _is_beyond_luck(after.gains(live, plan), self._before.gains(live, plan)) else live


def _swaps(plan: Assignments, order: str) -> Iterator[Assignments]:
    """The order in the places of an earlier one with the same steps. That keeps every batch as full as it is."""
    places: defaultdict[str, dict[Step, Assignment]] = defaultdict(dict)
    for (name, step), place in plan.items():
        places[name][step] = place
    lasts = {name: max(place.start for place in steps.values()) for name, steps in places.items()}
    steps = places[order]
    earlier = [name for name in sorted(lasts, key=lasts.__getitem__) if places[name].keys() == steps.keys()]
    earlier = [name for name in earlier if lasts[name] < lasts[order]]
    for name in earlier[:: max(1, math.ceil(len(earlier) / MOST_SWAPS))]:
        yield {
            **plan,
            **{(name, step): steps[step] for step in steps},
            **{(order, step): places[name][step] for step in steps},
        }


def _is_same_problem(one: Replan, other: Replan) -> bool:
    return one.open_work.problem == other.open_work.problem


def _is_beyond_luck(gains: Sequence[float], lucks: Sequence[float]) -> bool:
    """The first level of the objective at which the two differ decides."""
    for gain, luck in zip(gains, lucks, strict=False):
        if not math.isclose(gain, luck, rel_tol=1e-6):
            return gain > CLEAR * max(0, luck)
    return False
