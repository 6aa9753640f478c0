"""Late, repeated and out-of-turn reports, as real floors send them. Each plan here also goes through the checker."""

import pytest

from aco_core import InputError
from aco_core.model.values import DAY
from services.floor.kpis import realised_kpis
from tests.support.helpers import Story, workshop

CUT = {"order": "A", "process": "cut", "machine": "saw-1"}
BAKE = {"order": "A", "process": "bake", "machine": "oven"}


@pytest.fixture
def story():
    return Story(workshop(objective={"flow_time": 1})).tell(0, "order.arrived", order="A", product="tile", quantity=9)


def test_a_completion_that_is_dated_before_its_start_still_ends_the_work(story):
    story.tell(20, "operation.started", **CUT).tell(15, "operation.completed", **CUT)
    assert story.rows() == [("A", "bake", "oven", 20, 80, "planned")]


def test_a_run_of_no_length_is_done_and_teaches_no_duration(story):
    story.tell(5, "operation.started", **CUT).tell(5, "operation.completed", **CUT)
    assert ([row[1] for row in story.rows()], story.state.durations) == (["bake"], {})


def test_a_step_that_starts_before_the_one_before_it_ends_runs_beside_it(story):
    story.tell(0, "operation.started", **CUT).tell(4, "operation.started", **BAKE)
    assert [row[3:] for row in story.rows()] == [(0, 10, "running"), (4, 64, "running")]


def test_a_step_that_was_passed_over_stays_open(story):
    assert [row[1] for row in story.tell(70, "operation.completed", **BAKE).rows()] == ["cut"]


def test_two_orders_on_one_machine_both_run_and_new_work_waits_for_the_later():
    story = Story()
    for at, order in enumerate("ABC"):
        story.tell(at, "order.arrived", order=order, product="white", quantity=10)
        if order != "C":
            story.tell(at, "operation.started", order=order, process="paint", machine="booth")
    assert [row[3:] for row in story.rows()] == [(0, 10, "running"), (1, 11, "running"), (11, 21, "planned")]


def test_an_operation_that_is_reported_in_parts_ends_with_its_completion(story):
    for part in range(3):
        story.tell(10 * part, "operation.started", **CUT)
        story.tell(10 * part + 5, "operation.progressed", order="A", process="cut", done=3 * part + 3)
        assert [(row[3], row[5]) for row in story.rows() if row[1] == "cut"] == [(0, "running")]
    for at in (30, 31):
        story.tell(at, "operation.completed", **CUT)
    assert realised_kpis(story.state, story.state.now).operations_done == 1


def test_work_that_starts_again_elsewhere_has_moved(story):
    story.tell(0, "operation.started", **CUT).tell(5, "operation.started", **CUT | {"machine": "saw-2"})
    assert [row[2] for row in story.rows()] == ["saw-2", "oven"]


def test_rework_of_an_early_step_leaves_later_ones_as_they_are(story):
    story.tell(10, "operation.completed", **CUT).tell(10, "operation.started", **BAKE)
    story.tell(20, "operation.failed", order="A", process="cut")
    assert [(row[1], row[5]) for row in story.rows()] == [("bake", "running"), ("cut", "planned")]


def test_a_report_before_its_order_is_rejected_or_else_held():
    with pytest.raises(InputError, match="no order 'A' has arrived"):
        Story().tell(0, "operation.completed", **CUT)
    story = Story(hold=True).tell(0, "operation.completed", **CUT)
    assert realised_kpis(story.state, story.state.now).events_held == 1
    assert [row[1] for row in story.tell(5, "order.arrived", order="A", product="tile").rows()] == ["bake"]


def test_a_held_report_is_given_up_after_a_week():
    story = Story(hold=True).tell(0, "operation.completed", **CUT).tell(7 * DAY / 60, "clock.tick")
    kpis = realised_kpis(story.state, story.state.now)
    assert (kpis.events_held, kpis.events_dropped) == (0, 1)


def test_an_order_beyond_the_horizon_waits_among_the_unplanned(story):
    plan = story.tell(0, "order.arrived", order="B", product="tile", release="2099-01-01").plan()
    assert [(entry.order, "horizon" in entry.reason) for entry in plan.unplanned] == [("B", True)]
