"""Every way to plan gives what the checker accepts, on seeded shops that mix people, tools, waits and volumes."""

import pytest

from aco_core import InputError, solve
from aco_core.analysis.causes import with_causes
from aco_core.analysis.fronts import find_front
from aco_core.checker import check_and_measure
from aco_core.live import LiveSearch, SearchRun
from aco_core.model.orders import Step
from aco_core.search.driver import Settings
from aco_core.search.methods import PAPERS, RULE_NAMES
from tests.support.helpers import problem_of
from tests.support.random_shops import random_constrained_case
from tests.support.work_under_way import part_way_through

pytestmark = pytest.mark.slow


def assert_sound(problem, schedule):
    """The only faults are the longest waits that the plan itself lists, and the checker agrees with every number."""
    verdict = check_and_measure(problem, schedule)
    assert [fault for fault in verdict.faults if "the longest wait" not in fault] == []
    listed = {f"{wait.order} {Step(wait.process, wait.visit)}" for wait in schedule.broken_waits}
    assert {fault.partition(" on ")[0] for fault in verdict.faults} == listed
    assert all(wait.over > 0 for wait in schedule.broken_waits)
    assert schedule.kpis == pytest.approx(verdict.kpis, rel=1e-6, abs=1e-6)
    assert schedule.objective == pytest.approx(verdict.objective, rel=1e-6, abs=1e-6)


def rounded(schedule):
    return [round(value, 4) for value in schedule.objective]


@pytest.mark.parametrize("seed", range(60))
def test_every_rule_and_the_colony_are_valid_and_the_colony_is_never_worse(seed):
    problem = problem_of(*random_constrained_case(seed))
    by_rules, by_colony = [solve(problem, method=rule) for rule in RULE_NAMES], solve(problem, iterations=6, seed=seed)
    for schedule in (*by_rules, by_colony):
        assert_sound(problem, schedule)
    for schedule in by_rules:
        if not schedule.broken_waits:  # keeping a longest wait comes before the objective
            assert by_colony.broken_waits == []
            assert rounded(by_colony) <= rounded(schedule)
    assert all(bool(order.cause) == order.late for order in with_causes(by_colony, problem).orders)


@pytest.mark.parametrize(("seed", "compiled"), [(seed, seed % 4 > 0) for seed in range(60, 108)])
def test_a_plan_is_repaired_and_improved_around_running_work_pins_and_breakdowns(seed, compiled):
    problem = problem_of(*random_constrained_case(seed))
    first = LiveSearch(problem)
    later = part_way_through(problem, first.schedule(), seed)
    repair = LiveSearch(later, previous=first.assignments(), rules=(), compiled=compiled)
    assert_sound(later, repair.schedule())
    quick = LiveSearch(later, previous=first.assignments(), compiled=compiled)
    assert_sound(later, quick.schedule())
    if compiled:
        quick.improve(SearchRun(1, iterations=4, seed=seed, warm=True))
        assert_sound(later, quick.schedule())


@pytest.mark.parametrize("seed", range(108, 114))
def test_plain_python_makes_the_same_quick_plan_as_the_compiled_kernels(seed):
    problem = problem_of(*random_constrained_case(seed, most_orders=6))
    assert LiveSearch(problem, compiled=False).schedule() == LiveSearch(problem).schedule()


@pytest.mark.parametrize("seed", range(114, 122))
def test_every_plan_of_a_front_is_valid_and_none_beats_another(seed):
    problem, terms = problem_of(*random_constrained_case(seed)), ("makespan", "weighted_tardiness")
    plans = find_front(problem, terms, Settings(seed, 2), iterations=16)
    for plan in plans:
        assert_sound(problem, plan)
    firsts, seconds = ([plan.kpis[term] for plan in plans] for term in terms)
    assert plans and firsts == sorted(set(firsts)) and seconds == sorted(set(seconds), reverse=True)


def two_steps(**second_step):
    return {
        "name": "small",
        "resources": {"crew": {}, "mould": {"kind": "tool"}},
        "machines": {"m": {}, "n": {}},
        "processes": {
            "p": {"machines": {"m": {"duration": 10}}},
            "q": {"after": ["p"], "machines": {"n": {"duration": 10}}, **second_step},
        },
        "products": {"both": {"processes": ["p", "q"]}, "one": {"processes": ["q"]}},
    }


@pytest.mark.parametrize("method", ["colony", *RULE_NAMES])
def test_a_longest_wait_that_cannot_be_kept_is_planned_and_listed(method):
    shop = two_steps(wait={"p": {"max": 5}})
    shop["processes"]["between"] = {"after": ["p"], "machines": {"m": {"duration": 30}}}
    shop["processes"]["q"]["after"].append("between")
    shop["products"]["both"]["processes"].append("between")
    problem = problem_of(shop, [{"order": "A", "product": "both"}])
    schedule = solve(problem, method=method, iterations=4)
    assert_sound(problem, schedule)
    assert [wait.model_dump() for wait in schedule.broken_waits] == [
        {"order": "A", "process": "q", "visit": 1, "over": 25}
    ]


@pytest.mark.parametrize("method", PAPERS)
@pytest.mark.parametrize(
    ("shop", "order"),
    [
        (two_steps(needs=["crew"]), {"product": "one"}),
        (two_steps(needs=["mould"]), {"product": "one"}),
        (two_steps(wait={"p": {"min": 5}}), {"product": "both"}),
        (two_steps(wait={"p": {"max": 5}}), {"product": "both"}),
        (two_steps() | {"machines": {"m": {}, "n": {"volume": 5}}}, {"product": "one", "quantity": 5}),
        (two_steps(), {"product": "one", "waits_for": "A"}),
    ],
    ids=["people", "tools", "least waits", "longest waits", "volumes", "waits_for"],
)
def test_a_paper_s_method_says_that_it_cannot_plan_them(method, shop, order):
    problem = problem_of(shop, [{"order": "A", "product": "one"}, {"order": "B"} | order])
    with pytest.raises(InputError, match=f"method: {method} .*the method colony plans any shop"):
        solve(problem, method=method, iterations=1)
