"""Bustacara Prasca et al. (2016): 15 to 70 samples, against first come, first served, and against an optimum."""

import itertools
from collections import defaultdict
from importlib.util import find_spec
from random import Random
from statistics import fmean
from typing import Any

from aco_core import Problem
from benchmarks import generated_cases, shapes
from benchmarks.experiments import checked, runs
from benchmarks.report import print_rows

SIZES, TINY_SIZES = (15, 25, 35, 45, 55, 70), (3, 5, 8, 15)
TERMS = ("makespan", "weighted_tardiness")
CP_SAT_SECONDS = 20


def samples(count: int) -> Problem:
    """The example lab, never closed. As in the paper, the weights add up to 1."""
    shop, orders = generated_cases.example("lab", rng := Random(count), count, shifts=False)
    weights = [rng.randint(1, 3) for _ in orders]
    dues = [
        {"due": rng.randint(300, 400 + 10 * count), "weight": weight / sum(weights), "priority": None}
        for weight in weights
    ]
    shop["objective"] = dict.fromkeys(TERMS, 0.5)
    return shapes.problem_of(shop, [order | due for order, due in zip(orders, dues, strict=True)])


def run(scale: float) -> None:
    headers = "Samples | FIFO: makespan | tardiness | `moaco`: makespan | tardiness | Colony: makespan | tardiness"
    print_rows(headers, (_against_fifo(count, scale) for count in SIZES))
    if find_spec("ortools"):
        print_rows(
            "Samples | CP-SAT | Its bound | `moaco` | Colony", (_against_optimum(count, scale) for count in TINY_SIZES)
        )
    else:
        print("\nCP-SAT is left out: install it with `pip install -e '.[benchmarks]'`.")


def _against_fifo(count: int, scale: float) -> list[str]:
    problem = samples(count)
    fifo = checked(problem, method="fifo").kpis
    found = (runs(problem, 4 * scale, method="moaco", seconds=5 * scale), [checked(problem, seconds=scale)])
    changes = [fmean(schedule.kpis[term] for schedule in group) / fifo[term] - 1 for group in found for term in TERMS]
    return [str(count), *(f"{fifo[term]:,.0f}" for term in TERMS), *(f"{change:+.0%}" for change in changes)]


def _against_optimum(count: int, scale: float) -> list[str]:
    problem = samples(count)
    best, bound = optimum(problem, CP_SAT_SECONDS * scale)
    ours = (checked(problem, method="moaco", seconds=5 * scale), checked(problem, seconds=scale))
    proof = "proved" if best - bound < 1e-6 else f"{bound:,.1f}"
    return [str(count), f"{best:,.1f}", proof, *(f"{schedule.objective[0]:,.1f}" for schedule in ours)]


def optimum(problem: Problem, seconds: float) -> tuple[float, float]:
    """CP-SAT's best objective and its lower bound. Two runs on one machine are apart, or else they are one batch."""
    from ortools.sat.python import cp_model

    model: Any = cp_model.CpModel()
    horizon = sum(max(operation.work.values()) for job in problem.jobs for operation in job.operations) // 60
    makespan, lateness, users = model.new_int_var(0, horizon, ""), [], defaultdict(list)
    for job in problem.jobs:
        ends: dict[object, Any] = {}
        late = model.new_int_var(0, horizon, "")
        for operation in job.operations:
            start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
            ends[operation.step] = end
            uses = {machine: model.new_bool_var("") for machine in operation.work}
            model.add_exactly_one(uses.values())
            model.add(end == start + sum(use * (operation.work[machine] // 60) for machine, use in uses.items()))
            for step in operation.after:
                model.add(start >= ends[step])
            model.add(makespan >= end)
            model.add(late >= end - ((job.due or 0) - problem.start) // 60)
            for machine, use in uses.items():
                run = model.new_optional_fixed_size_interval_var(start, operation.work[machine] // 60, use, "")
                users[machine].append((operation.step.process, start, end, use, run))
        lateness.append(job.weight * late)
    for machine, machine_users in users.items():
        _add_batch_machine(model, machine_users, problem.shop.machines[machine].capacity)
    model.minimize(0.5 * makespan + 0.5 * sum(lateness))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    is_found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if is_found else float("inf"), solver.best_objective_bound


def _add_batch_machine(model: Any, users: list[tuple[Any, ...]], capacity: int) -> None:
    """Runs on the machine are apart or in one batch. In this lab, all runs of a process on it take equally long."""
    model.add_cumulative([user[4] for user in users], [1] * len(users), capacity)
    for one, other in itertools.combinations(users if capacity > 1 else (), 2):
        ways = [one[2] <= other[1], other[2] <= one[1], *[one[1] == other[1]] * (one[0] == other[0])]
        chosen = [model.new_bool_var("") for _ in ways]
        for way, flag in zip(ways, chosen, strict=True):
            model.add(way).only_enforce_if(flag)
        model.add_bool_or([*chosen, ~one[3], ~other[3]])
