"""Seeded random problems in which due dates, people, tools, waits or volumes bind. Each takes a seed, then sizes."""

import itertools
from collections.abc import Callable
from functools import partial
from random import Random

from aco_core import Problem
from aco_core.examples import ShopFiles
from aco_core.model.values import to_datetime
from benchmarks import shapes
from simulator.demand import Demand
from simulator.scenario import read_scenario


def _routes(rng: Random, orders: int, machines: int) -> list[list[dict[int, int]]]:
    """Every order visits every machine once, in an order of its own."""
    return [[{machine: rng.randint(5, 99)} for machine in rng.sample(range(machines), machines)] for _ in range(orders)]


def job_shop_due(seed: int, orders: int = 15, machines: int = 10, allowance: int = 130) -> Problem:
    return shapes.job_shop_with_due_dates(_routes(Random(seed), orders, machines), allowance)


def job_shop_operators(seed: int, orders: int = 15, machines: int = 10, operators: int = 7) -> Problem:
    return shapes.job_shop_with_operators(_routes(Random(seed), orders, machines), operators)


def project(seed: int, activities: int = 60, crews: int = 4, spare: float = 0.2) -> Problem:
    """A crew's size is `spare` of the way from the most that one activity needs to its peak if no activity waits."""
    rng, listed = Random(seed), []
    for number in range(activities):
        earlier = range(max(0, number - activities // 4), number)
        after = rng.sample(earlier, min(len(earlier), rng.randint(1, 2))) if number > 2 else []
        needs = [rng.randint(1, 10) if rng.random() < 0.75 else 0 for _ in range(crews)]
        listed.append(shapes.Activity(rng.randint(1, 10), needs, after))
    sizes = []
    for crew in range(crews):
        least = max(1, *(activity.needs[crew] for activity in listed))
        sizes.append(max(least, round(least + spare * (_peak(listed, crew) - least))))
    return shapes.project(listed, sizes)


def _peak(activities: list[shapes.Activity], crew: int) -> int:
    ends: list[int] = []
    in_use = [0] * sum(activity.time for activity in activities)
    for activity in activities:
        start = max((ends[earlier] for earlier in activity.after), default=0)
        ends.append(start + activity.time)
        for minute in range(start, ends[-1]):
            in_use[minute] += activity.needs[crew]
    return max(in_use)


def no_wait(seed: int, orders: int = 50, stages: int = 10) -> Problem:
    rng = Random(seed)
    return shapes.no_wait_flow_shop([[rng.randint(1, 99) for _ in range(stages)] for _ in range(orders)])


def oven(seed: int, orders: int = 50, volume: int = 10) -> Problem:
    """The due dates are spread over a fifth of the time that full batches would take, so most orders are late."""
    rng = Random(seed)
    loads = [(rng.randint(1, 99), rng.randint(1, volume)) for _ in range(orders)]
    spread = sum(time * size for time, size in loads) // (5 * volume)
    return shapes.oven([shapes.Load(time, size, 2 * time + rng.randint(0, spread)) for time, size in loads], volume)


def backlog(example: str, seed: int, orders: int, first_due: int, hours_per_order: float, **mix: object) -> Problem:
    """An example's shop as it is, with so many of its scenario's orders all open at the start.

    They are due from `first_due` hours on, at a pace of `hours_per_order` that the shop cannot keep. `mix` replaces
    keys of the scenario's `orders`.
    """
    files, rng = ShopFiles.named(example), Random(seed)
    shop = files.shop()
    scenario = read_scenario(files, shop)
    demand = Demand(shop, scenario.model_copy(update={"orders": scenario.orders.model_copy(update=mix)}), seed)
    earliest, latest = 60 * first_due, round(60 * (first_due + hours_per_order * orders))
    rows = [
        arrival.order.model_dump() | {"due": to_datetime(demand.start + 60 * rng.randint(earliest, latest))}
        for arrival in itertools.islice(demand, orders)
    ]
    return shapes.problem_of(shop, rows, to_datetime(demand.start))


def lab_staffed(seed: int, orders: int = 70) -> Problem:
    return backlog("lab-staffed", seed, orders, first_due=8, hours_per_order=0.25)


def food_crew(seed: int, orders: int = 100) -> Problem:
    """The orders are short, so that the lines queue for the one cleaning crew."""
    return backlog("food-crew", seed, orders, first_due=1, hours_per_order=0.07, quantity=(3, 10))


def moulding(seed: int, orders: int = 60) -> Problem:
    """Half of the orders are lids and tubs, whose single moulds each fit three presses."""
    products = dict.fromkeys(ShopFiles.named("moulding").shop().products, 1) | {"clear-lid": 4, "tub": 4}
    return backlog("moulding", seed, orders, first_due=3, hours_per_order=0.3, products=products, quantity=(600, 2400))


def dairy(seed: int, orders: int = 30) -> Problem:
    return backlog("dairy", seed, orders, first_due=11, hours_per_order=0.7)


CONSTRAINED: dict[str, Callable[[int], Problem]] = {
    "job-shop-due": job_shop_due,
    "operators": job_shop_operators,
    "project-tight": project,
    "project-loose": partial(project, spare=0.4),
    "no-wait": no_wait,
    "oven": oven,
    "lab-staffed": lab_staffed,
    "food-crew": food_crew,
    "moulding": moulding,
    "dairy": dairy,
}
