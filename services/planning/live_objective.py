"""How a live plan differs from the best plan for today's orders: it leaves room for tomorrow's, and keeps calm."""

from aco_core.model.orders import OperationKey
from aco_core.model.problem import Problem
from aco_core.search.initial_plans import Placings
from aco_core.search.job_tables import part_of
from aco_core.search.objective import Level, levels_of
from aco_core.search.search_options import FROZEN_WEIGHT, Anchor, Steering
from services.floor.observed_durations import noise_seen
from services.floor.state import State
from services.planning.churn import NEAR, turns

# What an hour of each is worth, in hours of an ordinary order's lateness. Orders yet to come need the time.
ROOM = {"flow_time": 0.025, "machine_time": 0.02, "setup_time": 1.6}
SLACK = 0.5  # of an order's time to its due date, times the noise seen


def steering(state: State, problem: Problem, promised: Placings, calm: float, frozen: int) -> Steering:
    """`promised` is the plan that operators have seen."""
    shop = state.shop
    first, *later = levels_of(shop)
    anchors = _anchors(problem, promised, calm, frozen)
    first = {**first, "churn": 1} if anchors else first
    # New work is tried behind all that is anchored, and also where it would like to be.
    waits = [max(promised[key].start for key in anchors) + 1 - problem.start, 0] if anchors else [0]
    if shop.moves_late:
        return Steering([first, *later], anchors=anchors, waits=waits)
    rate = _cost_of_lateness(problem, first)
    if not rate or not _orders_keep_coming(state):
        return Steering([first, *later, {"flow_time": 1, "setup_time": 1}], anchors=anchors, waits=waits)
    first = {term: first.get(term, 0) + rate * ROOM.get(term, 0) for term in {*first, *ROOM}}
    share = SLACK * noise_seen(state.timings)
    margins = {job.order: round(share * max(0, job.due - problem.start)) for job in problem.jobs if job.due is not None}
    return Steering([first, *later], margins, anchors, waits)


def _cost_of_lateness(problem: Problem, level: Level) -> float:
    """What the level charges for each unit of time that an ordinary order is late."""
    weight = sum(job.weight for job in problem.jobs) / max(1, len(problem.jobs))
    return level.get("tardiness", 0) + weight * level.get("weighted_tardiness", 0)


def _orders_keep_coming(state: State) -> bool:
    """A book of orders that was loaded in one go is planned for its own sake."""
    return len({ticket.arrival // 600 for ticket in state.orders.values()}) > 2 or "orders_done" in state.totals


def _anchors(problem: Problem, promised: Placings, calm: float, frozen: int) -> dict[OperationKey, Anchor]:
    if not (calm or frozen):
        return {}
    waiting = {key for job in problem.jobs for key in part_of(problem.shop, job).keys}
    thaw = problem.start + frozen if frozen else 0
    return {
        key: Anchor(machine, turn, FROZEN_WEIGHT if promised[key].start < thaw else calm)
        for key, (machine, turn) in turns(promised, waiting, problem.start + max(frozen, NEAR if calm else 0)).items()
    }
