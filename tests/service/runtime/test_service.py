"""The service through real brokers."""

import json
import time

import pytest

from aco_core import InputError
from aco_core.examples import ShopFiles
from services.mqtt.connection import Connection
from simulator.live import BrokerLink, run_live
from simulator.scenario import read_scenario
from tests.support.helpers import WORKSHOP, ZERO, eventually, listening, workshop

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("example", ["lab", "food"])
def test_a_simulated_floor_works_through_its_orders(serve, broker, example):
    files = ShopFiles.named(example)
    shop = files.shop()
    with serve(shop, broker) as served:
        link = BrokerLink(served.client, shop, None, lambda now: None)
        run_live(link, read_scenario(files, shop), 1, 4 * 3600)
        assert served.client.rejected == {}
        assert served.client.plan.event_count == link.sent
        served.until(lambda: served.client.kpis.operations_done > 5)


def test_an_event_gets_a_quick_plan_and_then_a_settled_one(serve, mosquitto):
    with serve(WORKSHOP, mosquitto) as served, listening(mosquitto, "plan") as heard:
        served.settle(0, "order.arrived", order="A", product="tile")
        eventually(lambda: len(heard) == 3)
    plans = [json.loads(message.payload) for message in heard]
    assert [(plan["event_count"], plan["settled"]) for plan in plans] == [(0, True), (1, False), (1, True)]
    assert plans[0]["revision"] < plans[1]["revision"] < plans[2]["revision"]


def test_a_late_subscriber_finds_every_retained_topic(serve, broker):
    shop = workshop()
    shop["machines"]["a/b +#"] = {}
    with serve(shop, broker) as served:
        served.settle(0, "order.arrived", order="A", product="tile")
        with listening(broker, "#") as heard:
            eventually(lambda: len({message.topic for message in heard if message.retained}) >= 13)
    found = {message.topic.removeprefix("antfloor/workshop/"): json.loads(message.payload) for message in heard}
    assert {"shop", "plan", "history", "kpis", "status", "machines/a%2Fb%20%2B%23"} < found.keys()
    assert [row["order"] for row in found["machines/oven"]["operations"]] == ["A"]


def test_repeats_and_rubbish_change_nothing(serve, broker):
    with serve(WORKSHOP, broker) as served, listening(broker, "rejected") as heard:
        for order in ("A", "A", "B"):
            served.send(0, "order.arrived", id="same", order=order, product="tile")
        served.send(0, "order.arrived", id="again", order="C", product="unheard-of")
        served.client.connection.publish("antfloor/workshop/events/test", b"\xff{")
        plan = served.settle(0, "order.arrived", id="again", order="C", product="tile")
        # The embedded broker delivers a message again after a second, and it is then rejected again.
        payloads = eventually(lambda: len(found := [*dict.fromkeys(it.payload for it in heard)]) >= 3 and found)
    assert (plan.event_count, [order.order for order in plan.orders]) == (2, ["A", "C"])
    reasons = [json.loads(payload)["reason"] for payload in payloads]
    assert [reason.split(":")[0] for reason in reasons] == ["id", "data.product", "payload"]


def test_a_restart_goes_on_where_it_stopped_with_what_was_sent_meanwhile(serve, broker):
    with serve(WORKSHOP, broker) as first:
        first.send(0, "order.arrived", order="A", product="tile")
        before = first.settle(0, "operation.started", order="A", process="cut", machine="saw-2")
    second = serve(WORKSHOP, broker)
    with Connection(broker, ["antfloor/workshop/status"], (heard := []).append) as sender:
        assert json.loads(eventually(lambda: heard)[0].payload)["state"] == "offline"
        event = {"id": "late", "type": "order.arrived", "data": {"order": "B", "product": "plank"}}
        sender.publish("antfloor/workshop/events/erp", json.dumps(event).encode()).wait_for_publish()
    with second:
        after = second.settle(5, "clock.tick")
    assert (after.event_count, after.revision > before.revision) == (4, True)
    assert after.operations[0] == before.operations[0]


def test_a_second_service_cannot_use_the_same_journal(serve, mosquitto):
    with serve(WORKSHOP, mosquitto), pytest.raises(InputError, match="another service is using it"):
        serve(WORKSHOP, mosquitto)


def test_on_the_events_clock_a_leap_of_years_is_rejected_unless_it_is_a_tick(serve, mosquitto):
    years = 3 * 365 * 24 * 60
    with serve(WORKSHOP, mosquitto) as served:
        served.send(0, "clock.tick")
        served.send(years, "machine.up", id="leap", machine="oven")
        assert served.settle(years, "clock.tick").start.timestamp() == ZERO + 60 * years
        assert "90 days" in served.client.rejected["leap"]


def test_on_the_wall_clock_the_future_counts_as_now(serve, mosquitto):
    with serve(WORKSHOP, mosquitto, clock="wall") as served:
        plan = served.settle(50 * 365 * 24 * 60, "order.arrived", order="A", product="tile")
    assert plan.operations[0].start.timestamp() <= time.time()


def test_a_plan_that_is_too_large_keeps_its_earliest_work(serve, mosquitto):
    with serve(WORKSHOP, mosquitto, largest_plan=3000) as served:
        for number in range(30):
            served.send(0, "order.arrived", order=str(number), product="plank")
        plan = served.settle(0, "clock.tick")
    assert plan.truncated and len(plan.model_dump_json()) <= 3000
    assert plan.operations[0].start == plan.start


def test_a_journal_from_the_future_is_not_opened_on_the_wall_clock(serve, mosquitto):
    with serve(WORKSHOP, mosquitto) as served:
        served.settle(100 * 365 * 24 * 60, "clock.tick")
    with pytest.raises(InputError, match="--clock events"):
        serve(WORKSHOP, mosquitto, clock="wall")
