"""Working time, the no-wait reduction, and specialists on a simpler problem: each against the exact timing."""

import threading
from itertools import permutations
from random import Random

import pytest

from aco_core import solve
from aco_core.checker import check
from aco_core.search.budget import Iterations
from aco_core.search.driver import Driver, Settings
from aco_core.search.engines.colonies import FlowShopColony, JobShopColony, ParallelMachinesColony, StagesColony
from aco_core.search.engines.general_colony import GeneralColony
from aco_core.search.engines.shortcuts import NoWaitShortcut, SetupCrewShortcut, shortcuts_for
from aco_core.search.plans.objective import levels_of
from aco_core.search.plans.search_options import SearchOptions
from aco_core.search.solver import Solver
from aco_core.search.tables.working_time import in_working_time
from benchmarks.constrained_cases import food_crew
from benchmarks.shapes import problem_of

pytestmark = pytest.mark.slow

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
CALENDARS = {
    "day": {"weekly": [{"days": DAYS, "from": "08:00", "to": "10:00"}]},
    "short-break": {"weekly": [{"days": DAYS, "from": "09:32", "to": "09:30"}]},
}


def routed_shop(rng, orders=6, count=3, one_route=False, wait=None, needs=(), **shop):
    """Each order has its own product, which visits every machine once."""
    names = [f"m{number}" for number in range(count)]
    routes = [names if one_route else rng.sample(names, count) for _ in range(orders)]
    steps = [[{"process": "work", "machines": {name: {"duration": rng.randint(5, 40)}}} for name in r] for r in routes]
    for route in steps if wait else ():
        for step in route[1:]:
            step["wait"] = wait
    return {
        "name": "routed",
        "objective": {"makespan": 1},
        "calendars": CALENDARS,
        "machines": {name: {} for name in names},
        "processes": {"work": {"needs": list(needs), "machines": {"m0": {"duration": 1}}}},
        "products": {str(number): {"route": route} for number, route in enumerate(steps)},
    } | shop


def problem_for(shop, **columns):
    orders = [{"order": name, "product": name} for name in shop["products"]]
    for column, values in columns.items():
        for order, value in zip(orders, values, strict=False):
            order[column] = value
    return problem_of(shop, orders)


def checked(problem, iterations=60):
    schedule = solve(problem, iterations=iterations, threads=1)
    assert not check(problem, schedule).faults
    return schedule.objective


@pytest.mark.parametrize(("one_route", "engine"), [(True, FlowShopColony), (False, JobShopColony)])
def test_under_one_calendar_the_makespan_engines_plan_in_working_time(one_route, engine):
    shop = routed_shop(Random(1), one_route=one_route)
    (work,) = checked(problem_for(shop))
    problem = problem_for(shop | {"machines": {name: {"calendar": "day"} for name in shop["machines"]}})
    assert Solver(problem).engines() == [engine]
    nights = (work + 60 - 1) // 120  # the plan starts an hour into a day of two hours
    assert checked(problem) == [work + nights * 22 * 60]


def test_releases_count_open_hours_only_in_working_time():
    shop = routed_shop(Random(1), orders=3, count=2)
    shop["machines"] = {name: {"calendar": "day"} for name in shop["machines"]}
    data = in_working_time(Solver(problem_for(shop, release=[30, 300, 24 * 60])).instance.data)
    assert (data.ops["release"][data.jobs["first_op"]] // 60).tolist() == [30, 60, 120]


@pytest.mark.parametrize("seed", range(6))
def test_every_sequence_of_a_no_wait_line_costs_what_the_one_machine_says(seed):
    rng = Random(seed)
    objective = {"makespan": 1, "weighted_tardiness": 2, "flow_time": 0.5}
    shop = routed_shop(rng, orders=4, one_route=True, wait={"max": 0}, objective=objective)
    problem = problem_for(shop, release=rng.sample(range(60), 4), due=rng.sample(range(200), 4))
    solver = Solver(problem)
    (shortcut,) = shortcuts_for(solver.evaluator, solver.best, 1)
    assert isinstance(shortcut, NoWaitShortcut)
    rows, scores = shortcut.simplify(solver.best).rows, []
    for order in permutations(range(4)):
        plan = shortcut.simpler.evaluate(rows[list(order)])
        assert shortcut.restore(plan).score == plan.score
        scores.append(plan.score[1])
    assert checked(problem) == pytest.approx([min(scores)])


@pytest.mark.parametrize(
    ("changes", "last_engine"),
    [
        ({"needs": ["crew"], "resources": {"crew": {"count": 50}}}, GeneralColony),
        ({"wait": {"max": 7 * 24 * 60}}, GeneralColony),
        ({"objective": {"makespan": 1, "flow_time": 1e-6}}, GeneralColony),
        ({"objective": {"makespan": 1, "flow_time": 1e-6}, "one_route": True}, StagesColony),
    ],
)
def test_a_feature_that_hardly_binds_keeps_the_specialist(changes, last_engine):
    one_route = changes.get("one_route", False)
    problem = problem_for(routed_shop(Random(2), **changes))
    assert Solver(problem).engines() == [FlowShopColony if one_route else JobShopColony, last_engine]
    plain = checked(problem_for(routed_shop(Random(2), one_route=one_route)))
    assert checked(problem) == pytest.approx(plain, rel=1e-4)


def test_one_machine_with_its_own_break_keeps_the_specialist():
    shop = routed_shop(Random(2))
    (plain,) = checked(problem_for(shop))
    shop["machines"]["m1"] = {"calendar": "short-break"}
    assert Solver(problem_for(shop)).engines() == [JobShopColony, GeneralColony]
    assert plain <= checked(problem_for(shop))[0] <= plain + 2


def test_an_order_that_waits_for_another_is_never_put_before_it():
    shop = routed_shop(Random(3), orders=30, count=1, objective={"flow_time": 1})
    problem = problem_for(shop, waits_for=[["1"]])
    assert Solver(problem).engines() == [ParallelMachinesColony, GeneralColony]
    schedule = solve(problem, iterations=20, threads=1)
    assert not check(problem, schedule).faults


def test_no_shortcut_is_taken_where_it_plainly_loses_or_in_a_live_search():
    tight = problem_for(routed_shop(Random(2), needs=["crew"], resources={"crew": {"count": 1}}))
    assert Solver(tight).engines() == [GeneralColony]
    loose = problem_for(routed_shop(Random(2), needs=["crew"], resources={"crew": {"count": 50}}))
    assert Solver(loose, options=SearchOptions(levels_of(loose.shop))).engines() == [GeneralColony]


def test_a_later_level_is_not_taken_for_a_negligible_term():
    problem = problem_for(routed_shop(Random(2), objective=[{"makespan": 1}, {"flow_time": 1}]))
    solver = Solver(problem)
    assert not shortcuts_for(solver.evaluator, solver.best, 1)


def test_the_search_soon_leaves_a_shortcut_that_turns_out_to_lose(monkeypatch):
    solver = Solver(problem_for(routed_shop(Random(2), needs=["crew"], resources={"crew": {"count": 1}})))
    monkeypatch.setattr("aco_core.search.engines.shortcuts.LOSS_TO_CONSTRAINTS", float("inf"))
    (shortcut,) = shortcuts_for(solver.evaluator, solver.best, 0)
    shortcut.most_loss, calls = 0.02, []
    monkeypatch.setattr(GeneralColony, "iterate", lambda colony, progress: calls.append(colony.weights.warm))
    driver = Driver(solver.evaluator, solver.best, Settings(threads=1), lambda best: None, shortcuts={0: [shortcut]})
    driver.run(Iterations(1000, threading.Event()))
    assert len(calls) >= 950
    assert not any(calls)


@pytest.mark.parametrize(("volume", "engines"), [(100, [StagesColony, GeneralColony]), (2, [GeneralColony])])
def test_volumes_are_left_out_only_if_they_hardly_bind(volume, engines):
    shop = routed_shop(Random(4), orders=1, count=1, objective={"flow_time": 1})
    shop["machines"]["m0"] = {"capacity": 6, "volume": volume}
    problem = problem_of(shop, [{"order": str(number), "product": "0"} for number in range(9)])
    assert Solver(problem).engines() == engines
    checked(problem)


def test_a_price_on_setups_gives_a_shop_with_one_cleaning_crew_a_better_start(monkeypatch):
    problem = food_crew(1, orders=60)
    solver = Solver(problem)
    assert solver.engines() == [ParallelMachinesColony, GeneralColony]
    assert isinstance(shortcuts_for(solver.evaluator, solver.best, 0)[-1], SetupCrewShortcut)
    monkeypatch.setattr(GeneralColony, "iterate", lambda colony, progress: None)
    assert checked(problem, iterations=300) < solver.schedule().objective
