"""The checker accepts one good schedule, and refuses it once any single rule is broken."""

import pytest

from aco_core import Schedule, check
from aco_core.checker.hours import Hours, seconds_in
from aco_core.model.shop import Shop
from tests.support.helpers import START, WORKDAYS, ZERO, minute, problem_of, workshop

ORDERS = [
    {"order": "A", "product": "tile", "due": 60, "weight": 2},
    {"order": "B", "product": "tile", "release": 5, "due": 100},
    {"order": "C", "product": "tile", "skip": "cut"},
    {"order": "R", "product": "red", "quantity": 10, "due": 6},
    {"order": "W", "product": "white", "quantity": 5},
    {"order": "X", "product": "white+tile", "skip": "cut+paint"},
]
GOOD = {
    "A cut": {"machine": "saw-1", "start": 0, "end": 10},
    "B cut": {"machine": "saw-1", "start": 10, "end": 20},
    "A bake": {"machine": "oven", "start": 20, "end": 80},
    "B bake": {"machine": "oven", "start": 20, "end": 80},
    "C bake": {"machine": "oven", "start": 80, "end": 140},
    "X bake": {"machine": "oven", "start": 140, "end": 200},
    "R paint": {"machine": "booth", "start": 0, "end": 4, "quantity": 4},
    "R paint 2": {"machine": "booth", "start": 4, "end": 10, "quantity": 6, "lot": 2},
    "W paint": {"machine": "booth", "setup_start": 10, "start": 40, "end": 45},
}


def verdict(changes):
    shop = workshop(calendars={"day": {"weekly": [{"days": WORKDAYS, "from": "07:00", "to": "15:00"}]}})
    shop["machines"]["oven"] |= {"calendar": "day", "off_shift": "avoid"}
    rows = []
    for name in GOOD | changes:
        if changes.get(name, {}) is not None:
            row = GOOD.get(name, {}) | changes.get(name, {})
            times = {key: minute(row[key]) for key in ("setup_start", "start", "end") if row.get(key) is not None}
            rows.append(row | times | dict(zip(["order", "process"], name.split(), strict=False)))
    return check(problem_of(shop, ORDERS), Schedule(shop="workshop", start=START, operations=rows))


def test_the_kpis_of_a_valid_schedule_follow_their_definitions():
    assert verdict({}).kpis == {
        "makespan": 200,
        "span": 200,
        "weighted_tardiness": 2 * 20 + 4,
        "tardiness": 20 + 4,
        "earliness": 20,
        "flow_time": 80 + 75 + 140 + 10 + 45 + 200,
        "late_quantity": pytest.approx(2 * 20 / 60 + 4),
        "setup_time": 30,
        "setup_cost": 2.5,
        "late_orders": 2 + 1,
        "max_tardiness": 20,
    }


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"A cut": None}, "A cut: is missing"),
        ({"C cut": {"machine": "saw-2", "start": 0, "end": 20}}, "no order needs"),
        ({"A cut": {"machine": "lathe"}}, "no machine 'lathe'"),
        ({"A cut": {"machine": "booth"}}, "cannot do this operation"),
        ({"A cut": {"end": 9}}, "takes 10 minutes, but is given 9"),
        ({"A cut": {"start": -1, "end": 9}}, "before the plan's start"),
        ({"B cut": {"machine": "saw-2", "start": 0}}, "before the order's release"),
        ({"B cut": {"start": 9, "end": 19}}, "overlap"),
        ({"B cut": {"start": 11, "end": 21}}, "starts before cut ends"),
        ({"C bake": {"start": 20, "end": 80}}, "capacity is 2"),
        ({"X bake": {"start": 80, "end": 140}}, "mixes processes or families"),
        ({"B bake": {"start": 21, "end": 81}}, "overlap"),
        ({"X bake": {"start": 430, "end": 490}}, "while the machine is closed"),
        ({"X bake": {"start": 400, "end": 460}}, "runs into closed hours"),
        ({"W paint": {"setup_start": 11}}, "no room for its setup of 30 minutes"),
        ({"W paint": {"setup_start": None}}, "no room for its setup"),
        ({"W paint": {"setup_start": 9}}, "overlap"),
        ({"W paint": {"setup_start": 41}}, "setup begins after its start"),
        ({"A cut 2": {"machine": "saw-2", "start": 0, "end": 20, "lot": 2}}, "at most 1"),
        ({"R paint 2": {"lot": 1}}, "same number"),
        ({"R paint 2": {"quantity": 5, "end": 9}}, "makes 9 of the 10"),
        ({"R paint": {"quantity": 1, "end": 1}, "R paint 2": {"quantity": 9, "start": 1}}, "below the minimum"),
    ],
)
def test_a_broken_rule_is_named(changes, fault):
    assert fault in "\n".join(verdict(changes).faults)


@pytest.mark.parametrize(("off_shift", "hours"), [("pause", 39), ("run", 167), ("avoid", 167)])
def test_closed_hours_count_as_working_time_unless_work_pauses(off_shift, hours):
    data = workshop(calendars={"day": {"weekly": [{"days": WORKDAYS, "from": "07:00", "to": "15:00"}]}})
    data["machines"]["oven"] |= {"calendar": "day", "off_shift": off_shift}
    shop, until = Shop.model_validate(data), ZERO + 167 * 3600  # a week, less one hour of a shift
    assert seconds_in(Hours(shop).open("oven", (), ZERO, until)) == 39 * 3600
    assert seconds_in(Hours(shop).working("oven", (), ZERO, until)) == hours * 3600
