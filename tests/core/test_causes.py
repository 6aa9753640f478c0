"""Why an order is late, and what the bottleneck is, in shops with people, tools, maintenance and waits."""

from dataclasses import replace

import pytest

from aco_core import Schedule, check
from aco_core.analysis.causes import ShopHistory, explain_lateness, with_causes
from aco_core.model.orders import Run, Step
from aco_core.model.resources import Hold, Use
from tests.support.helpers import START, WORKDAYS, ZERO, minute, problem_of

TWO_MACHINES = {"left": {"duration": 60}, "right": {"duration": 60}}
SHOP = {
    "name": "plant",
    "calendars": {"morning": {"weekly": [{"days": WORKDAYS, "from": "08:00", "to": "12:00"}]}},
    "resources": {"analysts": {"shifts": {"morning": 1}}, "cleaners": {}, "mould-14": {"kind": "tool"}},
    "setups": {"wash": {"default": 30, "needs": ["cleaners"]}},
    "machines": {
        **{name: {"setups": "wash", "initial_family": "dark"} for name in ("left", "right")},
        "furnace": {"off_shift": "run"},
    },
    "processes": {
        "plain": {"machines": TWO_MACHINES},
        "press": {"needs": ["mould-14"], "machines": TWO_MACHINES},
        "press-left": {"needs": ["mould-14"], "machines": {"left": {"duration": 60}}},
        "test": {"needs": ["analysts"], "machines": TWO_MACHINES},
        "burn": {"needs": [{"resource": "analysts", "first": 10}], "machines": {"furnace": {"duration": 60}}},
        "bake": {
            "after": ["plain"],
            "wait": {"plain": {"min": 30, "max": 40}},
            "machines": {"furnace": {"duration": 60}},
        },
    },
    "products": {
        **{name: {"processes": [name]} for name in ("plain", "press", "press-left", "test", "burn", "bake")},
        "white": {"family": "white", "processes": ["plain"]},
        "bread": {"processes": ["plain", "bake"]},
    },
}


def row(order, process, machine, start, end=None, setup_start=None):
    needs = SHOP["processes"][process].get("needs", [])
    resources = [{"resource": need if isinstance(need, str) else need["resource"]} for need in needs]
    resources += [] if setup_start is None else [{"resource": "cleaners", "during": "setup"}]
    times = {"start": minute(start), "end": minute(end or start + 60)}
    times["setup_start"] = None if setup_start is None else minute(setup_start)
    return {"order": order, "process": process, "machine": machine, "resources": resources, **times}


def planned(orders, rows, exception=None):
    """The problem and a valid schedule. An exception is its subject, and two minutes."""
    dated = {"e": exception[0] | {"from": minute(exception[1]), "to": minute(exception[2])}} if exception else {}
    problem = problem_of(SHOP | {"exceptions": dated}, [{"order": name} | order for name, order in orders.items()])
    summaries = []
    for job in problem.jobs:
        end = max(entry["end"] for entry in rows if entry["order"] == job.order)
        late = job.due is not None and end.timestamp() > job.due
        summaries.append({"order": job.order, "product": job.product, "end": end, "late": late})
    schedule = Schedule(shop="plant", start=START, orders=summaries, operations=rows)
    assert check(problem, schedule).faults == []
    return problem, schedule


def explained(orders, rows, exception=None):
    """The last order's cause, as its kind, what it concerns and its text; and the bottleneck."""
    problem, schedule = planned(orders, rows, exception)
    schedule = with_causes(schedule, problem)
    cause = schedule.orders[-1].cause
    return cause and (cause.kind, cause.machine, cause.resource, cause.text), schedule.bottleneck


def one_after_another(product, machine, due=70):
    orders = {"A": {"product": product}, "B": {"product": product, "due": due}}
    return explained(orders, [row("A", product, "left", 0), row("B", product, machine, 60)])


@pytest.mark.parametrize("machine", ["left", "right"])
def test_an_order_waits_for_a_tool_or_for_people_while_a_machine_is_idle(machine):
    assert one_after_another("press", machine) == (
        ("tool", None, "mould-14", "it waits 60 min for mould-14"),
        "mould-14",
    )
    assert one_after_another("test", machine) == (
        ("people", None, "analysts", "it waits 60 min for analysts"),
        "analysts",
    )


def test_a_tool_is_not_to_blame_while_the_only_machine_is_busy_too():
    cause = ("queue", "left", None, "it waits 60 min in the queue at left")
    assert one_after_another("press-left", "left") == (cause, "left")


def test_people_who_are_needed_at_first_are_free_afterwards():
    orders = {"A": {"product": "burn"}, "B": {"product": "test", "due": 65}}
    cause, _ = explained(orders, [row("A", "burn", "furnace", 0), row("B", "test", "left", 15)])
    assert cause[-1] == "it waits 10 min for analysts"


def test_an_order_waits_for_the_crew_of_its_setup():
    problem, schedule = planned(
        {"A": {"product": "white", "due": 100}}, [row("A", "plain", "left", 70, setup_start=40)]
    )
    problem = replace(problem, holds=(Hold("cleaners", 1, ZERO, ZERO + 40 * 60),))
    assert diagnosed(problem, schedule) == "it waits 40 min for cleaners"


def test_nights_without_a_crew_count_after_any_queue():
    orders = {"A": {"product": "test"}, "B": {"product": "test", "release": 170, "due": 240}}
    cause, _ = explained(orders, [row("A", "test", "left", 130), row("B", "test", "right", 190, 24 * 60 + 10)])
    assert cause[-1] == "it waits 20 min for analysts"


MAINTENANCE, ABSENCE = {"machine": "left", "open": False}, {"resource": "analysts", "count": 0}


@pytest.mark.parametrize(
    ("order", "run", "exception", "cause"),
    [
        (
            {"product": "test", "release": 200, "due": 300},
            ("left", 200, 24 * 60 + 20),
            None,
            ("people", None, "analysts", "the shifts of analysts make it 19.3 h late even in an empty shop"),
        ),
        (
            {"product": "burn", "release": 300, "due": 400},
            ("furnace", 24 * 60),
            None,
            ("people", None, "analysts", "the shifts of analysts make it 18.3 h late even in an empty shop"),
        ),
        (
            {"product": "test", "due": 100},
            ("left", 0, 110),
            (ABSENCE, 30, 80),
            (
                *("people", None, "analysts"),
                "an absence among analysts makes it 10 min late even in an empty shop; "
                "besides, it waits 50 min for analysts",
            ),
        ),
        (
            {"product": "burn", "due": 100},
            ("furnace", 70),
            ({"machine": "furnace", "open": False}, 50, 70),
            ("maintenance", "furnace", None, "maintenance of furnace makes it 30 min late even in an empty shop"),
        ),
        (
            {"product": "plain", "due": 100},
            ("left", 10, 115),
            (MAINTENANCE, 20, 65),
            ("maintenance", "left", None, "it loses 45 min to maintenance of left"),
        ),
        (
            {"product": "test", "due": 120},
            ("left", 20, 130),
            (ABSENCE, 30, 80),
            ("people", None, "analysts", "it waits 50 min for analysts"),
        ),
        (
            {"product": "test", "due": 120},
            ("left", 70),
            (ABSENCE, 0, 50),
            ("people", None, "analysts", "it waits 50 min for analysts"),
        ),
    ],
)
def test_shifts_absences_and_maintenance_are_named(order, run, exception, cause):
    assert explained({"A": order}, [row("A", order["product"], *run)], exception)[0] == cause


def test_a_least_wait_is_the_cause_only_where_it_leaves_too_little_time():
    rows = [row("A", "plain", "left", 0), row("A", "bake", "furnace", 95)]
    text = "its least waits add 30 min to 2.0 h of work, and its due date allows 2.3 h"
    assert explained({"A": {"product": "bread", "due": 140}}, rows)[0] == ("wait", None, None, text)
    assert explained({"A": {"product": "bread", "due": 150}}, rows)[0][-1] == "it waits 5 min in the queue at furnace"
    assert explained({"A": {"product": "bread", "due": 110}}, rows)[0][0] == "due_date"


def test_work_that_is_held_back_for_a_longest_wait_queues_at_the_later_machine():
    orders = {name: {"product": "bake"} for name in "ABC"} | {"D": {"product": "bread", "due": 200}}
    rows = [row(name, "bake", "furnace", 60 * number) for number, name in enumerate("ABCD")]
    cause = ("queue", "furnace", None, "it waits 90 min in the queue at furnace")
    assert explained(orders, [*rows, row("D", "plain", "left", 80)]) == (cause, "furnace")


def test_an_order_waits_for_another():
    orders = {"A": {"product": "plain"}, "B": {"product": "plain", "due": 70, "waits_for": "A"}}
    cause, _ = explained(orders, [row("A", "plain", "left", 0), row("B", "plain", "right", 65)])
    assert cause == ("other_order", None, None, "it waits 60 min for order A")


def test_with_no_late_order_the_bottleneck_has_the_most_work():
    assert one_after_another("press", "right", due=500) == (None, "mould-14")
    assert one_after_another("press", "left", due=500) == (None, "left")


def diagnosed(problem, schedule, **past):
    jobs = {job.order: job for job in problem.jobs}
    history = ShopHistory(
        problem.shop, jobs, {name: job.release for name, job in jobs.items()}, problem=problem, **past
    )
    return explain_lateness(schedule.model_dump(), history)["A"].cause.text


def test_the_floor_s_past_and_what_it_still_holds_count():
    problem, schedule = planned({"A": {"product": "press", "release": -50, "due": 20}}, [row("A", "press", "left", 30)])
    assert diagnosed(problem, schedule) == "it waits 80 min in the queue at left"
    problem = replace(problem, holds=(Hold("mould-14", 1, ZERO, ZERO + 30 * 60),))
    past_work = iter([(Run("right", ZERO - 3600, ZERO), (Use("mould-14", 1),))])
    assert diagnosed(problem, schedule, past_work=past_work) == "it waits 80 min for mould-14"


def test_an_order_that_is_closed_by_now_can_be_the_cause():
    problem, schedule = planned({"A": {"product": "plain", "release": -50, "due": 20}}, [row("A", "plain", "left", 0)])
    problem = replace(problem, jobs=(replace(problem.jobs[0], waits_for=("Z",)),))
    assert diagnosed(problem, schedule, order_ends={"Z": ZERO - 300}) == "it waits 45 min for order Z"


def test_finished_work_that_paused_for_its_crew_has_not_overrun():
    problem, schedule = planned(
        {"A": {"product": "test", "release": -5000, "due": -100}}, [row("A", "test", "left", 0)]
    )
    friday = ZERO - 3 * 86400 + 210 * 60
    done = {"A": {Step("test"): Run("left", friday, ZERO + 1800)}}
    assert "in the queue" in diagnosed(problem, schedule.model_copy(update={"operations": []}), done=done)


def test_a_job_s_cause_follows_a_change_of_hours():
    order, rows = {"A": {"product": "burn", "due": 100}}, [row("A", "burn", "furnace", 70)]
    problem, schedule = planned(order, rows, ({"machine": "furnace", "open": False}, 50, 70))
    assert diagnosed(problem, schedule).startswith("maintenance of furnace")
    restored = replace(problem, shop=problem.shop.with_exceptions({}))
    assert diagnosed(restored, schedule) == "it waits 70 min in the queue at furnace"
