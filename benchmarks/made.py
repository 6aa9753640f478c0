"""Seeded cases, one of each shape."""

import itertools
from collections.abc import Callable
from random import Random
from typing import Any

from aco_core import Problem
from aco_core.examples import ShopFiles
from benchmarks import shapes
from simulator.demand import Demand
from simulator.scenario import read_scenario


def _matrix(draws: Random, rows: int, columns: int, low: int, high: int) -> list[list[int]]:
    return [[draws.randint(low, high) for _ in range(columns)] for _ in range(rows)]


def one_machine(draws: Random) -> Problem:
    (times,), (dues,), (weights,) = (_matrix(draws, 1, 60, *span) for span in [(50, 150), (1000, 5500), (1, 9)])
    return shapes.one_machine(times, dues, weights, _matrix(draws, 61, 60, 0, 100))


def unrelated_machines(draws: Random) -> Problem:
    setups = [_matrix(draws, 80, 80, 1, 99) for _ in range(8)]
    return shapes.unrelated_machines(_matrix(draws, 80, 8, 1, 99), setups)


def job_shop(draws: Random) -> Problem:
    def step() -> dict[int, int]:
        return {machine: draws.randint(10, 40) for machine in draws.sample(range(12), draws.randint(1, 4))}

    return shapes.job_shop([[step() for _ in range(12)] for _ in range(24)])


def flow_shop(draws: Random) -> Problem:
    return shapes.flow_shop(_matrix(draws, 80, 8, 1, 99), [3] * 8)


def lab(draws: Random, samples: int = 70, shifts: bool = False) -> Problem:
    shop, orders = example("lab", draws, samples, shifts)
    reach = 400 + samples * (20 if shifts else 10)
    return shapes.problem_of(shop, [order | {"due": draws.randint(400, reach)} for order in orders])


def food(draws: Random, count: int = 100, shifts: bool = False, plants: int = 1) -> Problem:
    """The example plant, or several side by side, with its rates rounded to whole minutes for a case."""
    shop, orders = example("food", draws, count, shifts)
    shop["time_unit"] = "minute"
    for row in shop["setups"]["cleaning"]["time"].values():
        row |= {family: 60 * hours for family, hours in row.items()}
    for product in shop["products"].values():
        product["lead_time"] *= 60
    copies = range(plants)
    shop["machines"] = {f"{name}-{copy}": own for name, own in shop["machines"].items() for copy in copies}
    for process in shop["processes"].values():
        modes = process["machines"].items()
        process["machines"] = {
            f"{name}-{c}": {"rate": 1 / round(60 / own["rate"])} for name, own in modes for c in copies
        }
    reach = count * (28 if shifts else 17) // plants
    return shapes.problem_of(shop, [order | {"due": draws.randint(300, reach)} for order in orders])


def example(name: str, draws: Random, count: int, shifts: bool) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    files = ShopFiles.named(name)
    model = files.shop()
    shop = model.model_dump(mode="json")
    for machine in shop["machines"].values():
        machine["calendar"] = machine["calendar"] if shifts else None
    arrivals = itertools.islice(Demand(model, read_scenario(files, model), draws.randrange(10**9)), count)
    return shop, [arrival.order.model_dump() for arrival in arrivals]


Maker = Callable[[Random], Problem]
USUAL: dict[str, Maker] = {
    maker.__name__.replace("_", " "): maker
    for maker in (one_machine, unrelated_machines, job_shop, flow_shop, lab, food)
}
LARGE: dict[str, Maker] = {
    "lab, 700 samples, shifts": lambda draws: lab(draws, 700, shifts=True),
    "food, 1,200 orders, 20 lines, shifts": lambda draws: food(draws, 1200, shifts=True, plants=2),
}
