"""First plans that fill the batches of a shop with longest waits."""

import numpy as np

from aco_core import check
from aco_core.search.plans.full_batches import with_full_batches
from aco_core.search.solver import Solver
from tests.support.helpers import problem_of
from tests.support.random_shops import random_constrained_case

BREWERY = {
    "name": "brewery",
    "time_unit": "hour",
    "objective": {"weighted_tardiness": 1},
    "machines": {"kettle": {}, "tank": {"volume": 30}},
    "processes": {
        "boil": {"machines": {"kettle": {"duration": 1}}},
        "rest": {"after": ["boil"], "wait": {"boil": {"max": 2}}, "machines": {"tank": {"duration": 10}}},
    },
    "products": {name: {"family": name, "processes": ["boil", "rest"]} for name in ("ale", "stout")},
}


def test_batches_are_filled_with_their_own_family_and_keep_their_waits():
    orders = [{"order": f"o{n}", "product": ("ale", "stout")[n % 2], "quantity": 10, "due": 13} for n in range(6)]
    solver = Solver(problem_of(BREWERY, orders))
    plans = with_full_batches(solver.instance, compiled=True)
    assert {solver.evaluator.evaluate(rows).score for rows in plans} == {(0, 30)}
    assert all(np.count_nonzero(rows["joins"]) == 4 for rows in plans)


def test_such_plans_are_valid_in_any_shop():
    checked = 0
    for seed in range(150):
        problem = problem_of(*random_constrained_case(seed))
        solver = Solver(problem)
        for rows in with_full_batches(solver.instance, compiled=True)[:1]:
            if (plan := solver.evaluator.evaluate(rows)).score[0] == 0:  # it keeps every wait
                solver.adopt(plan)
                assert check(problem, solver.schedule()).faults == [], seed
                checked += 1
    assert checked >= 10
