"""The checker's rules for people, tools, dated hours, waits and volumes: each refuses a schedule that breaks it."""

from dataclasses import replace

import pytest

from aco_core import Schedule, check
from aco_core.checker import check_and_measure
from aco_core.model.orders import Run, Step
from aco_core.model.resources import Hold, Use
from tests.support.helpers import START, WORKDAYS, ZERO, minute, problem_of

# The plan starts at 09:00 on the shop's clock. The early shift ends at minute 120, and the late one lasts from 180.
SHOP = {
    "name": "plant",
    "timezone": "Europe/Berlin",
    "calendars": {
        "early": {"weekly": [{"days": WORKDAYS, "from": "07:00", "to": "11:00"}]},
        "late": {"weekly": [{"days": WORKDAYS, "from": "12:00", "to": "20:00"}]},
    },
    "resources": {
        "analysts": {"shifts": {"early": 2, "late": 1}},
        "chemist": {},
        "cleaners": {"shifts": {"early": 1, "late": 1}},
        "mould": {"kind": "tool"},
        "hoist": {"kind": "tool"},
    },
    "setups": {"wash": {"default": 20, "needs": ["cleaners", "hoist"]}},
    "machines": {
        **{name: {} for name in ("bench-1", "bench-2", "bench-3", "filler")},
        "scale": {"off_shift": "avoid"},
        "furnace": {"off_shift": "run", "capacity": 2},
        "press-1": {"setups": "wash", "initial_family": "red"},
        "press-2": {"setups": "wash", "initial_family": "red"},
        "tank": {"volume": 100},
    },
    "processes": {
        "test": {
            "needs": [{"resource": ["analysts", "chemist"]}],
            "machines": {name: {"duration": 60} for name in ("bench-1", "bench-2", "bench-3", "scale")},
        },
        "burn": {
            "needs": [{"resource": ["analysts", "chemist"], "first": 10}],
            "machines": {"furnace": {"duration": 90}},
        },
        "press": {"needs": ["mould"], "machines": {"press-1": {"duration": 30}, "press-2": {"duration": 30}}},
        "stamp": {"machines": {"press-2": {"duration": 30}}},
        "ferment": {"machines": {"tank": {"duration": 30}}},
        "fill": {
            "after": ["ferment"],
            "wait": {"ferment": {"min": 10, "max": 30}},
            "machines": {"filler": {"duration": 10}},
        },
    },
    "products": {
        "test": {"processes": ["test"]},
        "ash": {"processes": ["burn"]},
        "red": {"family": "red", "processes": ["press"]},
        "white": {"family": "white", "processes": ["press"]},
        "lid": {"family": "white", "processes": ["stamp"]},
        "cup": {"size": 0.5, "processes": ["ferment", "fill"]},
        "milk": {"processes": ["ferment"], "split": {"max_lots": 2}},
    },
}
ORDERS = {
    **{name: {"product": "test"} for name in ("T1", "T2", "T3")},
    **{name: {"product": "ash"} for name in ("A1", "A2")},
    "R": {"product": "red"},
    "W": {"product": "white"},
    "L": {"product": "lid"},
    "C": {"product": "cup", "quantity": 120},
    "M": {"product": "milk", "quantity": 150},
    "after-C": {"product": "milk", "quantity": 20, "waits_for": "C"},
    "special": {
        "route": [
            {
                "process": "saw",
                "machines": {"bench-3": {"duration": 5}},
                "needs": [{"resource": "analysts", "count": 2}],
            },
            {"process": "glue", "machines": {"bench-3": {"duration": 5}}, "wait": {"min": 15}},
        ]
    },
}
WASH = ["cleaners", "hoist"]
GOOD = {
    "T1 test": {"machine": "bench-1", "start": 0, "end": 60, "work": ["analysts"]},
    "T2 test": {"machine": "bench-2", "start": 90, "end": 210, "work": ["analysts"]},
    "T3 test": {"machine": "scale", "start": 0, "end": 60, "work": ["chemist"]},
    "A1 burn": {"machine": "furnace", "start": 50, "end": 140, "work": ["analysts"]},
    "A2 burn": {"machine": "furnace", "start": 50, "end": 140, "work": ["analysts"]},
    "R press": {"machine": "press-2", "start": 0, "end": 30, "work": ["mould"]},
    "W press": {"machine": "press-1", "setup_start": 30, "start": 70, "end": 100, "work": ["mould"], "setup": WASH},
    "L stamp": {"machine": "press-2", "setup_start": 110, "start": 190, "end": 220, "setup": WASH},
    "C ferment": {"machine": "tank", "start": 0, "end": 30},
    "C fill": {"machine": "filler", "start": 40, "end": 50},
    "M ferment": {"machine": "tank", "start": 50, "end": 80, "quantity": 80},
    "M ferment 2": {"machine": "tank", "start": 80, "end": 110, "quantity": 70, "lot": 2},
    "after-C ferment": {"machine": "tank", "start": 50, "end": 80},
    "special saw": {"machine": "bench-3", "start": 60, "end": 65, "work": ["analysts"], "count": 2},
    "special glue": {"machine": "bench-3", "start": 80, "end": 85},
}


def schedule_of(changes):
    rows = []
    for name, usual in GOOD.items():
        if changes.get(name, {}) is not None:
            row = usual | changes.get(name, {})
            times = {key: minute(row[key]) for key in ("setup_start", "start", "end") if key in row}
            resources = [
                {"resource": resource, "count": row.get("count", 1), "during": during}
                for during in ("work", "setup")
                for resource in row.get(during, [])
            ]
            order, process, *_ = name.split()
            rows.append(row | times | {"order": order, "process": process, "resources": resources})
    return Schedule(shop="plant", start=START, operations=rows)


def plant(*exceptions, **changed_orders):
    dated = {
        f"e{number}": subject | {"from": minute(since), "to": minute(until)}
        for number, (since, until, subject) in enumerate(exceptions)
    }
    orders = [{"order": name} | order | changed_orders.get(name, {}) for name, order in ORDERS.items()]
    return problem_of(SHOP | {"exceptions": dated}, orders)


def faults(changes, problem=None):
    return check(problem or plant(), schedule_of(changes)).faults


def at(start, end, **more):
    return {"start": start, "end": end, **more}


def with_operation(problem, order, process, **changes):
    """The problem with one operation changed, or with it finished at the minute `finished`."""
    (job,), step = [job for job in problem.jobs if job.order == order], Step(process)
    if "finished" in changes:
        operations = tuple(operation for operation in job.operations if operation.step != step)
        changed = replace(job, operations=operations, finished={step: ZERO + 60 * changes["finished"]})
    else:
        operations = tuple(replace(op, **changes) if op.step == step else op for op in job.operations)
        changed = replace(job, operations=operations)
    return replace(problem, jobs=tuple(changed if other is job else other for other in problem.jobs))


def running(problem, order, process, machine, start, end, *staffing):
    run = Run(machine, ZERO + 60 * start, ZERO + 60 * end)
    return with_operation(problem, order, process, run=run, staffing=staffing)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"T1 test": at(120, 180, work=["chemist"])},
        {"C fill": at(60, 70), "after-C ferment": at(110, 140)},
        {"L stamp": at(70, 100, setup_start=50)},  # the other setup is done by then, though its run has not started
    ],
)
def test_a_schedule_that_keeps_every_rule_is_accepted(changes):
    assert faults(changes) == []


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"T1 test": {"work": []}}, "T1 test on bench-1: needs 1 of analysts or chemist, but its resources name none"),
        ({"T1 test": {"work": ["cleaners"]}}, "but its resources name 1 of cleaners"),
        ({"T1 test": {"work": ["nobody"]}}, "but its resources name 1 of nobody"),
        ({"C fill": {"work": ["chemist"]}}, "needs no people or tools, but its resources name 1 of chemist"),
        ({"special saw": {"count": 1}}, "needs 2 of analysts, but its resources name 1 of analysts"),
        ({"A2 burn": {"work": ["chemist"]}}, "the members of its batch do not have the same people and tools"),
        (
            {"W press": {"setup": WASH[::-1]}},
            "its setup needs 1 of cleaners, 1 of hoist, but its resources name 1 of h",
        ),
        ({"W press": {"setup": []}}, "W press on press-1: its setup needs 1 of cleaners"),
        (
            {"T3 test": {"work": ["analysts"]}},
            "analysts: too few from 2027-03-08 09:50 to 2027-03-08 10:00; it begins with 3 in use and 2 there, "
            "for T1 test on bench-1, T3 test on scale, A1 burn on furnace",
        ),
        ({"T1 test": {"work": ["chemist"]}}, "chemist: too few from 2027-03-08 09:00 to 2027-03-08 10:00"),
        ({"T1 test": at(180, 240)}, "analysts: too few from 2027-03-08 12:00 to 2027-03-08 12:30"),
        ({"special saw": at(59, 64)}, "analysts: too few from 2027-03-08 09:59 to 2027-03-08 10:00"),
        ({"T2 test": at(150, 240)}, "starts at 2027-03-08 11:30, when it needs 1 of analysts and 0 are there"),
        ({"T2 test": at(90, 150)}, "takes 60 minutes, but is given 30 minutes with analysts on shift"),
        (
            {"T3 test": at(70, 130, work=["analysts"])},
            "cannot pause, but still runs at 2027-03-08 11:00, when it needs 1 of analysts and 0 are there",
        ),
        (
            {"A1 burn": at(115, 205), "A2 burn": at(115, 205)},
            "analysts: too few from 2027-03-08 11:00 to 2027-03-08 11:05; it begins with 1 in use and 0 there",
        ),
        ({"W press": {"setup_start": 29}}, "mould: too few from 2027-03-08 09:29 to 2027-03-08 09:30"),
        ({"L stamp": at(189, 219)}, "with cleaners on shift, 19 minutes of it can be done by 2027-03-08 12:09"),
        ({"C fill": at(39, 49)}, "at 2027-03-08 09:39, 9 minutes after ferment ends, but the least wait is 10 minutes"),
        (
            {"C fill": at(61, 71), "after-C ferment": at(110, 140)},
            "31 minutes after ferment ends, but the longest wait is 30 minutes",
        ),
        ({"special glue": at(79, 84)}, "14 minutes after saw ends, but the least wait is 15 minutes"),
        ({"special glue": {"machine": "bench-1"}}, "special glue on bench-1: the machine cannot do this operation"),
        (
            {"M ferment": {"quantity": 81}, "M ferment 2": {"quantity": 69}},
            "its batch at 2027-03-08 09:50 takes a volume of 101, and the machine holds 100",
        ),
        (
            {"M ferment": None, "M ferment 2": {"quantity": 150}},
            "its run at 2027-03-08 10:20 takes a volume of 150, and the machine holds 100",
        ),
        (
            {"C fill": at(41, 51)},
            "starts at 2027-03-08 09:50, but waits for order C, which is done at 2027-03-08 09:51",
        ),
    ],
)
def test_one_broken_rule_gives_one_fault(changes, fault):
    (found,) = faults(changes)
    assert fault in found


def test_a_setup_takes_its_crew_and_its_tool():
    cleaners, hoist = faults({"L stamp": at(70, 100, setup_start=49)})
    assert cleaners.startswith("cleaners: too few from 2027-03-08 09:49 to 2027-03-08 09:50")
    assert hoist.endswith("for the setup for W press on press-1, the setup for L stamp on press-2")


@pytest.mark.parametrize(("resource", "count"), [("analysts", 0), ("cleaners", 0), ("hoist", 1)])
def test_people_are_free_while_work_pauses_but_a_tool_is_not(resource, count):
    problem = replace(plant(), holds=(Hold(resource, 1, ZERO + 120 * 60, ZERO + 180 * 60),))
    assert len(faults({}, problem)) == count


def closed(machine):
    return {"machine": machine, "open": False}


@pytest.mark.parametrize(
    ("exceptions", "fault"),
    [
        ([(70, 80, closed("furnace"))], "maintenance from 2027-03-08 10:10 to 2027-03-08 10:20"),
        ([(59, 70, closed("scale"))], "T3 test on scale: runs into the machine's maintenance"),
        ([(10, 20, closed("bench-1"))], "takes 60 minutes, but is given 50 minutes"),
        ([(35, 56, closed("press-1"))], "leaves no room for its setup of 20 minutes"),
        ([(0, 30, closed("tank")), (0, 30, {"machine": "tank", "open": True})], "starts while the machine is closed"),
        ([(10, 20, {"calendar": "early", "open": False})], "is given 50 minutes with analysts on shift"),
        ([(120, 130, {"calendar": "late", "open": True})], "is given 70 minutes with analysts on shift"),
        ([(50, 60, {"resource": "analysts", "count": count}) for count in (1, 5)], "2 in use and 1 there"),
        ([(10, 20, {"resource": "mould", "count": 0})], "mould: too few from 2027-03-08 09:10"),
    ],
)
def test_a_dated_exception_changes_what_is_allowed(exceptions, fault):
    assert fault in "\n".join(faults({}, plant(*exceptions)))


def test_work_pauses_for_maintenance_and_extra_people_can_be_used():
    assert faults({"T1 test": at(210, 280)}, plant((220, 230, closed("bench-1")))) == []
    assert faults({"T3 test": {"work": ["analysts"]}}, plant((50, 60, {"resource": "analysts", "count": 3}))) == []


def test_output_is_even_over_the_machine_s_hours_outside_its_maintenance():
    problem = plant((220, 230, closed("bench-1")), T1={"due": 225})
    assert check(problem, schedule_of({"T1 test": at(210, 280)})).kpis["late_quantity"] == pytest.approx(50 / 60)


def test_running_work_keeps_what_it_holds():
    problem = running(plant(), "R", "press", "press-2", -5, 31, Use("mould", 1))
    (fault,) = faults({"R press": at(-5, 31)}, problem)
    assert fault.endswith("for R press on press-2 (running), W press on press-1")


def test_a_running_batch_holds_its_people_once_and_only_at_first():
    problem, changes = plant(), {}
    for order in ("A1", "A2"):
        problem = running(problem, order, "burn", "furnace", -5, 85, Use("analysts", 1, 600))
        changes[f"{order} burn"] = at(-5, 85)
    assert faults(changes, problem) == []


def test_what_running_work_alone_overuses_is_no_fault_of_the_plan():
    def overused_until(end):
        problem = running(plant(), "T1", "test", "bench-1", 0, end, Use("analysts", 2))
        problem = running(problem, "T3", "test", "scale", 0, end, Use("analysts", 1))
        return faults({"T1 test": at(0, end), "T3 test": at(0, end)}, problem)

    assert overused_until(50) == []
    (fault,) = overused_until(51)
    assert fault.startswith("analysts: too few from 2027-03-08 09:50 to 2027-03-08 09:51")


@pytest.mark.parametrize(
    ("ended", "limits"), [(-1, []), (-11, ["the longest wait"]), (0, []), (11, ["the least wait"])]
)
def test_waits_count_from_finished_and_from_running_steps(ended, limits):
    fill = {"C fill": at(20, 30)}
    if ended <= 0:
        found = faults(fill | {"C ferment": None}, with_operation(plant(), "C", "ferment", finished=ended))
    else:
        found = faults(fill | {"C ferment": at(-9, ended)}, running(plant(), "C", "ferment", "tank", -9, ended))
    assert [fault.partition(", but ")[2].partition(" is ")[0] for fault in found] == limits


def test_work_that_has_started_breaks_no_wait():
    problem = running(with_operation(plant(), "C", "ferment", finished=-90), "C", "fill", "filler", -1, 9)
    assert faults({"C ferment": None, "C fill": at(-1, 9)}, problem) == []


def test_an_order_that_is_not_in_the_problem_counts_as_done():
    problem = plant()
    problem = replace(problem, jobs=tuple(job for job in problem.jobs if job.order != "C"))
    assert faults({"C ferment": None, "C fill": None, "after-C ferment": at(0, 30)}, problem) == []


def test_a_schedule_that_names_unknown_people_can_still_be_measured():
    verdict = check_and_measure(plant(T1={"due": 30}), schedule_of({"T1 test": {"work": ["nobody"]}}))
    assert (len(verdict.faults), verdict.kpis["late_quantity"]) == (1, 0.5)
