"""Compiling the kernels ahead of a search, so that compile time is not taken from its budget."""

import threading
from collections.abc import Callable
from functools import cache
from typing import cast

import numpy as np

from aco_core.kernels.rng import new_rng
from aco_core.kernels.sampling.tables import Prices
from aco_core.kernels.search_weights import SearchWeights
from aco_core.model.jobs import make_job
from aco_core.model.orders import Order, Step
from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.search.engines.choice import Engine, engine_for_shop, needs_booking
from aco_core.search.engines.general_colony import GeneralColony, LotsColony
from aco_core.search.engines.kernel_threads import Limits, Search, SearchInput, run_on_threads
from aco_core.search.engines.paper_methods import SEARCHES, cut_lots, require_paper_support
from aco_core.search.methods import read_parameters
from aco_core.search.own.policy import OWN_METHOD
from aco_core.search.own.rules import ranked, ranked_with_resources
from aco_core.search.plans.assignments import Assignment
from aco_core.search.plans.booked_plans import bookable, dispatched_with_resources
from aco_core.search.plans.initial_plans import RULES, dispatched, repaired
from aco_core.search.plans.objective import Objective, levels_of
from aco_core.search.plans.results import schedule_fields
from aco_core.search.plans.timetable import Evaluator, Timetable
from aco_core.search.sampling.futures import FutureSampler, Uncertainty
from aco_core.search.sampling.rollouts import Rollouts, following
from aco_core.search.tables.instance import Instance, build_instance

Compilable = Engine | Search | Callable[[], None]
_ready: set[Compilable | None] = set()
_compiler = threading.Lock()


def is_compiled(*engines: Compilable) -> bool:
    """Whether these engines, and the plans that need no search, can run at once."""
    return _ready.issuperset((None, *engines))


def compile_kernels(*engines: Compilable) -> None:
    """Compile, or load from the cache. All problems have the same types, so running the smallest one is enough."""
    if is_compiled(*engines):
        return
    with _compiler:
        _smallest_plan()
        _ready.add(None)
        books = [compile_booking] if {GeneralColony, LotsColony} & set(engines) else []
        for engine in (*books, *engines):
            if engine not in _ready:
                _compile(engine)
                _ready.add(engine)


def _compile(engine: Compilable) -> None:
    instance, objective, timetable = _smallest_plan()
    if engine in (compile_booking, compile_sampling, compile_own_rules):
        engine()
    elif isinstance(engine, type):
        weights = SearchWeights(np.array(objective.weights[0]), unit=1.0, minimises_length=True)
        engine(instance, weights, timetable.rows, new_rng(0, 0), 0).iterate(0.0)
    else:
        method = next((name for name, search in SEARCHES.items() if search is engine), "colony")
        given = SearchInput(Evaluator(instance, objective, True), timetable, read_parameters(method, {}))
        run_on_threads(cast(Search, engine), given, Limits(cycles=1))


def compile_booking() -> None:
    """Compile the rules and the repair for problems that only the general engine can time."""
    instance = _smallest_plan()[0]
    bookable(instance, dispatched_with_resources(instance, RULES["fifo"], compiled=True), compiled=True)


def compile_sampling() -> None:
    """Compile the rollouts through sampled futures, which only live plans need."""
    instance, objective, timetable = _smallest_plan()
    sampler = FutureSampler(instance, Uncertainty(), 0)
    prices = Prices(np.array(objective.weights[0]))
    Rollouts(sampler, prices).outcome(following(timetable.rows), sampler.expected())


def compile_own_rules() -> None:
    """Compile the dispatchers that a user's rule steers."""
    for dispatch in (ranked, ranked_with_resources):
        dispatch(lambda work: 0, _smallest_plan()[0], True)


def engines_for_shop(shop: Shop, method: str) -> list[Compilable]:
    """The engines that the shop's orders will most likely need. Refuses a method that cannot plan its products."""
    if method in SEARCHES:
        jobs = tuple(make_job(shop, Order(order=name, product=name), 0) for name in shop.products)
        instance = build_instance(Problem(shop, 0, jobs))
        require_paper_support(method, instance, Objective(instance, levels_of(shop)).terms, by_size=False)
        return [SEARCHES[method]]
    books = needs_booking(shop)
    if method == OWN_METHOD:
        return [compile_own_rules, compile_booking] if books else [compile_own_rules]
    if method != "colony":
        return [compile_booking] if books else []
    splits = any(product.split for product in shop.products.values())
    return [engine_for_shop(shop), LotsColony if books else cut_lots] if splits else [engine_for_shop(shop)]


def compile_repair() -> None:
    """Compile the kernel that repairs a previous plan, which only a warm start needs."""
    repaired(_smallest_plan()[0], {("order", Step("work")): Assignment("machine", 0)}, compiled=True)


@cache
def _smallest_plan() -> tuple[Instance, Objective, Timetable]:
    shop = Shop.model_validate(
        {
            "name": "smallest",
            "objective": {"makespan": 1},
            "machines": {"machine": {}},
            "processes": {"work": {"machines": {"machine": {"duration": 1}}}},
            "products": {"product": {"processes": ["work"]}},
        }
    )
    instance = build_instance(Problem(shop, 0, (make_job(shop, Order(order="order", product="product"), 0),)))
    objective = Objective(instance, levels_of(shop))
    timetable = Evaluator(instance, objective, compiled=True).evaluate(
        *dispatched(instance, [RULES["fifo"]], compiled=True)
    )
    schedule_fields(instance, timetable, compiled=True)
    return instance, objective, timetable
