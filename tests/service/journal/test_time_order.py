"""Time order decides: the state depends on the events and their times, and not on when they arrive."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from random import Random

import pytest

from aco_core.model.shop import Shop
from aco_core.model.values import DAY
from services.contract.events import Event, new_event, read_event
from services.contract.rejections import RejectionError
from services.floor.state import State
from services.journal import stretches
from services.journal.database import NAME
from services.journal.entries import ORIGIN
from services.journal.journal import Journal
from services.journal.replay import Replay, exported
from services.journal.snapshots import encode_state
from services.journal.timeline import Timeline
from services.planning.policy import Policy
from services.runtime.ingest import ingest
from tests.support.helpers import WORKSHOP, ZERO, eventually, workshop
from tests.support.service_process import SHOP, messages, random_events
from tests.support.staffed_floor import STAFFED, random_staffed_events

each_shop = pytest.mark.parametrize(
    ("shop", "make_events"), [(SHOP, random_events), (STAFFED, random_staffed_events)], ids=["plain", "staffed"]
)
CUT = {"order": "A", "process": "cut", "machine": "saw-1"}


@pytest.fixture(autouse=True)
def _frequent_checkpoints(monkeypatch):
    monkeypatch.setattr("services.journal.journal.SNAPSHOT_EVERY", 8)
    monkeypatch.setattr("services.journal.journal.MOST_IN_MEMORY", 20)
    monkeypatch.setattr(stretches, "CHECKPOINT_EVERY", 3)
    monkeypatch.setattr(stretches, "ALWAYS_REDONE", 0)


def facts(state):
    """All that is stored but `last_event`. Sums are rounded, since their terms may be added in another order."""
    stored = json.loads(encode_state(replace(state, last_event=None)), parse_float=lambda text: round(float(text), 6))
    return stored | {"timings": sorted(stored["timings"])}


def history(shop, make_events, seed, count=150):
    """Events at distinct times, all of which are accepted in time order; and the state that they give."""
    timeline, accepted = Timeline(shop), []
    for number, made in enumerate(make_events(seed, count)):
        event = new_event("test", f"e{number}", made.type, ZERO + 1500 * number, made.data)
        try:
            timeline.take(event)
        except RejectionError:
            continue
        accepted.append(event)
    return accepted, facts(timeline.state)


def delivered(journal, events, draw):
    """In bursts. A sender tries again what is rejected for lack of an event that is still on its way."""
    while events:
        size = draw.randint(1, 6)
        burst, events = events[:size], events[size:]
        rejected = {entry["id"] for entry in ingest(journal, messages(burst), "events").rejected}
        yield from (event for event in burst if event.id in rejected)


def shuffled(events, draw):
    most = draw.choice([3600, DAY, 6 * DAY])
    return sorted(events, key=lambda event: event.time.timestamp() + draw.uniform(0, most) * (draw.random() < 0.4))


@pytest.mark.parametrize("seed", range(6))
@each_shop
def test_any_arrival_order_and_any_restarts_give_one_state(tmp_path, shop, make_events, seed):
    (events, expected), draw = history(shop, make_events, seed), Random(seed)
    waiting = shuffled(events, draw)
    for _ in range(100):
        with closing(Journal(tmp_path, shop)) as journal:
            size = draw.randint(10, 50)
            waiting = waiting[size:] + list(delivered(journal, waiting[:size], draw))
            state = journal.state
        with closing(Journal(tmp_path, shop)) as journal:
            assert (facts(journal.state), journal.state.last_event) == (facts(state), state.last_event)
        if not waiting:
            break
    assert not waiting and facts(state) == expected
    (replay := Replay(State(shop))).play_journal(tmp_path / NAME)
    assert (facts(replay.state), replay.state.last_event) == (expected, state.last_event)
    (again := Replay(State(shop))).play_events(map(read_event, map(json.loads, exported(tmp_path / NAME, None))), False)
    assert facts(again.state) == expected


@pytest.mark.parametrize("seed", range(4))
@each_shop
def test_reading_back_between_late_events_changes_nothing(tmp_path, monkeypatch, shop, make_events, seed):
    monkeypatch.setattr("services.journal.journal.MOST_IN_MEMORY", (60, 1000)[seed % 2])
    monkeypatch.setattr("services.journal.earlier_days.RECORDS_AT_ONCE", 5)
    (events, expected), draw = history(shop, make_events, seed), Random(seed)
    waiting = shuffled(events, draw)
    for _ in range(100):
        with closing(Journal(tmp_path, shop)) as journal:
            for _ in range(4):
                for _ in range(draw.choice([1, 3, 100])):
                    journal.read_back()
                waiting = waiting[5:] + list(delivered(journal, waiting[:5], draw))
            state = journal.state
        if not waiting:
            break
    assert not waiting and facts(state) == expected
    with closing(Journal(tmp_path, shop)) as journal:
        assert facts(journal.state) == expected


@pytest.mark.slow
def test_an_idle_service_reads_back_so_that_a_late_event_need_not(tmp_path, monkeypatch, serve, mosquitto):
    monkeypatch.setattr("services.journal.journal.MOST_IN_MEMORY", 1000)
    edited = workshop(products=WORKSHOP["products"] | {"beam": {"processes": ["cut"]}})
    closed = [arrival(0, "B"), event(1, "order.cancelled", order="B")]
    for shop, days, first in ((SHOP, range(1, 3), [arrival(0), *closed]), (Shop.model_validate(edited), (3, 4), [])):
        ticks = [event(1440 * day + minutes, "clock.tick") for day in days for minutes in range(20)]
        with closing(Journal(tmp_path / "state", shop)) as journal:
            ingest(journal, messages([*first, *ticks]), "events")
    with serve(edited, mosquitto, policy=Policy("edd")) as served:
        journal = served.service.journal
        eventually(lambda: journal.timeline.stretches.all[0].after == ORIGIN)
        monkeypatch.setattr(journal.store, "checkpoint_before", None)
        served.send(5, "order.changed", id="closed", order="B", due=9)
        served.send(5, "order.arrived", order="C", product="beam")
        plan = served.settle(10, "operation.completed", **CUT)
        assert [order.order for order in plan.orders] == ["C"]
        assert served.until(lambda: served.client.rejection_codes) == {"closed": "order_closed"}


@pytest.mark.parametrize("seed", range(6))
@each_shop
def test_skipping_what_a_late_event_does_not_affect_changes_nothing(monkeypatch, shop, make_events, seed):
    events, results = shuffled(history(shop, make_events, seed, 200)[0], Random(seed)), []
    for always_redone in (0, 10**6):
        monkeypatch.setattr(stretches, "ALWAYS_REDONE", always_redone)
        timeline, states = Timeline(shop), []
        for event in events:
            try:
                timeline.take(event, hold=True)
            except RejectionError as error:
                states.append(error.code)
            states.append(facts(timeline.state))
        results.append(states)
    assert results[0] == results[1]


def event(minutes, type, id=None, **data):
    return new_event("test", id or f"{type}-{minutes}", type, ZERO + round(60 * minutes), data)


def arrival(minutes, order="A", product="plank"):
    return event(minutes, "order.arrived", f"arrival-{order}", order=order, product=product)


@pytest.fixture
def send(tmp_path):
    """Each call is a run of the service of its own."""

    def run(*events, shop=SHOP, hold=False):
        with closing(Journal(tmp_path, shop)) as journal:
            return ingest(journal, messages(events), "events", hold)

    return run


def kinds(result):
    return [kind for kind, _, _ in result.notices]


def test_last_event_follows_arrival_and_other_orders_stay_the_same_objects():
    timeline = Timeline(SHOP)
    for made in (arrival(0), arrival(20, "B"), event(30, "clock.tick")):
        timeline.take(made)
    before = timeline.state
    timeline.take(event(10, "operation.started", "late", **CUT))
    assert (timeline.state.last_event, timeline.state.event_count, timeline.state.now) == ("late", 4, before.now)
    assert timeline.state.orders["B"] is before.orders["B"] and list(timeline.state.orders["A"].running())


def test_an_event_is_judged_at_its_time_and_one_that_ceases_to_apply_is_noted(send):
    send(arrival(0), event(60, "order.changed", order="A", quantity=5))
    result = send(event(30, "order.cancelled", order="A"))
    assert kinds(result) == ["dropped_event"] and "order.changed-60" in result.notices[0][2]
    assert (result.state.totals["events_dropped"], result.state.orders) == (1, {})
    result = send(event(10, "order.changed", order="A", due=5), event(40, "order.changed", order="A", due=5))
    assert [(entry["id"], entry["code"]) for entry in result.rejected] == [("order.changed-40", "order_closed")]


@pytest.mark.parametrize("hold", [False, True])
def test_a_report_dated_a_little_before_its_order_counts(send, hold):
    events = [arrival(10), event(5, "operation.started", **CUT)]
    state = send(*(events[::-1] if hold else events), hold=hold).state
    assert [lot.start for _, lot in state.orders["A"].running()] == [ZERO + 300] and not state.held_events
    assert send(event(4, "operation.started", **CUT | {"process": "fly"})).rejected[0]["code"] == "unknown_operation"


@pytest.mark.parametrize("wrong", ["operation.started", "operation.completed"])
def test_a_report_from_a_reset_clock_counts_as_now_and_teaches_nothing(tmp_path, send, wrong):
    def report(minutes, type):
        return [event(minutes, "clock.tick"), event(-9e6 if type == wrong else minutes, type, **CUT)]

    result = send(arrival(0), *report(5, "operation.started"), *report(20, "operation.completed"))
    assert kinds(result) == ["wrong_clock"]
    (replay := Replay(State(SHOP))).play_events(
        map(read_event, map(json.loads, exported(tmp_path / NAME, None))), False
    )
    for state in (result.state, send().state, replay.state):
        assert [(record.start, record.end) for record in state.history] == [(ZERO + 300, ZERO + 1200)]
        assert state.durations == {}


def test_the_repeated_hour_is_read_for_each_source_across_a_restart(send):
    def told(source, time, machine):
        moment = datetime.fromisoformat(f"2027-10-31T{time}")
        made = Event(source=source, id=time, type="machine.down", time=moment, data={"machine": machine})
        return send(made, shop=Shop.model_validate(workshop(timezone="Europe/Berlin"))).state.machine_status(machine)

    first = told("plc", "02:50", "saw-1").down_since
    assert told("plc", "02:10", "saw-2").down_since == first + 20 * 60
    assert told("mes", "02:10", "oven").down_since == first - 40 * 60


def test_a_known_id_at_another_time_is_noted(send):
    first, wrapped = (event(minutes, "machine.down", "7", machine="oven") for minutes in (0, 500))
    assert kinds(send(first, first)) == []
    result = send(wrapped)
    assert (kinds(result), result.state.event_count) == (["repeated_id"], 1)


def test_an_event_over_a_week_late_is_applied_as_it_arrives(send):
    send(arrival(0), *(event(day * 1440, "clock.tick") for day in range(1, 30)))
    assert send(event(5, "operation.completed", **CUT)).state.totals["operations_done"] == 1
    assert send().state.totals["operations_done"] == 1


def test_late_events_cross_an_edit_of_the_shop(tmp_path, send):
    fields = workshop()
    fields["products"]["beam"] = fields["products"]["plank"]
    edited = Shop.model_validate(fields)
    send(arrival(0), event(60, "clock.tick"))
    result = send(arrival(30, "B", "beam"), event(10, "operation.started", **CUT), shop=edited)
    assert not result.rejected and result.state.shop is edited and result.state.orders["B"].arrival == ZERO + 1800
    (replay := Replay(State(edited))).play_journal(tmp_path / NAME)
    assert facts(replay.state) == facts(send(shop=edited).state) == facts(result.state)


def test_a_failed_commit_leaves_no_trace_of_a_late_event(tmp_path):
    late = messages([event(10, "operation.started", **CUT)])
    with closing(Journal(tmp_path, SHOP)) as journal:
        before = ingest(journal, messages([arrival(0), event(60, "clock.tick")]), "events").state
        journal.db.execute("PRAGMA query_only = ON")
        with pytest.raises(sqlite3.Error):
            ingest(journal, late, "events")
        assert journal.state is before
        journal.db.execute("PRAGMA query_only = OFF")
        assert ingest(journal, late, "events").state.event_count == 3


def test_a_past_time_is_replayed_with_the_reports_that_came_after_it(tmp_path, send):
    events = [arrival(0), event(60, "operation.completed", **CUT), event(10, "operation.started", **CUT)]
    send(*events)
    replays = [Replay(State(SHOP), ZERO + 1800) for _ in range(2)]
    replays[0].play_journal(tmp_path / NAME)
    replays[1].play_events(events, False)
    for replay in replays:
        assert replay.state.event_count == 2 and list(replay.state.orders["A"].running())


@pytest.mark.parametrize("seed", range(6))
@each_shop
def test_a_start_or_completion_told_again_late_under_a_new_id_changes_nothing(shop, make_events, seed):
    (events, expected), timeline = history(shop, make_events, seed), Timeline(shop)
    reports = [made for made in events if made.type in ("operation.started", "operation.completed")]
    for made in (*events, *(made.model_copy(update={"id": f"again-{made.id}"}) for made in reports)):
        timeline.take(made)
    assert facts(timeline.state) == expected | {"event_count": len(events) + len(reports)}
