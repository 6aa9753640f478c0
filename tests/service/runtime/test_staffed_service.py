"""A shop with people, tools and waits, through the journal and through a broker."""

import json
import sqlite3
from contextlib import closing, suppress

import pytest

from aco_core import InputError, check
from aco_core.model.shop import Shop
from services.client.open_problem import open_problem
from services.contract.events import new_event
from services.contract.payloads import ResourceWork
from services.floor.handlers import apply
from services.floor.state import State
from services.journal import journal as journal_module
from services.journal.database import NAME
from services.journal.journal import Journal
from services.journal.replay import Replay, exported
from services.journal.snapshots import decode_state, encode_state
from services.planning.open_work.resource_work import encode_resources
from services.planning.policy import Policy
from services.runtime.ingest import ingest
from tests.support.helpers import ZERO, Story, assert_valid_live, eventually, listening, minute, minutes
from tests.support.service_process import SHOP, WITHOUT_FORMAT_5, messages
from tests.support.staffed_floor import STAFFED, hours, random_staffed_events, staffed_workshop


def take_in(folder, *events, shop=SHOP, hold=False):
    """In a run of the service of its own. Gives a story that goes on from there."""
    with closing(Journal(folder, shop)) as journal:
        first = journal.state.event_count
        made = [new_event("test", f"e{at}", kind, ZERO, data) for at, (kind, data) in enumerate(events, first)]
        assert ingest(journal, messages(made), "events", hold).rejected == []
        story = Story()
        story.state = journal.state
        return story


def plank(order, **fields):
    return "order.arrived", {"order": order, "product": "plank"} | fields


def test_an_order_may_wait_for_one_that_is_only_in_the_journal(tmp_path, monkeypatch):
    monkeypatch.setattr(journal_module, "SNAPSHOT_EVERY", 1)
    monkeypatch.setattr("services.journal.stretches.CHECKPOINT_EVERY", 1)
    closing_events = [
        ("operation.completed", {"order": "done", "process": "cut"}),
        ("order.cancelled", {"order": "gone"}),
    ]
    assert take_in(tmp_path, plank("done"), plank("gone"), *closing_events).state.closed == {}
    held = ("order.changed", {"order": "B", "waits_for": "gone"})
    first = take_in(tmp_path, held, plank("A", waits_for=["done"]), plank("B"), hold=True)
    for plan in (first.plan(), take_in(tmp_path).plan()):
        assert [order.order for order in plan.orders] == ["A"]
        assert [entry.reason for entry in plan.unplanned] == ["it waits for order 'gone', which is cancelled"]


OLD_EVENTS = [
    plank("A", route="R1", routing=5),
    plank("B", waits_for=5.5, family={"code": 7}),
    plank("C", waits_for="nobody", wait_for="A"),
    ("order.changed", {"order": "A", "due": 50, "route": ["bake"]}),
    ("operation.started", {"order": "A", "process": "cut", "machine": "saw-1", "resources": "x", "source": "mes"}),
    ("setup.started", {"machine": "booth", "family": "white", "resources": ["Ann"]}),
]


@pytest.mark.parametrize("format", [2, 3])
def test_keys_that_an_older_release_passed_over_are_still_passed_over(tmp_path, format):
    def without_added_keys(kind, data):
        known = ("order", "product", "due", "process", "machine", *["family"] * (kind == "setup.started"))
        return kind, {key: data[key] for key in known if key in data}

    expected = encode_state(take_in(tmp_path, *(without_added_keys(*event) for event in OLD_EVENTS)).state)
    with closing(sqlite3.connect(tmp_path / NAME)) as db:
        for number, (_, data) in enumerate(OLD_EVENTS, 1):
            db.execute("UPDATE events SET data = ? WHERE number = ?", (json.dumps(data), number))
        db.executescript(WITHOUT_FORMAT_5)
        db.executescript("DELETE FROM marks;" + "ALTER TABLE refusals DROP COLUMN code;" * (format == 2))
        db.execute(f"PRAGMA user_version = {format}")
    (replay := Replay(State(SHOP))).play_journal(tmp_path / NAME)
    assert [encode_state(replay.state), *(encode_state(take_in(tmp_path).state) for _ in range(2))] == [expected] * 3
    assert json.loads(next(exported(tmp_path / NAME, None)))["data"]["ignored_route"] == "R1"
    take_in(tmp_path, plank("D", waits_for="A"))
    assert take_in(tmp_path).state.orders["D"].job.waits_for == ("A",)


def test_an_event_that_an_older_release_held_is_applied_as_it_was_meant():
    story = Story(hold=True).tell(0, "operation.started", order="A", process="cut", machine="saw-1", resources="x")
    stored = json.loads(encode_state(story.state))
    del stored["hours"], stored["resource_use"]
    story.state = decode_state(SHOP, json.dumps(stored))
    assert story.tell(1, "order.arrived", order="A", product="plank").rows()[0][5] == "running"


def test_a_senders_own_keys_are_not_taken_for_misspellings_of_the_added_ones():
    story = Story().tell(0, "order.arrived", order="A", product="plank", router="R1", families=2)
    story.tell(0, "operation.started", order="A", process="cut", machine="saw-1", resource="saw-1", source="mes")
    assert story.rows()[0][5] == "running"
    with pytest.raises(InputError, match="did you mean 'waits_for'"):
        story.tell(0, "order.arrived", order="B", product="plank", wait_for="A")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_what_is_published_is_enough_to_check_the_plan(seed):
    story = Story(staffed_workshop(), Policy("edd"))
    for event in random_staffed_events(seed, 150):
        with suppress(InputError):
            story.state = apply(story.state, event, int(event.time.timestamp()))
        if story.state.now:
            plan = story.plan()
            check_as_a_client(STAFFED, plan, story.book())
            for payload in encode_resources(story.problem(), story.fields, 1_000_000).values():
                assert all(run.end > plan.start for run in ResourceWork.model_validate_json(payload).work)


def check_as_a_client(shop, plan, book):
    if plan.unplanned:  # their running work is in the plan, but not in a client's problem
        planned = {order.order for order in plan.orders}
        rows = [row for row in plan.operations if row.order in planned]
        faults = check(open_problem(shop, plan, book), plan.model_copy(update={"operations": rows})).faults
        assert [fault for fault in faults if "the longest wait" not in fault] == []
    else:
        assert_valid_live(open_problem(shop, plan, book), plan)


@pytest.mark.slow
def test_people_and_hours_through_a_broker_and_a_restart(serve, broker):
    def settle(*event, **data):
        plan = served.settle(*event, **data)
        check_as_a_client(Shop.model_validate(shop), plan, served.client.book)
        return plan

    def latest(leaf):
        return next((message.payload for message in reversed(heard) if message.topic.endswith(leaf)), None)

    shop, topic = staffed_workshop(), "resources/jig%20%231%2F2"
    shop["resources"]["jig #1/2"] = {"kind": "tool"}
    with listening(broker, "#") as heard:
        with serve(shop, broker) as served:
            settle(0, "order.arrived", order="A", product="tile")
            settle(0, "operation.started", order="A", process="cut", machine="saw-1", resources=["sawyers", "jig #1/2"])
            plan = settle(2, "hours.changed", **hours("talk", 0, 30, resource="sawyers", count=0))
            assert [minutes(row.end) for row in plan.operations] == [40, 115]
            eventually(lambda: b"talk" in (latest("/shop") or b"") and b"08:40" in (latest(topic) or b""))
            assert ResourceWork.model_validate_json(latest(topic)).work[0].operations == plan.operations[:1]
            assert served.client.ask_for_quote({"product": "plank", "waits_for": "A"}).promise.end == minute(125)
            assert served.client.status.fault is None
        del shop["resources"]["jig #1/2"]
        with serve(shop, broker) as served:
            assert [minutes(row.end) for row in settle(3, "clock.tick").operations] == [40, 115]
            eventually(lambda: latest(topic) == b"")
            assert minutes(settle(12, "hours.restored", name="talk").operations[0].end) == 20
            eventually(lambda: b"talk" not in latest("/shop"))
