"""Through crashes, restarts and lost connections, each event that the broker confirmed counts exactly once."""

import os
import signal
import sys
import time
from datetime import UTC, datetime
from random import Random

import psutil
import pytest

from aco_core.search.solver import Solver
from services.client.client import ShopClient
from services.contract.events import encode, new_event
from services.contract.payloads import Plan
from services.contract.topics import Topics
from services.mqtt.broker import Broker
from services.mqtt.connection import Connection
from services.mqtt.processes import LOOPBACK, claim_port
from services.planning.open_work import remaining_work
from services.runtime.monitoring import logs
from tests.support.helpers import PATIENCE, WORKSHOP, ZERO, answer, eventually, listening
from tests.support.programs import running_mosquitto
from tests.support.service_process import TOPIC, Process, TcpProxy, get, random_events, stored, undisturbed

pytestmark = pytest.mark.slow
KILLS = int(os.environ.get("KILLS", 8))  # the promise is shown with KILLS=100
LAST = new_event("test", "last", "clock.tick", ZERO, {})


def publish(broker, events, pause=0.0, topic=TOPIC, retain=False):
    """Once, as a plain sender does: nothing is sent again after the broker has confirmed it."""
    with Connection(broker, ["unused"], print) as sender:
        sender.wait_until_ready(30)
        for event in events:
            sender.publish(topic, event if isinstance(event, bytes) else encode(event), retain).wait_for_publish(30)
            time.sleep(pause)


def wait_until_online(broker):
    with ShopClient(broker, Topics("workshop")) as client:
        client.wait_for_service(PATIENCE)


def assert_all_counted(service, broker, events, tmp_path):
    publish(broker, [LAST])
    with ShopClient(broker, Topics("workshop")) as client:
        eventually(lambda: client.plan and client.plan.last_event == "last")
        assert service.stop() == 0
        eventually(lambda: client.status.state == "offline")
    assert stored(service.state) == undisturbed(tmp_path / "undisturbed", [*events, LAST])


def wait_for_plan(heard, condition):
    return eventually(lambda: heard and condition(plan := Plan.model_validate_json(heard[-1].payload)) and plan)


def wait_for_two_plans(broker, heard, started, events):
    """From the run that started then. The retained status and plan may still be those of the run before."""
    first = wait_for_plan(heard, lambda plan: plan.published > started)
    publish(broker, events)
    wait_for_plan(heard, lambda plan: plan.revision != first.revision)


def test_kill_9_at_any_moment(tmp_path, broker):
    service, draw, events = Process(tmp_path, broker), Random(1), random_events(1, 60 * KILLS)
    with service:
        wait_until_online(broker)
    with listening(broker, "plan") as plans:
        for turn in range(KILLS):
            part = events[len(events) * turn // KILLS : len(events) * (turn + 1) // KILLS]
            publish(broker, part[:20])  # while it is down
            started = datetime.now(UTC)
            with service:
                if turn % 4:
                    wait_for_two_plans(broker, plans, started, part[20:35])
                else:
                    time.sleep(draw.uniform(0, 2))  # while it starts
                    publish(broker, part[20:35])
                publish(broker, part[35:], pause=draw.uniform(0, 0.004))
                service.process.kill()
        with service:
            assert_all_counted(service, broker, events, tmp_path)
        wait_for_plan(plans, lambda plan: plan.last_event == LAST.id)
    revisions = [Plan.model_validate_json(plan.payload).revision for plan in plans if not plan.again]
    assert revisions == sorted(revisions) and len(set(revisions)) > KILLS


def test_sigterm_in_the_middle_of_a_burst(tmp_path, broker):
    service, events = Process(tmp_path, broker), random_events(2, 400)
    with service:
        wait_until_online(broker)
        publish(broker, events[:300])
        assert service.stop() == 0
    publish(broker, events[300:])
    with service:
        assert_all_counted(service, broker, events, tmp_path)


def test_a_broker_that_is_missing_at_first_and_then_restarts(tmp_path):
    port, http, events = claim_port(None, ""), claim_port(None, ""), random_events(3, 300)
    with Process(tmp_path, broker := Broker(LOOPBACK, port), "--http-port", http) as service:
        eventually(lambda: "cannot be reached" in service.log)
        assert (get(http, "/healthz")[0], get(http, "/readyz")[0]) == (200, 503)
        for part in (events[:100], events[100:200]):
            with running_mosquitto(tmp_path, port):
                if part[0] is events[0]:
                    wait_until_online(broker)
                publish(broker, part)
        with running_mosquitto(tmp_path, port):
            publish(broker, events[200:])
            assert_all_counted(service, broker, events, tmp_path)


def test_a_service_that_is_cut_off_for_a_while(tmp_path, broker):
    events = random_events(4, 300)
    with TcpProxy(broker) as proxy, Process(tmp_path, proxy.broker) as service:
        wait_until_online(broker)
        publish(broker, events[:100])
        proxy.cut()
        publish(broker, events[100:])
        eventually(lambda: "trying again" in service.log)
        proxy.is_cut = False
        assert_all_counted(service, broker, events, tmp_path)


@pytest.mark.skipif(sys.platform != "linux", reason="limits the size of another process's files")
def test_a_full_disk_is_loud_and_loses_nothing(tmp_path, broker):
    events = random_events(5, 200)
    with Process(tmp_path, broker, "--method", "edd") as service, ShopClient(broker, Topics("workshop")) as client:
        client.wait_for_service(PATIENCE)
        eventually(lambda: not client.status.compiling)
        process, unlimited = psutil.Process(service.process.pid), psutil.RLIM_INFINITY
        process.rlimit(psutil.RLIMIT_FSIZE, (4096, unlimited))
        with listening(broker, "accepted") as receipts:
            publish(broker, events)
            assert "journal cannot be written" in eventually(lambda: client.status.fault)
            time.sleep(1.5)
            assert receipts == []
        process.rlimit(psutil.RLIMIT_FSIZE, (unlimited, unlimited))
        eventually(lambda: not client.status.fault)
        assert_all_counted(service, broker, events, tmp_path)


def test_a_second_service_elsewhere_gives_way(tmp_path, broker):
    events = random_events(6, 50)
    with Process(tmp_path, broker) as first, ShopClient(broker, Topics("workshop")) as client:
        # A service has half a second to answer a rival, and the compiler can hold a slow machine for longer.
        answer(client, lambda: client.status.state == "online" and not client.status.compiling)
        with Process(tmp_path / "elsewhere", broker) as second:
            publish(broker, events)
            assert second.process.wait(PATIENCE) == 2
        assert "Another service for workshop is running" in second.log and "trying again" not in first.log
        assert_all_counted(first, broker, events, tmp_path)


def test_a_retained_event_counts_once_and_a_rejected_one_stays_rejected(tmp_path, serve, mosquitto):
    early = new_event("test", "early", "order.cancelled", ZERO, {"order": "A"})
    arrival = new_event("test", "arrival", "order.arrived", ZERO, {"order": "A", "product": "tile"})
    with serve(WORKSHOP, mosquitto) as served:
        for event in (early, arrival):
            publish(mosquitto, [event], topic=f"{TOPIC}/{event.id}", retain=True)
        served.settle(0, "clock.tick")
    with serve(WORKSHOP, mosquitto) as served:
        plan = served.settle(0, "clock.tick")
    assert (plan.event_count, len(plan.orders)) == (3, 1)


def test_a_fault_in_the_search_falls_back_to_a_rule_and_says_so(serve, mosquitto, monkeypatch):
    monkeypatch.setattr(Solver, "search", lambda *_, **__: 1 / 0)
    with serve(WORKSHOP, mosquitto) as served:
        assert len(served.settle(0, "order.arrived", order="A", product="tile").operations) == 2
        served.fault("dispatch rule")


def test_an_order_that_breaks_all_planning_is_set_aside_also_after_a_restart(serve, mosquitto, monkeypatch):
    usual = remaining_work.plannable
    monkeypatch.setattr(
        remaining_work, "plannable", lambda shop, job, now: usual(shop, job, now // (job.order != "poison"))
    )
    for order in ("poison", "A"):
        with serve(WORKSHOP, mosquitto) as served:
            plan = served.settle(0, "order.arrived", order=order, product="tile")
    assert ([entry.order for entry in plan.orders], [entry.order for entry in plan.unplanned]) == (["A"], ["poison"])


def test_after_a_crash_in_compiled_code_the_next_run_does_without_it(tmp_path, mosquitto):
    with (service := Process(tmp_path, mosquitto)):
        wait_until_online(mosquitto)
        service.process.send_signal(signal.SIGSEGV)
        service.process.wait(30)
    with service, ShopClient(mosquitto, Topics("workshop")) as client:
        assert "last run crashed" in eventually(lambda: client.status.fault)
        assert_all_counted(service, mosquitto, [], tmp_path)


def test_a_plan_past_the_brokers_packet_limit_is_cut_to_fit(tmp_path, serve):
    with (
        running_mosquitto(tmp_path, claim_port(None, ""), "max_packet_size 20000\n") as broker,
        serve(WORKSHOP, broker) as served,
    ):
        for number in range(150):
            served.send(0, "order.arrived", order=f"order {number}", product="tile")
        plan = served.settle(0, "clock.tick")
        assert (plan.truncated, plan.event_count) == (True, 151)
        served.fault("raise its limit")


def test_a_flood_of_rubbish_does_not_starve_planning(serve, mosquitto, caplog, monkeypatch):
    monkeypatch.setattr(logs, "PERIOD", PATIENCE)  # the log's limit is for each period, however slow the machine
    with serve(WORKSHOP, mosquitto) as served, listening(mosquitto, "rejected") as heard:
        for payload in (b"x" * 500_000, b"[" * 60_000, *[b"{}"] * 3000):
            served.client.connection.publish(TOPIC, payload)
        assert served.settle(0, "order.arrived", order="A", product="tile").event_count == 1
        eventually(lambda: len(heard) == 3002)
    assert max(len(message.payload) for message in heard) < 3000
    assert len(caplog.records) < 40


def test_any_id_is_safe(serve, broker, caplog):
    names = ["a/b+#", "'; DROP TABLE events; --", "%s %(x)s {0}", "größe 😀", "x" * 200]
    with serve(WORKSHOP, broker) as served:
        for name in [*names, "two\nlines", "x" * 201]:
            served.send(0, "order.arrived", order=name, product="plank")
        assert [order.order for order in served.settle(0, "clock.tick").orders] == names
        served.until(lambda: len(served.client.rejected) == 2)
    assert not any("\n" in record.getMessage() for record in caplog.records)
