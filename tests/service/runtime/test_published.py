"""What the service publishes so that no client has to work it out: rejection codes, ready work, the open problem."""

import json
import re
import sqlite3
from contextlib import closing, suppress
from dataclasses import replace
from typing import get_args

import pytest

from aco_core import InputError
from services.client.open_problem import open_problem
from services.contract.rejections import RejectionCode
from services.floor.handlers import apply
from services.journal.database import NAME
from services.journal.journal import Journal
from services.mqtt.connection import Message
from services.planning.policy import Policy
from services.runtime.ingest import ingest
from tests.support.helpers import Story, minute, workshop
from tests.support.paths import ROOT
from tests.support.service_process import SHOP, TOPIC, WITHOUT_FORMAT_5, random_events


def message(id, type, time="2027-03-08T08:00:00Z", **data):
    return Message(TOPIC, json.dumps({"id": id, "type": type, "time": time, "data": data}).encode())


HISTORY = [
    message("1", "order.arrived", order="open", product="tile"),
    message("2", "order.arrived", order="closed", product="tile"),
    message("3", "order.cancelled", order="closed"),
]


@pytest.mark.parametrize(
    ("sent", "code"),
    [
        (Message(TOPIC, b"{"), "invalid_payload"),
        (Message(TOPIC, b"{}"), "invalid_envelope"),
        (message("x", "machine.up", "2030-01-01T00:00:00Z", machine="oven"), "invalid_time"),
        (message("x", "order.arrived", order="new", product="tyle"), "invalid_data"),
        (message("1", "clock.tick"), "id_reused"),
        (message("x", "order.eaten"), "unknown_type"),
        (message("x", "order.cancelled", order="new"), "unknown_order"),
        (message("x", "machine.up", machine="lathe"), "unknown_machine"),
        (message("x", "operation.failed", order="open", process="paint"), "unknown_operation"),
        (message("x", "setup.started", machine="booth", family="red", resources=["painters"]), "unknown_resource"),
        (
            message("x", "hours.changed", name="x", calendar="day", open=True, **{"from": 0, "to": 5}),
            "unknown_calendar",
        ),
        (message("x", "hours.restored", name="overtime"), "unknown_exception"),
        (message("x", "order.changed", order="open", waits_for="open"), "waiting_circle"),
        (message("x", "order.arrived", order="open", product="tile"), "order_open"),
        (message("x", "order.arrived", order="closed", product="tile"), "order_closed"),
        (message("x", "order.changed", order="closed", due=5), "order_closed"),
        (message("x", "operation.pinned", order="open", process="cut", machine="oven"), "cannot_pin"),
    ],
)
def test_a_rejection_has_a_code(tmp_path, sent, code):
    with closing(Journal(tmp_path, SHOP)) as journal:
        assert [rejection["code"] for rejection in ingest(journal, [*HISTORY, sent], "events").rejected] == [code]


def test_the_docs_list_every_code():
    section = (ROOT / "docs/mqtt.md").read_text().split("## Rejections")[1].split("##")[0]
    assert re.findall(r"^\| `(\w+)`", section, re.MULTILINE) == ["code", *get_args(RejectionCode)]


@pytest.mark.parametrize(("format", "code"), [(None, "unknown_order"), (2, "unspecified")])
def test_a_remembered_rejection_outlives_a_restart_and_a_migration(tmp_path, format, code):
    early = message("x", "order.cancelled", order="open")._replace(retained=True)
    with closing(Journal(tmp_path, SHOP)) as journal:
        (first,) = ingest(journal, [early, *HISTORY], "events").rejected
    if format:
        with closing(sqlite3.connect(tmp_path / NAME)) as db:
            db.executescript(
                f"{WITHOUT_FORMAT_5} ALTER TABLE refusals DROP COLUMN code; PRAGMA user_version = {format};"
            )
    with closing(Journal(tmp_path, SHOP)) as journal:
        assert ingest(journal, [early], "events").rejected == [first | {"code": code}]


def test_an_order_of_several_products_is_ready_after_the_longest_lead_time():
    def ready(story):
        return [step.process for step in story.book().orders[0].ready]

    shop = workshop()
    shop["products"]["tile"]["lead_time"] = 90
    story = Story(shop).tell(0, "order.arrived", order="A", product="white+tile")
    assert (story.book().orders[0].released, ready(story)) == (minute(90), [])
    assert ready(story.tell(90, "clock.tick")) == ["cut"]
    assert ready(story.tell(90, "operation.started", order="A", process="cut", machine="saw-1")) == []
    assert ready(story.tell(100, "operation.completed", order="A", process="cut")) == ["bake"]


def comparable(job):
    """Published quantities are rounded, and running lots come in another order."""
    operations = [replace(step, quantity=round(step.quantity or job.quantity, 6)) for step in job.operations]
    return replace(job, operations=sorted(operations, key=lambda operation: (operation.step, operation.lot)))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_client_reads_the_problem_that_the_service_plans(seed):
    story = Story(policy=Policy("edd"))
    for event in random_events(seed, 150):
        with suppress(InputError):
            story.state = apply(story.state, event, int(event.time.timestamp()))
        if story.state.now:
            plan, expected = story.plan(), story.problem()
            found, planned = open_problem(SHOP, plan, story.book()), {order.order for order in plan.orders}
            assert found.machine_states == expected.machine_states
            assert [*map(comparable, found.jobs)] == [comparable(job) for job in expected.jobs if job.order in planned]
