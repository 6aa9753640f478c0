"""When a new order can be promised, and what rushing it would cost the others. Nothing is changed."""

import time
from dataclasses import replace

from aco_core.model.orders import Job
from aco_core.model.problem import Problem
from aco_core.model.schedule import Schedule
from aco_core.model.values import to_datetime
from aco_core.search.compiling import is_compiled
from aco_core.search.driver import Settings
from aco_core.search.initial_plans import Placings
from aco_core.search.search_options import Steering
from aco_core.search.solver import Solver
from services.contract.payloads import Harm, Offer, Quote

SEARCH_SECONDS = 0.3  # for each of the two answers
PLACES = 16  # in the plan, at which the order is first tried
RUSH_WEIGHT = 100  # times that of all other orders together


def quote(problem: Problem, plan: Schedule, placings: Placings, job: Job, compiled: bool = True) -> Quote:
    """`plan` and its `placings` are the problem's current ones."""
    ends = {order.order: int(order.end.timestamp()) for order in plan.orders}
    bound = [replace(own, due=max(ends[own.order], own.due or 0)) for own in problem.jobs]
    last = max(ends.values(), default=problem.start) - problem.start
    waits = [last + 1, *(last * place // PLACES for place in range(PLACES if compiled else 1))]

    def offer(jobs: list[Job], weight: float, steering: Steering) -> Offer:
        new = replace(job, due=problem.start, weight=weight)
        solver = Solver(replace(problem, jobs=(*jobs, new)), ["wspt"], placings, steering, compiled)
        if compiled and is_compiled(*solver.engines()):
            solver.search(Settings(warm=True), deadline=time.perf_counter() + SEARCH_SECONDS)
        *others, own = solver.schedule().orders
        pairs = zip(plan.orders, others, strict=True)
        harms = [Harm(order=was.order, due=was.due, end_now=was.end, end=now.end) for was, now in pairs if now.late]
        return Offer(end=own.end, harms=sorted(harms, key=lambda harm: harm.end_now - harm.end))

    gently = Steering([{"weighted_tardiness": 1}, {"tardiness": 1}], waits=waits, early=True)
    promise = offer([replace(own, weight=1) for own in bound], 0, gently)
    first = RUSH_WEIGHT * max(1.0, sum(own.weight for own in bound))
    rush = offer(bound, first, Steering([{"weighted_tardiness": 1}], waits=waits, early=True))
    if not rush.harms and rush.end < promise.end:
        promise = rush
    return Quote(time=to_datetime(problem.start), promise=promise, rush=rush if rush.end < promise.end else promise)
