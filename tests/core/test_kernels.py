"""Each incremental evaluation agrees with a full one, on seeded random shops. Helpers run here as plain Python."""

import math
from random import Random

import numpy as np
import pytest

from aco_core import solve
from aco_core.kernels import tables as t
from aco_core.kernels.parallel_machines.lanes import step, walk_from
from aco_core.kernels.parallel_machines.pricing import bound_piece, price_tail, run_piece
from aco_core.kernels.rng import new_stream
from aco_core.kernels.search_weights import Guide
from aco_core.search import engines as colonies
from aco_core.search.search_options import Anchor, Steering
from aco_core.search.solver import Solver
from benchmarks import shapes
from tests.support.helpers import assert_valid, problem_of
from tests.support.random_shops import random_case

TERMS = ["weighted_tardiness", "flow_time", "setup_time", "setup_cost", "makespan", "machine_time", "churn"]


def colony_for(engine, problem, terms, seed, number=0):
    """A colony under way, and a function that prices rows in full."""
    draws = Random(seed)
    anchors = {
        (job.order, operation.step): Anchor(draws.choice(list(operation.work)), draws.randrange(3), 1)
        for job in problem.jobs[::3]
        for operation in job.operations
    }
    solver = Solver(problem, steering=Steering([dict.fromkeys(terms, 1)], anchors=anchors, early=True))
    weights = solver.goal.weights[0]
    guide = Guide(weights, float(solver.goal.units[0]), "makespan" in terms, t.NONE, True, True)
    colony = engine(solver.instance.plant, guide, solver.best.rows, new_stream(seed, 0), number)
    return colony, solver.instance.plant, lambda rows: solver.timer.finish(rows).terms @ weights


def parallel_colony(seed):
    problem = problem_of(*random_case(seed, stages=1, most_orders=25))
    colony, plant, full_cost = colony_for(colonies.ParallelColony, problem, Random(seed).sample(TERMS, 3), seed)
    colony.iterate(0.5)
    return colony, plant, full_cost


@pytest.mark.parametrize("seed", range(40))
def test_lanes_cost_what_full_timing_says(seed):
    colony, plant, full_cost = parallel_colony(seed)
    cost, rows = colony.best()
    releases = colony.floor.prices["flow"][0] * plant.jobs["release"].sum()  # a constant that lanes leave out
    assert cost - releases == pytest.approx(full_cost(rows), abs=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_a_change_is_priced_from_its_cut_as_by_walking_the_whole_lane(seed):
    colony, plant, _ = parallel_colony(seed)
    floor, prices = colony.floor, colony.floor.prices[0]
    for task, machine in enumerate(plant.modes["machine"][:15]):
        lane, slots = floor.lanes[machine], floor.slots[machine]
        for cut in range(lane["size"] + 1):
            lane = _Lane(floor.lanes[machine])
            walk = step(plant, prices, lane, walk_from(slots[cut]), floor.tasks[task])
            whole = run_piece(plant, floor, lane, slots, walk, cut + 1, lane.size, math.inf)
            full = price_tail(plant, floor, lane, slots, whole, lane.size + 1, math.inf)
            assert price_tail(plant, floor, lane, slots, walk, cut + 1, full + 1e-4) == pytest.approx(full)
            if lane.plain:
                bound = bound_piece(plant, floor, lane, slots, walk, cut + 1, lane.size)
                assert bound.end <= whole.end and bound.cost <= whole.cost + 1e-6


class _Lane:
    """A lane's fields as plain attributes: in Python, a record's own `size` hides the field of that name."""

    def __init__(self, record):
        self.__dict__ = dict(zip(record.dtype.names, record.tolist(), strict=True))


@pytest.mark.parametrize("seed", range(40))
def test_stages_that_are_timed_again_in_part_cost_what_full_timing_says(seed):
    problem = problem_of(*random_case(seed, stages=4))
    colony, _, full_cost = colony_for(colonies.StageColony, problem, Random(seed).sample(TERMS, 3), seed)
    for progress in (0.1, 0.2, 0.9):
        colony.iterate(progress)
        assert colony.draft.tally["cost"][0] == pytest.approx(full_cost(colony.line.rows), abs=1e-5)


@pytest.mark.parametrize("seed", range(15))
def test_longest_paths_that_are_updated_move_by_move_give_the_true_makespan(seed):
    draws = Random(seed)
    routes = [[{m: draws.randint(1, 30) for m in draws.sample(range(5), 2)} for _ in range(4)] for _ in range(8)]
    colony, plant, full_cost = colony_for(colonies.CriticalColony, shapes.job_shop(routes), ["makespan"], seed)
    for _ in range(5):
        colony.iterate(0.5)
        nodes, order = colony.graph.nodes, colony.graph.order
        assert colony.nest.tally["makespan"][0] == pytest.approx(
            60 * full_cost(colonies.rows_of_modes(plant, nodes["mode"][order]))
        )
        assert nodes["tail"].max() == nodes["end"].max()


@pytest.mark.parametrize("seed", range(15))
def test_lists_and_sweeps_give_the_true_makespan_in_both_directions(seed):
    draws = np.random.default_rng(seed)
    problem = shapes.flow_shop(draws.integers(1, 50, (seed + 1, 4)).tolist(), draws.integers(1, 5, 4).tolist())
    assert Solver(problem).engines() == [colonies.FlowColony]
    colony, _, full_cost = colony_for(colonies.FlowColony, problem, ["makespan"], seed, number=seed)
    for progress in (0.3, 0.7, 0.9):
        colony.iterate(progress)
        assert colony.best()[0] == pytest.approx(60 * full_cost(colony.best()[1]))
    assert_valid(problem, solve(problem, iterations=20))


def test_the_search_ends_once_its_plan_is_proven_best():
    problem, shares = shapes.one_machine([5, 5], [100, 100], [1, 1], [[0, 0]] * 3), []
    assert solve(problem, seconds=3600, progress=lambda share, best: shares.append(share)).objective == [0]
    assert max(shares, default=0) < 0.01
