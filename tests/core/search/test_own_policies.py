"""Rules and planners that users write in Python."""

import math
import sys
from dataclasses import replace
from random import Random

import pytest

from aco_core import InputError
from aco_core.live import LiveSearch, OwnPolicy
from tests.support.helpers import assert_valid, assert_valid_live, minutes, problem_of
from tests.support.random_shops import random_case, random_constrained_case
from tests.support.work_under_way import part_way_through

SHOP = {
    "name": "studio",
    "setups": {"colours": {"time": {"red": {"blue": 30}, "blue": {"red": 20}}}},
    "machines": {"booth": {"setups": "colours", "initial_family": "red"}, "kiln": {"capacity": 2}},
    "processes": {
        "glazing": {"machines": {"booth": {"duration": 10}}},
        "firing": {"after": ["glazing"], "machines": {"kiln": {"duration": 100}}},
    },
    "products": {name: {"family": name, "processes": ["glazing", "firing"]} for name in ("red", "blue")},
}
ORDERS = [
    {"order": "a", "product": "blue", "due": 500, "weight": 2},
    {"order": "b", "product": "red"},
    {"order": "c", "product": "blue", "due": 300},
]


class Planner:
    def __init__(self, plan):
        self.plan = plan


def planned(problem, code, compiled=True):
    return LiveSearch(problem, rules=OwnPolicy("mine", code), compiled=compiled).schedule()


def starts(schedule, machine):
    return {row.order: minutes(row.start) for row in schedule.operations if row.machine == machine}


def problems(make_case, seed):
    """A shop before any work, and then with running and pinned work."""
    problem = problem_of(*make_case(seed))
    return problem, part_way_through(problem, LiveSearch(problem, rules=["edd"]).schedule(), seed)


def shuffled_batches(backlog, draw):
    work, runs = draw.sample(backlog.work, len(backlog.work)), []
    for one in work:
        kind = (one.machine, one.process, one.family)
        mates = [other for other in work if (other.machine, other.process, other.family) == kind]
        runs.append(mates[: backlog.capacity(one.machine)] if draw.random() < 0.5 and one in mates[:1] else one)
    return runs


@pytest.mark.slow
@pytest.mark.parametrize("make_case", [random_case, random_constrained_case])
def test_a_rule_by_due_date_gives_the_plan_of_edd(make_case):
    for seed in range(40):
        for problem in problems(make_case, seed):
            assert planned(problem, lambda work: work.due) == LiveSearch(problem, rules=["edd"]).schedule(), seed


@pytest.mark.slow
@pytest.mark.parametrize("make_case", [random_case, random_constrained_case])
def test_any_rule_and_any_sequence_keep_every_constraint(make_case):
    for seed in range(60):
        draw = Random(seed)
        policies = [
            lambda work, draw=draw: draw.random(),
            lambda work: (work.setup, -work.slack, work.family),
            Planner(lambda backlog, draw=draw: draw.sample(backlog.work, len(backlog.work))),
        ]
        if not any(machine.get("volume") for machine in make_case(seed)[0]["machines"].values()):
            policies.append(Planner(lambda backlog, draw=draw: shuffled_batches(backlog, draw)))
        fresh, under_way = problems(make_case, seed)
        for code in policies:
            assert_valid(fresh, planned(fresh, code))
            assert_valid_live(under_way, planned(under_way, code))


@pytest.mark.parametrize("make_case", [random_case, random_constrained_case])
def test_a_rule_plans_alike_before_the_kernels_are_compiled(make_case):
    problem = problem_of(*make_case(3))
    assert planned(problem, lambda work: work.slack, compiled=False) == planned(problem, lambda work: work.slack)


def test_a_rule_sees_the_setup_and_the_time_of_each_choice():
    seen = []
    schedule = planned(problem_of(SHOP, ORDERS), lambda work: seen.append(work) or (work.setup, work.due))
    assert starts(schedule, "booth") == {"b": 0, "c": 40, "a": 50}
    of_a = [work for work in seen if (work.order, work.process) == ("a", "glazing")]
    assert [(work.now, work.setup, work.slack) for work in of_a] == [(0, 30, 390), (10, 30, 380), (50, 0, 340)]
    first = of_a[0]
    assert (first.machine, first.family, first.weight, first.duration, first.remaining) == ("booth", "blue", 2, 10, 110)
    assert {work.due for work in seen if work.order == "b"} == {math.inf}


def test_a_planner_chooses_turns_and_batches():
    def plan(backlog):
        work = {(each.order, each.process): each for each in backlog.work}
        assert backlog.predecessors(work["a", "firing"]) == [work["a", "glazing"].operation]
        assert backlog.setup(work["a", "glazing"], work["b", "glazing"]) == 20
        batch = [work["a", "firing"], work["c", "firing"]]
        return [*(work[order, "glazing"] for order in "bca"), batch, work["b", "firing"]]

    schedule = planned(problem_of(SHOP, ORDERS), Planner(plan))
    assert starts(schedule, "booth") == {"b": 0, "c": 40, "a": 50}
    assert starts(schedule, "kiln") == {"a": 60, "c": 60, "b": 160}


@pytest.mark.parametrize("code", [lambda work: work.order, Planner(lambda backlog: backlog.work)])
def test_a_pin_comes_before_the_policy(code):
    problem = problem_of(SHOP, [order | {"product": "red"} for order in ORDERS])
    *others, last = problem.jobs
    glazing, firing = last.operations
    pinned = replace(last, operations=(replace(glazing, pinned_start=problem.start + 15 * 60), firing))
    assert starts(planned(replace(problem, jobs=(*others, pinned)), code), "booth") == {"a": 0, "c": 15, "b": 25}


@pytest.mark.parametrize(
    ("code", "fault"),
    [
        (lambda work: 1 / 0, r"for order 'a', it raised ZeroDivisionError: .* \(test_own_policies.py, line \d+\)"),
        (lambda work: work.deadline, "no attribute 'deadline'"),
        (lambda work: sys.exit(), "raised SystemExit"),
        (lambda work: None, "returned None, but a rank is a number"),
        (lambda work: (1, work.due * 0), r"order 'b', it returned \(1, nan\).*no due date"),
        (lambda work: "last" if work.order == "b" else 1, "cannot be compared"),
        (7, "must be a function"),
        (Planner(lambda backlog: None), "returned None"),
        (Planner(lambda backlog: ["a"]), "listed 'a'"),
        (Planner(lambda backlog: backlog.work[1:]), "left out glazing of order 'a'"),
        (Planner(lambda backlog: [backlog.work]), "differ in machine"),
        (Planner(lambda backlog: [backlog.work[::4]]), "booth takes 1 at a time"),
        (Planner(lambda backlog: (work.nothing for work in backlog.work)), "`plan` raised AttributeError"),
    ],
)
def test_a_fault_names_the_policy(code, fault):
    with pytest.raises(InputError, match=f"^policy 'mine': .*{fault}"):
        planned(problem_of(SHOP, ORDERS), code)
