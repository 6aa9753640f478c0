"""Due-date quotes: when a new order can be promised, and what rushing it would cost the others. Nothing is changed."""

from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from aco_core.live import (
    DISPATCH_RULES,
    Assignments,
    Kernels,
    LiveSearch,
    SearchOptions,
    SearchRun,
    compile_quick_plan,
    needs_compiler,
)
from aco_core.model.errors import InputError, unknown
from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Order
from aco_core.model.plannable import plannable
from aco_core.model.problem import Problem
from aco_core.model.values import Json, to_datetime
from services.contract.event_types import order_fields, read_data
from services.contract.payloads import Offer, Quote
from services.floor.state import State
from services.planning.live_objective import anchors_of
from services.planning.open_work.build_problem import OpenWork, build_problem, plannable_now
from services.planning.open_work.dependent_orders import why_blocked
from services.planning.open_work.speeds import Speeds
from services.planning.open_work.uncertainty import uncertainty_of
from services.planning.policy import Policy
from services.planning.questions.offers import ASKED, Offered, Wanted, as_quote, harms_of, search_offers
from services.planning.replan import QuickPlan
from services.planning.standing import Standing

RULE_ROUNDS = 20


class OfferedPlan(NamedTuple):
    """The plan in which an offer's date is met."""

    asked: Order
    offer: Offer
    assignments: Assignments

    def is_for(self, order: Order) -> bool:
        """Whether this order accepts the offer: by its very date, or by its weight and a date that is no sooner."""
        keys = ("product", "quantity", "route", "skip")
        if any(getattr(order, key) != getattr(self.asked, key) for key in keys) or not isinstance(order.due, datetime):
            return False
        slack = (order.due - self.offer.end).total_seconds()
        return slack >= 0 and (slack < 60 or order.true_weight == self.offer.weight)

    def assignments_for(self, name: str) -> Assignments:
        return {(name if order == ASKED else order, step): place for (order, step), place in self.assignments.items()}


def quote_live(
    standing: Standing, data: Json, confidence: float | None = None, hold: int = 0
) -> tuple[Quote, list[OfferedPlan]]:
    """A quote against the live plan, whose dates hold if it is accepted within `hold` seconds; and its plans."""
    state, now, policy = standing.state, standing.now, standing.policy
    asked = _asked_order(data)
    open_work, job = _with_new_job(standing, asked, now)
    problem, options = open_work.problem, SearchOptions([{"flow_time": 1}], early=True)
    compiled = standing.quick_plan is not QuickPlan.UNCOMPILED
    compiled = compiled and not needs_compiler(replace(problem, jobs=(*problem.jobs, job)))
    current = LiveSearch(problem, previous=standing.memory.previous, rules=[], options=options, compiled=compiled)
    wanted = Wanted(confidence, uncertainty_of(state, now, open_work.speeds, job)) if confidence else None
    frozen = anchors_of(problem, standing.memory.committed, 0, policy.frozen)
    offers = search_offers(problem, current, job, wanted, frozen if policy.searches else {})
    # Until the floor reports a start, all that waits moves on with the clock.
    later_work, later_job = _with_new_job(standing, asked, now + hold) if hold else (open_work, job)
    later = replace(later_work.problem, jobs=(*later_work.problem.jobs, later_job))
    if policy.method in DISPATCH_RULES:
        extended = replace(problem, jobs=(*problem.jobs, job))
        offers = [_by_rule([extended, later][: 1 + bool(hold)], current, policy, offered) for offered in offers]
    elif hold:
        offers = [_held(later, offered, options, compiled) for offered in offers]
    quote = as_quote(problem, offers, wanted).model_copy(update={"hold": hold})
    given = (offered for offered in reversed(offers) if offered.offer in (quote.promise, quote.rush))
    return quote, [OfferedPlan(asked, offer, assignments) for offer, assignments in given]


def _with_new_job(standing: Standing, asked: Order, now: int) -> tuple[OpenWork, Job]:
    state, learn = standing.state, standing.policy.learn
    open_work = build_problem(state, now, learn, standing.set_aside, standing.last_plan)
    job = make_job(state.shop, asked, now)
    if reason := why_blocked(state, job.waits_for, open_work.unplanned):
        raise InputError(f"waits_for: {reason}")
    return open_work, plannable_now(state, now, job, learn)


def _held(later: Problem, offered: Offered, options: SearchOptions, compiled: bool) -> Offered:
    plan = LiveSearch(later, previous=offered.assignments, rules=[], options=options, compiled=compiled)
    end = max(offered.offer.end, to_datetime(plan.order_ends()[ASKED]))
    return offered._replace(offer=offered.offer.model_copy(update={"end": end}))


def _by_rule(problems: list[Problem], current: LiveSearch, policy: Policy, offered: Offered) -> Offered:
    """A dispatch rule follows no offered plan, and ranks the order by its date. So that is put off until it is met."""
    offer, due = offered.offer, int(offered.offer.end.timestamp())
    for _ in range(RULE_ROUNDS):
        dated = (
            replace(problem, jobs=(*problem.jobs[:-1], replace(problem.jobs[-1], due=due, weight=offer.weight or 0)))
            for problem in problems
        )
        plans = [LiveSearch(problem, rules=[policy.rule], compiled=current.compiled) for problem in dated]
        if (end := max(plan.order_ends()[ASKED] for plan in plans)) <= due:
            break
        due = end
    *others, quoted = plans[0].schedule().orders
    changes = {"end": to_datetime(due), "planned_end": quoted.end, "harms": harms_of(current, others)}
    return Offered(offer.model_copy(update=changes), plans[0].assignments())


def quote_on_file(problem: Problem, data: Json, confidence: float | None = None) -> Quote:
    """A quote against a file of orders, which are first planned as `solve` would plan them."""
    job = plannable(problem.shop, make_job(problem.shop, _asked_order(data), problem.start), problem.start)
    known = [other.order for other in problem.jobs]
    if missing := [name for name in job.waits_for if name not in known]:
        raise InputError(f"waits_for: {unknown('order', missing[0], known)}")
    compile_quick_plan()
    current = LiveSearch(problem)
    Kernels.for_shop(problem.shop, "colony").compile()
    current.improve(SearchRun(seconds=1))
    unwatched = uncertainty_of(State(problem.shop), problem.start, Speeds(), *problem.jobs, job)
    wanted = Wanted(confidence, unwatched) if confidence else None
    return as_quote(problem, search_offers(problem, current, job, wanted, {}), wanted)


def _asked_order(data: Json) -> Order:
    return read_data(Order, order_fields(data) | {"order": "asked"}).model_copy(update={"order": ASKED})
