"""The floor keeps to its people, tools, hours, waits and volumes, under a plan that keeps to none of them."""

from itertools import combinations

import pytest

from aco_core import check
from aco_core.model.dated_exceptions import DatedException
from aco_core.model.schedule import Schedule
from tests.simulation.careless_planner import careless_floor, work_through
from tests.support.helpers import START, WORKDAYS, ZERO, minute, problem_of
from tests.support.random_shops import random_constrained_case

CALENDARS = {
    "early": {"weekly": [{"days": WORKDAYS, "from": "08:00", "to": "10:00"}]},
    "late": {"weekly": [{"days": WORKDAYS, "from": "10:00", "to": "12:00"}]},
}


def benches(crew, minutes=60, need="crew", **machine):
    """Two benches, `a` and `b`, each with a process and a product of its name."""
    return {
        "name": "benches",
        "calendars": CALENDARS,
        "resources": {"crew": crew},
        "machines": dict.fromkeys("ab", machine),
        "processes": {name: {"needs": [need], "machines": {name: {"duration": minutes}}} for name in "ab"},
        "products": {name: {"processes": [name]} for name in "ab"},
    }


def orders_of(products):
    return [{"order": f"{product}{number}", "product": product} for number, product in enumerate(products)]


def minutes(schedule):
    """Each run's start and end, in minutes from Monday at 08:00."""
    return sorted(
        tuple(round((moment.timestamp() - ZERO) / 60) for moment in (row.start, row.end)) for row in schedule.operations
    )


def absence(since, until, **keys):
    return {"resource": "crew", "from": f"2027-03-08T{since}", "to": f"2027-03-08T{until}", **keys}


def whole_orders(seed):
    """The careless planner cuts no lots, so the volumes go where an order would need them."""
    shop, orders = random_constrained_case(seed)
    if any("split" in product for product in shop["products"].values()):
        for machine in shop["machines"].values():
            machine.pop("volume", None)
    return shop, orders


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_the_checker_accepts_what_the_floor_makes_of_a_careless_plan(seed):
    shop, orders = whole_orders(seed)
    floor = careless_floor(shop, orders, seed)
    faults = check(problem_of(shop, orders), work_through(floor)).faults
    assert [fault for fault in faults if "the longest wait" not in fault] == []
    assert bool(faults) == bool(floor.work.broken_waits)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_no_floor_is_stuck_or_shares_a_tool_whatever_befalls_it(seed):
    shop, orders = whole_orders(seed)
    shop["exceptions"] = {name: entry for name, entry in shop.get("exceptions", {}).items() if "count" not in entry}
    absences = [{"resource": name, "every": 900, "duration": 200} for name in shop.get("resources", {})]
    troubles = {"noise": 0.5, "failures": 0.15, "breakdowns": {"every": 1500, "repair": 60}, "absences": absences}
    floor = careless_floor(shop, orders, seed, **troubles, again=True)
    floor.link.exceptions = lambda: floor.resources.shop.exceptions
    rows = work_through(floor).operations
    assert {row.order for row in rows} == {order["order"] for order in orders}
    moulded = [row for row in rows if ("mould", "work") in [(use.resource, use.during) for use in row.resources]]
    for one, other in combinations(moulded, 2):
        assert one.machine == other.machine or one.end <= other.start or other.end <= one.start
    assert all(pool.free == pool.present for pool in floor.resources.pools.values())


def test_one_person_works_one_bench_at_a_time_and_work_pauses_overnight():
    floor = careless_floor(benches({"shifts": {"early": 1}}, minutes=90), orders_of("ab"))
    assert minutes(work_through(floor)) == [(0, 90), (90, 1500)]
    assert floor.resources.pools["crew"].tally().in_use == 180 * 60


def test_people_who_only_load_a_machine_go_on_to_the_next():
    floor = careless_floor(benches({}, need={"resource": "crew", "first": 10}), orders_of("ab"))
    assert minutes(work_through(floor)) == [(0, 60), (10, 70)]


def test_work_does_not_begin_if_the_next_shift_is_too_small_to_carry_it_on():
    floor = careless_floor(benches({"shifts": {"early": 2, "late": 1}}, minutes=150), orders_of("ab"))
    assert minutes(work_through(floor)) == [(0, 150), (150, 1500)]


def test_work_pauses_when_its_person_falls_ill_and_goes_on_when_another_is_free():
    floor = careless_floor(benches({"count": 2}), orders_of("ab"), absences=[absence("08:20", "12:00")])
    assert minutes(work_through(floor)) == [(0, 60), (0, 100)]


def test_work_that_cannot_pause_is_finished_before_its_people_leave():
    shop = benches({"count": 2}, off_shift="avoid")
    floor = careless_floor(shop, orders_of("abab"), absences=[absence("08:20", "12:00")])
    assert minutes(work_through(floor)) == [(0, 60), (0, 60), (60, 120), (120, 180)]


def test_an_absence_is_reported_for_each_shift_and_puts_nobody_on_the_night():
    shop = benches({"shifts": {"early": 3, "late": 2}})
    floor = careless_floor(shop, [], absences=[absence("09:00", "23:00"), absence("09:30", "23:00", shift="late")])
    floor.run(ZERO + 86_400)
    changes = [event.data for event in floor.link.events if event.type == "hours.changed"]
    assert [(data["from"][11:16], data["to"][11:16], data["count"]) for data in changes] == [
        ("09:00", "10:00", 2),
        ("10:00", "12:00", 1),
        ("10:00", "12:00", 0),
    ]
    restored = [event.data["name"] for event in floor.link.events if event.type == "hours.restored"]
    assert sorted(restored) == [data["name"] for data in changes]


def test_maintenance_that_someone_else_enters_stops_running_work():
    floor = careless_floor(benches({}), orders_of("a"))
    floor.run(ZERO + 600)
    closure = {"machine": "a", "from": "2027-03-08T08:30", "to": "2027-03-08T09:15", "open": False}
    floor.link.hours, floor.link.must_plan = {"repair": DatedException.model_validate(closure)}, True
    assert minutes(work_through(floor)) == [(0, 105)]


def test_an_order_is_passed_over_while_it_waits_for_one_behind_it():
    orders = [
        {"order": f"O{number}", "product": "a", "waits_for": [f"O{number + 1}"] * (number < 5)} for number in range(6)
    ]
    rows = work_through(careless_floor(benches({}, capacity=6), orders)).operations
    assert [row.order for row in rows] == ["O5", "O4", "O3", "O2", "O1", "O0"]


def test_a_least_wait_is_kept_and_a_broken_longest_wait_is_recorded():
    shop = benches({"count": 2})
    shop["processes"]["b"] |= {
        "after": ["a"],
        "wait": {"a": {"min": 15, "max": 40}},
        "machines": {"b": {"duration": 100}},
    }
    shop["products"]["c"] = {"processes": ["a", "b"]}
    floor = careless_floor(shop, orders_of("cc"))
    assert minutes(work_through(floor)) == [(0, 60), (60, 120), (75, 175), (175, 275)]
    assert list(floor.work.broken_waits.values()) == [15 * 60]


def test_a_batch_is_divided_by_volume_and_a_large_order_goes_to_the_vessel_that_holds_it():
    shop = benches({"count": 2})
    shop["machines"] = {"a": {"volume": 10}, "b": {"volume": 3}}
    shop["processes"]["a"]["machines"]["b"] = {"duration": 60}
    orders = [order | {"quantity": 4} for order in orders_of("aaaaa")]
    schedule = work_through(careless_floor(shop, orders))
    assert minutes(schedule) == [(0, 60), (0, 60), (60, 120), (60, 120), (120, 180)]
    assert {row.machine for row in schedule.operations} == {"a"}


def test_a_lot_is_cut_down_to_its_vessel():
    shop = benches({}, volume=10)
    shop["products"]["a"] |= {"size": 2, "split": {"max_lots": 3}}
    floor = careless_floor(shop, [{"order": "A", "product": "a", "quantity": 12}])
    floor.link.new_plan = iter([plan_of(("A", "a", 0), quantity=12), *[None] * 9]).__next__
    floor.run(ZERO + 60)
    assert [event.data["quantity"] for event in floor.link.events if event.type == "operation.started"] == [5]
    assert [operation.quantity for operation in floor.work.waiting.values()] == [7]


def presses():
    """The benches as presses, which share one mould and need ten minutes to be set up for it."""
    shop = benches({}, need="mould", setups="change", initial_family="other")
    shop["resources"]["mould"] = {"kind": "tool"}
    shop["setups"] = {"change": {"default": 10, "needs": ["crew"]}}
    shop["products"] = {name: {"family": "moulded", "processes": [name]} for name in "ab"}
    return shop


def plan_of(*runs, quantity=None):
    """Each run is an order, its machine and its start in minutes. Any setup is planned for the plan's start."""
    rows = [
        {"order": order, "process": name, "machine": name, "quantity": quantity, "resources": [{"resource": "mould"}]}
        | {"setup_start": START, "start": minute(start), "end": minute(start + 60)}
        for order, name, start in runs
    ]
    orders = [{"order": order, "product": name, "end": START} for order, name, _ in runs]
    return Schedule(shop="benches", start=START, orders=orders, operations=rows)


def test_a_mould_is_held_from_the_start_of_the_setup():
    assert minutes(work_through(careless_floor(presses(), orders_of("ab")))) == [(10, 70), (80, 140)]


def test_an_idle_press_gives_up_its_mould_when_a_new_plan_puts_another_first():
    floor, plans = careless_floor(presses(), orders_of("ab")), [plan_of(("a0", "a", 500))]
    floor.link.new_plan = lambda: plans.pop() if plans else None
    floor.run(ZERO + 20 * 60)
    assert floor.resources.pools["mould"].free == 0
    plans.append(plan_of(("b1", "b", 30), ("a0", "a", 90)))
    assert minutes(work_through(floor)) == [(30, 90), (90, 150)]
