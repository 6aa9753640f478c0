"""A shop or an order that can never work is refused, with the place and the cause."""

import copy
import json
from functools import reduce
from operator import getitem

import pytest

from aco_core import InputError, load_problem
from tests.support.helpers import START, WORKDAYS

SHOP = {
    "name": "dairy",
    "calendars": {
        "day": {"weekly": [{"days": WORKDAYS, "from": "07:00", "to": "15:00"}]},
        "night": {"weekly": [{"days": WORKDAYS, "from": "22:00", "to": "06:00"}]},
    },
    "resources": {"fillers": {"shifts": {"day": 2}}, "watch": {"shifts": {"night": 1}}, "mould": {"kind": "tool"}},
    "exceptions": {"service": {"machine": "tank", "from": "2027-03-11T10:00", "to": "2027-03-11T14:00", "open": False}},
    "setups": {"wash": {"default": 30, "needs": ["fillers"]}},
    "machines": {"tank": {"volume": 100, "off_shift": "run"}, "filler": {"calendar": "day", "setups": "wash"}},
    "processes": {
        "ferment": {"needs": [{"resource": "watch", "first": 10}], "machines": {"tank": {"duration": 240}}},
        "fill": {
            "after": ["ferment"],
            "wait": {"ferment": {"min": 60, "max": 720}},
            "needs": ["fillers", "mould"],
            "machines": {"filler": {"rate": 1}},
        },
    },
    "products": {"cup": {"size": 0.5, "processes": ["ferment", "fill"]}, "refill": {"route": ["fill", "fill"]}},
}
DATES = {"from": "2027-03-11T10:00", "to": "2027-03-11T14:00"}


def load(folder, changes, orders=({},)):
    """`changes` are by dotted path in the shop."""
    shop = copy.deepcopy(SHOP)
    for path, value in changes.items():
        *parents, key = path.split(".")
        reduce(getitem, parents, shop)[key] = value
    (folder / "shop.json").write_text(json.dumps(shop))
    rows = [{"order": name, "product": "cup"} | order for name, order in zip("ABC", orders, strict=False)]
    return load_problem(folder / "shop.json", rows, START)


def refusal(*arguments):
    with pytest.raises(InputError) as error:
        load(*arguments)
    (fault,) = error.value.faults
    return fault


def test_the_unchanged_shop_is_accepted(tmp_path):
    assert len(load(tmp_path, {}, [{"quantity": 200}, {"waits_for": "A"}]).jobs) == 2


@pytest.mark.parametrize(
    ("path", "value", "place", "cause"),
    [
        ("processes.fill.needs", ["watch"], "processes.fill.needs", "'watch' is never on shift while filler is open"),
        ("setups.wash.needs", ["watch"], "setups.wash.needs", "'watch' is never on shift while filler is open"),
        (
            "processes.fill.needs",
            [{"resource": "fillers", "count": 3}],
            "processes.fill.needs",
            "needs 3 of fillers, and there are at most 2",
        ),
        ("processes.fill.needs", ["mould", "mould"], "processes.fill.needs", "needs mould and mould at once"),
        ("processes.fill.needs", ["fillers"] * 3, "processes.fill.needs", "never enough of them all"),
        (
            "processes.ferment.needs",
            [{"resource": name, "first": 5} for name in ("fillers", "watch")],
            "processes.ferment.needs",
            "on tank it needs fillers and watch at once",
        ),
        (
            "processes.ferment.needs",
            ["watch"],
            "processes.ferment.needs",
            "tank has off_shift: run, so it cannot need watch throughout; say with first",
        ),
        (
            "products.refill.route",
            [{"process": "fill", "needs": ["watch"]}],
            "products.refill.route",
            "never on shift while filler is open",
        ),
        ("processes.fill.needs", [{"resource": "mould", "first": 5}], "processes.fill.needs", "mould is a tool"),
        ("setups.wash.needs", [{"resource": "fillers", "first": 5}], "setups.wash.needs", "for all of its time"),
        ("resources.mould.shifts", {"day": 1}, "resources.mould", "a tool has no shifts"),
        ("resources.watch.count", 1, "resources.watch", "a count or shifts, not both"),
        ("resources.watch.shifts", {"nigth": 1}, "resources.watch.shifts", "unknown calendar 'nigth'"),
        ("processes.fill.needs", ["filers"], "processes.fill.needs", "unknown resource 'filers'"),
        ("processes.fill.machines.filler.needs", ["x"], "processes.fill.machines.filler.needs", "unknown resource 'x'"),
        ("setups.wash.needs", ["x"], "setups.wash.needs", "unknown resource 'x'"),
        ("processes.fill.wait", {"x": {"min": 1}}, "processes.fill.wait", "unknown process 'x'"),
        (
            "processes.fill.wait.ferment.min",
            721,
            "processes.fill.wait.ferment",
            "the least wait, 721, is above the longest, 720",
        ),
        ("processes.fill.after", [], "processes.fill.wait.ferment", "ferment does not come before fill"),
        ("products.refill.route", [{"process": "fill", "wait": {"min": 1}}], "products.refill.route", "no step before"),
        (
            "products.cup.split",
            {"max_lots": 2},
            "products.cup.split",
            "cannot be joined with the longest wait before fill",
        ),
        ("machines.tank.volume", 0, "machines.tank.volume", "0"),
        ("exceptions.service.to", "2027-03-11T10:00", "exceptions.service.to", "must come after from"),
        ("exceptions.service.to", "2040-01-01", "exceptions.service.to", "more than 10 years after from"),
        ("exceptions.service.from", 90, "exceptions.service.from", "must be a date or a time"),
        ("exceptions.service.machine", "tnak", "exceptions.service.machine", "unknown machine 'tnak'"),
        ("exceptions.service.calendar", "day", "exceptions.service", "exactly one of calendar, machine and resource"),
        ("exceptions.service", DATES | {"open": True}, "exceptions.service", "exactly one of"),
        ("exceptions.service", DATES | {"machine": "tank"}, "exceptions.service", "give open (true or false)"),
        ("exceptions.service", DATES | {"resource": "watch", "open": False}, "exceptions.service", "give count"),
        (
            "exceptions.service",
            DATES | {"resource": "x", "count": 0},
            "exceptions.service.resource",
            "unknown resource",
        ),
        (
            "exceptions.service",
            DATES | {"calendar": "x", "open": True},
            "exceptions.service.calendar",
            "unknown calendar",
        ),
    ],
)
def test_a_shop_that_can_never_work_is_refused(tmp_path, path, value, place, cause):
    before, found, after = refusal(tmp_path, {path: value}).partition(place)
    assert "shop.json" in before and found and cause in after


def test_a_crew_that_is_never_on_shift_is_no_fault_where_another_will_do(tmp_path):
    problem = load(tmp_path, {"processes.fill.needs": [{"resource": ["watch", "fillers"]}]})
    (staffing,) = problem.shop.staffings.of("filler", problem.jobs[0].operations[1].needs["filler"])
    assert [use.resource for use in staffing] == ["fillers"]


@pytest.mark.parametrize(
    ("changes", "orders", "cause"),
    [
        ({}, [{"quantity": 201}], "ferment takes a volume of 100.5 and fits no machine: the largest, tank, holds 100"),
        (
            {"processes.fill.wait": {}, "products.cup.split": {"max_lots": 2}},
            [{"quantity": 401}],
            "it would need 3 lots, which its split does not allow",
        ),
        (
            {"machines.filler.off_shift": "avoid"},
            [{"product": "refill", "quantity": 481}],
            "fits no shift: the machine and its people are there for at most 480 minutes",
        ),
        ({}, [{"waits_for": "B"}, {"waits_for": "A"}], "a circle: "),
        ({}, [{"waits_for": "A"}], "a circle: A waits for A"),
        ({}, [{"waits_for": "Z"}], "'Z'"),
        ({}, [{"route": ["ferment", "x"]}], "unknown process 'x'"),
        ({}, [{"route": [{"process": "x", "machines": {"y": {"duration": 1}}}]}], "unknown machine 'y'"),
        ({}, [{"route": [{"process": "fill", "needs": ["watch"]}]}], "never on shift while filler is open"),
    ],
)
def test_an_order_that_can_never_be_made_is_refused(tmp_path, changes, orders, cause):
    place, _, rest = refusal(tmp_path, changes, orders).partition(": ")
    assert "1" in place and cause in rest
