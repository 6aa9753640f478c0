"""What an operator relies on: TLS and passwords, probes, logs, and the published interface."""

import json
import re
import subprocess
import sys

import jsonschema
import psutil
import pytest
import trustme

from aco_core import InputError
from aco_core.examples import ShopFiles
from services.client.client import ShopClient
from services.contract import asyncapi
from services.contract.events import encode, new_event
from services.contract.topics import Topics
from services.mqtt.broker import Access, Broker
from services.mqtt.processes import LOOPBACK, claim_port
from tests.support.helpers import PATIENCE, ZERO, antfloor, eventually, listening
from tests.support.paths import ROOT
from tests.support.programs import program, running_mosquitto
from tests.support.questions import ask_for_preview, ask_for_remedies
from tests.support.service_process import Process, get, random_events
from tests.support.staffed_floor import random_staffed_events, staffed_workshop
from ui.data.settings import BoardSettings

pytestmark = pytest.mark.slow
SECRET = "open-sesame"


@pytest.fixture
def guarded(tmp_path):
    """Mosquitto with TLS, client certificates, passwords and the ACL that we ship. Gives a `Broker` for each user."""
    authority, (ca, server, client) = trustme.CA(), (tmp_path / f"{name}.pem" for name in ("ca", "broker", "client"))
    authority.cert_pem.write_to_path(ca)
    authority.issue_cert(LOOPBACK).private_key_and_cert_chain_pem.write_to_path(server)
    authority.issue_cert("client").private_key_and_cert_chain_pem.write_to_path(client)
    (passwords := tmp_path / "passwords").write_text("".join(f"{x}:{SECRET}\n" for x in ("service", "floor", "board")))
    subprocess.run([program("mosquitto_passwd", "mosquitto"), "-U", passwords], check=True, capture_output=True)
    more = f"cafile {ca}\ncertfile {server}\nkeyfile {server}\nrequire_certificate true\n"
    more += f"allow_anonymous false\npassword_file {passwords}\nacl_file {ROOT}/deploy/mosquitto/acl\n"
    with running_mosquitto(tmp_path, port := claim_port(None, ""), more):
        usual = {"password": SECRET, "ca_file": ca, "cert_file": client}
        yield lambda user, **other: Broker(LOOPBACK, port, True, Access(user, **usual | other))


def flags_of(broker):
    return [
        "--username",
        broker.access.username,
        "--ca-file",
        broker.access.ca_file,
        "--cert-file",
        broker.access.cert_file,
    ]


def test_a_floor_and_a_service_meet_over_tls_and_a_board_may_only_read(tmp_path, guarded):
    (file := tmp_path / "password").write_text(f"{SECRET}\n")
    broker, floor = guarded("service"), guarded("floor")
    with (
        Process(tmp_path, broker, *flags_of(broker), variables={"ANTFLOOR_PASSWORD": SECRET}) as service,
        ShopClient(guarded("board"), Topics("workshop")) as board,
    ):
        board.wait_for_service(PATIENCE)
        board.send(new_event("board", "1", "order.arrived", ZERO, {"order": "denied", "product": "tile"}), "board")
        access = ["--broker", floor, *flags_of(floor), "--password-file", file]
        run = antfloor("simulate", tmp_path / "shop.json", "--hours", 1, "--speed", "max", "--json", *access)
        assert json.loads(run.stdout)["operations_done"] > 0
        assert board.unanswered and "denied" not in [order.order for order in board.plan.orders]
    assert SECRET not in service.log + run.stderr + repr(broker)
    settings = BoardSettings(broker=guarded("board"), topics=Topics("+"))
    assert BoardSettings.model_validate_json(settings.model_dump_json()) == settings


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        ({"password": "wrong"}, "refuses the user 'floor'"),
        ({"ca_file": None}, "--ca-file"),
        ({"cert_file": None}, "client cert"),
    ],
)
def test_refused_credentials_say_what_to_check(guarded, slip, advice):
    with pytest.raises(InputError, match=advice), ShopClient(guarded("floor", **slip), Topics("workshop")):
        pass


def test_a_service_with_a_wrong_password_stops_and_keeps_it_secret(tmp_path, guarded):
    broker = guarded("service")
    with Process(tmp_path, broker, *flags_of(broker), variables={"ANTFLOOR_PASSWORD": "mistyped"}) as service:
        assert service.process.wait(PATIENCE) == 2
    assert "refuses the user 'service'" in service.log and "mistyped" not in service.log
    result = antfloor("serve", "lab", "--broker", f"mqtt://me:{SECRET}@{LOOPBACK}:{broker.port}")
    assert result.returncode == 2 and SECRET not in result.stderr


def test_probes_metrics_and_json_logs_set_by_variables(tmp_path, mosquitto):
    port = claim_port(None, "")
    variables = {"ANTFLOOR_HTTP_PORT": str(port), "ANTFLOOR_LOG_FORMAT": "json"}
    with (
        Process(tmp_path, mosquitto, variables=variables) as service,
        ShopClient(mosquitto, Topics("workshop")) as client,
    ):
        eventually(lambda: get(port, "/readyz")[0] == 200)
        for number, product in enumerate(["tile", "tyle"]):
            client.send(
                new_event("t", str(number), "order.arrived", ZERO, {"order": product, "product": product, "due": 0}),
                "t",
            )
        wanted = ["events_total 1.0", "rejections_total 1.0", "plan_seconds_count 1.0", 'objective{level="1"} 70.0']
        eventually(lambda: all(f"antfloor_{line}" in get(port, "/metrics")[1] for line in wanted))
        sockets = psutil.Process(service.process.pid).net_connections()
        assert [end.laddr.ip for end in sockets if end.status == "LISTEN"] == [LOOPBACK]
    lines = [json.loads(line) for line in service.log.splitlines()]
    assert [(line["shop"], line["id"]) for line in lines if "reason" in line] == [("workshop", "1")]


def test_every_message_fits_its_schema(serve, mosquitto):
    schemas = {name.removesuffix(".schema.json"): json.loads(text) for name, text in asyncapi.files().items()}
    with listening(mosquitto, "#") as heard, serve(staffed_workshop(), mosquitto) as served:
        for event in [*random_events(1, 150), *random_staffed_events(1, 150)]:
            jsonschema.validate(json.loads(encode(event)), schemas[event.type])
            served.client.send(event, "test")
        served.settle(0, "order.arrived", order="overdue", product="plank", due=1)
        served.client.ask_for_quote({"product": "tile"})
        assert ask_for_preview(served.client, [("order.cancelled", {"order": "overdue"})]).removed
        ask_for_remedies(served.client, "overdue")
        eventually(lambda: any(message.topic.endswith("remedies/reply") for message in heard))
    latest = {
        re.sub(r"s/.*", "", message.topic.split("/", 2)[2].replace("ies/reply", "ies").replace("s/reply", "")): message
        for message in heard
        if "request" not in message.topic
    }
    assert latest.keys() - {"event"} == {
        name for channel in asyncapi.CHANNELS if channel.action == "send" for name in channel.messages
    }
    for name in latest.keys() - {"event"}:
        jsonschema.validate(json.loads(latest[name].payload), schemas[name])


def test_the_example_client(serve, mosquitto):
    command = [sys.executable, ROOT / "docs/client.py", mosquitto.host, str(mosquitto.port)]
    with serve(ShopFiles.named("lab").shop(), mosquitto, clock="wall"):
        assert "S7 will end at 2" in subprocess.run(command, capture_output=True, text=True, timeout=90).stdout
