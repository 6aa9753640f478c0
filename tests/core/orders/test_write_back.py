"""The plan goes back in the orders file's own rows, headers and conventions."""

import io
import json
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import yaml

from aco_core.files.exports.write_back import OrdersFile
from aco_core.files.formats.text import File
from aco_core.files.loading import make_problem
from aco_core.files.orders.table import read_order_table
from aco_core.model.schedule import Schedule, ScheduledOperation
from tests.support.helpers import WORKSHOP, minute
from tests.support.in_process import run_here
from tests.support.shop_files import load_shop
from tests.support.spreadsheets import as_ods, as_xls, as_xlsx

NEW = ["Planned machine", "Planned start", "Planned end"]
EIGHT, TEN_PAST = (datetime(2027, 3, 8, 8, minute) for minute in (0, 10))  # noqa: DTZ001
pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _shop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop.yaml").write_text(yaml.safe_dump(WORKSHOP | {"timezone": "Europe/Berlin"}))


def solve(name, *flags, start="2027-03-08T08:00"):
    return run_here("solve", "shop.yaml", name, "--start", start, "--method", "edd", *flags)


def written(content, name="in.csv", out="out.csv", *flags, **more):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    done = solve(name, "--write-back", out, *flags, **more)
    assert done.returncode == 0, done.stderr
    return Path(out).read_bytes()


def values(content, sheet=0):
    return [list(row) for row in openpyxl.load_workbook(io.BytesIO(content), data_only=True).worksheets[sheet].values]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16"])
def test_a_text_file_keeps_all_that_it_had(encoding):
    lines = [
        "sep=;",
        "Aufträge",
        "",
        "Auftrag;Artikel;Menge;Termin;Text",
        '="007"; plank;1,5;15.03.2027;"a;\n""b"""',
        "",
    ]
    out = written("\r\n".join(lines).encode(encoding))
    lines[3] += ";" + ";".join(NEW)
    lines[4] += ";saw-1;08.03.2027 08:00;08.03.2027 08:10"
    assert out == "\r\n".join(lines).encode(encoding)
    assert written(out, "again.csv", start="2027-03-09T08:00").decode(encoding) == out.decode(encoding).replace(
        "08.03.", "09.03."
    )


@pytest.mark.parametrize(
    ("due", "start"),
    [
        ("3/15/2027 4:30 PM", "3/8/2027 08:00 AM"),
        ("15/03/27", "08/03/27 08:00"),
        ("15-Mar-2027", "08-Mar-2027 08:00"),
        ("2027-03-15T12:00:00Z", "2027-03-08T08:00:00+01:00"),
        ("15 März 2027", "2027-03-08 08:00"),
        ("600", "2027-03-08 08:00"),
    ],
)
def test_times_are_written_as_the_file_writes_them(due, start):
    assert written(f"order,product,due\nA,plank,{due}").decode().split(",")[-2] == start


def test_the_hour_that_comes_twice_has_its_offset():
    out = written("order,product\nA,plank", start="2027-10-31T01:55")
    assert out.decode().endswith("2027-10-31 01:55,2027-10-31 02:05+02:00")


def test_an_order_of_several_operations_has_its_first_start_and_last_end():
    assert written("order,product\nA,tile\n").endswith(b"A,tile,saw-1 + oven,2027-03-08 08:00,2027-03-08 09:10\n")


def test_lots_on_several_machines_share_their_row():
    shop = WORKSHOP | {"machines": WORKSHOP["machines"] | {"gun": {}}}
    shop["processes"] = shop["processes"] | {"paint": {"machines": {"booth": {"rate": 1}, "gun": {"rate": 1}}}}
    Path("shop.yaml").write_text(yaml.safe_dump(shop))
    Path("in.csv").write_text("order,product,quantity\nA,red,60\n")
    table = read_order_table(model := load_shop("shop.yaml"), "in.csv")
    lots = [
        ScheduledOperation(order="A", process="paint", lot=lot, machine=machine, start=minute(start), end=minute(end))
        for lot, (machine, start, end) in enumerate([("booth", 5, 15), ("gun", 0, 40), ("booth", 15, 25)], 1)
    ]
    schedule = Schedule(shop=model.name, start=minute(0), operations=lots)
    out = OrdersFile(File.at("in.csv"), table, model.zone).with_plan(schedule, ".csv")
    assert out.endswith(b"A,red,60,gun + booth,2027-03-08 08:00,2027-03-08 08:40\n")


def test_rows_that_are_left_out_stay_and_lose_an_earlier_plan():
    header = "order,product,Status,Site," + ",".join(NEW)
    rows = ["A,plank,Done,N,x,y,z", "B,plank,Open,S,x,y,z", header, "C,plank,Open,N,x,y,z", "Total"]
    out = written("\n".join([header, *rows]), "in.csv", "out.csv", "--where", "Site=N").decode().splitlines()
    plan = "C,plank,Open,N,saw-1,2027-03-08 08:00,2027-03-08 08:10"
    assert out == [header, "A,plank,Done,N,,,", "B,plank,Open,S,,,", header, plan, "Total,,,,,,"]


def test_an_exports_own_planned_start_stays():
    out = written("order,product,Planned start\nA,plank,soon\n").decode().splitlines()
    assert out[0].split(",")[2:] == ["Planned start", *(f"{name} (2)" for name in NEW)]
    assert out[1].startswith("A,plank,soon,saw-1,")
    assert written("\n".join(out), "again.csv").decode().splitlines() == out


def test_text_never_becomes_a_formula():
    text = 'order,product,a,b,c,d\n=1+1,plank,"@SUM(1,2)",-5,+49 30 1,-cmd|x!A0\n'
    assert "\n'=1+1,plank,\"'@SUM(1,2)\",-5,+49 30 1,'-cmd|x!A0," in written(text).decode()
    sheet = openpyxl.load_workbook(io.BytesIO(written(text, out="out.xlsx"))).active
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=1+1", "s")


def formatted_workbook(table, **options):
    with xlsxwriter.Workbook(content := io.BytesIO(), options) as book:
        book.add_worksheet("Notes").write("A1", "mine")
        sheet, headers = book.add_worksheet("Open"), ["Order", "Item", "Qty"]
        sheet.set_column(0, 9, 5)
        sheet.merge_range("A1:C1", "Open orders", book.add_format())
        if table:
            sheet.add_table("A3:C4", {"columns": [{"header": header} for header in headers]})
        else:
            sheet.autofilter("A3:C4")
        sheet.write_row("A3", headers, book.add_format({"bold": True}))
        sheet.write_row("A4", ["A", "plank"], book.add_format({"italic": True}))
        sheet.write_formula("C4", "=2*3", None, 6)
        sheet.insert_textbox("H8", "a shape")
    return content.getvalue()


@pytest.mark.parametrize(("table", "options"), [(True, {}), (False, {"date_1904": True})])
def test_a_workbook_keeps_its_sheets_formulas_and_looks(table, options):
    content = formatted_workbook(table, **options)
    out = written(content, "in.xlsx", "out.xlsx")
    assert values(out, 1)[2:] == [["Order", "Item", "Qty", *NEW], ["A", "plank", 6, "saw-1", EIGHT, TEN_PAST]]
    sheet = openpyxl.load_workbook(io.BytesIO(out))["Open"]
    assert sheet["C4"].value == "=2*3" and sheet["F3"].font.b and sheet["E4"].font.i
    assert (sheet.tables["Table1"] if table else sheet.auto_filter).ref == "A3:F4"
    assert not table or sheet.tables["Table1"].column_names == ["Order", "Item", "Qty", *NEW]
    assert [(it.min, it.max, it.width > 20) for it in sheet.column_dimensions.values()] == [
        *[(1, 3, False), (4, 6, True), (7, 10, False)]
    ]
    before, after = (zipfile.ZipFile(io.BytesIO(it)) for it in (content, out))
    changed = {name for name in before.namelist() if before.read(name) != after.read(name)}
    assert changed <= {"xl/styles.xml", "xl/worksheets/sheet2.xml", "xl/tables/table1.xml"}
    again = values(written(out, "again.xlsx", "out.xlsx", start="2027-03-09T08:00"), 1)
    assert again[3][3:] == ["saw-1", EIGHT.replace(day=9), TEN_PAST.replace(day=9)]


@pytest.mark.parametrize("save", [as_xls, as_ods, as_xlsx])
def test_any_workbook_goes_back_as_xlsx_or_csv(save):
    content = save(Notes=[["mine"]], Open=[["Order", "Item"], ["A", "plank"]])
    out = written(content, "in.book", "out.xlsx")
    assert values(out) == [["mine"]] and values(out, 1)[1] == ["A", "plank", "saw-1", EIGHT, TEN_PAST]
    assert b"A,plank,saw-1,2027-03-08 08:00:00," in written(content, "in.book")


def test_json_goes_back_as_json():
    out = json.loads(written('{"orders": [{"order": 1, "product": "plank"}], "plant": 4}', "in.json", "out.json"))
    times = {"planned_start": "2027-03-08T08:00:00+01:00", "planned_end": "2027-03-08T08:10:00+01:00"}
    assert out == {"orders": [{"order": 1, "product": "plank", "planned_machine": "saw-1"} | times], "plant": 4}


def test_the_plans_workbook_ends_with_the_files_own_rows_and_can_still_be_checked():
    Path("in.csv").write_text("order,product,Process,Start\nA,plank,sawn,soon\n")
    assert solve("in.csv", "--out", "plan.xlsx").returncode == 0
    assert values(Path("plan.xlsx").read_bytes(), -1)[1] == ["A", "plank", "sawn", "soon", "saw-1", EIGHT, TEN_PAST]
    assert run_here("check", "shop.yaml", "in.csv", "plan.xlsx").returncode == 0


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        (["in.csv"], "is one of the input files"),
        (["out.pdf"], "goes back as .csv or"),
        (["out.csv", "--out", "out.csv"], "is also given to --out"),
        (["out.csv", "--front", "makespan,tardiness"], "with --pick"),
    ],
)
def test_what_is_refused(flags, fault):
    Path("in.csv").write_text(text := "order,product\nA,plank\n")
    done = solve("in.csv", "--write-back", *flags)
    assert done.returncode == 2 and fault in done.stderr
    assert Path("in.csv").read_text() == text and not Path("out.csv").exists()


def test_the_plan_goes_into_the_rows_that_were_read_though_the_file_is_exported_anew(monkeypatch):
    def export_anew(*arguments):
        Path("in.csv").write_text("order,product\nB,tile\nA,plank\n")
        return make_problem(*arguments)

    monkeypatch.setattr("aco_core.files.loading.make_problem", export_anew)
    lines = written("order,product\nA,plank\n").decode().splitlines()
    assert lines[1:] == ["A,plank,saw-1,2027-03-08 08:00,2027-03-08 08:10"]
