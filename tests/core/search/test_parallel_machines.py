"""Cycle covers agree with brute force, and reassignment and penalties report true costs."""

from itertools import permutations

import numpy as np
import pytest

from aco_core import solve
from aco_core.kernels.parallel_machines.cycle_covers import FAR, CycleCovers, add_node, empty_cover, patch, remove_node
from aco_core.kernels.parallel_machines.suitability import suits_reassignment
from aco_core.kernels.rng import new_rng
from aco_core.kernels.search_weights import SearchWeights
from aco_core.search.engines.colonies import ParallelMachinesColony
from aco_core.search.solver import Solver
from benchmarks import shapes
from tests.support.helpers import assert_valid


def unrelated(seed, orders, machines, symmetric=False, identical=False):
    draws = np.random.default_rng(seed)
    times, setups = draws.integers(1, 99, (orders, machines)), draws.integers(1, 99, (machines, orders, orders))
    times = times[:, [0] * machines] if identical else times
    return shapes.unrelated_machines(times.tolist(), (setups + symmetric * setups.transpose(0, 2, 1)).tolist())


def colony_of(problem, seed, number):
    solver = Solver(problem)
    by_term = solver.objective.weights[0]
    weights = SearchWeights(by_term, float(solver.objective.units[0]), minimises_length=len(problem.shop.machines) > 1)
    colony = ParallelMachinesColony(solver.instance, weights, solver.best.rows, new_rng(seed, number), number)
    return colony, lambda rows: solver.evaluator.evaluate(rows).terms @ by_term


@pytest.mark.parametrize("seed", range(10))
def test_a_cover_stays_the_cheapest_as_nodes_come_and_go(seed):
    data, draws = Solver(unrelated(seed, 30, 1)).instance.data, np.random.default_rng(seed)
    plan, table = CycleCovers.of(1, 7), data.machines["setups"][0]
    cover, nodes = plan.covers[0], plan.nodes[0]
    empty_cover(cover, nodes, table, 0)
    for task in range(30):
        if cover.count == 6 or (cover.count > 1 and draws.random() < 0.3):
            assert remove_node(data, plan, 0, draws.integers(1, cover.count), FAR)
        else:
            assert add_node(data, plan, 0, task, data.ops["family"][task], FAR)
        used, every = nodes[: cover.count], np.arange(cover.count)
        costs = data.setup_time[table][np.ix_(used["leaves"], used["needs"])]
        work = data.modes["work"][used["task"][1:]].sum()
        least = min(costs[every, to].sum() for to in permutations(every) if (to != every)[1:].all())
        assert cover.bound == work + least == work + costs[every, used["successor"]].sum()
        patch(data, plan, 0)
        tour = [0]
        while following := used["following"][tour[-1]]:
            tour.append(following)
        assert sorted(tour) == every.tolist()
        assert cover.bound + cover.patch == work + costs[tour[:-1], tour[1:]].sum()


@pytest.mark.parametrize(("seed", "orders", "machines"), [(1, 60, 3), (2, 60, 30), (3, 90, 5)])
def test_reassignment_gives_the_true_makespan_and_can_follow_a_leader(seed, orders, machines):
    problem = unrelated(seed, orders, machines)
    (colony, full_cost), (follower, _) = colony_of(problem, seed, 0), colony_of(problem, seed, 1)
    first = colony.best()[0]
    assert len(colony.state.reassignment.quickest)
    for progress in np.linspace(0, 1, 20):
        colony.iterate(progress)
        assert colony.best()[0] == pytest.approx(full_cost(colony.best()[1]))
    follower.follow(colony)
    assert follower.best()[0] == pytest.approx(full_cost(follower.best()[1]))
    assert follower.best()[0] <= colony.best()[0] + 1e-6 < first
    assert_valid(problem, solve(problem, iterations=20))


@pytest.mark.parametrize("kind", ["symmetric", "identical"])
def test_symmetric_setups_and_identical_machines_are_left_to_destroy_and_repair(kind):
    solver = Solver(unrelated(1, 60, 4, **{kind: True}))
    assert not suits_reassignment(solver.instance.data, SearchWeights(solver.objective.weights[0], 1.0))


def test_penalties_never_reach_the_cost_that_a_colony_reports():
    setups = np.random.default_rng(1).integers(0, 3, (11, 10)).tolist()
    colony, full_cost = colony_of(shapes.one_machine([50] * 10, [480] * 10, [1] + [9] * 9, setups), 1, 1)
    penalised = []
    for progress in np.linspace(0, 1, 20):
        colony.iterate(progress)
        penalised.append(colony.state.status["penalised"][0])
        assert colony.best()[0] == pytest.approx(full_cost(colony.best()[1]))
    assert any(penalised) and not penalised[-1]
