"""Due-date quotes: when a new order can be promised, and what rushing it would cost the others. Nothing is changed."""

from dataclasses import replace

from aco_core.live import Assignments, Kernels, LiveSearch, SearchOptions, SearchRun, compile_quick_plan, needs_compiler
from aco_core.model.errors import InputError, unknown
from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Order
from aco_core.model.plannable import plannable
from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.model.values import Json, to_datetime
from services.contract.event_types import order_fields, read_data
from services.contract.payloads import Harm, Offer, Quote
from services.floor.state import State
from services.planning.build_problem import build_problem, plannable_now
from services.planning.dependent_orders import why_blocked
from services.planning.last_plan import LastPlan

SEARCH_SECONDS = 0.3  # for each of the two offers
INSERTION_POINTS = 16  # spread over the plan, at which the new order is first tried
RUSH_WEIGHT = 100  # times that of all other orders together


def quote_on_floor(
    state: State,
    now: int,
    previous: Assignments,
    data: Json,
    learn: bool,
    compiled: bool,
    last_plan: LastPlan | None = None,
) -> Quote:
    """A quote against the live plan. `data` holds the new order's fields."""
    open_work, job = build_problem(state, now, learn, last_plan=last_plan), _new_job(state.shop, data, now)
    if reason := why_blocked(state, job.waits_for, open_work.unplanned):
        raise InputError(f"waits_for: {reason}")
    problem, options = open_work.problem, SearchOptions([{"flow_time": 1}], early=True)
    job = plannable_now(state, now, job, learn)
    compiled = compiled and not needs_compiler(replace(problem, jobs=(*problem.jobs, job)))
    current = LiveSearch(problem, previous=previous, rules=[], options=options, compiled=compiled)
    return _quote(problem, current, job)


def quote_on_file(problem: Problem, data: Json) -> Quote:
    """A quote against a file of orders, which are first planned as `solve` would plan them."""
    job = plannable(problem.shop, _new_job(problem.shop, data, problem.start), problem.start)
    known = [other.order for other in problem.jobs]
    if missing := [name for name in job.waits_for if name not in known]:
        raise InputError(f"waits_for: {unknown('order', missing[0], known)}")
    compile_quick_plan()
    current = LiveSearch(problem)
    Kernels.for_shop(problem.shop, "colony").compile()
    current.improve(SearchRun(seconds=1))
    return _quote(problem, current, job)


def _new_job(shop: Shop, data: Json, now: int) -> Job:
    """The job to quote for, under an id that no real order can have."""
    order = read_data(Order, order_fields(data) | {"order": "asked"})
    return make_job(shop, order.model_copy(update={"order": "\0"}), now)


def _quote(problem: Problem, current: LiveSearch, new_job: Job) -> Quote:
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
        return Offer(end=quoted.end, harms=sorted(harms, key=lambda harm: harm.end_now - harm.end))

    others_first = SearchOptions([{"weighted_tardiness": 1}, {"tardiness": 1}], waits=waits, early=True)
    promise = offer([replace(job, weight=1) for job in accepted], 0, others_first)
    rush_weight = RUSH_WEIGHT * max(1.0, sum(job.weight for job in accepted))
    rush = offer(accepted, rush_weight, SearchOptions([{"weighted_tardiness": 1}], waits=waits, early=True))
    if not rush.harms and rush.end < promise.end:
        promise = rush
    return Quote(time=to_datetime(problem.start), promise=promise, rush=rush if rush.end < promise.end else promise)
