"""Due-date quotes: when a new order can be promised, and what rushing it would cost the others. Nothing is changed."""

import math
from dataclasses import replace
from typing import NamedTuple

from aco_core.live import (
    Assignments,
    Kernels,
    LiveSearch,
    SearchOptions,
    SearchRun,
    Uncertainty,
    compile_quick_plan,
    needs_compiler,
)
from aco_core.model.errors import InputError, shown, unknown
from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Order
from aco_core.model.plannable import plannable
from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.model.values import Json, to_datetime
from services.contract.event_types import order_fields, read_data
from services.contract.payloads import LEAST_CONFIDENCE, MOST_CONFIDENCE, Harm, Offer, Quote
from services.floor.state import State
from services.planning.build_problem import build_problem, plannable_now
from services.planning.dependent_orders import why_blocked
from services.planning.last_plan import LastPlan
from services.planning.odds import Outlook
from services.planning.speeds import Speeds
from services.planning.uncertainty import uncertainty_of

SEARCH_SECONDS = 0.3  # for each of the two offers
INSERTION_POINTS = 16  # spread over the plan, at which the new order is first tried
RUSH_WEIGHT = 100  # times that of all other orders together
DATE_ROUNDS = 3


class _Wanted(NamedTuple):
    confidence: float
    uncertainty: Uncertainty


def read_confidence(given: object, place: str = "confidence") -> float | None:
    """A chance, written as 0.9 or as 90%."""
    if given is None:
        return None
    text = str(given).strip()
    try:
        confidence = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        confidence = math.nan
    if not LEAST_CONFIDENCE <= confidence <= MOST_CONFIDENCE:
        span = f"{LEAST_CONFIDENCE} to {MOST_CONFIDENCE}, or {LEAST_CONFIDENCE:.0%} to {MOST_CONFIDENCE:.0%}"
        raise InputError(f"{place}: must be a chance from {span}, not {shown(text)}")
    return confidence


def quote_on_floor(
    state: State,
    now: int,
    previous: Assignments,
    data: Json,
    learn: bool,
    compiled: bool,
    last_plan: LastPlan | None = None,
    confidence: float | None = None,
) -> Quote:
    """A quote against the live plan. `data` holds the new order's fields."""
    open_work, job = build_problem(state, now, learn, last_plan=last_plan), _new_job(state.shop, data, now)
    if reason := why_blocked(state, job.waits_for, open_work.unplanned):
        raise InputError(f"waits_for: {reason}")
    problem, options = open_work.problem, SearchOptions([{"flow_time": 1}], early=True)
    job = plannable_now(state, now, job, learn)
    compiled = compiled and not needs_compiler(replace(problem, jobs=(*problem.jobs, job)))
    current = LiveSearch(problem, previous=previous, rules=[], options=options, compiled=compiled)
    wanted = _Wanted(confidence, uncertainty_of(state, now, open_work.speeds, job)) if confidence else None
    return _quote(problem, current, job, wanted)


def quote_on_file(problem: Problem, data: Json, confidence: float | None = None) -> Quote:
    """A quote against a file of orders, which are first planned as `solve` would plan them."""
    job = plannable(problem.shop, _new_job(problem.shop, data, problem.start), problem.start)
    known = [other.order for other in problem.jobs]
    if missing := [name for name in job.waits_for if name not in known]:
        raise InputError(f"waits_for: {unknown('order', missing[0], known)}")
    compile_quick_plan()
    current = LiveSearch(problem)
    Kernels.for_shop(problem.shop, "colony").compile()
    current.improve(SearchRun(seconds=1))
    unwatched = uncertainty_of(State(problem.shop), problem.start, Speeds(), *problem.jobs, job)
    return _quote(problem, current, job, _Wanted(confidence, unwatched) if confidence else None)


def _new_job(shop: Shop, data: Json, now: int) -> Job:
    """The job to quote for, under an id that no real order can have."""
    order = read_data(Order, order_fields(data) | {"order": "asked"})
    return make_job(shop, order.model_copy(update={"order": "\0"}), now)


def _quote(problem: Problem, current: LiveSearch, new_job: Job, wanted: _Wanted | None) -> Quote:
    plan, assignments, compiled = current.schedule(), current.assignments(), current.compiled
    ends = {order.order: int(order.end.timestamp()) for order in plan.orders}
    # An accepted order is harmed only if it ends after both its due date and its planned end.
    accepted = [replace(job, due=max(ends[job.order], job.due or 0)) for job in problem.jobs]
    length = max(ends.values(), default=problem.start) - problem.start
    waits = [length + 1, *(length * point // INSERTION_POINTS for point in range(INSERTION_POINTS if compiled else 1))]

    def offer(jobs: list[Job], weight: float, options: SearchOptions) -> Offer:
        extended = replace(problem, jobs=(*jobs, replace(new_job, due=problem.start, weight=weight)))
        search = LiveSearch(extended, previous=assignments, rules=["wspt"], options=options, compiled=compiled)
        if compiled and search.kernels().are_compiled:
            search.improve(SearchRun(SEARCH_SECONDS, warm=True))
        *others, quoted = search.schedule().orders
        pairs = zip(plan.orders, others, strict=True)
        harms = [Harm(order=old.order, due=old.due, end_now=old.end, end=new.end) for old, new in pairs if new.late]
        job = replace(new_job, weight=max(weight, new_job.weight))
        end = to_datetime(_safe_date(problem, job, search, wanted)) if wanted else quoted.end
        return Offer(end=end, planned_end=quoted.end, harms=sorted(harms, key=lambda harm: harm.end_now - harm.end))

    others_first = SearchOptions([{"weighted_tardiness": 1}, {"tardiness": 1}], waits=waits, early=True)
    promise = offer([replace(job, weight=1) for job in accepted], 0, others_first)
    rush_weight = RUSH_WEIGHT * max(1.0, sum(job.weight for job in accepted))
    rush = offer(accepted, rush_weight, SearchOptions([{"weighted_tardiness": 1}], waits=waits, early=True))
    # The rush's date counts on its great weight, so at a confidence it cannot stand in for the promise.
    if not (rush.harms or wanted) and rush.end < promise.end:
        promise = rush
    rush, confidence = rush if rush.end < promise.end else promise, wanted.confidence if wanted else None
    return Quote(time=to_datetime(problem.start), promise=promise, rush=rush, confidence=confidence)


def _safe_date(problem: Problem, job: Job, offered: LiveSearch, wanted: _Wanted) -> int:
    """The date that the job meets with that confidence, once it is due then and the floor follows the offered plan.

    A later due date lets more new orders go ahead of it, so the date is worked out again from the last one.
    """
    date, previous = problem.start + int(offered.job_ends()[-1]), offered.assignments()
    options = SearchOptions([{"flow_time": 1}], early=True)
    for _ in range(DATE_ROUNDS):
        accepted = replace(problem, jobs=(*problem.jobs, replace(job, due=date)))
        plan = LiveSearch(accepted, previous=previous, rules=[], options=options, compiled=offered.compiled)
        outlook = Outlook(plan, wanted.uncertainty.noise, wanted.uncertainty)
        date = max(date, problem.start + int(outlook.dates(wanted.confidence)[-1]))
    return date
