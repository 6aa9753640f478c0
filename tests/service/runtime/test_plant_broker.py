"""A plant's own broker may drop, deny or forget without a word. The service finds out, says so, and recovers."""

import json
import threading
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection
from pathlib import Path

import pytest

from services.contract.events import encode, new_event
from services.contract.topics import Topics
from services.mqtt import connection as connection_module
from services.mqtt import echo
from services.mqtt.broker import Access, Broker
from services.mqtt.connection import Connection
from services.mqtt.embedded_broker import embedded_broker
from services.mqtt.paho_client import PahoClient
from services.mqtt.processes import LOOPBACK, claim_port
from services.runtime.monitoring.http_server import serving_http
from services.runtime.monitoring.metrics import Monitor
from tests.support.helpers import PATIENCE, WORKSHOP, ZERO, Served, eventually, listening
from tests.support.paths import ROOT
from tests.support.programs import reloadable_mosquitto, running_mosquitto
from tests.support.questions import ask_for_preview, ask_for_remedies
from tests.support.service_process import TcpProxy
from ui.data.feed import Feed
from ui.data.settings import BoardSettings

pytestmark = pytest.mark.slow
TOPICS = Topics("workshop")
PLUGIN = "mosquitto_dynamic_security.so"
# The service's rights in release 0.1.0, which plants have copied.
RELEASED_RIGHTS = {
    "read": "events/# quotes/request",
    "readwrite": "presence status",
    "write": "accepted rejected plan machines/+ history orders kpis health shop quotes/reply",
}


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(echo, "RECHECK", 1.0)
    monkeypatch.setattr(connection_module, "LONGEST_PAUSE", 0.5)


def acl(folder, root="antfloor", rights=RELEASED_RIGHTS):
    """Clients with no user name may do anything."""
    lines = [f"topic {right} {root}/+/{leaf}\n" for right, leaves in rights.items() for leaf in leaves.split()]
    (folder / "acl").write_text("topic readwrite #\nuser service\n" + "".join(lines))
    return f"acl_file {folder / 'acl'}\n"


def served_as_user(broker, folder):
    served = Served(WORKSHOP, Broker(broker.host, broker.port, access=Access("service")), folder / "state")
    served.client.connection.broker = broker
    return served


def notices(served):
    health = json.loads(served.service.publisher.outbox.latest.get(TOPICS["health"], "{}"))
    return {notice["kind"]: notice["text"] for notice in health.get("notices", [])}


def readiness(served):
    return served.service.monitor.answer("/readyz")


def many_orders(served):
    for number in range(150):
        served.send(0, "order.arrived", order=f"order {number}", product="tile")
    return served.settle(0, "clock.tick")


@pytest.mark.parametrize("limit", [3000, 20_000])
def test_a_plan_that_the_broker_would_drop_is_cut_until_the_limit_is_lifted(tmp_path, limit):
    rights, port = acl(tmp_path), claim_port(None, "")
    with (
        reloadable_mosquitto(tmp_path, port, f"{rights}message_size_limit {limit}\n") as (broker, reload),
        listening(broker, "plan", "rejected") as heard,
        served_as_user(broker, tmp_path) as served,
    ):
        plan = many_orders(served)
        assert (plan.truncated, plan.event_count) == (True, 151)
        eventually(lambda: heard and 0.7 * limit < len(heard[-1].payload) <= limit)
        served.fault("drops large messages")
        eventually(lambda: "size_limit" in notices(served))
        reload(f"{rights}message_size_limit 0\n")
        served.until(lambda: len(served.client.plan.orders) == 150 and not served.client.status.fault)
        assert not served.client.plan.truncated
        served.until(lambda: len(served.client.book.orders) == 150)
    assert {message.topic for message in heard} == {TOPICS["plan"]}


def test_a_size_limit_that_is_set_later_is_found(tmp_path, serve):
    with reloadable_mosquitto(tmp_path, claim_port(None, "")) as (broker, reload), serve(WORKSHOP, broker) as served:
        assert not many_orders(served).truncated
        eventually(lambda: served.service.publisher.outbox.limit.arrives > 20_000)
        reload("message_size_limit 20000\n")
        eventually(lambda: served.settle(1, "clock.tick").truncated)


def test_a_plan_is_whole_again_when_a_packet_limit_is_lifted(tmp_path, serve):
    """Mosquitto takes up this setting only at its start."""
    port = claim_port(None, "")
    served = serve(WORKSHOP, Broker(LOOPBACK, port))
    try:
        with running_mosquitto(tmp_path, port, "max_packet_size 20000\n"):
            assert many_orders(served.__enter__()).truncated
        with running_mosquitto(tmp_path, port):
            served.until(lambda: not served.client.plan.truncated and not served.client.status.fault)
    finally:
        served.__exit__()


def test_plans_do_not_each_need_a_probe(serve, broker, monkeypatch):
    monkeypatch.setattr(echo, "RECHECK", PATIENCE)
    with serve(WORKSHOP, broker) as served:
        many_orders(served)
        outbox = served.service.publisher.outbox
        eventually(lambda: outbox.limit.arrives >= len(outbox.latest[TOPICS["plan"]]))
        with listening(broker, "presence") as probes:
            for _ in range(10):
                served.settle(0, "clock.tick")
        padded = {probe.payload for probe in probes if probe.payload.endswith(b" ")}
        assert len(padded) <= 1 and served.client.status.fault is None and readiness(served)[0] == 200


def test_a_service_outside_its_acl_is_not_ready_until_the_acl_covers_it(tmp_path, caplog):
    only_status = acl(tmp_path, "elsewhere")
    with (tmp_path / "acl").open("a") as file:
        file.write("topic write antfloor/+/status\n")
    with reloadable_mosquitto(tmp_path, claim_port(None, ""), only_status) as (broker, reload):
        served = served_as_user(broker, tmp_path)
        served.client.__enter__()
        served.thread.start()
        try:
            eventually(lambda: served.client.status.state == "online")
            assert readiness(served)[0] == 503
            served.fault("ACL covers antfloor/workshop/#")
            eventually(lambda: "cannot hear" in readiness(served)[1])
            assert "cannot hear" in caplog.text and served.client.plan is None
            reload(acl(tmp_path))
            served.until(lambda: served.client.plan and not served.client.status.fault)
            eventually(lambda: readiness(served)[0] == 200)
            reload(acl(tmp_path, "elsewhere"))
            eventually(lambda: readiness(served)[0] == 503)
        finally:
            served.__exit__()


def test_an_acl_that_allows_no_probe_still_serves(tmp_path, monkeypatch):
    monkeypatch.setattr(echo, "PATIENCE", 0.2)
    rights = acl(tmp_path, rights={"read": "events/#", "write": f"status {RELEASED_RIGHTS['write']}"})
    with (
        running_mosquitto(tmp_path, claim_port(None, ""), rights) as broker,
        served_as_user(broker, tmp_path) as served,
    ):
        served.until(lambda: served.client.status.fault)
        assert not many_orders(served).truncated
        eventually(lambda: readiness(served)[0] == 200 and not served.client.status.fault)


@pytest.fixture(params=["embedded", "mosquitto"])
def start_broker(request, tmp_path):
    """Always on the same port, with its data in the named folder."""
    port = claim_port(None, "")

    def start(name):
        (folder := tmp_path / name).mkdir(exist_ok=True)
        return embedded_broker(port, folder) if request.param == "embedded" else running_mosquitto(folder, port)

    start.broker = Broker(LOOPBACK, port)
    return start


def test_a_session_lost_while_the_service_is_stopped_is_reported(serve, start_broker):
    for _ in range(2):  # neither a first meeting nor a restart with its data is a loss
        with start_broker("kept"), serve(WORKSHOP, start_broker.broker) as served:
            before = datetime.now(UTC)
            served.settle(0, "clock.tick")
            assert served.client.status.lost_session is None
    stopped = datetime.now(UTC)
    with start_broker("empty"), serve(WORKSHOP, start_broker.broker) as served:
        gap = served.until(lambda: served.client.status.lost_session)
        assert before - timedelta(seconds=1) <= gap.start <= stopped < gap.end
        assert f"{gap.start:%H:%M:%S}" in eventually(lambda: notices(served).get("lost_session"))


def test_a_session_lost_while_the_service_runs_is_reported(serve, start_broker, caplog):
    served = serve(WORKSHOP, start_broker.broker)
    try:
        with start_broker("first"):
            served.__enter__().settle(0, "clock.tick")
        stopped = datetime.now(UTC)
        with start_broker("second"):
            gap = served.until(lambda: served.client.status.lost_session)
            assert gap.start <= stopped < gap.end and "lost the service's session" in caplog.text
    finally:
        served.__exit__()


def test_the_released_acl_serves_plans_and_quotes_and_the_shipped_one_serves_previews_too(tmp_path):
    with (
        running_mosquitto(tmp_path, claim_port(None, ""), acl(tmp_path)) as broker,
        served_as_user(broker, tmp_path) as served,
    ):
        served.settle(0, "order.arrived", order="A", product="tile", due=5)
        assert not served.settle(0, "order.changed", order="A", due=6).truncated
        assert served.client.ask_for_quote({"product": "plank"}).promise and not served.client.status.fault
        assert served.client.actions == []
    shipped = (ROOT / "deploy/mosquitto/acl").read_text()
    (tmp_path / "acl").write_text(f"topic readwrite #\n{shipped}")
    with (
        running_mosquitto(tmp_path, claim_port(None, ""), f"acl_file {tmp_path / 'acl'}\n") as broker,
        served_as_user(broker, tmp_path) as served,
    ):
        assert ask_for_preview(served.client, [("order.cancelled", {"order": "A"})]).removed
        assert ask_for_remedies(served.client, "A").no_help and served.until(lambda: served.client.actions)


def test_a_refused_subscription_is_tried_again_unless_it_is_optional(tmp_path):
    plugins = [*Path("/").glob(f"usr/lib*/{PLUGIN}"), *Path("/").glob(f"usr/lib/*/{PLUGIN}")]
    if not plugins:
        pytest.skip("Mosquitto's dynamic security plugin is missing")
    control = {"acltype": "publishClientSend", "topic": "$CONTROL/#", "allow": True}
    rules = {
        "defaultACLAccess": {"publishClientSend": True, "publishClientReceive": True, "subscribe": False},
        "roles": [{"rolename": "admin", "acls": [control]}],
        "groups": [{"groupname": "all", "roles": [{"rolename": "admin"}]}],
        "anonymousGroup": "all",
    }
    (file := tmp_path / "rules.json").write_text(json.dumps(rules))
    grant = {"commands": [{"command": "setDefaultACLAccess", "acls": [{"acltype": "subscribe", "allow": True}]}]}
    with (
        running_mosquitto(
            tmp_path, claim_port(None, ""), f"plugin {plugins[0]}\nplugin_opt_config_file {file}\n"
        ) as broker,
        Connection(broker, ["news"], print) as connection,
    ):
        eventually(lambda: connection.trouble == "refuses a subscription to news")
        with Connection(broker, [], print, optional=["news"]) as modest:
            assert modest.ready.wait(30) and modest.trouble is None
        connection.publish("$CONTROL/dynamic-security/v1", json.dumps(grant).encode())
        assert connection.ready.wait(30) and (connection.trouble, connection.epoch) == (None, 0)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.parametrize("method", ["hang_up", "loop_read"])
def test_no_fault_in_either_thread_ends_reconnection(broker, monkeypatch, method):
    real, failed = getattr(PahoClient, method), threading.Event()

    def fail_once(client, *arguments):
        if failed.is_set():
            return real(client, *arguments)
        failed.set()
        raise AttributeError("'NoneType' object has no attribute 'join'")

    with TcpProxy(broker) as proxy, Connection(proxy.broker, ["news"], print) as connection:
        connection.wait_until_ready()
        monkeypatch.setattr(PahoClient, method, fail_once)
        proxy.cut()
        proxy.is_cut = False
        eventually(lambda: failed.is_set() and connection.epoch > 0 and connection.ready.is_set())


def test_a_board_on_a_slow_link_skips_old_plans_and_knows_their_age(serve, broker):
    with serve(WORKSHOP, broker) as served:
        plan = many_orders(served)
    size, sent = len(plan.model_dump_json()), {}
    with TcpProxy(broker, bytes_per_second=3 * size) as proxy, Connection(broker, ["unused"], print) as sender:
        feed = Feed(BoardSettings(broker=proxy.broker, topics=Topics("+")))
        with feed.connection:
            sender.wait_until_ready()
            eventually(lambda: feed.state("workshop").view)
            for revision in range(1000, 1060):  # 20 s of the link's time
                sent[revision] = datetime.now(UTC)
                newer = plan.model_copy(update={"revision": revision, "published": sent[revision]})
                sender.publish(TOPICS["plan"], newer.model_dump_json().encode(), retain=True)
                time.sleep(0.04)
            seen = set()
            while 1059 not in seen:
                began, state = time.time(), feed.state("workshop")
                seen.add(revision := state.view.plan.revision)
                assert began < sent[1059].timestamp() + PATIENCE and feed.is_connected
                if revision in sent:
                    assert began - 0.5 <= sent[revision].timestamp() + state.plan_age <= time.time() + 0.5
                time.sleep(0.05)
            assert len(seen) < 30 and feed.connection.epoch > 0


def test_a_space_in_a_subtopic(serve, broker):
    event = new_event("test", "spaced", "clock.tick", ZERO, {})
    with serve(WORKSHOP, broker) as served:
        served.client.send(event, "line 1/saw.2")
        served.until(lambda: served.client.plan.last_event == "spaced")
        assert served.client.connection.epoch == 0


def test_the_embedded_broker_hangs_up_on_a_bare_space_as_the_manual_says(embedded):
    with Connection(embedded, ["unused"], print) as sender:
        sender.wait_until_ready()
        sender.publish(TOPICS["events/line 1"], encode(new_event("test", "1", "clock.tick", ZERO, {})))
        eventually(lambda: sender.epoch > 0)


@pytest.mark.parametrize(
    ("accept", "content_type"),
    [
        ("*/*", "text/plain; version=0.0.4"),
        ("text/plain;version=0.0.4", "text/plain; version=0.0.4"),
        ("application/openmetrics-text;version=1.0.0,*/*;q=0.1", "application/openmetrics-text"),
    ],
)
def test_metrics_come_in_the_format_that_is_asked_for(accept, content_type):
    with (
        serving_http(Monitor(), LOOPBACK, port := claim_port(None, "")),
        closing(HTTPConnection(LOOPBACK, port)) as http,
    ):
        http.request("GET", "/metrics", headers={"Accept": accept})
        answer = http.getresponse()
        text = answer.read().decode()
    assert answer.headers["Content-Type"].startswith(content_type) and "antfloor_events_total 0.0" in text
    assert text.endswith("# EOF\n") == ("openmetrics" in accept)
