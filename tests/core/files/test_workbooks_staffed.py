"""People, tools, dated hours, waits and volumes in shop files and shop workbooks."""

import random
from datetime import date, datetime, timedelta
from pathlib import Path

import jsonschema
import openpyxl
import pytest
import yaml

from aco_core import InputError
from aco_core.examples import ShopFiles
from aco_core.files.formats.needs_text import WrittenNeed, read_needs, write_needs
from aco_core.files.formats.writing import as_workbook
from aco_core.files.shop import templates
from aco_core.files.shop.reading import read_shop_document
from aco_core.model.shop import Shop
from aco_core.model.shop_schema import editor_schema
from antfloor.arguments.inputs import read_shop
from tests.support.shop_files import load_shop
from tests.support.spreadsheets import as_xlsx
from tests.support.staffed_shop import STAFFED

SHOP = Shop.model_validate(STAFFED)
PLAIN_SHEETS = {
    "Shop": [["setting", "value"], ["name", "plain"]],
    "Machines": [["machine"], ["kiln"]],
    "Processes": [["process", "machine", "duration"], ["fire", "kiln", 5]],
    "Products": [["product", "processes"], ["pot", "fire"]],
}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def with_rows(**rows_by_sheet):
    Path("shop.xlsx").write_bytes(as_workbook(templates.as_pages(SHOP, [])))
    book = openpyxl.load_workbook("shop.xlsx")
    for name, rows in rows_by_sheet.items():
        for row in rows:
            book[name].append(row)
    book.save("shop.xlsx")
    return load_shop("shop.xlsx")


def test_every_key_comes_back_from_yaml_json_and_a_workbook():
    Path("shop.yaml").write_text(text := templates.as_yaml(SHOP))
    Path("shop.json").write_text(SHOP.model_dump_json())
    assert load_shop("shop.yaml") == load_shop("shop.json") == with_rows() == SHOP
    assert "1000000" not in text and "needs: [setters]" in text
    assert read_shop_document("shop.xlsx").notes == ()
    for data in (yaml.safe_load(text), STAFFED):
        jsonschema.validate(data, editor_schema())


def test_yaml_keeps_dates_and_words_for_the_model_to_read():
    text = """
        name: small
        resources: {no: , 014: {kind: tool}}
        exceptions:
          off: {machine: kiln, from: 2027-03-11 10:00, to: 2027-03-12, open: no}
        machines: {kiln: }
        processes: {fire: {needs: [no, 014], machines: {kiln: {duration: 5}}}}
        products: {pot: {processes: [fire]}}
    """
    Path("shop.yaml").write_text(text)
    shop = load_shop("shop.yaml")
    closure = shop.exceptions["off"]
    assert (closure.since.hour, closure.until, closure.open) == (10, date(2027, 3, 12), False)
    assert [need.resource for need in shop.processes["fire"].needs] == [("no",), ("014",)]


@pytest.mark.parametrize(
    "change", [{"resources": {"a": {"cuont": 2}}}, {"setups": {"a": {"needs": [{"count": 2}]}}}], ids=str
)
def test_the_schema_refuses_a_slip(change):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(STAFFED | change, editor_schema())


@pytest.mark.parametrize(
    "text",
    ["2 x operators + 014", "2 Operators, 14", "2\u00d7operators;014", "2x operators\n014", '2 x "operators"+014'],
)
def test_needs_as_planners_type_them(text):
    assert read_needs(text, SHOP.resources) == [(["operators"], 2, None), (["014"], None, None)]


def test_any_name_comes_back_from_a_cell_of_needs():
    rng, words = random.Random(1), ["a", "2", "x", "or", "first", "none", *' +,;/|"\\()-.', " ", " "]
    for _ in range(2000):
        names = list({"".join(rng.choices(words, k=rng.randint(1, 5))).strip() or "b" for _ in range(4)})
        needs = [
            WrittenNeed(rng.choices(names, k=rng.randint(1, 2)), rng.choice([None, 2]), rng.choice([None, "7.5"]))
            for _ in range(rng.randint(1, 3))
        ]
        assert read_needs(write_needs(needs), names) == needs


def test_the_new_sheets_take_what_planners_type():
    shop = with_rows(
        Resources=[["packers", "Crew", "early", "3"], ["packers", None, "late"], ["Total", None, None, 11]],
        Processes=[["pack", "press", "vat", 5, None, "packers / setters (first 0:30)"], ["pack", None, "press-2", 5]],
        Waits=[["pack", "press", None, timedelta(hours=36)]],
        Exceptions=[["fair", "late", None, None, "18.03.2027 14:00", date(2027, 3, 19), False]],
    )
    assert shop.resources["packers"].shifts == {"early": 3, "late": 1} and "Total" not in shop.resources
    (need,) = shop.process_needs["pack"]["press-2"]
    assert (need.resource, need.first, shop.processes["pack"].wait["press"].max) == (("packers", "setters"), 30, 2160)
    fair = shop.exceptions["fair"]
    assert (fair.since, fair.until, fair.open) == (datetime.fromisoformat("2027-03-18T14:00"), date(2027, 3, 19), False)


@pytest.mark.parametrize(
    ("sheet", "row", "message"),
    [
        ("Resources", ["setters", None, None, 2], "'setters' is repeated"),
        ("Resources", ["packers", "robot"], "column kind: .*'people' or 'tool'"),
        ("Resources", ["packers", None, None, 1.5], "column count: "),
        ("Resources", ["packers", None, "erly"], "did you mean 'early'"),
        ("Processes", ["pack", None, "vat", 5, None, "seters"], "column needs: .*did you mean 'setters'"),
        ("Processes", ["pack", None, "vat", 5, None, "3 x setters"], "column needs: .*there is at most 1"),
        ("Processes", ["pack", None, "vat", 5, None, None, "014 (first 5)"], "column machine_needs: .*is a tool"),
        (
            "Processes",
            ["mix", None, "press-2", 5, None, "setters"],
            r"column needs: differs from row \d+; .*machine_ne",
        ),
        ("Waits", ["pres", "mix", 5], "column process: .*did you mean 'press'"),
        ("Waits", ["mix", "mix", 9, 5], "the least wait, 9, is above the longest, 5"),
        ("Waits", ["mix", "press", "soon"], "column min_wait: .*'soon'"),
        ("Routes", ["lid", 0, "mix", *[None] * 5, 5], "the first step has no step before it"),
        ("Machines", ["bin", *[None] * 5, -1], "column batch_volume: "),
        ("Exceptions", ["x", None, "vat", None, "2027-03-09", "2027-03-08", "no"], "column to: .*must come after"),
        ("Exceptions", ["x", None, "vat", None, "2027-03-09", "2027-03-09", "maybe"], "column open: must be yes or no"),
        ("Exceptions", ["x", None, "vat", None, 46455, "2027-03-09", "no"], "column from: .*must be a date"),
        ("Exceptions", ["x", None, "vat", None, "2027-03-09", None, "no"], "column to: is missing"),
    ],
)
def test_a_fault_names_its_sheet_and_cell(sheet, row, message):
    with pytest.raises(InputError, match=message) as refusal:
        with_rows(**{sheet: [row]})
    assert f"sheet {sheet}, row {openpyxl.load_workbook('shop.xlsx')[sheet].max_row}" in str(refusal.value)


def test_names_that_differ_only_in_case_are_pointed_out():
    with_rows(Resources=[["Operators", None, "late", 2]])
    read_shop(ShopFiles.named("shop.xlsx"), (notes := []).append)
    assert notes == ["Some resources are spelt almost alike, but count as different ones: Operators, operators"]


def test_a_planners_own_sheets_and_columns_keep_their_meaning():
    Path("plain.xlsx").write_bytes(as_xlsx(**PLAIN_SHEETS))
    extended = PLAIN_SHEETS | {
        "Machines": [["machine", "Volume"], ["kiln", 500]],
        "Processes": [["process", "machine", "duration", "Needs", "Needs (safety)"], ["fire", "kiln", 5, "gloves"]],
        "Products": [["product", "processes", "Size"], ["pot", "fire", "XL"]],
        "Resources": [["Link", "About"], ["wiki", "manuals"]],
        "Exception": [["Ask the office"]],
    }
    Path("shop.xlsx").write_bytes(as_xlsx(**extended))
    assert load_shop("shop.xlsx") == load_shop("plain.xlsx")
    notes = "\n".join(read_shop_document("shop.xlsx").notes)
    assert "Volume; did you mean batch_volume?" in notes and "sheet Resources: not used" in notes


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Resource": [["resource", "count"], ["a", 2]]}, "is this the sheet Resources?"),
        ({"Resources": [["resource", "count", "Shift"], ["a", 2, "early"]]}, "the column 'Shift' is none of"),
        ({"Resources": [["resource", "count"]], "Exceptions": [["machine", "from"]]}, "Exceptions: has no header row"),
        ({"Waits": [["process", "after", "max_wait (h)"]]}, r"the column 'max_wait \(h\)' is none of"),
    ],
)
def test_a_misnamed_sheet_or_column_is_not_passed_over(sheets, message):
    Path("shop.xlsx").write_bytes(as_xlsx(**PLAIN_SHEETS | sheets))
    with pytest.raises(InputError, match=message):
        load_shop("shop.xlsx")
