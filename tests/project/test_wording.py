"""Commands and reports say times as people do, and say when a flag does nothing."""

import json
from datetime import UTC, datetime
from pathlib import Path

import pytest

from aco_core.model.shop import Shop
from tests.support.helpers import WORKSHOP
from tests.support.in_process import run_here
from tests.support.order_cells import SHOP
from ui.text import due_day_and_time, due_in_grid, short_due

BERLIN = SHOP | {"timezone": "Europe/Berlin"}


def test_lateness_and_a_day_s_end_are_worded_for_people_only(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop.json").write_text(json.dumps(BERLIN))
    Path("orders.csv").write_text("order,product,quantity,due\nA,plank,3000,2027-03-09\n")
    command = ("solve", "shop.json", "orders.csv", "--start", "2027-03-08T07:00", "--method", "edd")
    assert "Tue 2027-03-09 24:00  Wed 2027-03-10 09:00  9.0 h" in run_here(*command, "--out", "plan.html").stdout
    assert all(f">{text}<" in Path("plan.html").read_text("utf-8") for text in ("Tue 2027-03-09 24:00", "9.0 h"))
    plan = json.loads(run_here(*command, "--json").stdout)
    assert datetime.fromisoformat(plan["orders"][0]["due"]) == datetime(2027, 3, 9, 23, tzinfo=UTC)
    assert plan["kpis"]["tardiness"] == 540


@pytest.mark.parametrize(("hour", "shown", "in_grid"), [(23, "24:00", "09 23:59"), (22, "23:00", "09 23:00")])
def test_the_board_shows_a_due_date_on_the_day_that_it_ends(hour, shown, in_grid):
    shop, due = Shop.model_validate(BERLIN), datetime(2027, 3, 9, hour, tzinfo=UTC)
    assert due_day_and_time(shop, due) == f"Tue 09 Mar {shown}"
    assert short_due(shop, due, datetime(2027, 3, 8, 9, tzinfo=UTC)) == f"Tue {shown}"
    assert f"{due_in_grid(shop, due):%d %H:%M}" == in_grid


@pytest.mark.slow
@pytest.mark.parametrize("words", [("send", "order.arrived", "order=A"), ("quote",)], ids=lambda words: words[0])
def test_flags_for_reading_orders_are_said_to_have_no_effect_without_any(words, serve, embedded, tmp_path):
    (shop := tmp_path / "shop.json").write_text(json.dumps(WORKSHOP))
    with serve(WORKSHOP, embedded):
        assert not run_here("send", shop, "clock.tick", "--time", "2027-03-08T08:00Z", "--broker", embedded).stderr
        flags = ("--column", "due=", "--column", "order=Id", "--dates", "day-first", "--broker", embedded)
        done = run_here(words[0], shop, *words[1:], "product=plank", *flags)
    assert (done.returncode, done.stderr) == (0, "--column, --dates have no effect without a file of orders.\n")
