"""What each event does to the plan."""

import pytest

from aco_core import InputError
from services.contract import asyncapi
from services.contract.event_types import EVENT_TYPES
from services.floor.handlers.registry import HANDLERS
from services.floor.kpis import realised_kpis
from services.journal.snapshots import decode_state, encode_state
from tests.support.helpers import ZERO, Story, minute, workshop
from tests.support.paths import ROOT


@pytest.fixture
def story():
    return Story(workshop(objective={"flow_time": 1})).tell(0, "order.arrived", order="A", product="tile", due=60)


def cutting(story, machine="saw-1"):
    return story.tell(0, "operation.started", order="A", process="cut", machine=machine)


def test_an_order_is_planned_from_now(story):
    assert story.tell(5, "clock.tick").rows() == [
        ("A", "cut", "saw-1", 5, 15, "planned"),
        ("A", "bake", "oven", 15, 75, "planned"),
    ]


def test_running_work_stays_where_the_floor_started_it(story):
    assert cutting(story, "saw-2").tell(5, "clock.tick").rows()[0] == ("A", "cut", "saw-2", 0, 20, "running")


def test_work_that_overruns_is_expected_to_end_soon(story):
    assert cutting(story).tell(30, "clock.tick").rows()[0] == ("A", "cut", "saw-1", 0, 31, "running")


def test_a_completion_needs_no_start_and_the_last_one_closes_the_order(story):
    story.tell(9, "operation.completed", order="A", process="cut", machine="saw-1")
    story.tell(75, "operation.completed", order="A", process="bake", machine="oven")
    kpis = realised_kpis(story.state, story.state.now)
    assert (story.rows(), kpis.orders_done, kpis.weighted_tardiness, kpis.on_time_share) == ([], 1, 15, 0)


def test_a_failure_reopens_a_closed_order_and_takes_it_out_of_the_kpis(story):
    for process in ("cut", "bake"):
        story.tell(70, "operation.completed", order="A", process=process)
    story.tell(80, "operation.failed", order="A", process="bake")
    assert story.rows() == [("A", "bake", "oven", 80, 140, "planned")]
    assert realised_kpis(story.state, story.state.now).weighted_tardiness == 0


def test_a_machine_that_is_down_gets_no_work_until_it_is_expected_back(story):
    story.tell(0, "machine.down", machine="oven", until=100).tell(0, "machine.down", machine="saw-1")
    assert [row[2:4] for row in story.rows()] == [("saw-2", 0), ("oven", 100)]


def test_an_estimate_that_has_passed_does_not_bring_a_machine_back(story):
    story.tell(0, "machine.down", machine="saw-1", until=10).tell(11, "clock.tick")
    assert story.rows()[0][2] == "saw-2"
    assert story.tell(12, "machine.up", machine="saw-1").rows()[0][2] == "saw-1"


def test_work_resumes_after_a_breakdown(story):
    cutting(story).tell(4, "machine.down", machine="saw-1", until=30).tell(20, "machine.up", machine="saw-1")
    assert story.rows()[0] == ("A", "cut", "saw-1", 0, 26, "running")


def test_an_order_that_cannot_be_planned_is_listed_and_the_rest_is_planned(story):
    plan = story.tell(0, "machine.down", machine="oven").tell(0, "order.arrived", order="B", product="plank").plan()
    assert [(entry.order, "oven" in entry.reason) for entry in plan.unplanned] == [("A", True)]
    assert [row.order for row in plan.operations] == ["B"]


def test_a_change_keeps_what_is_done_and_counts_numbers_from_its_own_time(story):
    story.tell(10, "operation.completed", order="A", process="cut").tell(10, "order.changed", order="A", due=200)
    plan = story.plan()
    assert ([row.process for row in plan.operations], plan.orders[0].due) == (["bake"], minute(210))


def test_cancelled_work_leaves_the_plan_but_keeps_its_machine_while_it_runs(story):
    cutting(story).tell(5, "order.cancelled", order="A").tell(5, "order.arrived", order="B", product="plank")
    assert story.rows() == [("B", "cut", "saw-1", 10, 20, "planned")]


def test_a_setup_under_way_is_not_planned_again():
    story = Story().tell(0, "order.arrived", order="W", product="white")
    (row,) = story.tell(0, "setup.started", machine="booth", family="white").tell(10, "clock.tick").plan().operations
    assert (row.setup_start, row.start) == (None, minute(30))


def test_the_rest_is_timed_from_reported_progress():
    story = Story().tell(0, "order.arrived", order="R", product="red", quantity=100)
    story.tell(0, "operation.started", order="R", process="paint", machine="booth")
    assert story.tell(50, "operation.progressed", order="R", process="paint", done=20).rows()[0][4] == 130


def test_a_started_lot_keeps_its_number_and_the_rest_is_planned():
    story = Story().tell(0, "order.arrived", order="R", product="red", quantity=10)
    story.tell(0, "operation.started", order="R", process="paint", machine="booth", quantity=4)
    assert [(row.lot, row.quantity, row.state) for row in story.plan().operations] == [
        (1, 4, "running"),
        (2, 6, "planned"),
    ]


def test_an_event_means_the_first_open_visit():
    story = Story().tell(0, "order.arrived", order="T", product="twice")
    story.tell(10, "operation.completed", order="T", process="cut")
    assert [(row.process, row.visit) for row in story.plan().operations] == [("bake", 1), ("cut", 2)]


def test_a_pin_holds_until_it_is_lifted(story):
    story.tell(0, "operation.pinned", order="A", process="cut", machine="saw-2", start=40)
    assert story.rows()[0][2:4] == ("saw-2", 40)
    assert story.tell(0, "operation.unpinned", order="A", process="cut").rows()[0][2:4] == ("saw-1", 0)


def test_a_late_event_does_not_turn_the_clock_back(story):
    assert story.tell(50, "clock.tick").tell(20, "machine.up", machine="oven").state.now == ZERO + 50 * 60


@pytest.mark.parametrize(
    ("type", "data", "reason"),
    [
        ("order.arrived", {"order": "B", "product": "tyle"}, "data.product: unknown product 'tyle'"),
        ("order.arrived", {"order": "A", "product": "tile"}, "already arrived"),
        ("order.arrived", {"order": "B", "product": "tile", "due_date": 5}, "did you mean 'due'"),
        ("order.cancelled", {"order": "Z"}, "no order 'Z'"),
        ("operation.started", {"order": "A", "process": "cut"}, "data.machine: is missing"),
        ("operation.started", {"order": "A", "process": "paint", "machine": "booth"}, "unknown process 'paint'"),
        ("operation.pinned", {"order": "A", "process": "cut", "machine": "oven"}, "oven cannot do cut"),
        ("machine.down", {"machine": "lathe"}, "unknown machine 'lathe'"),
        ("order.arived", {}, "did you mean 'order.arrived'"),
    ],
)
def test_an_event_that_cannot_be_used_says_why(story, type, data, reason):
    with pytest.raises(InputError, match=reason):
        story.tell(0, type, **data)


CUT = {"order": "A", "process": "cut", "machine": "saw-2"}


@pytest.mark.parametrize(
    ("newer", "older"),
    [
        (("operation.failed", CUT), ("operation.started", CUT)),
        (("operation.failed", CUT), ("operation.completed", CUT)),
        (("operation.failed", CUT), ("operation.progressed", CUT | {"done": 0.5})),
        (("operation.started", CUT), ("operation.failed", CUT)),
        (("operation.completed", CUT), ("operation.started", CUT)),
        (("operation.pinned", CUT), ("operation.unpinned", CUT)),
        (("operation.unpinned", CUT), ("operation.pinned", CUT)),
        (("order.changed", {"order": "A", "quantity": 5}), ("order.changed", {"order": "A", "quantity": 2})),
        (("order.changed", {"order": "A", "weight": 5}), ("order.changed", {"order": "A", "priority": "low"})),
        (("machine.up", {"machine": "saw-1"}), ("machine.down", {"machine": "saw-1"})),
    ],
)
def test_older_news_does_not_undo_newer_also_after_a_snapshot(story, newer, older):
    before = story.tell(20, newer[0], **newer[1]).state
    story.state = decode_state(before.shop, encode_state(before))
    after = story.tell(10, older[0], **older[1]).state
    assert (after.orders, after.machine_statuses) == (before.orders, before.machine_statuses)


def test_every_event_type_has_a_handler():
    assert HANDLERS.keys() == EVENT_TYPES.keys()


def test_the_published_schemas_are_current():
    assert {path.name: path.read_text() for path in (ROOT / "docs/api").iterdir()} == asyncapi.files(), "run `make api`"
