"""A release's journal still opens, and means what it meant."""

import json

import pytest

from .support import answer, antfloor, each_release, losses, open_plant, read, restore_journal

pytestmark = each_release
FORGET_WHAT_THE_SNAPSHOT_HOLDS = """
UPDATE events SET type = 'clock.tick', data = '{}'
WHERE number <= (SELECT json_extract(value, '$.event_count') FROM marks WHERE name = 'snapshot') AND id != 'a2';
"""  # but for the one event that is sent again


def lines(path):
    return [json.loads(line) for line in path.read_text("utf-8").splitlines()]


@pytest.mark.slow
def test_replay_rebuilds_the_same_floor(release, tmp_path):
    state = restore_journal(release, tmp_path / "state")
    assert losses(read(release / "replay.json"), answer("replay", release / "shop.yaml", "--state", state)) == []


@pytest.mark.slow
def test_the_journal_exports_the_same_events(release, tmp_path):
    state, out = restore_journal(release, tmp_path / "state"), tmp_path / "events.jsonl"
    antfloor("replay", release / "shop.yaml", "--state", state, "--export", out)
    assert losses(lines(release / "events.jsonl"), lines(out)) == []


@pytest.mark.slow
def test_an_exported_file_rebuilds_the_same_floor(release):
    floor = answer("replay", release / "shop.yaml", "--events", release / "events.jsonl", "--hold-early")
    assert losses(read(release / "replay.json"), floor) == []


def without_forecasts(floor):
    """The release ran with `--learn`, and what is learnt may improve. The replays above hold the standard ends."""
    rows = {
        key: [{name: row[name] for name in row if name != "end"} for row in floor[key]] for key in ("running", "pinned")
    }
    return floor | rows


@pytest.mark.slow
@pytest.mark.parametrize("change", ["", FORGET_WHAT_THE_SNAPSHOT_HOLDS], ids=["as-it-was", "from-the-snapshot-alone"])
def test_a_service_goes_on_where_the_release_stopped(release, change, tmp_path):
    """The next events bring out what a snapshot holds but no topic shows: closed orders, held events, a run that is
    being timed, and the times by which late news is known to be out of date."""
    expected, state = read(release / "restart.json"), restore_journal(release, tmp_path / "state", change)
    with open_plant(tmp_path / "broker") as plant, plant.serving(release / "shop.yaml", state):
        assert losses(without_forecasts(expected["floor"]), plant.floor(expected["last_event"])) == []
        assert plant.latest("plan")["revision"] > expected["revision"]
        plant.send(expected["next_events"])
        assert losses(without_forecasts(expected["next_floor"]), plant.floor(expected["next_events"][-1]["id"])) == []
        assert plant.receipts() == expected["receipts"]


@pytest.mark.slow
def test_a_retained_event_that_was_rejected_stays_rejected(release, tmp_path):
    """The shop has gained its product since, so only the journal's record can refuse it."""
    event, state = read(release / "restart.json")["refused"], restore_journal(release, tmp_path / "state")
    with open_plant(tmp_path / "broker") as plant:
        plant.publish("events/test", event, retain=True)
        with plant.serving(release / "shop.yaml", state):
            plant.wait(lambda: any(plant.receipts().values()))
            assert plant.receipts() == {"accepted": [], "rejected": [event["id"]]}
