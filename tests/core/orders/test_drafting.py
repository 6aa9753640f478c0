"""`antfloor init --from` drafts a shop that plans the export which it came from."""

import csv
import io
import json
import shlex
from datetime import datetime
from pathlib import Path

import pytest
import yaml

from tests.support.in_process import run_here
from tests.support.shop_files import load_shop
from tests.support.spreadsheets import as_text

START = "2027-03-08T00:00"
OPERATIONS = """Order,Item,Qty,Op No,Work Center,Run Time (h),Status,Site
A,pin,10,20,Mill 1+Mill 2,2,Open,North
A,pin,10,10,Saw,1,Open,North
B,cog,20,10,Grinder,4,Done,North
B,cog,20,20,Saw,3,Open,North
C,nut,30,10,Lathe,5,Cancelled,North
D,cap,40,10,Press,6,Open,South
"""
pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TZ", "UTC")


def draft(content, *flags):
    Path("export.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    done = run_here("init", "--from", "export.csv", *flags)
    assert done.returncode == 0, done.stderr
    return " ".join(done.stdout.split())


def planned(content=None, shop="shop.yaml"):
    """Each row's machine and minutes, or None if it is not planned."""
    if content:
        Path("export.csv").write_text(content)
    done = run_here("solve", shop, "export.csv", "--start", START, "--method", "edd", "--write-back", "back.csv")
    assert done.returncode == 0, done.stderr
    _, *rows = csv.reader(io.StringIO(Path("back.csv").read_text()))
    moment = datetime.fromisoformat
    return [
        (machine, round((moment(end) - moment(start)).total_seconds() / 60)) if machine else None
        for *_, machine, start, end in rows
    ]


def edit_shop(change):
    change(data := yaml.safe_load(Path("shop.yaml").read_text()))
    Path("shop.yaml").write_text(yaml.safe_dump(data))


@pytest.mark.parametrize("shop", ["shop.yaml", "my plant/works 2.xlsx"])
def test_a_table_of_operations(shop):
    said = draft(OPERATIONS, "--where", "Site=North", "--out", shop)
    model = load_shop(shop)
    assert {*model.machines} == {"Saw", "Mill 1", "Mill 2", "Grinder", "Lathe"}
    assert {*model.products} == {"pin", "cog", "nut"}
    assert model.processes["Lathe"].machines["Lathe"].rate == 0.1  # which only a closed row tells
    assert all(words in said for words in ("day and night", "changing from one product", "UTC", "aims"))
    assert planned(shop=shop) == [("Mill 1", 120), ("Saw", 60), None, ("Saw", 180), None, None]
    assert shlex.split(said.partition("Plan it with: ")[2])[:4] == ["antfloor", "solve", shop, "export.csv"]
    assert planned(OPERATIONS + "E,new,1,10,Lathe,0.5,Open,North\n", shop)[-1] == ("Lathe", 30)


@pytest.mark.parametrize(
    ("headers", "cells", "plan", "words"),
    [
        ("", ("", ""), [("machine", 40), ("machine", 80)], "0.5 a minute. That figure is made up"),
        ("Where", ("M1", "M2"), [("machine", 40), ("machine", 80)], "one of 'Where' holds it"),
        ("Machine", ("M1", "M2+M3"), [("M1", 40), ("M2", 80)], "That figure is made up"),
        ("Line", ("10", "20"), [("machine", 40), ("machine", 80)], "names no machine"),
        ("Line,Hours", ("L1,2", "L2,3"), [("L1", 120), ("L2", 180)], "in its own rows"),
        ("Dept,Hours", ("Saws,2", "Mills,3"), [("Saws", 120), ("Mills", 180)], "in its own rows"),
        ("Duration (h)", ("2", ""), [("machine", 120), ("machine", 240)], "Today that is row 3."),
        ("Machine,Rate (pcs/h)", ("M1,10", "m1,5"), [("M1", 120), ("M1", 480)], "1 machine: M1"),
        ("Process,Minutes", ("Cut,5", "Look,0"), [("Cut", 5), ("Look", 0)], "no machine for 'Cut', 'Look'"),
    ],
)
def test_a_list_of_orders(headers, cells, plan, words):
    assert words in draft(f"Order,Item,Qty,{headers}\nA,pin,20,{cells[0]}\nB,cog,40,{cells[1]}\n")
    assert planned() == plan
    if headers not in ("", "Where", "Line"):
        assert planned(f"Order,Item,Qty,{headers}\nC,new,20,{cells[0]}\n") == plan[:1]


@pytest.mark.parametrize("shop", ["shop.yaml", "shop.xlsx"])
def test_names_stay_as_they_are(shop):
    names = ["No", "010", "a: b", "[B-20] Bowl", "x/y #2", "null", "=1", "*ü&", "1e3", "2027-03-08"]
    rows = [[f"o{number}", name, name] for number, name in enumerate(names)] + [
        ["p", "C++", "No"],
        ["q", "A + B", "No"],
    ]
    draft(as_text([["Order", "Item", "Machine"], *rows]), "--out", shop)
    assert list(load_shop(shop).machines) == list(load_shop(shop).products)[:-2] == names
    draft_plan = run_here("solve", shop, "export.csv", "--method", "edd", "--json").stdout
    assert {order["product"] for order in json.loads(draft_plan)["orders"]} == {*names, "C++", "A + B"}


def test_a_work_order_is_the_id_and_no_process():
    assert "2 products" in draft("Work Order,Description,Qty\nA,pin,20\nB,cog,40\n")
    assert planned() == [("machine", 40), ("machine", 80)]


def test_a_plus_in_the_product_of_a_plain_list():
    draft("Order,Item\nA,C++\nB,Nuts + Bolts\n")
    plan = json.loads(run_here("solve", "shop.yaml", "export.csv", "--method", "edd", "--json").stdout)
    assert [order["product"] for order in plan["orders"]] == ["C++", "Nuts + Bolts"]


def test_changeovers_and_more_machines_can_be_added_as_it_says():
    draft("Order,Item,Op,Work Center,Minutes\nA,pin,10,Saw,30\nB,cog,10,Saw,30\nC,nut,10,Saw,30\n")
    edit_shop(lambda shop: shop.update(setups={"blades": {"default": 7}}, machines={"Saw": {"setups": "blades"}}))
    plan = json.loads(run_here("solve", "shop.yaml", "export.csv", "--method", "edd", "--json").stdout)
    assert plan["kpis"]["setup_time"] == 14
    saws = {"Saw A": {"duration": 1}, "Saw B": {"duration": 1}}
    edit_shop(lambda shop: shop.update(machines=dict.fromkeys(saws), processes={"Saw": {"machines": saws}}))
    assert set(planned()) == {("Saw A", 30), ("Saw B", 30)}


def test_orders_in_json_that_bring_their_routes():
    route = [{"process": "cut", "machines": {"saw": {"duration": 5, "rate": 2}}}, "paint"]
    draft(json.dumps([{"order": "A", "product": "pin", "route": route}]))
    shop = load_shop("shop.yaml")
    assert {*shop.machines} == {"saw", "paint"} and shop.processes["cut"].machines["saw"].units(10) == 10


def test_the_service_plans_an_export_with_odd_names(serve, embedded):
    draft("Order,Item,Work Center,Hours\nA,C++,Line #1/a,2\nB,No,010,1\n")
    with serve(load_shop("shop.yaml"), embedded, clock="wall") as served:
        assert run_here("send", "shop.yaml", "export.csv", "--broker", embedded).returncode == 0
        plan = served.until(lambda: plan if (plan := served.client.plan).event_count == 2 else None)
    assert {(row.order, row.machine) for row in plan.operations} == {("A", "Line #1/a"), ("B", "010")}


def test_the_answers_serve_a_file_that_the_plan_was_written_into():
    draft(OPERATIONS, "--where", "Site=North")
    assert planned() == planned(Path("back.csv").read_text())


def test_the_time_zone(monkeypatch):
    monkeypatch.setenv("TZ", "Asia/Tokyo")
    assert "The time zone is Asia/Tokyo, as on this computer." in draft(OPERATIONS)
    assert "time zone" not in draft(OPERATIONS, "--timezone", "Europe/Rome", "--out", "rome.yaml")
    assert load_shop("rome.yaml").timezone == "Europe/Rome"


@pytest.mark.parametrize(
    ("content", "flags", "fault"),
    [
        (OPERATIONS, ["--out", "taken.yaml"], "taken.yaml: is there already"),
        (OPERATIONS, ["--timezone", "Europe/Rom"], "Europe/Rome"),
        (OPERATIONS, ["food"], "leave out food"),
        (OPERATIONS, ["--where", "Site=East"], "East"),
        ("Order,Item\n", [], "has no orders"),
        ("Order,Item,Due\nA,pin,03/04/2027\n", [], "--dates day-first"),
        ("Order,Item,Qty,Machine\nA,pin,many,M1\n", [], "row 2, column Qty"),
    ],
)
def test_what_is_refused_leaves_no_file(content, flags, fault):
    Path("export.csv").write_text(content)
    Path("taken.yaml").write_text("mine")
    done = run_here("init", "--from", "export.csv", *flags)
    assert done.returncode == 2 and fault in done.stderr
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"export.csv": content, "taken.yaml": "mine"}
