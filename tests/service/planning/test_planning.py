"""Calm plans, causes of lateness, quotes and learnt durations."""

import pytest

from services.floor.kpis import realised_kpis
from services.journal.snapshots import decode_state, encode_state
from services.planning.policy import Policy
from tests.support.helpers import WORKDAYS, WORKSHOP, ZERO, Story, minute, minutes, workshop
from tests.support.quotes import quote_on_floor


def after_a_rush(weight, product="red", **settings):
    story = Story(policy=Policy(iterations=10, threads=1, **settings))
    story.tell(0, "machine.down", machine="saw-2")
    story.tell(0, "order.arrived", order="A", product=product, quantity=10, due=500).plan()
    story.tell(1, "order.arrived", order="B", product=product, quantity=10, due=0, weight=weight)
    return [(row[0], row[3]) for row in story.rows()][:2]


@pytest.mark.parametrize("product", ["red", "tile"])
def test_a_change_must_pay_for_itself(product):
    assert after_a_rush(0.001, product, calm=0)[0][0] == "B"
    assert after_a_rush(0.001, product, calm=0.1)[0][0] == "A"
    assert after_a_rush(30, product, calm=0.1)[0][0] == "B"


@pytest.mark.parametrize("product", ["red", "tile"])
def test_frozen_work_keeps_its_turn_while_its_time_moves(product):
    assert after_a_rush(1000, product, frozen=1800) == [("A", 1), ("B", 11)]


def test_frozen_work_leaves_a_machine_that_breaks():
    story = Story(policy=Policy(iterations=5, threads=1, frozen=1800)).tell(
        0, "order.arrived", order="A", product="plank"
    )
    assert story.rows()[0][2] == "saw-1"
    assert story.tell(1, "machine.down", machine="saw-1").rows()[0][2] == "saw-2"


def test_a_pin_that_cannot_hold_says_why():
    story = Story().tell(0, "order.arrived", order="A", product="tile")
    (pin,) = story.tell(0, "operation.pinned", order="A", process="bake", machine="oven", start=5).plan().broken_pins
    assert pin.reason == "cut cannot end before its pinned start"
    assert (
        story.tell(0, "operation.pinned", order="A", process="bake", machine="oven", start=10).plan().broken_pins == []
    )


def test_a_date_that_could_not_be_met_does_not_hide_a_larger_loss():
    story = Story().tell(0, "order.arrived", order="A", product="tile", due=60)
    assert "besides" not in story.plan().orders[0].cause.text
    cause = story.tell(0, "machine.down", machine="oven", until=200).plan().orders[0].cause
    assert cause.kind == "due_date" and cause.text.endswith("; besides, it loses 3.2 h to a breakdown of oven")


@pytest.mark.parametrize(
    ("order", "event", "cause"),
    [
        ({"due": 60}, None, ("due_date", None)),
        ({"due": 100, "release": 50}, None, ("material", None)),
        ({"due": 600, "release": 415}, None, ("closed_hours", None)),
        ({"due": 100}, ("machine.down", {"machine": "oven", "until": 90}), ("breakdown", "oven")),
        (
            {"due": 100},
            ("operation.pinned", {"order": "A", "process": "bake", "machine": "oven", "start": 90}),
            ("pin", "oven"),
        ),
        (
            {"due": 100},
            ("order.arrived", {"order": "B", "product": "white+tile", "skip": "cut", "due": 61, "weight": 9}),
            ("queue", "oven"),
        ),
    ],
)
def test_a_late_order_names_its_cause(order, event, cause):
    shop = workshop(calendars={"day": {"weekly": [{"days": WORKDAYS, "from": "07:00", "to": "15:00"}]}})
    shop["machines"]["oven"]["calendar"] = "day"
    story = Story(shop).tell(0, "order.arrived", order="A", product="tile", **order)
    plan = (story.tell(0, event[0], **event[1]) if event else story).plan()
    assert (plan.orders[0].cause.kind, plan.orders[0].cause.machine, plan.bottleneck) == (*cause, "oven")


def test_time_lost_in_the_past_is_still_the_cause():
    story = Story().tell(0, "order.arrived", order="A", product="tile", due=80)
    story.tell(0, "operation.started", order="A", process="cut", machine="saw-1")
    (order,) = story.tell(50, "operation.completed", order="A", process="cut").plan().orders
    assert order.cause.text == "it takes 40 min longer than is standard on saw-1"


def test_a_promise_uses_only_slack_and_a_rush_names_who_suffers():
    story = Story()
    for order, due in (("tight", 20), ("loose", 500)):
        story.tell(0, "order.arrived", order=order, product="red", quantity=20, due=due)
    story.plan()
    quote = quote_on_floor(story.state, ZERO, story.previous, {"product": "red", "quantity": 10}, False, True)
    assert (minutes(quote.promise.end), quote.promise.harms, minutes(quote.rush.end)) == (30, [], 10)
    assert [(harm.order, minutes(harm.end)) for harm in quote.rush.harms] == [("tight", 30)]


@pytest.mark.slow
def test_a_quote_over_mqtt_changes_nothing(serve, broker):
    with serve(WORKSHOP, broker) as served:
        plan = served.settle(0, "order.arrived", order="A", product="tile", due=70)
        assert served.client.ask_for_quote({"product": "plank"}).promise.end == minute(20)
        assert "unknown product" in served.client.ask_for_quote({"product": "nothing"}).reason
        assert served.client.plan == plan


def slow_saw(learn):
    story = Story(policy=Policy(iterations=5, threads=1, learn=learn))
    for number in range(5):
        story.tell(100 * number, "order.arrived", order=number, product="plank")
        story.tell(100 * number, "operation.started", order=number, process="cut", machine="saw-1")
        story.tell(100 * number + 14, "operation.completed", order=number, process="cut")
    return story.tell(500, "order.arrived", order="next", product="plank")


def test_completions_show_how_far_standard_times_are_off():
    state = slow_saw(learn=False).state
    (duration,) = realised_kpis(state, state.now).durations
    assert (duration.machine, duration.runs, duration.planned, duration.actual) == ("saw-1", 5, 10, 14)
    assert decode_state(state.shop, encode_state(state)).durations == state.durations


@pytest.mark.parametrize(("learn", "end"), [(False, 510), (True, 514)])
def test_learnt_durations_can_be_switched_off(learn, end):
    assert slow_saw(learn).rows()[0][4] == pytest.approx(end, abs=1 if learn else 0)


def test_a_run_that_a_breakdown_interrupts_teaches_nothing():
    story = Story().tell(0, "order.arrived", order="A", product="plank")
    story.tell(0, "operation.started", order="A", process="cut", machine="saw-1")
    story.tell(2, "machine.down", machine="saw-1").tell(50, "machine.up", machine="saw-1")
    assert story.tell(58, "operation.completed", order="A", process="cut").state.durations == {}
