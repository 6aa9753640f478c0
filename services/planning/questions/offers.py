"""The search for a quote's two offers: the promise, which harms no order, and the rush."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from aco_core.live import (
    Anchor,
    Assignments,
    Level,
    LiveSearch,
    SearchOptions,
    SearchRun,
    Uncertainty,
)
from aco_core.model.orders import PRIORITY_WEIGHTS, Job, OperationKey
from aco_core.model.problem import Problem
from aco_core.model.schedule import ScheduledOrder
from aco_core.model.values import to_datetime
from services.contract.payloads import Harm, Offer, Quote
from services.planning.odds import Odds

SEARCH_SECONDS = 0.3  # for each of the two offers
INSERTION_POINTS = 16  # spread over the plan, at which the new order is first tried
RUSH_WEIGHT = 100  # times that of all other orders together
DATE_ROUNDS = 3
ASKED = "\0"  # an id that no real order can have


class Wanted(NamedTuple):
    confidence: float
    uncertainty: Uncertainty


class Offered(NamedTuple):
    offer: Offer
    assignments: Assignments


def rush_weight(others: Iterable[float]) -> float:
    """The weight of an order that is to go before those with these weights."""
    return min(1e15, 10 * max([PRIORITY_WEIGHTS["high"], *others]))


def search_offers(
    problem: Problem, current: LiveSearch, new_job: Job, wanted: Wanted | None, frozen: Mapping[OperationKey, Anchor]
) -> list[Offered]:
    """The promise and the rush. Neither moves work that is `frozen`."""
    ends, assignments, compiled = current.order_ends(), current.assignments(), current.compiled
    # An accepted order is harmed only if it ends after both its due date and its planned end.
    accepted = [replace(job, due=max(ends[job.order], job.due or 0)) for job in problem.jobs]
    length = max(ends.values(), default=problem.start) - problem.start
    waits = [length + 1, *(length * point // INSERTION_POINTS for point in range(INSERTION_POINTS if compiled else 1))]
    first: Level = {"weighted_tardiness": 1, "churn": 1} if frozen else {"weighted_tardiness": 1}

    def offer(jobs: list[Job], weight: float, levels: list[Level], weight_to_send: float) -> Offered:
        extended = replace(problem, jobs=(*jobs, replace(new_job, due=problem.start, weight=weight)))
        options = SearchOptions(levels, anchors=frozen, waits=waits, early=True)
        search = LiveSearch(extended, previous=assignments, rules=["wspt"], options=options, compiled=compiled)
        if compiled and search.kernels().are_compiled:
            search.improve(SearchRun(SEARCH_SECONDS, warm=True))
        *others, quoted = search.schedule().orders
        job = replace(new_job, weight=max(weight, new_job.weight))
        end = to_datetime(_safe_date(problem, job, search, wanted)) if wanted else quoted.end
        made = Offer(end=end, planned_end=quoted.end, harms=harms_of(current, others), weight=weight_to_send)
        return Offered(made, search.assignments())

    weights = [job.weight for job in accepted]
    promise = offer(
        [replace(job, weight=1) for job in accepted], 0, [first, {"tardiness": 1}], PRIORITY_WEIGHTS["high"]
    )
    return [promise, offer(accepted, RUSH_WEIGHT * max(1.0, sum(weights)), [first], rush_weight(weights))]


def harms_of(current: LiveSearch, orders: list[ScheduledOrder]) -> list[Harm]:
    pairs = zip(current.schedule().orders, orders, strict=True)
    harmed = ((old, new) for old, new in pairs if new.end > max(old.end, old.due or old.end))
    harms = [Harm(order=old.order, due=old.due, end_now=old.end, end=new.end) for old, new in harmed]
    return sorted(harms, key=lambda harm: harm.end_now - harm.end)


def as_quote(problem: Problem, offers: list[Offered], wanted: Wanted | None) -> Quote:
    promise, rush = (offered.offer for offered in offers)
    # The rush's date counts on its great weight, so at a confidence it cannot stand in for the promise.
    if not (rush.harms or wanted) and rush.end < promise.end:
        promise = rush
    rush, confidence = rush if rush.end < promise.end else promise, wanted.confidence if wanted else None
    return Quote(time=to_datetime(problem.start), promise=promise, rush=rush, confidence=confidence)


def _safe_date(problem: Problem, job: Job, offered: LiveSearch, wanted: Wanted) -> int:
    """The date that the job meets with that confidence, once it is due then and the floor follows the offered plan.

    A later due date lets more new orders go ahead of it, so the date is worked out again from the last one.
    """
    date, previous = problem.start + int(offered.job_ends()[-1]), offered.assignments()
    options = SearchOptions([{"flow_time": 1}], early=True)
    for _ in range(DATE_ROUNDS):
        accepted = replace(problem, jobs=(*problem.jobs, replace(job, due=date)))
        plan = LiveSearch(accepted, previous=previous, rules=[], options=options, compiled=offered.compiled)
        odds = Odds(plan, wanted.uncertainty.noise, wanted.uncertainty)
        date = max(date, problem.start + int(odds.dates(wanted.confidence)[-1]))
    return date
