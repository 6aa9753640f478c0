"""Seeded shops that mix every feature of the model."""

from random import Random

from aco_core.model.terms import TERMS
from tests.support.helpers import WORKDAYS

FAMILIES = ["a", "b", "c"]
CALENDARS = {
    "day": {"weekly": [{"days": WORKDAYS, "from": "07:00", "to": "15:00"}], "holidays": ["2027-03-10"]},
    "night": {"weekly": [{"days": [*WORKDAYS, "sat"], "from": "22:00", "to": "06:00"}]},
}


def random_case(seed, stages=None, plain=False, most_orders=12, lots=False):
    """A shop and its orders. A `plain` one has no calendars, setups or batches, and minimises makespan."""
    draw = Random(seed)
    stages = stages or draw.choice([1, 1, 2, 3, 5])
    machines = {f"m{number}": {} if plain else _machine(draw, stages) for number in range(draw.randint(1, 5))}
    processes = {
        f"p{number}": {
            "after": [f"p{earlier}" for earlier in range(number) if draw.random() < 0.6],
            "machines": _modes(draw, machines),
        }
        for number in range(stages)
    }
    shop = {
        "name": "random",
        "timezone": "America/New_York",  # its clocks change in the first week
        "direction": "forward" if plain else draw.choice(["forward", "forward", "backward"]),
        "objective": {"makespan": 1} if plain else [_level(draw) for _ in range(draw.randint(1, 2))],
        "calendars": CALENDARS,
        "setups": {"table": {"default": 20, "time": _table(draw, 90), "cost": _table(draw, 5)}},
        "machines": machines,
        "processes": processes,
        "products": {f"x{number}": _product(draw, list(processes), machines) for number in range(4)},
    }
    for product in shop["products"].values() if lots else ():
        product["split"] = {"max_lots": draw.randint(2, 4), "min_lot": draw.choice([0, 1, 2.5])}
    return shop, [_order(draw, number) for number in range(draw.randint(1, most_orders))]


def _machine(draw, stages):
    return {
        "capacity": draw.choice([1, 1, 3]) if stages > 1 else 1,
        "calendar": draw.choice([None, None, *CALENDARS]),
        "off_shift": draw.choice(["pause", "run", "avoid"]),
        "setups": draw.choice([None, "table"]),
        "initial_family": draw.choice([None, *FAMILIES]),
    }


def _modes(draw, machines):
    names = draw.sample(sorted(machines), draw.randint(1, min(3, len(machines))))
    return {name: {"duration": draw.randint(1, 200), "rate": draw.choice([None, 0.07, 1])} for name in names}


def _table(draw, most):
    return {a: {b: draw.randint(0, most) for b in FAMILIES if draw.random() < 0.6} for a in FAMILIES}


def _level(draw):
    return {term: draw.choice([1, 0.5]) for term in draw.sample(TERMS, draw.randint(1, 2))}


def _product(draw, processes, machines):
    product = {"family": draw.choice([None, *FAMILIES, *FAMILIES]), "lead_time": draw.choice([0, 0, 300])}
    if len(processes) > 1 and draw.random() < 0.3:
        steps = [{"process": name, "machines": _modes(draw, machines)} for name in draw.choices(processes, k=3)]
        return product | {"route": steps}
    return product | {"processes": draw.sample(processes, draw.randint(1, len(processes)))}


def _order(draw, number):
    return {
        "order": f"o{number}",
        "product": f"x{draw.randrange(4)}",
        "quantity": draw.randint(1, 10),
        "release": draw.choice([None, None, -50, draw.randint(0, 2000)]),
        "due": draw.choice([None, draw.randint(-100, 1500), draw.randint(0, 12_000)]),
        "weight": draw.choice([0, 0.5, 1, 3]),
    }
