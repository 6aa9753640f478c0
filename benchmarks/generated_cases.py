"""Seeded random problems, one for each class of shop."""

import itertools
from collections.abc import Callable
from random import Random
from typing import Any

from aco_core import Problem
from aco_core.examples import ShopFiles
from benchmarks import constrained_cases, shapes
from simulator.demand import Demand
from simulator.scenario import read_scenario


def _matrix(rng: Random, rows: int, columns: int, low: int, high: int) -> list[list[int]]:
    return [[rng.randint(low, high) for _ in range(columns)] for _ in range(rows)]


def one_machine(rng: Random) -> Problem:
    (times,), (dues,), (weights,) = (_matrix(rng, 1, 60, *span) for span in [(50, 150), (1000, 5500), (1, 9)])
    return shapes.one_machine(times, dues, weights, _matrix(rng, 61, 60, 0, 100))


def unrelated_machines(rng: Random) -> Problem:
    setups = [_matrix(rng, 80, 80, 1, 99) for _ in range(8)]
    return shapes.unrelated_machines(_matrix(rng, 80, 8, 1, 99), setups)


def job_shop(rng: Random) -> Problem:
    def step() -> dict[int, int]:
        return {machine: rng.randint(10, 40) for machine in rng.sample(range(12), rng.randint(1, 4))}

    return shapes.job_shop([[step() for _ in range(12)] for _ in range(24)])


def flow_shop(rng: Random) -> Problem:
    return shapes.flow_shop(_matrix(rng, 80, 8, 1, 99), [3] * 8)


def lab(rng: Random, samples: int = 70, shifts: bool = False) -> Problem:
    shop, orders = example("lab", rng, samples, shifts)
    latest_due = 400 + samples * (20 if shifts else 10)
    return shapes.problem_of(shop, [order | {"due": rng.randint(400, latest_due)} for order in orders])


def food(rng: Random, count: int = 100, shifts: bool = False, plants: int = 1) -> Problem:
    """The example plant, or several side by side. Rates are rounded so that a unit takes whole minutes."""
    shop, orders = example("food", rng, count, shifts)
    shop["time_unit"] = "minute"
    for row in shop["setups"]["cleaning"]["time"].values():
        row |= {family: 60 * hours for family, hours in row.items()}
    for product in shop["products"].values():
        product["lead_time"] *= 60
    copies = range(plants)
    shop["machines"] = {f"{name}-{copy}": machine for name, machine in shop["machines"].items() for copy in copies}
    for process in shop["processes"].values():
        modes = process["machines"].items()
        process["machines"] = {
            f"{name}-{c}": {"rate": 1 / round(60 / mode["rate"])} for name, mode in modes for c in copies
        }
    latest_due = count * (28 if shifts else 17) // plants
    return shapes.problem_of(shop, [order | {"due": rng.randint(300, latest_due)} for order in orders])


def example(name: str, rng: Random, count: int, shifts: bool) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """An example's shop as data, with or without its shifts, and the first orders of its scenario."""
    files = ShopFiles.named(name)
    model = files.shop()
    shop = model.model_dump(mode="json")
    for machine in shop["machines"].values():
        machine["calendar"] = machine["calendar"] if shifts else None
    arrivals = itertools.islice(Demand(model, read_scenario(files, model), rng.randrange(10**9)), count)
    return shop, [arrival.order.model_dump() for arrival in arrivals]


def _seeded(generator: Callable[[Random], Problem]) -> Callable[[int], Problem]:
    return lambda seed: generator(Random(seed))


PLAIN: dict[str, Callable[[int], Problem]] = {
    generator.__name__.replace("_", "-"): _seeded(generator)
    for generator in (one_machine, unrelated_machines, job_shop, flow_shop, lab, food)
}
LARGE: dict[str, Callable[[int], Problem]] = {
    "lab, 700 samples, shifts": lambda seed: lab(Random(seed), 700, shifts=True),
    "lab-staffed, 700 samples": lambda seed: constrained_cases.lab_staffed(seed, 700),
    "food, 1,200 orders, 20 lines, shifts": lambda seed: food(Random(seed), 1200, shifts=True, plants=2),
}
