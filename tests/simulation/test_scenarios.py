"""A scenario's default load, and its absences."""

import pytest

from aco_core import InputError
from aco_core.examples import ShopFiles
from aco_core.files.formats.documents import Document
from aco_core.model.shop import Shop
from simulator.demand import DEFAULT_LOAD, Demand
from simulator.scenario import Scenario, read_scenario

EVERY_DAY = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def four_benches(needs=(), **machine):
    """An order takes an hour on any of them."""
    return Shop.model_validate(
        {
            "name": "benches",
            "calendars": {"day": {"weekly": [{"days": EVERY_DAY, "from": "06:00", "to": "18:00"}]}},
            "resources": {"pair": {"count": 2}, "one": {}, "days": {"shifts": {"day": 8}}, "jig": {"kind": "tool"}},
            "setups": {"wash": {"time": {"f": {"f": 45}}, "needs": ["one"]}},
            "machines": dict.fromkeys("abcd", machine),
            "processes": {"work": {"needs": needs, "machines": {name: {"duration": 60} for name in "abcd"}}},
            "products": {"thing": {"family": "f", "size": 5, "processes": ["work"]}},
        }
    )


@pytest.mark.parametrize(
    ("needs", "machine", "minutes"),
    [
        ([], {}, 15),
        (["pair"], {}, 30),
        ([{"resource": "pair", "count": 2}], {}, 60),
        ([{"resource": ["pair", "one"]}], {}, 20),
        ([{"resource": "one", "first": 25}], {}, 25),
        (["days"], {}, 30),
        (["jig"], {}, 60),
        (["jig"], {"setups": "wash"}, 105),
        ([], {"setups": "wash"}, 45),
        ([], {"volume": 16}, 5),
        (["one"], {"volume": 16, "capacity": 2}, 30),
    ],
)
def test_the_default_arrivals_load_whatever_is_scarcest(needs, machine, minutes):
    assert Demand(four_benches(needs, **machine), Scenario(), 1).gap == pytest.approx(60 * minutes / DEFAULT_LOAD)


@pytest.mark.parametrize(
    ("absence", "message"),
    [
        ({"resource": "pear", "every": 9, "duration": 1}, r"absences\[0\].resource: .* did you mean 'pair'"),
        ({"resource": "pair", "every": 9}, "needs either from and to, or every and duration"),
        ({"resource": "pair", "shift": "day", "every": 9, "duration": 1}, "shift: pair has no shifts"),
        ({"resource": "days", "shift": "night", "every": 9, "duration": 1}, "unknown shift 'night'"),
        ({"resource": "pair", "from": "2027-03-10", "to": "2027-03-09"}, "to: must come after from"),
        ({"resource": "pair", "from": "2026-03-09", "to": "2026-03-09"}, "after the scenario's start"),
    ],
)
def test_a_bad_absence_is_refused(absence, message):
    with pytest.raises(InputError, match=message):
        Document("plan.yaml", {"absences": [absence]}).as_model(Scenario, four_benches())


@pytest.mark.parametrize("example", ["lab-staffed", "moulding", "dairy"])
def test_an_examples_dated_exceptions_lie_in_its_first_week(example):
    files = ShopFiles.named(example)
    shop = files.shop()
    start = Demand(shop, read_scenario(files, shop), 1).start
    intervals = [exception.interval(shop.zone) for exception in shop.exceptions.values()]
    assert intervals and all(start <= since < until <= start + 7 * 86_400 for since, until in intervals)
