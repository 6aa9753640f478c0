"""Seeded shops that mix every feature of the model."""

from itertools import combinations
from random import Random

from pydantic import ValidationError

from aco_core import InputError
from aco_core.model.terms import TERMS
from tests.support.helpers import WORKDAYS, minute, problem_of

FAMILIES = ["a", "b", "c"]
CALENDARS = {
    "day": {"weekly": [{"days": WORKDAYS, "from": "07:00", "to": "15:00"}], "holidays": ["2027-03-10"]},
    "night": {"weekly": [{"days": [*WORKDAYS, "sat"], "from": "22:00", "to": "06:00"}]},
}
LATE_SHIFT = {"late": {"weekly": [{"days": WORKDAYS, "from": "13:00", "to": "21:00"}]}}
CREWS, TOOLS = ["crew", "expert", "helpers"], ["mould", "jig"]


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


def random_constrained_case(seed, most_orders=10):
    """A shop and its orders, with some or all of: people, tools, dated hours, waits, volumes and dependent orders."""
    draw = Random(f"constrained {seed}")
    features = [_add_needs, _add_setup_needs, _add_exceptions, _add_waits, _add_volumes, _add_waits_for]
    chosen = [feature for feature in features if draw.random() < 0.6] or features
    for _ in range(100):  # some draws can never work, such as a day crew for a night machine
        shop, orders = random_case(draw.getrandbits(32), most_orders=most_orders, lots=draw.random() < 0.3)
        shop["calendars"] = CALENDARS | LATE_SHIFT
        for order in orders:
            if draw.random() < 0.1:
                order |= _route_of_an_order(draw, shop)
        for feature in chosen:
            feature(draw, shop, orders)
        try:
            problem_of(shop, orders)
        except (InputError, ValidationError):
            continue
        return shop, orders
    raise AssertionError(f"every shop of seed {seed} was refused")


def _route_of_an_order(draw, shop):
    names = draw.choices([*shop["processes"], "special"], k=draw.randint(1, 3))
    steps = [{"process": name, "machines": _modes(draw, shop["machines"])} for name in names]
    return {"route": steps, "family": draw.choice([None, *FAMILIES])}


def _routes(shop, orders):
    return [holder["route"] for holder in [*shop["products"].values(), *orders] if "route" in holder]


def _resources(draw):
    shifts = draw.sample(["day", "late", "night"], draw.randint(1, 3))
    return {
        "crew": {"shifts": {name: draw.randint(1, 3) for name in shifts}},
        "expert": draw.choice([{}, {"shifts": {"day": 1}}, {"shifts": {"late": 1, "night": 1}}]),
        "helpers": {"count": draw.randint(1, 3)},
        "mould": {"kind": "tool"},
        "jig": {"kind": "tool", "count": 2},
    }


def _needs(draw, firsts):
    """`firsts` are the choices for how long people are needed, where None means throughout."""
    needs = [
        {
            "resource": draw.sample(CREWS, draw.choice([1, 1, 2, 3])),
            "count": draw.choice([1, 1, 1, 1, 2]),
            "first": draw.choice(firsts),
        }
        for _ in range(draw.choice([0, 1, 1, 1, 2]))
    ]
    if draw.random() < 0.4:
        needs.insert(draw.randint(0, len(needs)), draw.choice([*TOOLS, {"resource": TOOLS}]))
    return needs


def _add_needs(draw, shop, orders):
    shop.setdefault("resources", _resources(draw))

    def needs_on(machines):
        unattended = any(shop["machines"][name]["off_shift"] == "run" for name in machines)
        return _needs(draw, [5, 45] if unattended else [None, None, None, 5, 45])

    for step in [*shop["processes"].values(), *(step for route in _routes(shop, orders) for step in route)]:
        step["needs"] = needs_on(step["machines"])
        for name, mode in step["machines"].items():
            if draw.random() < 0.2:
                mode["needs"] = needs_on([name])


def _add_setup_needs(draw, shop, orders):
    shop.setdefault("resources", _resources(draw))
    shop["setups"]["table"]["needs"] = _needs(draw, [None]) or ["helpers"]


def _add_exceptions(draw, shop, orders):
    shop["exceptions"] = {}
    for number in range(draw.randint(1, 6)):
        kind = draw.choice(["calendar", "machine", "machine", *["resource"] * 2 * ("resources" in shop)])
        since = draw.choice([draw.randint(-100, 600), draw.randint(0, 3000)])
        until = since + draw.choice([15, 120, 600, 2000])
        change = {"count": draw.choice([0, 0, 1, 4])} if kind == "resource" else {"open": draw.random() < 0.3}
        times = {"from": minute(since).isoformat(), "to": minute(until).isoformat()}
        shop["exceptions"][f"e{number}"] = {kind: draw.choice(list(shop[f"{kind}s"])), **times, **change}


def _add_waits(draw, shop, orders):
    may_split = any("split" in product for product in shop["products"].values())

    def wait():
        least = draw.choice([0, 0, 10, 240])
        return {"min": least, "max": None if may_split or draw.random() < 0.3 else least + draw.choice([0, 30, 1000])}

    for process in shop["processes"].values():
        process["wait"] = {earlier: wait() for earlier in process["after"] if draw.random() < 0.5}
    for step in (step for route in _routes(shop, orders) for step in route[1:]):
        step["wait"] = wait() if draw.random() < 0.5 else None


def _add_volumes(draw, shop, orders):
    may_split = any("split" in product for product in shop["products"].values())
    for machine in shop["machines"].values():
        if draw.random() < 0.7:
            machine |= {"volume": draw.choice([4, 6] if may_split else [10, 16]), "capacity": draw.choice([None, 1, 2])}
    for product in shop["products"].values():
        product["size"] = draw.choice([0.15, 1, 1, 1.5])


def _add_waits_for(draw, shop, orders):
    for earlier, later in combinations(draw.sample(orders, len(orders)), 2):
        if draw.random() < 0.12:
            later["waits_for"] = "+".join(filter(None, [later.get("waits_for"), earlier["order"]]))
