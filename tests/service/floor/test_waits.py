"""Waits between steps, orders that wait for others, volumes, and an order's own route."""

import pytest

from aco_core import InputError
from aco_core.model.orders import Order
from services.client.order_sync import compare_orders
from tests.support.helpers import Story, minutes
from tests.support.quotes import quote_on_floor
from tests.support.staffed_floor import staffed_workshop

ROUTE = ["cut", {"process": "polish", "machines": {"saw-2": {"duration": 7}}, "wait": {"min": 3}}]


def after_the_cut():
    story = Story(staffed_workshop()).tell(0, "order.arrived", order="A", product="tile")
    return story.tell(10, "operation.completed", order="A", process="cut", machine="saw-1")


def ready(story):
    return {order.order: [step.process for step in order.ready] for order in story.book().orders}


def unplanned(story):
    return {entry.order: entry.reason for entry in story.plan().unplanned}


def arrive(story, order, at=0, product="plank", **fields):
    return story.tell(at, "order.arrived", order=order, product=product, **fields)


def quote(story, **order):
    story.plan()
    return quote_on_floor(story.state, story.state.now, story.previous, order, False, True)


def test_a_least_wait_counts_from_the_finished_step():
    story = after_the_cut()
    assert (story.rows()[0][3], ready(story)) == (25, {"A": []})
    assert ready(story.tell(25, "clock.tick")) == {"A": ["bake"]}


def test_a_longest_wait_that_cannot_be_kept_is_planned_and_then_counted():
    story = after_the_cut()
    assert story.plan().broken_waits == []
    (wait,) = story.tell(10, "machine.down", machine="oven", until=60).plan().broken_waits
    assert (wait.order, wait.process, wait.over, story.kpis().broken_waits) == ("A", "bake", 20, 0)
    story.tell(75, "operation.started", order="A", process="bake", machine="oven").restart()
    story.tell(135, "operation.completed", order="A", process="bake")
    assert (story.kpis().broken_waits, story.kpis().broken_wait_time, story.history()[-1].wait_over) == (1, 25, 25)


def test_a_broken_wait_is_seen_when_the_earlier_end_is_reported_late():
    story = arrive(Story(staffed_workshop()), "A", product="tile")
    story.tell(70, "operation.started", order="A", process="bake", machine="oven")
    assert story.tell(10, "operation.completed", order="A", process="cut").kpis().broken_wait_time == 20


def test_an_order_starts_once_those_that_it_waits_for_are_done():
    story = arrive(arrive(Story(), "A"), "B", waits_for="A", due=0)
    assert ([row[3] for row in story.rows()], ready(story)) == ([0, 10], {"A": ["cut"], "B": []})
    story.tell(5, "operation.completed", order="A", process="cut")
    assert (story.rows()[0][3], ready(story)) == (5, {"B": ["cut"]})


def test_waiting_for_an_unknown_cancelled_or_unplanned_order_is_passed_on():
    story = arrive(arrive(Story(), "C", waits_for=["B"]), "B", waits_for=["A"])
    passed_on = {"C": "it waits for order 'B', which is unplanned"}
    assert unplanned(story) == passed_on | {"B": "it waits for order 'A', which is unknown: no such order has arrived"}
    assert unplanned(arrive(story, "A", product="tile")) == {}
    assert unplanned(story.tell(1, "machine.down", machine="oven")).keys() == {"A", "B", "C"}
    story.tell(2, "order.cancelled", order="A")
    assert unplanned(story) == passed_on | {"B": "it waits for order 'A', which is cancelled"}
    assert unplanned(story.tell(3, "order.changed", order="B", waits_for=None)) == {}


@pytest.mark.parametrize("event", ["order.arrived", "order.changed"])
def test_a_circle_is_rejected(event):
    story = arrive(arrive(Story(), "A", waits_for="B"), "B", waits_for="C")
    if event == "order.changed":
        arrive(story, "C")
    with pytest.raises(InputError, match="a circle: 'C' waits for 'A' waits for 'B' waits for 'C'"):
        story.tell(0, event, order="C", product="plank", waits_for="X + A")


def test_a_circle_that_a_reopened_order_makes_is_unplanned():
    story = arrive(arrive(Story(), "A"), "B", waits_for="A").tell(1, "operation.completed", order="B", process="cut")
    story.tell(2, "order.changed", order="A", waits_for="B").tell(3, "operation.failed", order="B", process="cut")
    assert unplanned(story) == dict.fromkeys("AB", "it is in a circle: 'A' waits for 'B' waits for 'A'")


def test_an_orders_own_route_is_planned_stored_published_and_changed():
    story = Story().tell(0, "order.arrived", order="A", route=ROUTE, family="red").restart()
    assert [row[1:5] for row in story.rows()] == [("cut", "saw-1", 0, 10), ("polish", "saw-2", 13, 20)]
    assert story.book().orders[0].as_order() == story.state.orders["A"].order.model_copy(update={"weight": 1})
    story.tell(10, "operation.completed", order="A", process="cut").tell(10, "order.changed", order="A", due=50)
    assert story.rows()[0][1:4] == ("polish", "saw-2", 13)
    assert [row[1] for row in story.tell(11, "order.changed", order="A", route=["cut", "bake"]).rows()] == ["bake"]


def test_a_file_can_clear_what_an_order_waits_for():
    story, order = arrive(Story(), "B", waits_for="A"), Order(order="B", product="plank")
    found = compare_orders(story.state.shop, [order], ["order", "product", "waits_for"], story.book())
    assert found.changes == [{"order": "B", "waits_for": []}]
    assert found.overwriting(order)["waits_for"] == []


def test_a_quote_takes_a_route_and_orders_to_wait_for():
    story = arrive(Story(), "A", product="tile")
    assert minutes(quote(story, route=ROUTE, waits_for="A").promise.end) == 90
    with pytest.raises(InputError, match="waits_for: it waits for order 'Z', which is unknown"):
        quote(story, product="plank", waits_for="Z")


def lots(story):
    return [(row.quantity, row.state) for row in story.plan().operations]


def test_an_order_too_big_for_any_volume_is_cut_into_lots_or_unplanned():
    story = arrive(Story(staffed_workshop()), "A", product="brick", quantity=45)
    arrive(arrive(story, "B", product="brick", quantity=61), "C", product="tile", quantity=21)
    assert lots(story) == [(15, "planned")] * 3
    assert {order: "fits no machine" in reason for order, reason in unplanned(story).items()} == {"B": True, "C": True}
    story.tell(0, "operation.started", order="A", process="bake", machine="oven")
    assert lots(story) == [(15, "running"), (15, "planned"), (15, "planned")]
    assert lots(story.tell(5, "operation.failed", order="A", process="bake")) == [(15, "planned")] * 3


def test_work_waits_for_the_only_machine_that_holds_it():
    shop = staffed_workshop()
    shop["machines"]["kiln"], shop["processes"]["bake"]["machines"]["kiln"] = {"volume": 5}, {"duration": 60}
    story = arrive(Story(shop), "A", product="tile", skip="cut", quantity=10)
    with pytest.raises(InputError, match="kiln holds 5, too little for bake"):
        story.tell(0, "operation.pinned", order="A", process="bake", machine="kiln")
    assert story.tell(0, "machine.down", machine="oven", until=5).tell(10, "clock.tick").rows()[0][2] == "oven"
    story.tell(10, "machine.down", machine="oven")
    assert unplanned(story) == {"A": "bake fits only machines that are down with no estimate: oven"}
