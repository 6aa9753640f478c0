"""Each incremental evaluation agrees with a full one, on seeded random shops. Helpers run here as plain Python."""

import math
from random import Random

import numpy as np
import pytest

from aco_core import solve
from aco_core.kernels.parallel_machines.move_costs import append_block, bound_block, cost_with_tail
from aco_core.kernels.parallel_machines.sequences import append_task, prefix_at
from aco_core.kernels.rng import new_rng
from aco_core.kernels.search_weights import SearchWeights
from aco_core.search.engines import colonies
from aco_core.search.plans.search_options import Anchor, SearchOptions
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
    solver = Solver(problem, options=SearchOptions([dict.fromkeys(terms, 1)], anchors=anchors, early=True))
    by_term = solver.objective.weights[0]
    weights = SearchWeights(by_term, float(solver.objective.units[0]), minimises_length="makespan" in terms)
    colony = engine(solver.instance, weights, solver.best.rows, new_rng(seed, 0), number)
    return colony, solver.instance.data, lambda rows: solver.evaluator.evaluate(rows).terms @ by_term


def parallel_colony(seed):
    problem = problem_of(*random_case(seed, stages=1, most_orders=25))
    colony, data, full_cost = colony_for(colonies.ParallelMachinesColony, problem, Random(seed).sample(TERMS, 3), seed)
    colony.iterate(0.5)
    return colony, data, full_cost


@pytest.mark.parametrize("seed", range(40))
def test_machine_sequences_cost_what_full_timing_says(seed):
    colony, data, full_cost = parallel_colony(seed)
    cost, rows = colony.best()
    releases = colony.plan.prices["flow"][0] * data.jobs["release"].sum()  # a constant that sequences leave out
    assert cost - releases == pytest.approx(full_cost(rows), abs=1e-5)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_a_change_is_priced_from_its_cut_as_by_walking_the_whole_sequence(seed):
    colony, data, _ = parallel_colony(seed)
    plan, prices = colony.plan, colony.plan.prices[0]
    for task, machine in enumerate(data.modes["machine"][:15]):
        sequence, slots = plan.sequences[machine], plan.slots[machine]
        for cut in range(sequence["size"] + 1):
            sequence = _Sequence(plan.sequences[machine])
            prefix = append_task(data, prices, sequence, prefix_at(slots[cut]), plan.tasks[task])
            whole = append_block(data, plan, sequence, slots, prefix, cut + 1, sequence.size, math.inf)
            full = cost_with_tail(data, plan, sequence, slots, whole, sequence.size + 1, math.inf)
            assert cost_with_tail(data, plan, sequence, slots, prefix, cut + 1, full + 1e-4) == pytest.approx(full)
            if sequence.has_bounds:
                bound = bound_block(data, plan, sequence, slots, prefix, cut + 1, sequence.size)
                assert bound.end <= whole.end and bound.cost <= whole.cost + 1e-6


class _Sequence:
    """A sequence's fields as plain attributes: in Python, a record's own `size` hides the field of that name."""

    def __init__(self, record):
        self.__dict__ = dict(zip(record.dtype.names, record.tolist(), strict=True))


@pytest.mark.parametrize("seed", range(40))
def test_stages_that_are_timed_again_in_part_cost_what_full_timing_says(seed):
    problem = problem_of(*random_case(seed, stages=4))
    colony, _, full_cost = colony_for(colonies.StagesColony, problem, Random(seed).sample(TERMS, 3), seed)
    for progress in (0.1, 0.2, 0.9):
        colony.iterate(progress)
        assert colony.draft.status["cost"][0] == pytest.approx(full_cost(colony.line.rows), abs=1e-5)


@pytest.mark.parametrize("seed", range(15))
def test_longest_paths_that_are_updated_move_by_move_give_the_true_makespan(seed):
    draws = Random(seed)
    routes = [[{m: draws.randint(1, 30) for m in draws.sample(range(5), 2)} for _ in range(4)] for _ in range(8)]
    colony, data, full_cost = colony_for(colonies.JobShopColony, shapes.job_shop(routes), ["makespan"], seed)
    for _ in range(5):
        colony.iterate(0.5)
        nodes, order = colony.graph.nodes, colony.graph.order
        assert colony.state.status["makespan"][0] == pytest.approx(
            60 * full_cost(colonies.rows_of_modes(data, nodes["mode"][order]))
        )
        assert nodes["tail"].max() == nodes["end"].max()


@pytest.mark.parametrize("seed", range(15))
def test_lists_and_sweeps_give_the_true_makespan_in_both_directions(seed):
    draws = np.random.default_rng(seed)
    problem = shapes.flow_shop(draws.integers(1, 50, (seed + 1, 4)).tolist(), draws.integers(1, 5, 4).tolist())
    assert Solver(problem).engines() == [colonies.FlowShopColony]
    colony, _, full_cost = colony_for(colonies.FlowShopColony, problem, ["makespan"], seed, number=seed)
    for progress in (0.3, 0.7, 0.9):
        colony.iterate(progress)
        assert colony.best()[0] == pytest.approx(60 * full_cost(colony.best()[1]))
    assert_valid(problem, solve(problem, iterations=20))


def test_the_search_ends_once_its_plan_is_proven_best():
    problem, shares = shapes.one_machine([5, 5], [100, 100], [1, 1], [[0, 0]] * 3), []
    assert solve(problem, seconds=3600, progress=lambda share, best: shares.append(share)).objective == [0]
    assert max(shares, default=0) < 0.01
