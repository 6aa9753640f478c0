"""The journal: what it refuses, what it outlives, and what `replay` makes of it."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from random import Random

import pytest

from aco_core import InputError
from aco_core.model.shop import Shop
from services.floor.state import State
from services.journal import journal as journal_module
from services.journal.database import NAME
from services.journal.journal import Journal
from services.journal.migrations import FORMAT_VERSION
from services.journal.replay import Replay
from services.journal.snapshots import encode_state
from services.mqtt.connection import Message
from services.planning.open_work.build_problem import build_problem
from services.runtime.ingest import ingest
from tests.support.helpers import WORKSHOP, Story, antfloor, workshop
from tests.support.service_process import SHOP, TOPIC, messages, random_events, stored, undisturbed
from tests.support.staffed_floor import STAFFED, random_staffed_events

each_shop = pytest.mark.parametrize(
    ("shop", "make_events"), [(SHOP, random_events), (STAFFED, random_staffed_events)], ids=["plain", "staffed"]
)


@pytest.fixture
def old(tmp_path):
    """A folder with a journal of format 1, and the shop's file."""
    with closing(sqlite3.connect(tmp_path / NAME)) as db:
        db.executescript((Path(__file__).parent / "data/journal-1.sql").read_text())
    (tmp_path / "shop.json").write_text(json.dumps(WORKSHOP))
    return tmp_path


def story_of(folder, shop=WORKSHOP):
    story = Story(shop)
    with closing(Journal(folder, story.state.shop)) as journal:
        story.state = journal.state
    return story


def test_format_1_opens_whole(old):
    plan = story_of(old).plan()
    assert (plan.event_count, [order.order for order in plan.orders]) == (12, ["007", "lots", "last"])
    assert {("007", "saw-2", "planned"), ("lots", "booth", "running")} < {
        (row.order, row.machine, row.state) for row in plan.operations
    }
    assert [down.machine for down in plan.down] == ["oven"]
    with closing(Journal(old, SHOP)) as journal:
        assert journal.next_revision() > 1000
        assert journal.db.execute("PRAGMA user_version").fetchone() == (FORMAT_VERSION,)
        again = {"id": "x", "type": "order.arrived", "data": {"order": "done", "product": "tile"}}
        (rejection,) = ingest(journal, [Message(TOPIC, json.dumps(again).encode())], "events").rejected
        assert rejection["code"] == "order_closed" and "is closed" in rejection["reason"]


def edited(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(statement)


@pytest.mark.parametrize(
    ("harm", "advice"),
    [
        (lambda path: path.write_bytes(b"rubbish" * 999), "Restore its folder"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "Restore its folder"),
        (lambda path: path.write_bytes(path.read_bytes()[:4096].ljust(path.stat().st_size)), "Restore its folder"),
        (lambda path: edited(path, "UPDATE marks SET value = '{' WHERE name = 'snapshot'"), "Restore its folder"),
        (lambda path: edited(path, "DELETE FROM events WHERE number = 11"), "Restore its folder"),
        (lambda path: edited(path, "PRAGMA user_version = 99"), "upgrade antfloor"),
        (lambda path: edited(path, "PRAGMA application_id = 7"), "not an antfloor journal"),
    ],
)
def test_a_journal_that_cannot_be_trusted_is_refused_and_left_alone(old, harm, advice):
    harm(old / NAME)
    before = (old / NAME).read_bytes()
    with pytest.raises(InputError, match=advice):
        Journal(old, SHOP)
    assert (old / NAME).read_bytes() == before


def test_an_edited_shop_loses_no_order(old):
    shop = workshop()
    del shop["products"]["white"], shop["machines"]["booth"]
    shop["processes"]["paint"]["machines"] = {"saw-1": {"rate": 1}}
    plan = story_of(old, shop).plan()
    assert [entry.order for entry in plan.unplanned] == ["last"]
    assert {(row.machine, row.state) for row in plan.operations if row.order == "lots"} == {("saw-1", "planned")}
    assert story_of(old).plan().unplanned == []


def test_another_shops_journal_is_refused(old):
    with pytest.raises(InputError, match="belongs to the shop workshop"):
        Journal(old, Shop.model_validate(workshop(name="other")))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
@each_shop
def test_random_events_and_restarts_give_the_undisturbed_state_and_valid_plans(
    tmp_path, monkeypatch, shop, make_events, seed
):
    events, draw, story = make_events(seed, 300), Random(seed), Story()
    expected = undisturbed(tmp_path / "undisturbed", events, shop)
    monkeypatch.setattr(journal_module, "SNAPSHOT_EVERY", 7)
    monkeypatch.setattr("services.journal.stretches.CHECKPOINT_EVERY", 3)
    while events:
        with closing(Journal(tmp_path / "state", shop)) as journal:
            for _ in range(draw.randint(1, 6)):
                size = draw.randint(1, 8)
                result, events = ingest(journal, messages(events[:size]), "events"), events[size:]
                assert not any(entry["code"] == "internal_error" for entry in result.rejected)
                story.state = journal.state
                if story.state.now:
                    plan = story.plan()
                    assert {entry.order for entry in (*plan.orders, *plan.unplanned)} == set(story.state.orders)
    assert stored(tmp_path / "state", shop) == expected
    (replay := Replay(State(shop))).play_journal(tmp_path / "state" / NAME)
    assert json.loads(encode_state(replay.state)) == expected
    assert build_problem(replay.state, replay.state.now).unplanned == {x.order: x.reason for x in plan.unplanned}


ODDITIES = [None, True, -1, 0, 1e308, 10**30, 1e-320, "", " ", "NaN", "9999-12-31", "0001-01-01T00:00", "\0", [], {}]


@pytest.mark.slow
@each_shop
def test_a_fuzzed_event_is_taken_or_rejected_with_a_cause(tmp_path, wall_clock, shop, make_events):
    draw, story = Random(1), Story()
    with closing(Journal(tmp_path, shop)) as journal:
        for number, message in enumerate(messages(make_events(1, 3000))):
            body, payload = json.loads(message.payload), bytearray(message.payload)
            if number % 3 == 1:
                payload[draw.randrange(len(payload))] = draw.randrange(256)
            elif number % 3:
                part = draw.choice([body, body["data"], body["data"]])
                part[draw.choice([*part, "release", "weight", "visit", "resources", "waits_for"])] = draw.choice(
                    ODDITIES
                )
                payload = json.dumps(body).encode()
            wall_clock.now += 170  # so that some events are in the past, and others in the future
            result = ingest(journal, [Message(TOPIC, bytes(payload))], "wall")
            assert len(result.accepted) + len(result.rejected) == 1
            assert not any(entry["code"] == "internal_error" for entry in result.rejected)
        story.state = journal.state
    assert story.plan().event_count > 300
    assert stored(tmp_path, shop) == json.loads(encode_state(story.state))


def replayed(folder, *flags):
    result = antfloor("replay", folder / "shop.json", "--json", *flags)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


@pytest.mark.slow
def test_replay_rebuilds_a_past_time(old):
    then = replayed(old, "--state", old, "--at", "2027-03-08T08:05")
    assert (then["event_count"], then["orders"][0]["operations"][0]["state"]) == (4, "running")
    assert "oven is down" in antfloor("replay", old / "shop.json", "--state", old).stdout


@pytest.mark.slow
def test_an_export_replays_to_the_same_floor(old):
    assert antfloor("replay", old / "shop.json", "--state", old, "--export", old / "all.jsonl").returncode == 0
    assert replayed(old, "--events", old / "all.jsonl") == replayed(old, "--state", old)
