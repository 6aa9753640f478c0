"""Compiling the kernels ahead of a search, so that compile time is not taken from its budget."""

import threading
from functools import cache

import numpy as np

from aco_core.kernels.rng import new_rng
from aco_core.kernels.search_weights import SearchWeights
from aco_core.model.jobs import make_job
from aco_core.model.orders import Order, Step
from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.search.engines import Engine, engine_for_shop
from aco_core.search.initial_plans import RULES, Assignment, dispatched, repaired
from aco_core.search.instance import Instance, build_instance
from aco_core.search.kernel_threads import Limits, Search, SearchInput, run_on_threads
from aco_core.search.methods import read_parameters
from aco_core.search.objective import Objective, levels_of
from aco_core.search.paper_methods import SEARCHES, cut_lots, require_paper_support
from aco_core.search.results import schedule_fields
from aco_core.search.timetable import Evaluator, Timetable

_ready: set[Engine | Search | None] = set()
_compiler = threading.Lock()


def is_compiled(*engines: Engine | Search) -> bool:
    """Whether these engines, and the plans that need no search, can run at once."""
    return _ready.issuperset((None, *engines))


def compile_kernels(*engines: Engine | Search) -> None:
    """Compile, or load from the cache. All problems have the same types, so running the smallest one is enough."""
    if is_compiled(*engines):
        return
    with _compiler:
        instance, objective, timetable = _smallest_plan()
        _ready.add(None)
        weights = SearchWeights(np.array(objective.weights[0]), unit=1.0, minimises_length=True)
        for engine in set(engines) - _ready:
            if isinstance(engine, type):
                engine(instance.data, weights, timetable.rows, new_rng(0, 0), 0).iterate(0.0)
            else:
                method = next((name for name, search in SEARCHES.items() if search is engine), "colony")
                run_on_threads(
                    engine,
                    SearchInput(Evaluator(instance, objective, True), timetable, read_parameters(method, {})),
                    Limits(cycles=1),
                )
            _ready.add(engine)


def engines_for_shop(shop: Shop, method: str) -> list[Engine | Search]:
    """The engines that the shop's orders will most likely need. Refuses a method that cannot plan its products."""
    if method in SEARCHES:
        jobs = tuple(make_job(shop, Order(order=name, product=name), 0) for name in shop.products)
        instance = build_instance(Problem(shop, 0, jobs))
        require_paper_support(method, instance, Objective(instance, levels_of(shop)).terms, by_size=False)
        return [SEARCHES[method]]
    lots = [cut_lots] if any(product.split for product in shop.products.values()) else []
    return [engine_for_shop(shop), *lots] if method == "colony" else []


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
