"""Shops and plans in workbooks, changeover tables, and bringing a service into line with a file."""

import json
import re
from datetime import datetime, time, timedelta
from pathlib import Path

import jsonschema
import openpyxl
import pytest
import yaml

from aco_core import InputError, load_problem, solve
from aco_core.examples import EXAMPLES, ShopFiles
from aco_core.files.formats.writing import as_workbook
from aco_core.files.shop import templates
from aco_core.model.shop import Shop
from aco_core.model.shop_schema import editor_schema
from antfloor import plot
from tests.support.helpers import START, WORKSHOP, antfloor, workshop
from tests.support.shop_files import load_shop
from tests.support.spreadsheets import as_text, as_xlsx

AWKWARD_IDS = ["=1+1", "-2", "@x", "<b>&", "007"]
AWKWARD = workshop(
    timezone="Europe/Berlin",
    calendars={
        "no": {"weekly": [{"days": ["sat", "sun"], "from": "22:00", "to": "06:00"}], "holidays": ["2027-03-13"]}
    },
    machines=WORKSHOP["machines"] | {"0815": {"calendar": "no", "off_shift": "run"}, "=a/b: c": {}},
    products=WORKSHOP["products"]
    | {"null": {"route": ["cut", {"process": "cut", "machines": {"0815": {"rate": 0.125}}}]}},
)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", [*EXAMPLES, "awkward"])
def test_a_template_reads_back_as_the_same_shop_from_yaml_and_from_a_workbook(name):
    shop = Shop.model_validate(AWKWARD) if name == "awkward" else ShopFiles.named(name).shop()
    Path("shop.yaml").write_text(templates.as_yaml(shop))
    Path("shop.xlsx").write_bytes(as_workbook(templates.as_pages(shop, [])))
    assert load_shop("shop.yaml") == shop
    assert load_shop("shop.xlsx") == shop
    jsonschema.validate(data := yaml.safe_load(Path("shop.yaml").read_text()), editor_schema())
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(data | {"machnes": {}}, editor_schema())


@pytest.mark.slow
@pytest.mark.parametrize("out", ["new/shop.yaml", "shop.xlsx"])
def test_init_says_how_to_plan_and_overwrites_nothing(out):
    command = antfloor("init", "--out", out).stdout.splitlines()[-1].partition("antfloor ")[2]
    assert "5 orders" in antfloor(*command.split()).stdout
    assert antfloor("init", "food", "--out", out).returncode == 2
    assert load_shop(out).name == "pottery"


def edited(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)


def test_a_shop_workbook_takes_what_planners_type_and_names_the_row_of_a_fault():
    Path("shop.xlsx").write_bytes(as_workbook(templates.as_pages(Shop.model_validate(WORKSHOP), [])))
    edited("shop.xlsx", lambda book: book["Shifts"].append(["day", "Fri - Mon", time(7), timedelta(days=1)]))
    (shift,) = load_shop("shop.xlsx").calendars["day"].weekly
    assert (shift.days, shift.opens, shift.closes) == (("fri", "sat", "sun", "mon"), time(7), time(0))
    edited("shop.xlsx", lambda book: book["Processes"].append(["pack", "cut, bake", "oven", time(1, 30)]))
    pack = load_shop("shop.xlsx").processes["pack"]
    assert (pack.after, pack.machines["oven"].duration) == (("cut", "bake"), 90)
    edited("shop.xlsx", lambda book: book["Machines"].append(["kiln", None, "dya"]))
    with pytest.raises(InputError, match=r"sheet Machines, row 10: machines\.kiln\.calendar: .*did you mean 'day'"):
        load_shop("shop.xlsx")


MATRIX = [
    ["Product", "Red", "White"],
    ["Code", 409, 460],
    ["Group", "A", "B"],
    [],
    ["Red", "-", 90],
    ["White", 7.5, ""],
]


@pytest.mark.parametrize(
    "content",
    [
        as_text(MATRIX),
        as_xlsx(S=[["Minutes"], [], *([None, *row] for row in MATRIX)]),
        as_xlsx(S=[[None, "white", "red"], ["white", None, time(0, 7, 30)], ["red", time(1, 30)]]),
        b"Changeovers (hours)\nto / from,red,white,Remarks\nred,-,0.125,quick\nwhite,1.5,-\nTotal,1.5,0.125\n",
        b"From;To;Time (h)\nred;white;1,5\nwhite;red;0,125\n",
        b"from,to,time,cost\nred,white,90,1\nwhite,red,7.5,2\n",
    ],
    ids=range(6),
)
def test_changeovers_are_kept_as_a_matrix_or_a_list(content):
    Path("table").write_bytes(content)
    Path("shop.json").write_text(json.dumps(workshop(setups={"colours": {"time": "table"}})))
    assert load_shop("shop.json").setups["colours"].time == {"red": {"white": 90}, "white": {"red": 7.5}}


@pytest.mark.slow
def test_a_changeover_file_is_never_overwritten():
    Path("table.csv").write_bytes(as_text(MATRIX))
    Path("shop.json").write_text(json.dumps(workshop(setups={"colours": {"time": "table.csv"}})))
    assert "one of the input files" in antfloor("solve", "shop.json", "orders.csv", "--out", "table.csv").stderr


def test_a_bad_changeover_names_its_row():
    Path("table").write_text(",red,white\nred,0,long\nwhite,5,0\nwhite,6,0\n")
    Path("shop.json").write_text(json.dumps(workshop(setups={"colours": {"time": {"file": "table"}}})))
    with pytest.raises(InputError, match=r"row 2, from red to white: .*'long'\n.*row 4: .*repeated"):
        load_shop("shop.json")


@pytest.fixture
def files():
    Path("shop.json").write_text(json.dumps(AWKWARD))
    rows = [
        [name, product, 20, 30]
        for name, product in zip(AWKWARD_IDS, ["tile", "white", "white", "plank", "null"], strict=True)
    ]
    Path("orders.csv").write_bytes(as_text([["order", "product", "quantity", "due"], *rows]))
    return "shop.json", "orders.csv"


@pytest.mark.slow
@pytest.mark.parametrize("start", ["2027-03-08T09:00:07", "2027-10-31T01:50"], ids=["plain", "clocks go back"])
def test_a_plan_that_is_handed_out_reads_back_and_its_names_stay_text(files, start):
    outs = [part for kind in ("xlsx", "csv", "html", "json") for part in ("--out", f"plan.{kind}")]
    assert antfloor("solve", *files, "--start", start, "--iterations", 20, *outs).returncode == 0
    expected = json.loads(Path("plan.json").read_text())["objective"]
    for arguments in (["plan.xlsx"], ["plan.csv", "--start", start]):
        verdict = json.loads(antfloor("check", *files, *arguments, "--json").stdout)
        assert (verdict["faults"], verdict["objective"]) == ([], pytest.approx(expected))
    book = openpyxl.load_workbook("plan.xlsx")
    assert {cell.value for cell in book["Orders"]["A"][1:]} == set(AWKWARD_IDS)
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    assert book["Summary"]["B5"].value == datetime.fromisoformat(start)
    assert ",'=1+1," in Path("plan.csv").read_text() and "<b>&" not in Path("plan.html").read_text()


@pytest.mark.slow
def test_check_says_what_an_edit_breaks_and_what_it_costs(files):
    antfloor("solve", *files, "--start", "2027-03-08T09:00", "--iterations", 20, "--out", "plan.xlsx")

    def move(minutes):
        def change(book):
            _, start, end = book["booth"][5][:3]
            start.value, end.value = start.value + timedelta(minutes=minutes), None

        edited("plan.xlsx", change)
        return antfloor("check", *files, "plan.xlsx")

    later, earlier = move(45), move(-50)
    assert later.returncode == 0 and "45 worse" in later.stdout
    assert re.search(r"@x .* 85 min\b", later.stdout) and re.search(r"@x .* 35 min\b", earlier.stdout)
    assert earlier.returncode == 1 and "overlap" in earlier.stdout and "5 better" in earlier.stdout


@pytest.mark.slow
def test_a_schedule_is_a_frame_and_a_figure(files):
    schedule = solve(problem := load_problem(*files, START), method="edd")
    frame = schedule.to_dataframe()
    assert list(frame["end"]) == [row.end for row in schedule.operations] and set(frame["order"]) == set(AWKWARD_IDS)
    assert sum(
        len(trace.y) for trace in plot(problem, schedule).data if "Late" in trace.name or "Planned" in trace.name
    ) == len(frame)


@pytest.mark.slow
@pytest.mark.parametrize("largest_plan", [1_000_000, 2000], ids=["listed", "truncated"])
def test_sending_the_next_export_adds_and_changes_and_cancels_only_when_asked(serve, embedded, largest_plan):
    Path("shop.json").write_text(json.dumps(WORKSHOP))
    rest = [[f"filler-{number}", "plank", 1, 900] for number in range(20)]

    def send(rows, *flags, at="08:00"):
        Path("orders.xlsx").write_bytes(as_xlsx(S=[["Order No", "Item", "Qty", "Due"], *rest, *rows]))
        return antfloor("send", "shop.json", "orders.xlsx", "--broker", embedded, "--time", f"2027-03-08T{at}", *flags)

    with serve(WORKSHOP, embedded, largest_plan=largest_plan) as served:
        assert "24 new" in send([[name, "plank", 1, 60] for name in "ABCD"]).stdout
        served.settle(1, "operation.completed", order="D", process="cut")
        served.settle(1, "order.changed", order="B", priority="high")
        export = [["A", "plank", 1, 60], ["B", "plank", 5, None], ["D", "plank", 1, 60], ["E", "tile", 1, 60]]
        assert "order=E" in send(export, "--dry-run").stdout and "E" not in served.service.journal.state.orders
        done = send(export, at="09:00")
        orders = served.service.journal.state.orders
        assert done.returncode == 0 and "1 new" in done.stdout and "1 closed already" in done.stdout
        assert (orders["B"].job.quantity, orders["B"].job.due, orders["B"].job.weight) == (5, None, 3)
        assert orders["A"].job.due == START.timestamp() + 3600 and "C" in orders
        assert send([["a", "plank", 1, 60]], "--cancel-missing").returncode == 2
        cancelling = send(export, "--cancel-missing", at="09:00")
        if largest_plan == 2000:
            assert cancelling.returncode == 2
        else:
            assert "0 new, 0 changed, 1 cancelled" in cancelling.stdout
            assert "C" not in served.service.journal.state.orders
