"""How a live plan differs from the best plan for today's orders: it leaves room for tomorrow's, and keeps calm."""

from collections import defaultdict

from aco_core.problem import Problem
from aco_core.search.goal import Level, levels_of
from aco_core.search.seeds import Key, Placings
from aco_core.search.steering import Anchor, Steering
from services.state import State
from services.timings import noise_seen

NEAR = 3600  # operators look this far ahead
FROZEN_WEIGHT = 1e6
# What an hour of each is worth, in hours of an ordinary order's lateness. Orders yet to come need the time.
ROOM = {"flow_time": 0.025, "machine_time": 0.02, "setup_time": 1.6}
SLACK = 0.5  # of an order's time to its due date, times the noise seen


def steering(state: State, problem: Problem, promised: Placings, calm: float, frozen: int) -> Steering:
    """`promised` is the plan that operators have seen."""
    shop = state.shop
    first, *later = levels_of(shop)
    anchors = _anchors(problem, promised, calm, frozen)
    first = {**first, "churn": 1} if anchors else first
    if shop.moves_late:
        return Steering([first, *later], anchors=anchors)
    rate = _cost_of_lateness(problem, first)
    if not rate or not _orders_keep_coming(state):
        return Steering([first, *later, {"flow_time": 1, "setup_time": 1}], anchors=anchors)
    first = {term: first.get(term, 0) + rate * ROOM.get(term, 0) for term in {*first, *ROOM}}
    share = SLACK * noise_seen(state.timings)
    margins = {job.order: round(share * max(0, job.due - problem.start)) for job in problem.jobs if job.due is not None}
    return Steering([first, *later], margins, anchors)


def _cost_of_lateness(problem: Problem, level: Level) -> float:
    """What the level charges for each unit of time that an ordinary order is late."""
    weight = sum(job.weight for job in problem.jobs) / max(1, len(problem.jobs))
    return level.get("tardiness", 0) + weight * level.get("weighted_tardiness", 0)


def _orders_keep_coming(state: State) -> bool:
    """A book of orders that was loaded in one go is planned for its own sake."""
    return len({ticket.arrival // 600 for ticket in state.orders.values()}) > 2 or "orders_done" in state.totals


def turns(placings: Placings, keys: set[Key]) -> dict[Key, tuple[str, int]]:
    """The machine of each of these operations, and how many runs of them come before it there."""
    starts: dict[str, set[int]] = defaultdict(set)
    kept = {key: placing for key, placing in placings.items() if key in keys}
    for machine, start in kept.values():
        starts[machine].add(start)
    ranks = {(machine, start): rank for machine, own in starts.items() for rank, start in enumerate(sorted(own))}
    return {key: (placing.machine, ranks[placing]) for key, placing in kept.items()}


def _anchors(problem: Problem, promised: Placings, calm: float, frozen: int) -> dict[Key, Anchor]:
    near = {key: own for key, own in promised.items() if own.start < problem.start + max(frozen, NEAR if calm else 0)}
    waiting = {(job.order, operation.step) for job in problem.jobs for operation in job.operations if not operation.run}
    return {
        key: Anchor(machine, turn, FROZEN_WEIGHT if frozen and near[key].start < problem.start + frozen else calm)
        for key, (machine, turn) in turns(near, waiting).items()
        if calm or frozen
    }
