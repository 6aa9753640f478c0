"""ATCS waits to fill a batch, and knows of crews and tools."""

import pytest

from aco_core.live import DISPATCH_RULES, LiveSearch
from tests.support.helpers import assert_valid, minutes, problem_of
from tests.support.random_shops import random_case, random_constrained_case


def starts(shop, orders, fill=0.0):
    """Each order's first start, in minutes."""
    problem = problem_of(shop, orders)
    schedule = LiveSearch(problem, rules=[DISPATCH_RULES["atcs"]._replace(fill=fill)]).schedule()
    assert_valid(problem, schedule)
    rows = sorted(schedule.operations, key=lambda row: row.start, reverse=True)
    return {row.order: minutes(row.start) for row in rows}


def kiln_shop(kiln, is_staffed):
    needs = [{"resource": "loader", "first": 5}] if is_staffed else []
    return {
        "name": "pottery",
        "resources": {"loader": {}} if is_staffed else {},
        "machines": {"kiln": kiln},
        "processes": {"fire": {"machines": {"kiln": {"duration": 100}}, "needs": needs}},
        "products": {"pot": {"processes": ["fire"]}},
    }


def pots(*dates):
    return [{"order": "ABC"[n], "product": "pot", "release": at, "due": due} for n, (at, due) in enumerate(dates)]


@pytest.mark.parametrize("is_staffed", [False, True])
@pytest.mark.parametrize("kiln", [{"capacity": 4}, {"volume": 4}])
@pytest.mark.parametrize(
    ("orders", "fill", "expected"),
    [
        (pots((0, 500), (30, 500)), 0.0, {"A": 0, "B": 100}),
        (pots((0, 500), (30, 500), (60, 900)), 0.5, {"A": 30, "B": 30, "C": 800}),
        (pots((0, 500), (30, 300)), 1.0, {"A": 200, "B": 200}),
        (pots((0, 90), (30, 150)), 1.0, {"A": 0, "B": 100}),
        (pots((0, None)), 1.0, {"A": 0}),
    ],
)
def test_a_batch_waits_for_its_share_until_a_member_has_no_slack(kiln, is_staffed, orders, fill, expected):
    assert starts(kiln_shop(kiln, is_staffed), orders, fill) == expected


def test_the_busiest_mould_starts_first():
    presses = {"press-1": {"rate": 1}, "press-2": {"rate": 1}}
    shop = {
        "name": "moulding",
        "resources": {mould: {"kind": "tool"} for mould in "xyz"},
        "machines": {press: {} for press in presses},
        "processes": {mould: {"machines": presses, "needs": [mould]} for mould in "xyz"},
        "products": {mould: {"processes": [mould]} for mould in "xyz"},
    }
    orders = [{"order": f"x{number}", "product": "x", "quantity": 100, "due": 500} for number in range(5)]
    orders += [{"order": mould, "product": mould, "quantity": 90, "due": 450} for mould in "yz"]
    assert max(starts(shop, orders).values()) == 400


def test_a_furnace_is_loaded_before_bench_work_takes_the_only_person():
    shop = kiln_shop({"capacity": 4}, is_staffed=True)
    shop["machines"]["bench"] = {}
    shop["processes"]["glaze"] = {"machines": {"bench": {"duration": 60}}, "needs": ["loader"]}
    shop["products"]["tile"] = {"processes": ["glaze"]}
    orders = [*pots((0, 100)), {"order": "T", "product": "tile", "due": 60}]
    assert starts(shop, orders) == {"A": 0, "T": 5}


@pytest.mark.parametrize("make", [random_case, random_constrained_case])
@pytest.mark.parametrize("seed", range(25))
def test_plans_that_wait_to_fill_are_valid(make, seed):
    shop, orders = make(seed)
    assert len(starts(shop, orders, fill=0.8)) == len(orders)
