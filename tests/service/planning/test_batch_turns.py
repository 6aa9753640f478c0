"""Two ovens take turns while orders keep coming."""

import pytest

from aco_core.live import PlanMemory
from aco_core.model.shop import Shop
from services.contract.events import new_event
from services.floor.handlers import apply
from services.floor.state import State
from services.planning.policy import Policy
from services.planning.replan import Replan

START, MINUTE = 1_800_000_000, 60  # a Friday, at 08:00 UTC
OVENS = {
    "name": "ovens",
    "time_unit": "minute",
    "objective": {"weighted_tardiness": 1},
    "machines": {name: {"capacity": 20} for name in ("a", "b")},
    "processes": {"dry": {"machines": {name: {"duration": 200} for name in ("a", "b")}}},
    "products": {"coal": {"processes": ["dry"]}},
}
STAFFED = OVENS | {
    "resources": {"people": {"count": 2}},
    "processes": {"dry": OVENS["processes"]["dry"] | {"needs": [{"resource": "people", "first": 5}]}},
}
NOW, TURN = 110, 190  # oven a starts at 100, and 90% of half its run later it is b's turn


def tell(state, minutes, kind, **data):
    at = START + minutes * MINUTE
    return apply(state, new_event("test", str(state.event_count), kind, at, data), at)


def one_oven_started(shop=OVENS, arrivals=range(0, 101, 20), **last):
    state = State(Shop.model_validate(shop))
    for number, minutes in enumerate(arrivals):
        state = tell(state, minutes, "order.arrived", order=f"o{number}", product="coal", due=900)
    for number in range(len(arrivals)):
        state = tell(state, 100, "operation.started", order=f"o{number}", process="dry", machine="a")
    return tell(state, NOW, "order.arrived", order="last", product="coal", due=900, **last)


def start_of_last(state, method="colony"):
    replan = Replan(state, state.now, PlanMemory(), Policy(method, iterations=2, threads=1))
    if replan.needs_search:
        replan.search()
    row = next(row for row in replan.fields()["operations"] if row["order"] == "last")
    return (row["start"].timestamp() - START) / MINUTE


@pytest.mark.parametrize("shop", [OVENS, STAFFED])
def test_the_idle_oven_waits_its_turn(shop):
    assert start_of_last(one_oven_started(shop)) == TURN


def test_a_dispatch_rule_does_not_wait():
    assert start_of_last(one_oven_started(), "edd") == NOW


def test_a_heavy_order_does_not_wait():
    assert start_of_last(one_oven_started(weight=30)) == NOW


def test_a_full_batch_does_not_wait():
    small = OVENS | {"machines": {"a": {"capacity": 20}, "b": {"capacity": 2}}}
    state = tell(one_oven_started(small), NOW, "order.arrived", order="mate", product="coal", due=900)
    assert start_of_last(state) == NOW


def test_an_order_book_that_came_all_at_once_does_not_wait():
    assert start_of_last(one_oven_started(arrivals=[0] * 6)) == NOW


def test_a_pinned_start_does_not_wait():
    state = tell(one_oven_started(), NOW, "operation.pinned", order="last", process="dry", machine="b", start=10)
    assert start_of_last(state) == NOW + 10


def test_the_rest_of_a_shift_is_not_given_up():
    day = {"day": {"weekly": [{"days": ["fri"], "from": "08:00", "to": "13:30"}]}}
    machines = {name: {"capacity": 20, "calendar": "day"} for name in ("a", "b")}
    assert start_of_last(one_oven_started(OVENS | {"calendars": day, "machines": machines})) == NOW
