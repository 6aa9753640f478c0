"""The classic scheduling problems as ordinary shops. Times are whole minutes."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from aco_core import Problem
from aco_core.files.loading import make_problem
from aco_core.files.orders.table import OrderTable
from aco_core.model.shop import Shop

START = datetime(2027, 3, 8, 9, tzinfo=UTC)
Times = Mapping[int, int]  # by machine
Matrix = Sequence[Sequence[int]]


def problem_of(shop: Mapping[str, Any] | Shop, orders: Sequence[Mapping[str, Any]]) -> Problem:
    rows = {f"order {number}": order for number, order in enumerate(orders)}
    return make_problem(Shop.model_validate(shop), OrderTable(rows), START)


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
    return problem_of(shop, [{"order": job, "product": job} for job in range(len(times))])


def job_shop(routes: Sequence[Sequence[Times]]) -> Problem:
    return problem_of(_routed(routes, "makespan"), [{"order": job, "product": job} for job in range(len(routes))])


def flow_shop(times: Matrix, widths: Sequence[int]) -> Problem:
    stages = [[1000 * stage + machine for machine in range(width)] for stage, width in enumerate(widths)]
    return job_shop(
        [[dict.fromkeys(machines, time) for machines, time in zip(stages, row, strict=True)] for row in times]
    )
