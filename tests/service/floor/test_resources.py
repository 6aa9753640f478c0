"""People and tools on the floor: what reports name, what running work keeps, and what is published of them."""

import pytest

from services.contract.payloads import ResourceWork
from services.planning.open_work.resource_work import encode_resources
from tests.support.helpers import Story, minutes
from tests.support.staffed_floor import hours, staffed_workshop

DAY = 1440


def with_orders(product, *names, at=0, shop=None, **fields):
    story = Story(shop or staffed_workshop())
    for name in names:
        story.tell(at, "order.arrived", order=name, product=product, **fields)
    return story


def cut(story, at, order="A", machine="saw-1", **keys):
    return story.tell(at, "operation.started", order=order, process="cut", machine=machine, **keys)


def used(entry):
    return [(resource.resource, resource.count) for resource in entry.resources]


def row_of(story, order, process=None):
    return next(row for row in story.plan().operations if row.order == order and process in (None, row.process))


@pytest.mark.parametrize(
    ("named", "expected"),
    [
        (["foreman"], [("foreman", 1)]),
        ("foreman", [("foreman", 1)]),
        (
            [{"resource": "foreman", "count": 1, "during": "work"}, {"resource": "cleaners", "during": "setup"}],
            [("foreman", 1)],
        ),
        (["cleaners"], [("cleaners", 1)]),
        (["gun"], [("sawyers", 1), ("gun", 1)]),
        ("foreman + sawyers", [("foreman", 1), ("sawyers", 1)]),
        ([{"resource": "sawyers", "count": 5}], [("sawyers", 5)]),
    ],
)
def test_the_floor_says_who_works(named, expected):
    story = cut(with_orders("plank", "A"), 0, resources=named)
    row = row_of(story, "A")
    assert (used(row), minutes(row.end)) == (expected, 10)
    assert story.restart().plan().operations == [row]
    (entry,) = story.tell(10, "operation.completed", order="A", process="cut").history()
    assert (used(entry), entry.resources_assumed) == (expected, named == ["gun"])


def test_one_person_may_be_reported_at_two_machines():
    story = cut(cut(with_orders("plank", "A", "B"), 0, resources=["foreman"]), 0, "B", "saw-2", resources=["foreman"])
    story.tell(0, "order.arrived", order="C", product="tile", skip="cut")
    assert minutes(row_of(story, "C").start) == 20


def test_a_report_that_names_nobody_takes_the_last_plans_choice_and_keeps_it():
    story = with_orders("plank", "A").tell(0, "hours.changed", **hours("talk", 2, 60, resource="sawyers", count=0))
    assert used(row_of(story, "A")) == [("foreman", 1)]
    cut(story, 0)
    for at in (1, 2, 3):
        row = row_of(story.tell(at, "clock.tick"), "A")
        assert (row.state, used(row), minutes(row.end)) == ("running", [("foreman", 1)], 10)
    plan = story.tell(4, "order.cancelled", order="A").plan()
    assert [(hold.resource, minutes(hold.start), minutes(hold.end)) for hold in plan.holds] == [("foreman", 4, 10)]


def test_without_a_plan_it_takes_one_who_is_there_and_free():
    assert used(row_of(cut(with_orders("plank", "A"), 300), "A")) == [("foreman", 1)]
    story = cut(with_orders("plank", "A", "B"), 0, resources=[{"resource": "sawyers", "count": 2}])
    assert used(row_of(cut(story, 0, "B", "saw-2"), "B")) == [("foreman", 1)]


def test_running_work_pauses_while_its_crew_is_off_shift_and_learns_nothing_from_that():
    story = cut(with_orders("plank", "A"), 236, resources=["sawyers"])
    assert minutes(row_of(story, "A").end) == DAY + 6
    kpis = story.tell(DAY + 8, "operation.completed", order="A", process="cut").kpis()
    assert [duration.actual for duration in kpis.durations] == [12]
    assert [(use.resource, use.runs, use.busy_time) for use in kpis.resources] == [("sawyers", 1, 12)]


def test_a_run_teaches_nothing_if_its_hours_depend_on_who_did_it_and_nobody_said():
    story = cut(with_orders("plank", "A"), 236)
    assert story.tell(246, "operation.completed", order="A", process="cut").kpis().durations == []


def test_a_repeated_start_hands_the_work_over():
    story = cut(cut(with_orders("plank", "A"), 236, resources=["sawyers"]), 250, resources=["foreman"])
    row = row_of(story, "A")
    assert (used(row), minutes(row.start), minutes(row.end)) == ([("foreman", 1)], 236, 256)


def test_a_batch_has_its_people_once():
    story = with_orders("brick", "A", "B").tell(0, "operation.started", order="A", process="bake", machine="oven")
    story.tell(0, "operation.started", order="B", process="bake", machine="oven", resources=["sawyers"])
    assert [used(row) for row in story.plan().operations] == [[("sawyers", 1)]] * 2
    for order in "AB":
        story.tell(60, "operation.completed", order=order, process="bake")
    assert [(use.resource, use.runs, use.busy_time) for use in story.kpis().resources] == [("sawyers", 1, 5)]


def test_people_are_free_while_their_machine_is_down():
    story = cut(with_orders("plank", "A"), 0, resources=["foreman"])
    story.tell(4, "machine.down", machine="saw-1", until=8).tell(4, "order.arrived", order="B", product="brick")
    plan = story.plan()
    assert [(minutes(row.start), minutes(row.end)) for row in plan.operations] == [(0, 18), (4, 64)]
    assert [(hold.resource, minutes(hold.start), minutes(hold.end)) for hold in plan.holds] == [("foreman", 12, 18)]
    story.tell(12, "machine.up", machine="saw-1").tell(18, "operation.completed", order="A", process="cut")
    assert story.kpis().resources[0].busy_time == 10


@pytest.mark.parametrize("named", [[], ["gun"], [{"resource": "gun", "during": "work"}, "cleaners"]])
def test_a_setup_keeps_its_crew_and_the_tool_that_it_mounts(named):
    story = with_orders("white", "A", quantity=10)
    story.tell(0, "setup.started", machine="booth", family="white", resources=named)
    for plan in (story.plan(), story.restart().plan()):
        holds = [(hold.resource, hold.during, minutes(hold.end)) for hold in plan.holds]
        assert holds == [("cleaners", "setup", 30), ("gun", "work", 30)]
        assert minutes(plan.operations[0].start) == 30  # though booth-2 is free, and set up for it
    assert used(story.history()[0]) == [("cleaners", 1), ("gun", 1)]
    assert story.tell(20, "operation.started", order="A", process="paint", machine="booth").plan().holds == []


def test_a_setup_pauses_while_its_crew_is_off_shift():
    plan = Story(staffed_workshop()).tell(230, "setup.started", machine="booth", family="white").plan()
    assert [(minutes(hold.start), minutes(hold.end)) for hold in plan.holds] == [(230, 240), (DAY, DAY + 20)]


def test_running_work_outlives_an_edit_of_its_resources():
    story, shop = cut(with_orders("plank", "A"), 0, resources=["sawyers"]), staffed_workshop()
    del shop["resources"]["sawyers"]
    shop["processes"]["cut"]["needs"] = ["foreman", "gun"]
    assert used(row_of(story.restart(shop), "A")) == [("foreman", 1), ("gun", 1)]


def test_a_broken_pin_names_the_people_or_the_tool():
    story = with_orders("white", "A", "B", quantity=50)
    story.tell(0, "operation.started", order="A", process="paint", machine="booth")
    story.tell(0, "operation.pinned", order="B", process="paint", machine="booth-2", start=20)
    story.tell(0, "order.arrived", order="C", product="brick")
    story.tell(0, "operation.pinned", order="C", process="bake", machine="oven", start=600)
    assert [pin.reason for pin in story.plan().broken_pins] == [
        "it needs gun, in use at booth",
        "it needs 1 of foreman, and 0 are there at its pinned start",
    ]


def work_lists(story, largest=1_000_000):
    story.plan()
    payloads = encode_resources(story.problem(), story.fields, largest)
    assert max(map(len, payloads.values())) <= largest
    return {name: ResourceWork.model_validate_json(payload) for name, payload in payloads.items()}


def test_each_resource_is_told_when_it_is_needed():
    story = with_orders("brick", "A", "B").tell(0, "machine.down", machine="booth-2")
    lists = work_lists(story.tell(0, "order.arrived", order="C", product="white", quantity=10))
    assert {
        name: [(run.during, minutes(run.start), minutes(run.end), len(run.operations)) for run in listed.work]
        for name, listed in lists.items()
    } == {"sawyers": [], "foreman": [("work", 0, 5, 2)], "cleaners": [("setup", 0, 30, 1)], "gun": [("work", 0, 40, 1)]}
    assert (lists["sawyers"].present, lists["gun"].kind) == (2, "tool")


def test_a_resources_list_is_bounded():
    story = with_orders("white", *range(15))
    assert len(work_lists(story)["gun"].work) == 10
    short = work_lists(story, 1500)["gun"]
    assert short.truncated and short.work
