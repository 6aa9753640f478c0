"""Dated hours that events set and remove."""

import pytest

from aco_core import InputError
from services.floor.handlers import hours as handlers
from tests.support.helpers import Story, minute, minutes, workshop
from tests.support.staffed_floor import hours, staffed_workshop

DAY = 1440
SERVICE = {"machine": "oven", "from": "2027-03-08T08:00", "to": "2027-03-08T10:00", "open": False}


def baking(**changes):
    return Story(workshop(**changes)).tell(0, "order.arrived", order="A", product="tile", skip="cut", due=100)


def closed(name, since, until):
    return hours(name, since, until, machine="oven", open=False)


def test_maintenance_moves_planned_work_and_its_end_moves_it_back():
    story = baking()
    assert story.rows()[0][3] == 0
    plan = story.tell(0, "hours.changed", **closed("service", 0, 90)).plan()
    assert (minutes(plan.operations[0].start), plan.orders[0].cause.kind) == (90, "maintenance")
    assert plan.exceptions["service"].until == minute(90)
    plan = story.tell(10, "hours.restored", name="service").plan()
    assert (minutes(plan.operations[0].start), plan.exceptions) == (10, {})


def test_overtime_opens_a_calendar_for_its_crews():
    story = Story(staffed_workshop()).tell(500, "order.arrived", order="A", product="plank")
    assert story.rows()[0][3] == DAY
    assert story.tell(500, "hours.changed", **hours("late", 30, 90, calendar="morning", open=True)).rows()[0][3] == 530


def test_work_goes_to_those_who_are_not_ill():
    story = Story(staffed_workshop()).tell(0, "order.arrived", order="A", product="plank")
    story.tell(0, "hours.changed", **hours("flu", "2027-03-08", "2027-03-09", resource="sawyers", count=0))
    assert story.plan().operations[0].resources[0].resource == "foreman"
    assert story.state.shop.exceptions["flu"].until == minute(2 * DAY - 480)


@pytest.mark.parametrize(
    ("event", "start"),
    [(("hours.changed", closed("service", 0, 30)), 30), (("hours.restored", {"name": "service"}), 0)],
)
def test_an_event_replaces_the_shop_files_exception_also_after_an_edit(event, start):
    story = baking(exceptions={"service": SERVICE})
    assert story.rows()[0][3] == 120
    assert story.tell(0, event[0], **event[1]).rows()[0][3] == start
    other = SERVICE | {"machine": "booth"}
    assert story.restart(workshop(exceptions={"service": SERVICE, "other": other})).rows()[0][3] == start
    assert "other" in story.state.shop.exceptions


def test_an_exception_for_a_machine_that_is_gone_comes_back_with_it():
    story, shop = baking().tell(0, "hours.changed", **hours("x", 0, 30, machine="saw-2", open=False)), workshop()
    del shop["machines"]["saw-2"], shop["processes"]["cut"]["machines"]["saw-2"]
    assert story.restart(shop).plan().exceptions == {}
    assert list(story.restart(workshop()).plan().exceptions) == ["x"]


def test_a_late_event_does_not_undo_a_newer_one():
    story = baking().tell(10, "hours.changed", **closed("service", 0, 50))
    assert story.tell(5, "hours.changed", **closed("service", 0, 500)).rows()[0][3] == 60
    assert story.tell(5, "hours.restored", name="service").rows()[0][3] == 60
    story.tell(20, "hours.restored", name="service").restart()
    assert story.tell(15, "hours.changed", **closed("service", 0, 500)).rows()[0][3] == 20


def test_long_past_exceptions_are_forgotten_but_the_files_stay_removed():
    story = Story(workshop(exceptions={"filed": SERVICE})).tell(0, "hours.restored", name="filed")
    story.tell(0, "hours.changed", **closed("long", 0, 300 * DAY))
    for day in range(100):
        story.tell(day * DAY, "hours.changed", **closed(f"day {day}", 0, 60))
    assert set(story.state.shop.exceptions) == {"long", *(f"day {day}" for day in range(69, 100))}
    assert len(story.state.hours_changes) == 33


def test_there_is_a_limit_to_exceptions(monkeypatch):
    monkeypatch.setattr(handlers, "MOST_EXCEPTIONS", 1)
    story = baking().tell(0, "hours.changed", **closed("a", 0, 5)).tell(0, "hours.changed", **closed("a", 0, 9))
    with pytest.raises(InputError) as refusal:
        story.tell(0, "hours.changed", **closed("b", 0, 5))
    assert refusal.value.code == "too_many_exceptions"


@pytest.mark.parametrize(("off_shift", "end"), [("pause", 90), ("run", 60), ("avoid", 60)])
def test_running_work_stays_where_it_is(off_shift, end):
    shop = workshop()
    shop["machines"]["oven"]["off_shift"] = off_shift
    story = baking(**shop).tell(0, "operation.started", order="A", process="bake", machine="oven")
    story.plan()
    assert story.tell(10, "hours.changed", **closed("service", 10, 40)).rows() == [
        ("A", "bake", "oven", 0, end, "running")
    ]


def test_time_lost_to_an_exception_stays_lost_when_it_is_removed():
    story = baking().tell(0, "operation.started", order="A", process="bake", machine="oven")
    story.tell(10, "hours.changed", **closed("service", 0, 500))
    assert story.tell(30, "hours.restored", name="service").rows()[0][4] == 80
    assert story.tell(80, "operation.completed", order="A", process="bake").state.durations == {}


def test_a_setup_under_way_follows_the_new_hours():
    story = Story().tell(0, "setup.started", machine="booth", family="white")
    story.tell(10, "hours.changed", **hours("x", 5, 65, machine="booth", open=False))
    assert story.plan().machines[3].free == minute(90)


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (hours("x", 5, 5, machine="oven", open=False), "data.to: must come after from"),
        (hours("x", 0, 5, machine="oven"), "give open"),
        (hours("x", 0, 5, machine="oven", resource="gun", count=1), "exactly one of"),
        (hours("x", 0, 5, resource="gnu", count=1), "data.resource: unknown resource 'gnu'; did you mean 'gun'"),
        (hours("x", 0, "9999-12-31", machine="oven", open=False), "data.to: must lie between"),
        (hours("x", 0, 1e14, machine="oven", open=False), "data.to: .* too far away"),
        ({"name": "x", "machine": "oven", "open": False, "to": 5}, "data.from: is missing"),
    ],
)
def test_a_bad_exception_names_its_fault(data, fault):
    with pytest.raises(InputError, match=fault):
        Story(staffed_workshop()).tell(0, "hours.changed", **data)
