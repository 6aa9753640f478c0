"""Notices on Health, and the unknown keys that they name."""

import base64
import json

import pytest

from aco_core.model.errors import InputError
from services.contract.events import new_event, read_envelope, read_event
from services.contract.health import Health
from services.contract.unknown_keys import describe_unknown_key, unknown_keys
from services.runtime.monitoring.health import HealthLog
from services.runtime.monitoring.notices import MOST_OF_A_KIND, Notices
from tests.support.helpers import WORKSHOP, ZERO, eventually, listening


def test_a_flood_of_one_kind_is_bounded_and_leaves_the_others(caplog):
    notices = Notices()
    notices.add("rare", "one", "It happened once.")
    for number in range(500):
        notices.add("common", str(number), f"{number}\n" + "x" * 5000)
    assert [notice.subject for notice in notices.listed()] == ["one", *map(str, range(500 - MOST_OF_A_KIND, 500))]
    assert len(caplog.messages) == 21
    assert all("\n" not in line and len(line) <= 1000 for line in caplog.messages)


def test_notices_are_the_last_to_go_from_a_message_that_is_too_large():
    health = HealthLog()
    health.lists["plan_seconds"].extend([0.1234] * 100)
    health.notices.add("kind", "subject", "A sentence.")
    read = Health.model_validate_json(health.message(400))
    assert (len(read.notices), len(read.plan_seconds) < 100) == (1, True)


@pytest.mark.parametrize(
    ("kind", "data", "key", "guess"),
    [
        ("operation.completed", {"scrap": 2}, "scrap", "'good'"),
        ("operation.completed", {"qantity": 2}, "qantity", "'quantity'"),
        ("machine.down", {"eta": 5}, "eta", "'until'"),
        ("operation.started", {"resources": [{"resource": "a", "cnt": 1}, "b"]}, "resources.cnt", "'count'"),
        ("order.arrived", {"customer": "x", "waits_for": []}, "customer", ""),
        ("hours.changed", {"from": 1, "to": 2, "why": 3}, "why", ""),
    ],
)
def test_an_unknown_key_is_named_with_the_likely_one(kind, data, key, guess):
    assert list(unknown_keys(new_event("test", "e", kind, ZERO, data))) == [key]
    assert describe_unknown_key(kind, key).partition("Did you mean ")[2][: len(guess) or None] == guess


def _read(**fields):
    return read_event(read_envelope(json.dumps({"id": "e", "type": "machine.up", **fields}).encode(), "topic"))


def _base64(content):
    return base64.b64encode(content).decode()


def test_data_base64_is_read():
    assert _read(data_base64=_base64('{"machine": "öven"}'.encode())) == _read(data={"machine": "öven"})


@pytest.mark.parametrize(
    "fields",
    [
        {"data_base64": "not base64!"},
        {"data_base64": 5},
        {"data_base64": _base64(b"\xff\x00")},
        {"data_base64": _base64(b"<machine/>")},
        {"data_base64": _base64(b"[1]")},
        {"data_base64": _base64(b'{"a": "\\ud800"}')},
        {"data_base64": _base64(b"{}"), "data": {}},
    ],
)
def test_other_data_base64_is_rejected(fields):
    with pytest.raises(InputError) as raised:
        _read(**fields)
    assert raised.value.code == "invalid_envelope"


@pytest.mark.slow
def test_the_service_accepts_counts_and_names_an_unknown_key(serve, mosquitto, caplog):
    with serve(WORKSHOP, mosquitto) as served, listening(mosquitto, "health") as heard:
        for order in "AB":
            served.send(0, "order.arrived", order=order, product="plank")
            for _ in range(2):  # a repeat is not counted
                served.send(10, "operation.completed", id=order, order=order, process="cut", machine="saw-1", scrap=1)
        assert served.settle(10, "clock.tick").orders == []
        eventually(lambda: heard and b'"count":2' in heard[-1].payload)
        metric = served.service.monitor.registry.get_sample_value("antfloor_notices_total", {"kind": "unknown_key"})
    (notice,) = Health.model_validate_json(heard[-1].payload).notices
    assert (notice.subject, notice.count, metric) == ("operation.completed scrap", 2, 2)
    assert sum("'scrap'" in line for line in caplog.messages) == 1
