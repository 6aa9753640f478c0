"""The table of engines: what each one supports, and the choice among them.

The choice is the first engine that supports all of the problem's features and objective terms. It never depends on the
problem's name or size, and nothing that an engine lacks is dropped in silence.
"""

from dataclasses import replace

from aco_core.kernels import terms as t
from aco_core.kernels.tables import ProblemData
from aco_core.model.errors import InputError
from aco_core.model.jobs import make_job
from aco_core.model.orders import Order
from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.model.terms import STEERING_TERMS
from aco_core.search.engines.colonies import Colony, FlowShopColony, JobShopColony, ParallelMachinesColony, StagesColony
from aco_core.search.engines.features import Support
from aco_core.search.engines.general_colony import GeneralColony
from aco_core.search.tables.instance import build_instance

Engine = type[Colony]

_HOURS = ("calendars", "uneven hours")
_ONE_OPERATION = ("several machines", "mixed flows", "setups", "pins", "releases", "busy machines", *_HOURS)
# Both makespan engines leave out the ends of running work. Those are a constant under the makespan, so the best plan
# without them is also the best with them. Under a calendar that all machines share, they plan in working time.
_FLOW_SHOP = ("several operations", "several machines", "partly running orders", "calendars")
_STAGES = ("several operations", "partly running orders", "batches")
_ONE_WAY = (*_ONE_OPERATION, *_STAGES, "branching routes")
_CIRCLES = "work that flows in circles"

# What `kernels/timing.py` times and measures.
TIMING = Support.of(features=(*_ONE_WAY, _CIRCLES), terms=t.MEASURED_TERMS)
# What the general engine's booking times and measures. The dispatch rules and the search for lots support the same.
BOOKING = Support.of(
    features=(
        *TIMING.features,
        *("people or tools", "waits between processes", "volumes", "orders that wait for others"),
        "maintenance of machines that run unattended",
    ),
    terms=(*t.MEASURED_TERMS, t.WAIT_OVERRUN),
)

ENGINES: dict[Engine, Support] = {
    # It costs moves incrementally in `parallel_machines/sequences.py`, so it has only the terms that are written there.
    ParallelMachinesColony: Support.of(
        features=_ONE_OPERATION,
        terms=(
            *(t.MAKESPAN, t.SPAN, t.WEIGHTED_TARDINESS, t.TARDINESS, t.EARLINESS, t.FLOW_TIME, t.LATE_QUANTITY),
            *(t.SETUP_TIME, t.SETUP_COST, t.PIN_DELAY, t.CHURN, t.MACHINE_TIME),
        ),
    ),
    FlowShopColony: Support.of(features=_FLOW_SHOP, terms=[t.MAKESPAN]),
    JobShopColony: Support.of(
        features=(*_FLOW_SHOP, "mixed flows", _CIRCLES, "releases", "busy machines"), terms=[t.MAKESPAN]
    ),
    StagesColony: Support.of(features=_ONE_WAY, terms=t.MEASURED_TERMS, made_for=_STAGES),
    GeneralColony: BOOKING,
}


def engine_for(data: ProblemData, terms: frozenset[str]) -> Engine:
    """The first engine that supports the problem with these objective terms."""
    for engine, support in ENGINES.items():
        if not (missing := support.first_missing(data, terms)) and support.suits(data):
            return engine
    raise _refusal(missing)  # the last engine is the most general, so what it lacks says the most


def require_support(support: Support, data: ProblemData, terms: frozenset[str]) -> None:
    """Refuse a problem for a step of the search that has no alternative."""
    if missing := support.first_missing(data, terms):
        raise _refusal(missing)


def _refusal(missing: str | None) -> InputError:
    return InputError(f"this problem cannot be planned: no engine supports {missing}")


def needs_booking(shop: Shop) -> bool:
    """Whether the shop's orders will most likely have constraints that only the general engine can time."""
    steps = (step for product in shop.products.values() for step in product.route)
    has_waits = any(process.wait for process in shop.processes.values()) or any(step.wait for step in steps)
    return bool(shop.resources or shop.has_volumes or has_waits or shop.has_unattended_maintenance)


def engine_for_shop(shop: Shop) -> Engine:
    """The engine that live plans of this shop will most likely need, to compile before any order has come."""
    if needs_booking(shop):
        return GeneralColony
    jobs = tuple(replace(make_job(shop, Order(order=name, product=name), 0), family=None) for name in shop.products)
    terms = {*STEERING_TERMS, *(term for level in shop.objective for term, weight in level.items() if weight)}
    return engine_for(build_instance(Problem(shop, 0, jobs)).data, frozenset(terms))
