"""The general engine's shortcuts agree with the long way round, on seeded random shops."""

from random import Random

import numba
import numpy as np
import pytest

from aco_core import check, solve
from aco_core.kernels.general.profiles import PROFILE, blocked_until, first_fit, take
from aco_core.kernels.general.tables import STEP
from aco_core.kernels.references import by_reference, head
from aco_core.kernels.rng import new_rng
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NEVER, NONE, Scratch
from aco_core.kernels.terms import LATE_QUANTITY
from aco_core.live import LiveSearch, SearchRun
from aco_core.search.driver import Settings
from aco_core.search.engines.annealer import Annealer
from aco_core.search.engines.pheromone import Pheromone, Trail
from aco_core.search.plans.booked_timing import booked, on_their_machines
from aco_core.search.plans.order_priorities import by_order_priority
from aco_core.search.solver import Solver
from tests.support.helpers import problem_of
from tests.support.random_shops import random_case, random_constrained_case

HORIZON = 200


@pytest.mark.parametrize("seed", range(20))
def test_a_profile_agrees_with_a_count_for_each_second(seed):
    draws = Random(seed)
    shifts = [(time, draws.randint(0, 3)) for time in sorted(draws.sample(range(1, 100), 6))]
    supply = np.array([(-NEVER, 0), (0, 2), *shifts, (100, 3), (16 * NEVER, 0)], STEP)
    free = supply["free"][np.searchsorted(supply["time"], np.arange(20 * HORIZON), "right") - 1]
    steps, profile, bookings = np.zeros(400, STEP), np.array([(0, 0, 1, 0, 0, 0)], PROFILE)[0], []
    steps[0] = supply[0]
    for _ in range(80):
        ready, length, amount = draws.randrange(HORIZON), draws.randint(1, 15), draws.randint(1, 3)
        start = next(at for at in range(ready, len(free)) if free[at : at + length].min() >= amount)
        assert first_fit(profile, steps, supply, ready, length, amount) == start
        short = np.flatnonzero(free[ready : ready + length] < amount) + ready
        until = blocked_until(profile, steps, supply, ready, ready + length, amount)
        assert until > short[-1] and (free[short[-1] : until] < amount).all() if len(short) else until == 0
        bookings.append((start, start + length, amount))
        changes = [bookings[-1]]
        if draws.random() < 0.4:
            since, until, amount = bookings.pop(draws.randrange(len(bookings)))
            changes.append((since, until, -amount))
        for since, until, amount in changes:
            take(profile, steps, supply, since, until, amount)
            free[since:until] -= amount


def annealer_for(problem, seed):
    """An annealer on the last level, whose weights hold all the others; and the full cost of some rows."""
    solver = Solver(problem)
    level = len(solver.objective) - 1
    blend = solver.objective.blend(level)
    weights = SearchWeights(blend, solver.objective.units[level], cap=solver.evaluator.search_cap(solver.best, blend))
    rows = on_their_machines(solver.instance, solver.best.rows)

    def full_cost(rows):
        return blend @ booked(solver.instance, rows, weights.cap, bool(blend[LATE_QUANTITY]), True)[1]

    return Annealer(solver.instance, weights, rows, new_rng(seed, 0), packs=True), solver.instance, full_cost


@pytest.mark.slow
@pytest.mark.parametrize("case", [random_case, random_constrained_case])
@pytest.mark.parametrize("seed", range(40))
def test_a_plan_reached_from_checkpoints_costs_what_booking_it_anew_does(case, seed):
    annealer, instance, full_cost = annealer_for(problem_of(*case(seed)), seed)
    trails = []
    for temperature in (100, 1, 0.01) * 2:
        annealer.anneal(temperature * annealer.weights.unit, 4 * annealer.weights.unit)
        current = annealer.search.current
        if annealer.booking is annealer.forward:
            status = current.status[0]
            assert status.cost - status.pull == pytest.approx(
                full_cost(current.rows[current.order]), rel=1e-7, abs=1e-5
            )
        trails.append(Trail(len(trails), current.rows[current.order]) if not annealer.backward else annealer.best)
    if annealer.load(Pheromone(instance).walk(trails, np.random.default_rng(seed))):
        assert annealer.best.cost == pytest.approx(full_cost(annealer.best.rows), rel=1e-7, abs=1e-5)


def project(seed):
    draws, names = Random(seed), [f"a{number}" for number in range(25)]
    processes = {
        name: {
            "after": draws.sample(names[:at], min(at, draws.randint(0, 2))),
            "machines": {name: {"duration": draws.randint(1, 9)}},
            "needs": [{"resource": crew, "count": draws.randint(1, 5)} for crew in "xy"],
        }
        for at, name in enumerate(names)
    }
    shop = {
        "name": "project",
        "objective": {"makespan": 1},
        "resources": {"x": {"count": 7}, "y": {"count": 8}},
        "machines": {name: {} for name in names},
        "processes": processes,
        "products": {"whole": {"processes": names}},
    }
    return problem_of(shop, [{"order": "P", "product": "whole"}])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_a_plan_found_in_reverse_is_no_longer_when_it_runs_forward(seed):
    annealer, _, full_cost = annealer_for(project(seed), seed)
    directions = set()
    for _ in range(12):
        annealer.state.tally[0].best, annealer._best = np.inf, Trail(np.inf, None)
        annealer.anneal(annealer.weights.unit, annealer.weights.unit)
        directions.add(annealer.booking is annealer.forward)
        assert full_cost(annealer.best.rows) <= annealer.best.cost + 1e-6
    assert directions == {True, False}


@pytest.mark.slow
def test_ants_on_two_threads_share_trails_and_repeat_exactly():
    problem, plans = project(1), []
    for _ in range(2):
        solver = Solver(problem)
        solver.search(Settings(seed=3), iterations=300)
        (pheromone,) = solver.instance.memo.values()
        assert len(pheromone.trails) > 1
        plans.append(solver.schedule())
    assert plans[0] == plans[1]
    assert not check(problem, plans[0]).faults


@pytest.mark.slow
@pytest.mark.parametrize("seed", [88, 303])
def test_a_lot_takes_the_time_of_the_machine_that_it_is_on(seed):
    problem = problem_of(*random_constrained_case(seed))
    faults = check(problem, solve(problem, iterations=20, seed=seed)).faults
    assert not [fault for fault in faults if "is given" in fault]


@pytest.mark.slow
def test_tables_passed_by_reference_are_read_and_written_in_place():
    def shift_states(scratch):
        states = head(by_reference(scratch).machine_states, 3)
        for at in range(len(states) - 1):
            states[at] = states[at + 1]
            by_reference(scratch).op_time[at] = states[at].free + NONE

    for run in (shift_states, numba.njit(shift_states)):
        scratch = Scratch.of(Solver(project(0), compiled=False).instance.data)
        scratch.machine_states["free"][:4] = 10, 20, 30, 40
        run(scratch)
        assert scratch.machine_states["free"][:4].tolist() == [20, 30, 30, 40]
        assert scratch.op_time[:3].tolist() == [19, 29, 0]


@pytest.mark.slow
def test_lots_that_are_cut_to_fit_a_volume_are_numbered_as_they_start():
    shop = {
        "name": "tanks",
        "objective": {"makespan": 1},
        "machines": {name: {"volume": 10} for name in ("b", "a")},
        "processes": {"mix": {"machines": {"b": {"duration": 10}, "a": {"duration": 25}}}},
        "products": {"paint": {"processes": ["mix"], "split": {"max_lots": 5}}},
    }
    plan = solve(problem_of(shop, [{"order": "P", "product": "paint", "quantity": 45}]), iterations=20)
    assert [(row.lot, row.quantity) for row in plan.operations] == [(number, 9) for number in range(1, 6)]


@pytest.mark.slow
def test_a_live_search_goes_on_from_the_trails_of_the_one_before():
    first = LiveSearch(project(1))
    first.improve(SearchRun(1, iterations=300))
    assert first.trails and all(trail.keys() == first.assignments().keys() for trail in first.trails)
    # One iteration from the rule's plan finds little, but the plan that was handed on is a good one.
    cold, remembering = LiveSearch(project(1), rules=["fifo"]), LiveSearch(project(1), rules=["fifo"])
    cold.improve(SearchRun(1, iterations=1))
    remembering.improve(SearchRun(1, iterations=1, trails=[first.assignments(), *first.trails]))
    assert remembering.schedule().objective <= first.schedule().objective < cold.schedule().objective


@pytest.mark.slow
def test_orders_that_need_the_scarce_crew_least_in_all_go_first():
    """Each of the long order's operations is the shortest in the shop, which misleads the rules."""
    step = {"process": "test", "machines": {"bench": {"duration": 1}}}
    shop = {
        "name": "crew",
        "resources": {"analyst": {}},
        "machines": {"bench": {}},
        "processes": {"test": {"needs": ["analyst"], "machines": {"bench": {"duration": 2}}}},
        "products": {"long": {"route": [step] * 10}, "short": {"route": ["test", "test"]}},
    }
    solver = Solver(problem_of(shop, [{"order": name, "product": name, "due": 0} for name in ("long", "short")]))
    plans = by_order_priority(solver.instance, compiled=True)
    assert solver.best.score == (24,)
    assert [solver.evaluator.evaluate(rows).score for rows in plans] == [(18,), (18,)]
