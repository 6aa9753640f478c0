"""The papers' methods, lots and fronts. Every plan goes through the checker."""

import itertools
import json
from random import Random

import pytest

from aco_core import InputError, load_problem, solve
from aco_core.analysis.fronts import find_front
from aco_core.examples import ShopFiles
from aco_core.search.driver import Settings
from aco_core.search.methods import PAPERS
from aco_core.search.solver import Solver
from benchmarks import shapes
from services.planning.policy import Policy
from tests.support.helpers import START, Story, antfloor, assert_valid, problem_of, workshop
from tests.support.random_shops import random_case

QUICK = {"nested": {"ants": 3, "periods": 3}}


def example(name):
    folder = ShopFiles.named(name).example
    return load_problem(folder / "shop.yaml", folder / "orders.csv", START)


def fitting_case(method, seed):
    shop, orders = random_case(seed, stages=None if method == "moaco" else 1, lots=method == "nested")
    if method in ("look-ahead", "nested"):
        modes = shop["processes"]["p0"]["machines"]
        shop["processes"]["p0"]["machines"] = dict([modes.popitem()])
    return shop, orders


@pytest.mark.slow
@pytest.mark.parametrize("method", PAPERS)
def test_a_method_plans_any_objective_validly_and_repeatably(method):
    for seed in range(25 if method != "look-ahead" else 50):
        problem = problem_of(*fitting_case(method, seed))
        terms = {term for level in problem.shop.objective for term in level}
        if method == "look-ahead" and terms & {"late_orders", "max_tardiness"}:
            with pytest.raises(InputError, match="does not support the objective term"):
                solve(problem, method=method, iterations=3)
            continue
        first, again = (solve(problem, method=method, iterations=3, parameters=QUICK.get(method)) for _ in range(2))
        assert_valid(problem, first)
        assert first == again


@pytest.mark.parametrize("method", PAPERS)
def test_a_method_stops_when_it_is_told_to(method):
    problem, endless = example("casting"), {"moaco": "cycles", "ant-system": "nt", "look-ahead": "patience"}
    parameters = {endless[method]: 10**6} if method in endless else None
    assert_valid(problem, solve(problem, method=method, seconds=0.05, parameters=parameters))


@pytest.mark.parametrize(
    ("method", "name", "reason"),
    [("exact", "lab", "one operation"), ("ant-system", "lab", "one operation"), ("look-ahead", "food", "one machine")],
)
def test_a_method_that_does_not_fit_says_why(method, name, reason):
    with pytest.raises(InputError, match=reason):
        solve(example(name), method=method)


def test_parameters_take_effect_and_a_wrong_one_is_named():
    plans = [solve(example("casting"), method="look-ahead", iterations=1, parameters={"phi": phi}) for phi in (0, 4)]
    assert plans[0].operations != plans[1].operations
    with pytest.raises(InputError, match="did you mean 'alpha'"):
        solve(example("casting"), method="moaco", parameters={"alfa": 1})


@pytest.mark.parametrize("seed", range(8))
def test_exact_proves_what_trying_every_sequence_finds(seed):
    draw = Random(seed)
    times, dues, weights = ([draw.randint(1, most) for _ in range(6)] for most in (30, 90, 5))
    setups = [[draw.randint(0, 20) for _ in range(6)] for _ in range(7)]

    def cost(order):
        ends = itertools.accumulate(setups[a][b] + times[b] for a, b in itertools.pairwise([-1, *order]))
        return sum(weights[job] * max(0, end - dues[job]) for job, end in zip(order, ends, strict=True))

    schedule = solve(shapes.one_machine(times, dues, weights, setups), method="exact", iterations=10**6)
    assert (schedule.proven, schedule.objective) == (
        True,
        [pytest.approx(min(map(cost, itertools.permutations(range(6)))))],
    )


@pytest.mark.slow
def test_the_colony_never_beats_what_exact_has_proved():
    proofs = 0
    for seed in range(60):
        problem = problem_of(*random_case(seed, stages=1, most_orders=5))
        exact, found = solve(problem, method="exact", iterations=10**6), solve(problem, iterations=10)
        proofs += exact.proven
        assert not exact.proven or [round(value, 5) for value in exact.objective] <= [
            round(value, 5) for value in found.objective
        ]
    assert proofs > 30


def test_exact_that_is_cut_short_claims_no_proof():
    assert solve(example("casting"), method="exact", iterations=1).proven is False


@pytest.mark.slow
def test_lots_reach_the_optimum_of_the_line():
    assert solve(example("line"), iterations=200).objective == pytest.approx([450, 64.1667], abs=1e-3)
    assert solve(example("line"), method="nested", iterations=1).objective[0] < 500


@pytest.mark.parametrize("seed", range(40))
def test_allowing_lots_is_never_worse(seed):
    shop, orders = random_case(seed, lots=True)
    cut = solve(problem := problem_of(shop, orders), iterations=6)
    assert_valid(problem, cut)
    for product in shop["products"].values():
        del product["split"]
    whole = solve(problem_of(shop, orders), iterations=6)
    assert [round(value, 5) for value in cut.objective] <= [round(value, 5) for value in whole.objective]


def two_booths():
    shop = workshop(objective={"makespan": 1})
    shop["machines"]["booth-2"] = {}
    shop["processes"]["paint"]["machines"]["booth-2"] = {"rate": 1}
    return Story(shop).tell(0, "order.arrived", order="R", product="red", quantity=200)


def test_lots_start_and_end_one_by_one_and_the_rest_is_planned_anew():
    story, work = two_booths(), {"order": "R", "process": "paint"}
    assert [(row.lot, row.quantity) for row in story.plan().operations] == [(1, 100), (2, 100)]
    story.tell(0, "operation.started", **work, machine="booth", quantity=60, lot=1)
    rows = story.plan().operations
    assert {(row.lot, row.machine, row.quantity) for row in rows} == {
        (1, "booth", 60),
        (2, "booth-2", 100),
        (3, "booth", 40),
    }
    story.tell(60, "operation.completed", **work, lot=1)
    assert sorted((row.lot, row.quantity) for row in story.plan().operations) == [(2, 70), (3, 70)]


def test_the_quick_plan_keeps_the_lots():
    story = two_booths()
    story.plan()
    problem = story.tell(0, "order.arrived", order="B", product="plank").problem()
    assert_valid(problem, quick := Solver(problem, [], story.previous).schedule())
    assert quick.objective == [100]


def test_a_papers_method_plans_live():
    story = Story(policy=Policy("moaco", iterations=2, parameters=PAPERS["moaco"](ants=2)))
    assert len(story.tell(0, "order.arrived", order="A", product="tile").plan().operations) == 2


@pytest.mark.parametrize("method", ["colony", "moaco"])
def test_no_plan_of_a_front_beats_another(method):
    problem, terms = example("food"), ("setup_time", "weighted_tardiness")
    settings = Settings(method=method, parameters=PAPERS.get(method, PAPERS["exact"])())
    plans = find_front(problem, terms, settings, iterations=80)
    assert len(plans) > 2
    for plan in plans:
        assert_valid(problem, plan)
    for one, other in itertools.pairwise(plan.kpis for plan in plans):
        assert one[terms[0]] < other[terms[0]] and one[terms[1]] > other[terms[1]]


@pytest.mark.slow
def test_any_plan_of_a_front_can_be_saved(tmp_path):
    files = ["--out", tmp_path / "front.html", "--out", tmp_path / "plan-{n}.json"]
    done = antfloor("solve", "casting", "--front", "setup_time,tardiness", "--iterations", 80, "--json", *files)
    assert json.loads((tmp_path / "plan-2.json").read_text()) == json.loads(done.stdout)["front"][1]
    assert "Trade-offs in casting" in (tmp_path / "front.html").read_text()
