"""The classic scheduling problems as ordinary shops. Times are whole minutes."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from aco_core import Problem
from aco_core.files.loading import make_problem
from aco_core.files.orders.table import OrderTable
from aco_core.model.shop import Shop

START = datetime(2027, 3, 8, 9, tzinfo=UTC)
Times = Mapping[int, int]  # by machine
Matrix = Sequence[Sequence[int]]


class Activity(NamedTuple):
    time: int
    needs: Sequence[int]  # of each crew
    after: Sequence[int]  # the places of other activities in the project's list


class Load(NamedTuple):
    """An order for an oven."""

    time: int
    size: int
    due: int


def problem_of(shop: Mapping[str, Any] | Shop, orders: Sequence[Mapping[str, Any]], start: datetime = START) -> Problem:
    rows = {f"order {number}": order for number, order in enumerate(orders)}
    return make_problem(Shop.model_validate(shop), OrderTable(rows), start)


def _routed(routes: Sequence[Sequence[Times]], objective: str) -> dict[str, Any]:
    machines: dict[str, Any] = {f"m{machine}": {} for route in routes for times in route for machine in sorted(times)}
    steps = [
        [{f"m{machine}": {"duration": time} for machine, time in times.items()} for times in route] for route in routes
    ]
    return {
        "name": "classic",
        "objective": {objective: 1},
        "machines": machines,
        "processes": {"work": {"machines": {next(iter(machines)): {"duration": 1}}}},
        "products": {
            str(job): {"family": str(job), "route": [{"process": "work", "machines": modes} for modes in route]}
            for job, route in enumerate(steps)
        },
    }


def _one_order_each(products: int) -> list[dict[str, Any]]:
    return [{"order": job, "product": job} for job in range(products)]


def _table(rows: Matrix) -> dict[str, dict[str, int]]:
    return {str(a): {str(b): time for b, time in enumerate(row) if a != b} for a, row in enumerate(rows)}


def one_machine(times: Sequence[int], dues: Sequence[int], weights: Sequence[int], setups: Matrix) -> Problem:
    """Weighted tardiness. The last row of `setups` is from the machine's first state."""
    shop = _routed([[{0: time}] for time in times], "weighted_tardiness")
    shop["setups"] = {"m0": {"time": _table(setups)}}
    shop["machines"] = {"m0": {"setups": "m0", "initial_family": str(len(times))}}
    pairs = enumerate(zip(dues, weights, strict=True))
    return problem_of(
        shop, [{"order": job, "product": job, "due": due, "weight": weight} for job, (due, weight) in pairs]
    )


def unrelated_machines(times: Matrix, setups: Sequence[Matrix]) -> Problem:
    """Makespan, with a table of setups for each machine."""
    shop = _routed([[dict(enumerate(row))] for row in times], "makespan")
    shop["setups"] = {f"m{machine}": {"time": _table(rows)} for machine, rows in enumerate(setups)}
    shop["machines"] = {name: {"setups": name} for name in shop["setups"]}
    return problem_of(shop, _one_order_each(len(times)))


def job_shop(routes: Sequence[Sequence[Times]]) -> Problem:
    return problem_of(_routed(routes, "makespan"), _one_order_each(len(routes)))


def flow_shop(times: Matrix, widths: Sequence[int]) -> Problem:
    stages = [[1000 * stage + machine for machine in range(width)] for stage, width in enumerate(widths)]
    return job_shop(
        [[dict.fromkeys(machines, time) for machines, time in zip(stages, row, strict=True)] for row in times]
    )


def job_shop_with_due_dates(routes: Sequence[Sequence[Times]], allowance: int = 130) -> Problem:
    """Weighted tardiness, as Singer and Pinedo set it: an order is due at `allowance` percent of its work.

    The first fifth of the orders weigh 4, the last fifth 1, and the others 2.
    """
    orders = _one_order_each(len(routes))
    for job, (order, route) in enumerate(zip(orders, routes, strict=True)):
        order["due"] = sum(min(times.values()) for times in route) * allowance // 100
        order["weight"] = (4, 2, 2, 2, 1)[5 * job // len(routes)]
    return problem_of(_routed(routes, "weighted_tardiness"), orders)


def job_shop_with_operators(routes: Sequence[Sequence[Times]], operators: int) -> Problem:
    """Makespan. Every operation needs an operator throughout."""
    shop = _routed(routes, "makespan")
    shop["resources"] = {"operators": {"count": operators}}
    shop["processes"]["work"]["needs"] = ["operators"]
    return problem_of(shop, _one_order_each(len(routes)))


def no_wait_flow_shop(times: Matrix) -> Problem:
    """Makespan. Each stage has one machine, and an order never waits between two stages."""
    shop = _routed([[{stage: time} for stage, time in enumerate(row)] for row in times], "makespan")
    for product in shop["products"].values():
        for step in product["route"][1:]:
            step["wait"] = {"max": 0}
    return problem_of(shop, _one_order_each(len(times)))


def project(activities: Sequence[Activity], crews: Sequence[int]) -> Problem:
    """Makespan of one order. No two activities share a machine, so only their order and the crews hold them up."""
    processes = {
        f"a{number}": {
            "machines": {f"m{number}": {"duration": activity.time}},
            "after": [f"a{earlier}" for earlier in activity.after],
            "needs": [{"resource": f"c{crew}", "count": count} for crew, count in enumerate(activity.needs) if count],
        }
        for number, activity in enumerate(activities)
    }
    shop = {
        "name": "classic",
        "objective": {"makespan": 1},
        "resources": {f"c{crew}": {"count": count} for crew, count in enumerate(crews)},
        "machines": {f"m{number}": {} for number in range(len(activities))},
        "processes": processes,
        "products": {"0": {"processes": list(processes)}},
    }
    return problem_of(shop, _one_order_each(1))


def oven(loads: Sequence[Load], volume: int) -> Problem:
    """The greatest tardiness. Orders share a batch as far as the volume goes, and it lasts as long as the longest."""
    shop = _routed([[{0: load.time}] for load in loads], "max_tardiness") | {"machines": {"m0": {"volume": volume}}}
    for product, load in zip(shop["products"].values(), loads, strict=True):
        product |= {"family": "any", "size": load.size}
    return problem_of(shop, [{"order": job, "product": job, "due": load.due} for job, load in enumerate(loads)])
