"""What a live plan minimises beside the shop's objective: capacity that future orders will need, and plan churn."""

from collections.abc import Container

from aco_core.live import FROZEN_WEIGHT, Anchor, Assignments, Level, SearchOptions, levels_of, waiting_operations
from aco_core.model.orders import OperationKey
from aco_core.model.problem import Problem
from services.floor.state import State
from services.planning.churn import CHURN_WINDOW, sequence_positions

# Weights of the extra objective terms, relative to one hour of tardiness. They keep capacity free for future orders.
EXTRA_WEIGHTS = {"flow_time": 0.025, "machine_time": 0.02, "setup_time": 1.6}
SAFETY_MARGIN = 0.5  # times the observed noise: the share of its time left by which an order aims to be early


def live_objective(
    state: State,
    problem: Problem,
    committed: Assignments,
    calm: float,
    frozen: int,
    noise: float,
    window: int = CHURN_WINDOW,
) -> SearchOptions:
    """The search options for this state. Churn is counted from `committed`, the plan that operators have seen."""
    shop = state.shop
    first, *later = levels_of(shop)
    anchors = anchors_of(problem, committed, calm, frozen, window)
    first = {**first, "churn": 1} if anchors else first
    # The repair tries new work after all anchored work, and also as early as its due date asks.
    waits = [max(committed[key].start for key in anchors) + 1 - problem.start, 0] if anchors else [0]
    if shop.moves_late:
        return SearchOptions([first, *later], anchors=anchors, waits=waits)
    rate = _cost_of_lateness(problem, first)
    if not rate or not _orders_keep_coming(state):
        return SearchOptions([first, *later, {"flow_time": 1, "setup_time": 1}], anchors=anchors, waits=waits)
    first = {term: first.get(term, 0) + rate * EXTRA_WEIGHTS.get(term, 0) for term in {*first, *EXTRA_WEIGHTS}}
    share = SAFETY_MARGIN * noise
    margins = {job.order: round(share * max(0, job.due - problem.start)) for job in problem.jobs if job.due is not None}
    return SearchOptions([first, *later], margins, anchors, waits)


def promise_weights(problem: Problem, promised: Container[str]) -> dict[str, float]:
    """An order whose date was quoted weighs as much as all orders together, so that no others buy time from it."""
    total = max(1.0, sum(job.weight for job in problem.jobs)) if promised else 0
    return {job.order: total for job in problem.jobs if job.order in promised}


def _cost_of_lateness(problem: Problem, level: Level) -> float:
    """What the level charges for each unit of time that an ordinary order is late."""
    weight = sum(job.weight for job in problem.jobs) / max(1, len(problem.jobs))
    return level.get("tardiness", 0) + weight * level.get("weighted_tardiness", 0)


def _orders_keep_coming(state: State) -> bool:
    """False for an order book that was loaded all at once, where no capacity need be kept for future orders."""
    return (
        len({order_state.arrival // 600 for order_state in state.orders.values()}) > 2 or "orders_done" in state.totals
    )


def anchors_of(
    problem: Problem, committed: Assignments, calm: float, frozen: int, window: int = CHURN_WINDOW
) -> dict[OperationKey, Anchor]:
    if not (calm or frozen):
        return {}
    waiting = waiting_operations(problem)
    frozen_until = problem.start + frozen if frozen else 0
    return {
        key: Anchor(machine, turn, FROZEN_WEIGHT if committed[key].start < frozen_until else calm)
        for key, (machine, turn) in sequence_positions(
            committed, waiting, problem.start + max(frozen, window if calm else 0)
        ).items()
    }
