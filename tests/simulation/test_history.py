"""A plant's own past is played as it happened, and a scenario that is fitted to it is the one that made it."""

import json
from datetime import UTC, datetime

import pytest
import yaml

from aco_core import InputError
from aco_core.examples import ShopFiles
from aco_core.files.orders.options import ReadOptions
from aco_core.files.orders.table import read_order_table
from aco_core.model.shop import Shop
from services.journal.entries import Entry
from services.planning.policy import Policy
from simulator.direct import DirectLink
from simulator.floor import Floor
from simulator.history.fitting import fit_scenario
from simulator.history.from_journal import history_of_records
from simulator.history.from_orders import history_of_orders
from simulator.scenario import Scenario
from simulator.studies.study import Study
from tests.support.helpers import antfloor
from ui.reports.study import study_page

HOUR = 3600
PRESS = {
    "name": "press",
    "time_unit": "hour",
    "machines": {"press": {}, "saw": {}},
    "processes": {"form": {"machines": {"press": {"rate": 10}}}, "cut": {"machines": {"saw": {"rate": 10}}}},
    "products": {"lid": {"processes": ["form"]}, "plank": {"processes": ["cut"]}},
}
SHOP = Shop.model_validate(PRESS)
# The plant made A first, and so B was 16 hours late. C came on the second day, and is not finished yet.
PAST = """Order,Product,Qty,Release,Due,Actual hours,Completed
A,lid,100,2027-03-08T00:00,2027-03-10T00:00,20,2027-03-08T20:00
B,lid,50,2027-03-08T00:00,2027-03-08T08:00,4,2027-03-09T00:00
C,lid,10,2027-03-09T06:00,2027-03-09T06:30,1,
"""


@pytest.fixture
def files(tmp_path):
    (tmp_path / "shop.json").write_text(json.dumps(PRESS))
    (tmp_path / "past.csv").write_text(PAST)
    return tmp_path / "shop.json", tmp_path / "past.csv"


def history(rows, start=None, **columns):
    return history_of_orders(SHOP, read_order_table(SHOP, rows, ReadOptions(columns, past=True)), start)


def run(scenario, hours, seed=1):
    """The events of a floor under the earliest due date."""
    events = []
    floor = Floor(SHOP, Scenario.model_validate(scenario), seed, DirectLink(SHOP, Policy("edd")), events.append)
    floor.run(floor.start + hours * HOUR)
    return events


def as_history(events):
    times = [int(event.time.timestamp()) for event in events]
    return history_of_records(SHOP, (Entry(at, n, events[n], at) for n, at in enumerate(times)))


@pytest.mark.slow
def test_the_plant_stands_beside_the_policies_in_each_case(files, tmp_path):
    flags = ["--policy", "fifo", "--policy", "edd", "--set", "processes.form.machines.press.rate=10,2.5"]
    done = antfloor("evaluate", files[0], "--orders", files[1], *flags, "--workers", 1, "--out", tmp_path / "s.json")
    study = Study.model_validate_json((tmp_path / "s.json").read_text())
    assert (study.replications, study.backtest.plant["weighted_tardiness"]) == (1, 16)
    # On a press of a quarter the speed, B takes 16 hours and A 80. C is late in both cases, but does not count.
    assert [case.policies["edd"].metrics["weighted_tardiness"].mean for case in study.cases] == [0, 8 + 48]
    for text in (done.stdout, study_page(study)):
        assert "edd has 100% less weighted tardiness than the plant itself." in text
        assert "1 of the orders have no real finishing date" in text


@pytest.mark.parametrize(
    ("header", "cell", "columns"),
    [
        ("machine_hours", 15, {}),
        ("Actual time (min)", 900, {}),
        ("Run time", "15:00", {}),
        ("Zeit", 15, {"duration": "Zeit"}),
    ],
)
def test_a_true_duration_is_read_in_its_headers_unit(header, cell, columns):
    row = {"order": "A", "product": "lid", "quantity": 100, "Order date": "2027-03-08", "Finish date": "2027-03-09"}
    (past,) = history([row | {header: cell}], **columns).orders
    assert (past.pace, past.finished - past.arrival) == (1.5, 48 * HOUR)


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ({"actual hours": -1}, "row 1, column actual hours: must be a time from 0"),
        ({"finished": "soon"}, "row 1, column finished: must be a date"),
        ({"finished": "2027-03-01"}, "row 1, column finished: 2027-03-01 is before the order's arrival"),
        ({"machine hours": 1, "actual hours": 2}, "is the duration in the column"),
        ({"release": None}, "say with --start"),
    ],
)
def test_a_faulty_history_is_refused_with_its_place(cells, fault):
    with pytest.raises(InputError, match=fault):
        history([{"order": "A", "product": "lid", "release": "2027-03-08"} | cells])


def test_orders_come_on_their_dates_and_runs_count_their_pieces(files):
    past = history(files[1], datetime(2027, 3, 8, 1, tzinfo=UTC))
    events = run({"history": past, "reports": {"progress_every": 8}}, 40)
    seen = [
        ((event.time.timestamp() - past.start) / HOUR, event.type, event.data["order"], event.data.get("done"))
        for event in events
        if event.type in ("order.arrived", "operation.progressed", "operation.completed")
    ]
    assert seen == [
        (0, "order.arrived", "A", None),
        (0, "order.arrived", "B", None),
        (4, "operation.completed", "B", None),
        (8, "operation.progressed", "A", 20),
        (16, "operation.progressed", "A", 60),
        (24, "operation.completed", "A", None),
        (29, "order.arrived", "C", None),
        (30, "operation.completed", "C", None),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("example", ["dairy", "food"])
def test_progress_is_understood_among_batches_lots_scrap_and_stray_reports(example):
    files, events = ShopFiles.named(example), []
    reports = {"progress_every": 1800 / files.shop().unit, "late": 0.2, "repeated": 0.1, "missing": 0.1}
    data = files.scenario_document(None).data | {"reports": reports, "scrap": {"share": 0.2}, "speed": 0.8}
    link = DirectLink(files.shop(), Policy("edd"))  # it raises if an event is refused
    floor = Floor(files.shop(), Scenario.model_validate(data), 1, link, events.append)
    floor.run(floor.start + 12 * HOUR)
    assert any(event.type == "operation.progressed" for event in events)
    assert not link.state.totals.get("events_dropped")


def test_a_load_repeats_past_orders(files):
    events = run({"history": history(files[1]), "load": 2}, 1)
    assert [event.data["order"] for event in events if event.type == "order.arrived"] == ["A", "A (2)", "B", "B (2)"]


def test_a_journal_that_is_played_under_its_own_rule_ends_as_it_did():
    scenario = {"arrivals": {"every": 2}, "orders": {"quantity": [5, 20], "due": [5, 30]}, "noise": 0.4}
    first = as_history(run(scenario | {"cancellations": 0.1}, 60))
    again = {past.order.order: past for past in as_history(run({"history": first}, 60, seed=2)).orders}
    ends = {
        past.order.order: (past.finished, past.cancelled) for past in first.orders if past.finished or past.cancelled
    }
    assert len(ends) > 15 and ends == {name: (again[name].finished, again[name].cancelled) for name in ends}


def test_past_breakdowns_come_on_their_dates():
    first = as_history(run({"backlog": 1, "arrivals": {"every": 20}, "breakdowns": {"every": 10, "repair": 1}}, 40))
    again = as_history(run({"history": first}, 60, seed=2))
    assert first.breakdowns and set(again.breakdowns) == set(first.breakdowns)


@pytest.mark.slow
def test_fitting_recovers_a_known_scenario():
    known = {
        "arrivals": {"every": 2},
        "orders": {"products": {"lid": 3, "plank": 1}, "quantities": {"lid": [6, 14], "plank": 20}, "due": [10, 30]},
        "speed": {"processes": {"form": 0.8, "cut": 1.25}},
        "noise": 0.3,
        "breakdowns": {"every": 20, "repair": 0.5, "machines": ["saw"]},
    }
    saved = yaml.safe_dump(fit_scenario(SHOP, as_history(run(known, 1000))))
    fitted = Scenario.model_validate(yaml.safe_load(saved), context=SHOP)
    orders, breakdowns = fitted.orders, fitted.breakdowns
    assert fitted.arrivals.every == pytest.approx(2, rel=0.1)
    assert orders.products["lid"] / sum(orders.products.values()) == pytest.approx(0.75, abs=0.05)
    assert orders.quantities == {"lid": (6, 14), "plank": (20, 20)}
    assert orders.due == pytest.approx((10, 30), abs=1.5)
    assert fitted.speed.processes == pytest.approx({"form": 0.8, "cut": 1.25}, rel=0.08)
    assert fitted.noise == pytest.approx(0.3, rel=0.12)
    assert (breakdowns.every, breakdowns.repair) == pytest.approx((20, 0.5), rel=0.3)
    assert breakdowns.machines == ("saw",)


def test_a_spread_gives_each_process_a_speed_of_its_own():
    scenario = {
        "backlog": 12,
        "arrivals": {"every": 20},
        "orders": {"quantity": 10},
        "noise": 0,
        "speed": {"shop": 0.5, "spread": 0.2},
    }
    paces = {pace for past in as_history(run(scenario, 20)).orders for pace in past.paces.items()}
    assert len(paces) == len({pace for _, pace in paces}) == 2
    assert all(1 < pace < 4 for _, pace in paces)
