"""What other programs put into workbooks, and shops as people type them."""

import io
import re
import zipfile
from datetime import timedelta

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from aco_core import InputError, load_problem
from aco_core.files.formats.text import File
from aco_core.files.formats.workbooks import read_workbook
from tests.support.helpers import START
from tests.support.order_cells import MARCH_15, dues, jobs_of, refusal
from tests.support.shop_files import load_shop
from tests.support.spreadsheets import as_text, as_xlsx, saved

ORDERS = [["order", "product", "qty"], ["A", "plank", "=2*3"]]
SHOP_SHEETS = {
    "Shop": [["setting", "value"], ["name", "mill"]],
    "Machines": [["machine"], ["saw"]],
    "Processes": [["process", "machine", "duration"], ["cut", "saw", 5]],
    "Products": [["product", "processes"], ["plank", "cut"]],
}


def rewritten(content, change):
    """The workbook with `change` applied to the name and the text of each part."""
    source = zipfile.ZipFile(io.BytesIO(content))
    with zipfile.ZipFile(result := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            archive.writestr(change(name), change(source.read(name).decode()))
    return result.getvalue()


def prefixed(text):
    if "<worksheet" not in text:
        return text
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace(" xmlns=", " xmlns:x=", 1)


def renamed(text):
    return text.replace("workbook.xml", "book2.xml").replace("worksheets/", "pages/")


def with_formula(cell, flag):
    def change(text):
        return re.sub(r'<c r="C2".*?</c>', cell, text).replace('fullCalcOnLoad="1"', flag)

    return rewritten(as_xlsx(S=ORDERS), change)


@pytest.mark.parametrize("change", [str, prefixed, renamed])
@pytest.mark.parametrize(
    ("cell", "flag"),
    [
        ('<c r="C2"><f>2*3</f></c>', ""),
        ('<c r="C2" t="str"><f>2*3</f></c>', ""),
        ('<c><f t="shared" si="0"/>\n  <v></v></c>', ""),
        ('<c r="C2"><f>2*3</f><v>0</v></c>', 'fullCalcOnLoad="true"'),
        ('<c r="C2"><f>2*3</f><v>0.0</v></c>', 'fullCalcOnLoad="1"'),
        ('<c r="C2" t="str"><f>2*3</f><v>0</v></c>', 'fullCalcOnLoad="1"'),
    ],
    ids=range(6),
)
def test_a_formula_with_no_result_is_refused_however_it_is_stored(cell, flag, change):
    assert "row 2, column qty: holds a formula with no result" in refusal(rewritten(with_formula(cell, flag), change))


@pytest.mark.parametrize("change", [str, prefixed, renamed])
@pytest.mark.parametrize(
    ("cell", "quantity"), [('<c r="C2"><f>2*3</f><v>6</v></c>', 6), ('<c r="C2" t="str"><f>""</f><v></v></c>', 1)]
)
def test_a_formula_with_a_result_is_read(cell, quantity, change):
    assert jobs_of(rewritten(with_formula(cell, ""), change))[0].quantity == quantity


@pytest.mark.parametrize(
    ("header", "options"),
    [("Status", {}), ("Site", {"where": ["Site=Open"]}), ("Line", {"columns": {"order": "order+Line"}})],
)
def test_a_formula_with_no_result_cannot_choose_or_name_a_row(header, options):
    content = as_xlsx(S=[["order", "product", header], ["A", "plank", '="Done"'], ["B", "plank", "Open"]])
    assert re.search(f"row 2, column .*{header}: holds a formula with no result", refusal(content, **options))


def test_a_formula_with_no_result_is_refused_in_a_shop(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "shop.xlsx") as book:
        for name, rows in SHOP_SHEETS.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        book.get_worksheet_by_name("Processes").write(1, 2, "=1/24", book.add_format({"num_format": "[h]:mm"}))
    with pytest.raises(InputError, match="row 2, column duration: holds a formula with no result"):
        load_shop(path)


def test_day_numbers_count_from_the_workbooks_own_epoch():
    rows = [["order", "product", "due"], ["A", "plank", 44_999]]
    new, old = openpyxl.load_workbook(io.BytesIO(as_xlsx(S=rows))), xlwt.Workbook()
    new.epoch, old.dates_1904, sheet = CALENDAR_MAC_1904, True, old.add_sheet("S")
    for number, row in enumerate(rows):
        for at, cell in enumerate(row):
            sheet.write(number, at, cell)
    assert dues(saved(new), numbers="dates") == dues(saved(old), numbers="dates") == [MARCH_15]


@pytest.mark.parametrize("number_format", ["[h]:mm", "[hh]:mm:ss", "[h]", "[mm]"])
def test_a_duration_in_an_old_workbook_may_pass_24_hours(number_format):
    book = xlwt.Workbook()
    book.add_sheet("S").write(0, 0, 1.5, xlwt.easyxf(num_format_str=number_format))
    assert read_workbook(File("old.xls", saved(book)))[0].rows[0].cells == [timedelta(hours=36)]


@pytest.mark.parametrize(
    "rows",
    [
        [["F1", "F2", "F3"], [0, 1, 2, "F1"], [3, 0, 4, "F2"], [5, 6, 0, "F3"]],
        [["Minutes"], ["F1", "F2", "F3", "From"], ["-", 1, 2, "F1"], [3, "-", 4, "F2"], [5, 6, "-", "F3"]],
        [["No", "From", "F1", "F2", "F3"], [1, "F1", 0, 1, 2], [2, "F2", 3, 0, 4], [3, "F3", 5, 6, 0]],
        [["", "Colour", "F1", "F2", "F3"], ["F1", "red", 0, 1, 2], ["F2", "tan", 3, 0, 4], ["F3", "blue", 5, 6, 0]],
        [["", "F1", "F2", "F3", ""], ["F1", 0, 1, 2, "F1"], ["F2", 3, 0, 4, "F2"], ["F3", 5, 6, 0, "F3"]],
        [["F1", "F2", "F3", "To"], [0, 3, 5, "F1"], [1, 0, 6, "F2"], [2, 4, 0, "F3"]],
        [["F1", 0, 1, 2], ["F2", 3, 0, 4], ["F3", 5, 6, 0], ["", "F1", "F2", "F3"]],
    ],
    ids=["right", "right with a title", "second", "before remarks", "both sides", "right and turned", "bottom"],
)
@pytest.mark.parametrize("names", [("F1", "F2", "F3"), ("oak", "ash", "elm"), (10, 20, 30)], ids=str)
def test_a_matrix_is_read_wherever_its_labels_are(tmp_path, rows, names):
    spelling = dict(zip(("F1", "F2", "F3"), names, strict=True))
    (tmp_path / "m.csv").write_bytes(as_text([[spelling.get(cell, cell) for cell in row] for row in rows]))
    shop = {"name": "mill", "machines": {"saw": {"setups": "m"}}, "setups": {"m": {"time": str(tmp_path / "m.csv")}}}
    shop |= {"processes": {"cut": {"machines": {"saw": {"rate": 1}}}}, "products": {"plank": {"processes": ["cut"]}}}
    model = load_problem(shop, [], START).shop
    minutes = [model.setup_seconds("saw", str(before), str(after)) / 60 for before in names for after in names]
    assert minutes == [0, 1, 2, 3, 0, 4, 5, 6, 0]
    assert set(model.setups["m"].time) == set(map(str, names))


def test_keywords_of_a_shop_file_may_have_any_letter_case(tmp_path):
    text = """
        <name>: Mill
        <timezone>: <Europe/Berlin>
        <time_unit>: <hour>
        <direction>: <backward>
        <objective>: {<flow_time>: 1}
        <calendars>: {Day: {<weekly>: [{<days>: [<mon>], <from>: 08:00, <to>: 16:00}]}}
        <resources>: {Name: {<kind>: <tool>}}
        <exceptions>: {Extra: {<calendar>: Day, <from>: 2027-03-13, <to>: 2027-03-13, <open>: <true>}}
        <setups>: {Wood: {<time>: {<file>: m.csv}}}
        <machines>: {Saw: {<calendar>: Day, <off_shift>: <run>, <setups>: Wood}, Kiln: {<volume>: 4}}
        <processes>: {Cut: {<machines>: {Saw: {<rate>: 1}}, <needs>: [{<resource>: Name}]}}
        <products>: {Plank: {<route>: [Cut, {<process>: Cut, <machines>: {Kiln: {<duration>: 1}}}]}}
    """
    (tmp_path / "m.csv").write_text("from,to,minutes\nOak,Ash,30\n")

    def load(case):
        (tmp_path / "shop.yaml").write_text(re.sub("<(.*?)>", lambda word: case(word[1]), text))
        return load_shop(tmp_path / "shop.yaml").model_dump()

    assert load(str) == load(str.upper) == load(lambda word: word.title().replace("_", " "))
    assert load(str.upper)["setups"]["Wood"]["time"] == {"Oak": {"Ash": 0.5}}


def test_a_key_in_two_letter_cases_is_refused(tmp_path):
    (tmp_path / "shop.yaml").write_text("name: a\nName: b\n")
    with pytest.raises(InputError, match=r"line 2: Name: unknown key"):
        load_shop(tmp_path / "shop.yaml")


def test_keywords_of_a_shop_workbook_may_have_any_letter_case(tmp_path):
    sheets = SHOP_SHEETS | {
        "Shop": [["Setting", "Value"], ["Name", "mill"], ["Time Unit", "HOURS"]],
        "Objective": [["Level", "Term"], [1, "Flow Time"]],
        "Machines": [["MACHINE", "Off Shift"], ["saw", "Avoid"]],
        "Resources": [["Resource", "Kind"], ["jig", "TOOL"]],
        "Exceptions": [["Exception", "Machine", "From", "To", "Open"], ["oil", "saw", "2027-03-09", "2027-03-09", 0]],
    }
    (tmp_path / "shop.xlsx").write_bytes(as_xlsx(**sheets))
    shop = load_shop(tmp_path / "shop.xlsx")
    assert (shop.time_unit, shop.objective, shop.machines["saw"].off_shift) == ("hour", ({"flow_time": 1},), "avoid")
    assert (shop.is_tool("jig"), shop.exceptions["oil"].open) == (True, False)
