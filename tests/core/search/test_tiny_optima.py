"""On tiny shops with people, tools, waits and volumes, the colony reaches the optimum that brute force finds."""

from random import Random

import pytest

from aco_core import solve
from tests.support.brute_force import best_objective
from tests.support.helpers import assert_valid, minute, problem_of

pytestmark = pytest.mark.slow
TERMS = ["makespan", "weighted_tardiness", "late_orders", "max_tardiness"]


def tiny_case(draw, term, steps):
    """Orders with so many steps each. Every step is a process of its own, on one or two of three machines."""
    processes, products, orders = {}, {}, []
    for order, count in zip("ABCD", steps, strict=False):
        names = [f"{order}{number}" for number in range(count)]
        for number, name in enumerate(names):
            machines = {machine: {"duration": draw.randint(1, 4)} for machine in draw.sample("xyz", draw.randint(1, 2))}
            processes[name] = {"after": names[:number], "machines": machines}
        products[order] = {"family": draw.choice(["red", "white"]), "processes": names}
        dates = {"release": draw.choice([0, 0, 1, 2]), "due": draw.randint(2, 7), "weight": draw.randint(1, 3)}
        orders.append({"order": order, "product": order, **dates})
    shop = {
        "name": "tiny",
        "time_unit": "hour",
        "objective": {term: 1},
        "resources": {"crew": {"count": 2}, "expert": {}, "mould": {"kind": "tool"}},
        "machines": {name: {} for name in "xyz"},
        "processes": processes,
        "products": products,
    }
    return shop, orders


def with_needs(draw, term, *choices, steps=(2, 1, 1, 1)):
    shop, orders = tiny_case(draw, term, steps)
    for process in shop["processes"].values():
        process["needs"] = draw.choice(choices)
    return shop, orders


def with_setups(shop, **table):
    machines = {name: {"setups": "wash", "initial_family": "blue"} for name in shop["machines"]}
    return shop | {"setups": {"wash": table}, "machines": machines}


def machines_only(draw, term):
    return tiny_case(draw, term, (2, 2, 1, 1))


def crews(draw, term):
    return with_needs(draw, term, [{"resource": ["crew"]}], [{"resource": ["crew"], "count": 2}])


def skills(draw, term):
    either, expert, both = (
        {"resource": ["expert", "crew"]},
        {"resource": ["expert"]},
        {"resource": ["crew"], "count": 2},
    )
    return with_needs(draw, term, [either], [either], [expert], [both])


def first(draw, term):
    return with_needs(draw, term, *([{"resource": ["expert"], "first": hours}] for hours in (1, 2)))


def absence(draw, term):
    shop, orders = with_needs(draw, term, [{"resource": ["expert"]}], [{"resource": ["expert"], "first": 1}], [])
    lunch = {"resource": "expert", "count": 0, "from": minute(180), "to": minute(240)}
    return shop | {"exceptions": {"lunch": lunch}}, orders, [("expert", 3)]


def setup_crew(draw, term):
    shop, orders = tiny_case(draw, term, (1, 1, 1, 1))
    return with_setups(shop, default=2, needs=["expert"]), orders


def tools(draw, term):
    shop, orders = with_needs(draw, term, [{"resource": ["mould"]}], [{"resource": ["mould"]}], [], steps=(1, 1, 1, 1))
    return with_setups(shop, default=1), orders


def waits(draw, term):
    shop, orders = tiny_case(draw, term, (2, 2, 2))
    for process in shop["processes"].values():
        least = draw.randint(0, 2)
        process["wait"] = {earlier: {"min": least, "max": least + draw.randint(0, 1)} for earlier in process["after"]}
    return shop, orders


def volumes(draw, term):
    shop, orders = tiny_case(draw, term, (1, 1, 1, 1))
    shop["machines"] |= {"small": {"volume": 5}, "large": {"volume": 8}}
    shop["processes"] = {"brew": {"machines": {"small": {"duration": 3}, "large": {"duration": 4}}}}
    shop["products"] = {name: {"processes": ["brew"]} for name in shop["products"]}
    return shop, [order | {"quantity": draw.randint(2, 6)} for order in orders]


def dependent_orders(draw, term):
    shop, orders = crews(draw, term)
    orders[1]["waits_for"], orders[3]["waits_for"] = "A", "C"
    return shop, orders


CASES = [machines_only, crews, skills, first, absence, setup_crew, tools, waits, volumes, dependent_orders]


@pytest.mark.parametrize("term", TERMS)
@pytest.mark.parametrize("case", CASES)
def test_the_colony_finds_the_optimum(case, term):
    for seed in range(2):
        shop, orders, *away = case(Random(f"{term} {seed}"), term)
        problem = problem_of(shop, orders)
        schedule = solve(problem, iterations=40, seed=seed)
        assert_valid(problem, schedule)
        assert schedule.objective == pytest.approx([best_objective(shop, orders, *away)]), seed
