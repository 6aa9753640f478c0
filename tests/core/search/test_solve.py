"""Every method gives valid schedules, and the colony finds the optimum where brute force can."""

import itertools
from datetime import UTC, datetime
from random import Random

import pytest

from aco_core import InputError, solve
from tests.support.helpers import WORKDAYS, assert_valid, minutes, problem_of, workshop
from tests.support.random_shops import random_case

RULES = ["fifo", "edd", "wspt", "atcs"]


def rounded(levels):
    return [round(value, 4) for value in levels]


@pytest.mark.parametrize("seed", range(150))
def test_every_method_is_valid_on_a_random_shop_and_the_colony_is_never_worse_than_a_rule(seed):
    problem = problem_of(*random_case(seed))
    schedules = [solve(problem, method=rule) for rule in RULES] + [solve(problem, iterations=8, seed=seed)]
    for schedule in schedules:
        assert_valid(problem, schedule)
    assert rounded(schedules[-1].objective) <= min(rounded(schedule.objective) for schedule in schedules)


@pytest.mark.parametrize("seed", range(30))
def test_the_colony_is_valid_on_plain_makespan_shops(seed):
    problem = problem_of(*random_case(seed, plain=True))
    assert_valid(problem, solve(problem, iterations=12, seed=seed))


@pytest.mark.parametrize("seed", range(8))
def test_the_colony_finds_the_best_of_all_sequences_on_two_machines_with_setups(seed):
    draw, names = Random(seed), list("abcdef")
    work = {name: {machine: draw.randint(5, 40) for machine in "xy"} for name in names}
    setups = {a: {b: draw.randint(0, 30) for b in names if b != a} for a in names}
    orders = {
        n: {"release": draw.randint(0, 30), "due": draw.randint(10, 70), "weight": draw.randint(1, 3)} for n in names
    }

    def cost(machine, sequence):
        time, total = 0, 0
        for before, name in zip([None, *sequence], sequence, strict=False):
            time = max(time + (setups[before][name] if before else 0), orders[name]["release"]) + work[name][machine]
            total += orders[name]["weight"] * max(0, time - orders[name]["due"])
        return total

    best = min(cost("x", p[:cut]) + cost("y", p[cut:]) for p in itertools.permutations(names) for cut in range(7))
    shop = {
        "name": "two",
        "setups": {"table": {"time": setups}},
        "machines": {machine: {"setups": "table"} for machine in "xy"},
        "processes": {name: {"machines": {m: {"duration": work[name][m]} for m in "xy"}} for name in names},
        "products": {name: {"family": name, "processes": [name]} for name in names},
    }
    problem = problem_of(shop, [{"order": name, "product": name, **orders[name]} for name in names])
    assert solve(problem, iterations=30).objective == pytest.approx([best])


@pytest.mark.parametrize("term", ["makespan", "flow_time"])
@pytest.mark.parametrize("seed", range(6))
def test_the_colony_finds_the_best_of_all_interleavings_in_a_job_shop(seed, term):
    draw = Random(seed)
    routes = [[(machine, draw.randint(1, 30)) for machine in draw.sample("xyz", 3)] for _ in range(3)]

    def cost(turns):
        free, ends, steps = dict.fromkeys("xyz", 0), [0, 0, 0], [iter(route) for route in routes]
        for job in turns:
            machine, work = next(steps[job])
            free[machine] = ends[job] = max(free[machine], ends[job]) + work
        return max(ends) if term == "makespan" else sum(ends)

    shop = {
        "name": "jobs",
        "objective": {term: 1},
        "machines": {machine: {} for machine in "xyz"},
        "processes": {machine: {"machines": {machine: {"duration": 1}}} for machine in "xyz"},
        "products": {
            str(job): {"route": [{"process": m, "machines": {m: {"duration": work}}} for m, work in route]}
            for job, route in enumerate(routes)
        },
    }
    problem = problem_of(shop, [{"order": job, "product": str(job)} for job in range(3)])
    best = min(map(cost, set(itertools.permutations([0, 1, 2] * 3))))
    assert solve(problem, iterations=30).objective == pytest.approx([best])


def test_a_furnace_waits_to_fill_when_that_pays():
    orders = [{"order": "A", "product": "tile", "due": 90}, {"order": "B", "product": "tile", "release": 15, "due": 90}]
    schedule = solve(problem_of(workshop(), orders), iterations=20)
    assert [minutes(row.start) for row in schedule.operations if row.process == "bake"] == [25, 25]


@pytest.mark.parametrize(
    ("rule", "sequence"),
    [("fifo", ["old", "due", "short"]), ("edd", ["due", "short", "old"]), ("wspt", ["short", "old", "due"])],
)
def test_a_rule_takes_orders_in_its_own_turn(rule, sequence):
    orders = [
        {"order": "short", "product": "red", "quantity": 1, "release": -1, "due": 50},
        {"order": "due", "product": "red", "quantity": 9, "release": -2, "due": 10},
        {"order": "old", "product": "red", "quantity": 5, "release": -3, "due": 90},
    ]
    assert [row.order for row in solve(problem_of(workshop(), orders), method=rule).operations] == sequence


def one_machine(weekly, off_shift, duration, **changes):
    return {
        "name": "one",
        "time_unit": "hour",
        "calendars": {"open": {"weekly": weekly}},
        "machines": {"m": {"calendar": "open", "off_shift": off_shift}},
        "processes": {"p": {"machines": {"m": {"duration": duration}}}},
        "products": {"x": {"processes": ["p"]}},
    } | changes


@pytest.mark.parametrize(("off_shift", "hours"), [("pause", (4, 25)), ("run", (4, 9)), ("avoid", (23, 28))])
def test_work_that_meets_the_end_of_a_shift(off_shift, hours):
    shop = one_machine([{"days": WORKDAYS, "from": "07:00", "to": "15:00"}], off_shift, 5)
    (row,) = solve(problem_of(shop, [{"order": "A", "product": "x", "release": 4}]), iterations=2).operations
    assert (minutes(row.start) / 60, minutes(row.end) / 60) == hours


def test_the_night_when_clocks_go_forward_is_an_hour_shorter():
    shop = one_machine([{"days": ["sat"], "from": "22:00", "to": "06:00"}], "pause", 8, timezone="America/New_York")
    (row,) = solve(problem_of(shop, [{"order": "A", "product": "x"}]), iterations=2).operations
    assert (row.start, row.end) == (datetime(2027, 3, 14, 3, tzinfo=UTC), datetime(2027, 3, 21, 3, tzinfo=UTC))


def test_backward_work_ends_at_its_due_date_and_what_cannot_is_said_to_be_late():
    orders = [{"order": "far", "product": "tile", "due": 500}, {"order": "near", "product": "tile", "due": 30}]
    schedule = solve(problem_of(workshop(direction="backward"), orders), iterations=10)
    assert [(order.order, minutes(order.end), order.late) for order in schedule.orders] == [
        ("far", 500, False),
        ("near", 70, True),
    ]


def test_a_lead_time_holds_back_only_an_order_without_a_release():
    shop = workshop()
    shop["products"]["plank"]["lead_time"] = 100
    orders = [{"order": "A", "product": "plank"}, {"order": "B", "product": "plank", "release": 5}]
    assert {row.order: minutes(row.start) for row in solve(problem_of(shop, orders), method="fifo").operations} == {
        "A": 100,
        "B": 5,
    }


def test_a_later_level_only_breaks_ties():
    orders = [{"order": "W", "product": "white", "due": 31}, {"order": "R", "product": "red", "due": 900}]
    levels = [{"tardiness": 1}, {"setup_time": 1}]
    assert solve(problem_of(workshop(objective=levels), orders), iterations=20).objective == [0, 45]
    assert solve(problem_of(workshop(objective=levels[::-1]), orders), iterations=20).objective == [30, 1]


@pytest.mark.parametrize(("stages", "plain"), [(1, False), (4, False), (4, True)])
def test_the_same_iterations_and_seed_give_the_same_schedule(stages, plain):
    problem = problem_of(*random_case(5, stages, plain, most_orders=40))
    assert solve(problem, iterations=60, seed=3) == solve(problem, iterations=60, seed=3)


def test_no_orders_give_an_empty_schedule():
    assert solve(problem_of(workshop(), [])).operations == []


@pytest.mark.parametrize(
    "options",
    [{"seconds": 0}, {"seconds": float("nan")}, {"seconds": 1, "iterations": 1}, {"threads": 0}, {"method": "x"}],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        solve(problem_of(workshop(), []), **options)
