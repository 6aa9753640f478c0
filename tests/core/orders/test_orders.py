"""Orders as people save them give the same jobs as a clean file, or are refused with the true cause."""

import io
import json
import re
import zipfile
from datetime import date, datetime, time

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from aco_core import InputError, load_problem
from aco_core.files.formats.flag_advice import without_flag_advice
from aco_core.files.formats.text import File
from aco_core.files.orders.table import read_order_table
from aco_core.model.shop import Shop
from tests.support.helpers import START, ZERO, Story
from tests.support.spreadsheets import as_ods, as_text, as_xls, as_xlsx, saved

SHOP = {
    "name": "shop",
    "machines": {"oven": {}},
    "processes": {"bake": {"machines": {"oven": {"rate": 10}}}},
    "products": {name: {"processes": ["bake"]} for name in ("tile", "crème", "0815", "żółty", "хлеб", "抹茶")},
}
HEADER = ["Order No", " ITEM ", "Qty", "Due Date", "Priority", "Customer"]
CLEAN = "order,product,quantity,due,priority\n007,crème,1500.5,2027-03-13,high\n12,0815,3,2027-04-03T00:00,low\n"
MIDNIGHT = datetime.fromisoformat("2027-04-03T00:00")
TYPED = [["007", "crème", 1500.5, date(2027, 3, 13), "HIGH", "a, b"], [], [12, 815, 3, MIDNIGHT, "Low ", None]]
GERMAN = [["007", "Crème", "1.500,5", "13.03.2027", "High", "a; b"], [], ["12", "0815", "3", "3.4.27 00:00", "low"]]
AMERICAN = [['="007"', "crème", "1,500.5", "3/13/2027", "High", ""], ["12", "815", "3", "4/3/2027 12:00 AM", "low"]]
TITLE = [["Open orders, week 10"], ["Printed", "today"], []]


@pytest.fixture
def load(tmp_path):
    (tmp_path / "shop.json").write_text(json.dumps(SHOP))

    def load(content, **options):
        if isinstance(content, str | bytes):
            (tmp_path / "orders").write_bytes(content.encode() if isinstance(content, str) else content)
            content = tmp_path / "orders"
        return load_problem(tmp_path / "shop.json", content, START, **options).jobs

    return load


@pytest.mark.parametrize(
    "content",
    [
        *(write(Notes=[["Ask the office"]], Week=[*TITLE, HEADER, *TYPED]) for write in (as_xlsx, as_xls, as_ods)),
        as_xlsx(Week=[[None, *row] for row in (HEADER, *GERMAN, ["Total", None, 1503.5])]),
        *(
            as_text([*TITLE, HEADER, *GERMAN], ";", encoding)
            for encoding in ("utf-8", "utf-8-sig", "cp1252", "cp850", "mac-roman")
        ),
        *(as_text([HEADER, *GERMAN], "\t", encoding) for encoding in ("utf-16", "utf-16-le", "utf-16-be")),
        as_text([*TITLE, HEADER, AMERICAN[0], HEADER, AMERICAN[1]]),
        b"sep=^\r\n" + as_text([HEADER, *AMERICAN], "^"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("007,", '"007" , '),
    ],
    ids=lambda content: str(len(content)),
)
def test_a_file_reads_the_same_however_it_was_saved(load, content):
    assert load(content) == load(CLEAN)


@pytest.mark.parametrize(("name", "page"), [("żółty", "cp1250"), ("хлеб", "cp1251"), ("抹茶", "cp932")])
def test_the_shops_names_tell_the_code_page(load, name, page):
    assert load(f"order,product\n{name}-1,{name}\n".encode(page))[0].order == f"{name}-1"


def test_orders_come_from_a_list_or_a_frame(load):
    frame = pd.DataFrame([row for row in TYPED if row], columns=HEADER)
    frame["Due Date"] = ["2027-03-13", "2027-04-03T00:00"]
    assert load(frame) == load(frame.set_index("Order No")) == load(frame.to_dict("records")) == load(CLEAN)
    blanks = pd.DataFrame({"order": [1.0, 2.0], "product": "tile", "due": pd.to_datetime(["2027-03-08", None])})
    assert [(job.order, job.due) for job in load(blanks)] == [("1", ZERO + 16 * 3600), ("2", None)]


@pytest.mark.parametrize(
    "text",
    [
        *(
            "18.12.2027",
            "18/12/27",
            "12/18/2027",
            "2027/12/18",
            "18-Dec-27",
            "December 18th, 2027",
            "18. Dezember 2027",
        ),
        *("Sat, 18 Dec 2027", "18 de diciembre de 2027", "18 déc. 2027", "2027年12月18日", "12/18/2027 24:00"),
    ],
)
def test_a_date_reads_the_same_in_a_file_and_in_an_event(load, text):
    (expected,) = load("order,product,due\nA,tile,2027-12-18\n")
    assert load(f"order;product;due\nA;tile;{text}\n") == (expected,)
    assert Story(SHOP).tell(0, "order.arrived", order="A", product="Tile", due=text).state.orders["A"].job == expected


@pytest.mark.parametrize(
    ("text", "value"), [("1.500,5", 1500.5), ("1 500", 1500), ("1'500.5", 1500.5), ("0,125", 0.125)]
)
def test_a_number_reads_the_same_in_a_file_and_in_an_event(load, text, value):
    assert load(f"order;product;qty\nA;tile;{text}\n")[0].quantity == value
    assert (
        Story(SHOP).tell(0, "order.arrived", order="A", product="tile", quantity=text).problem().jobs[0].quantity
        == value
    )


@pytest.mark.parametrize("data", [{"due": "03/04/2027"}, {"quantity": "1,500"}])
def test_an_ambiguous_value_in_an_event_is_refused(data):
    with pytest.raises(InputError, match=r"may be .* or "):
        Story(SHOP).tell(0, "order.arrived", order="A", product="tile", **data)


@pytest.mark.parametrize(
    ("header", "doubtful", "option", "plain"),
    [
        ("due", "03/04/2027", {"dates": "day-first"}, "2027-04-03"),
        ("due", "03.04.2027", {"dates": "month-first"}, "2027-03-04"),
        ("due", "46455,5", {"numbers": "dates"}, "2027-03-09T12:00"),
        ("due", "20270309", {"numbers": "dates"}, "2027-03-09"),
        ("qty", "1.500", {"decimal": "comma"}, "1500"),
        ("qty", "1,500", {"decimal": "comma"}, "1.5"),
    ],
)
def test_an_ambiguous_value_names_its_column_and_the_flag_that_settles_it(load, header, doubtful, option, plain):
    ((flag, choice),), text = option.items(), f"order;product;{header}\nA;tile;{{}}\n"
    with pytest.raises(InputError, match=f"column {header}: .*{re.escape(doubtful[:5])}.* row 2.*--{flag} {choice}"):
        load(text.format(doubtful))
    assert load(text.format(doubtful), **option) == load(text.format(plain))


def test_dates_that_begin_with_a_short_year_are_asked_about(load):
    text = "order,product,due\nA,tile,{}\nB,tile,{}\n"
    plain = load(text.format("2027-03-09", "2027-03-15 14:30"))
    with pytest.raises(InputError, match=r"column due: '27-03-09' in row 2 .*--dates year-first"):
        load(text.format("27-03-09", "27-03-15 14:30"))
    assert load(text.format("27-03-09", "27/3/15 14:30"), dates="year-first") == plain
    assert load(text.format("09-03-27", "15-03-27 14:30")) == plain


def test_a_numeric_priority_is_asked_about(load):
    text = "Name,Item,Priority\nA,tile,1\nB,tile,10\nC,tile,2\n"
    with pytest.raises(InputError, match="--priority rank or --priority weight"):
        load(text)
    assert [job.weight for job in load(text, priority="rank")] == [3, 1, 2]
    assert [job.weight for job in load(text, priority="weight")] == [1, 10, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("order,product,due\nA,tile,13/03/2027\nB,tile,03/14/2027\n", "column due: mixes"),
        ("order,product,due\nA,tile,31.02.2027\n", "row 2, column due: '31.02.2027' is not a date or time that exists"),
        ("order,product,due\nA,tile,24:00.0\n", "Excel has cut off the date"),
        ("order,product,qty\nA,tile,1,5\n", "row 2: has 4 cells under 3 headers"),
        ("order,product,Backlog_Qty,Qty_Done\nA,tile,1,5\n", "quantity in the column 'Backlog_Qty' or 'Qty_Done'"),
        ("order,product,Date\nA,tile,2027-03-09\n", "is the due in the column 'Date'"),
        ("order,product,priority\nA,tile,hgih\n", "did you mean 'high'"),
        ('order,product\nA,"tile\nB,tile\n', "row 2: .*stray quote"),
        ("order;product;due\nA;tile;09.03\n", "'09.03' in row 2 may be 9 March or 3 September"),
        (
            as_xlsx(S=[["order", "product", "due"], ["A", "tile", date(2027, 9, 3)], ["B", "tile", "13/03/2027"]]),
            "swapped",
        ),
        ("<html><table>", "is a web page"),
        (as_xlsx(S=[["order", "product", "qty"], ["A", "tile", "#N/A"]]), "sheet S, row 2, column qty: .*error #N/A"),
        (as_xlsx(S=[["order", "product", "qty"], ["A", "tile", "=2*3"]]), "formula with no result"),
        (as_xlsx(S=[["order", "product", "due"], ["A", "tile", time(8)]]), "a time with no date"),
        (as_xlsx(S=[["order", "product"], [date(2027, 3, 1), "tile"]]), "format the column as text"),
        (as_xlsx(S=[["order", "product", "due"], ["A", "tile", 46455]]), "--numbers dates"),
        (as_xlsx(A=[HEADER], B=[HEADER]), "choose one with --sheet"),
        (as_xlsx(A=[HEADER])[:900], "is damaged"),
        pytest.param("order,product\n" + "A,tile\n" * 200_001, "limit of 200,000 rows", marks=pytest.mark.slow),
    ],
    ids=lambda value: str(value)[:30] if isinstance(value, str) else "workbook",
)
def test_what_cannot_be_read_is_refused_with_its_cause(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


@pytest.mark.parametrize(
    ("content", "ending"),
    [
        ("order,product,due\nA,tile,03/04/2027\n", "and no row settles it"),
        ("order,product,due\nA,tile,27-03-09\nB,tile,27-03-15\n", "may begin with its year"),
        ("order,product,due\nA,tile,46455\n", "or so many minutes"),
        ("order,product,priority\nA,tile,1\n", "where the highest does?"),
        ("order,product,Date\nA,tile,2027-03-09\n", "is the due in the column 'Date'?"),
        ("order,Colour\nA,red\n", "has no column 'product'. Those not used: Colour"),
        (as_xlsx(A=[HEADER], B=[HEADER]), "may each hold the orders"),
    ],
    ids=range(7),
)
def test_a_fault_can_be_shown_without_its_advice_about_flags(load, content, ending):
    with pytest.raises(InputError, match=" --") as refusal:
        load(content)
    (fault,) = refusal.value.faults
    assert without_flag_advice(fault).endswith(ending)


def test_a_workbook_with_a_password_is_refused_as_such(load):
    xls = as_xls(S=[HEADER])
    second_record = xls.index(b"\x09\x08\x10\x00") + 20
    xlsx = bytearray(as_xlsx(S=[HEADER]))
    xlsx[xlsx.index(b"PK\x01\x02") + 8] |= 1  # the flag of an encrypted member
    for content in (xls[:second_record] + b"\x2f\x00" + xls[second_record + 2 :], bytes(xlsx)):
        with pytest.raises(InputError, match="has a password"):
            load(content)


def test_every_fault_comes_at_once(load):
    rows = [HEADER, ["A", "tyle", "many", "03/04/2027"], ["A", "tile", 1, None, 2], [None, None, None, None, None, "x"]]
    with pytest.raises(InputError) as refusal:
        load(as_xlsx(Week=rows))
    places = [re.search("sheet Week, (.*?):", fault)[1] for fault in refusal.value.faults]
    assert places == [
        *("column Due Date", "column Priority", "row 2, column Qty", "row 2, column ITEM", "row 3, column Order No"),
        *("row 4, column Order No", "row 4, column ITEM"),
    ]


def test_a_sheet_is_chosen_and_a_padded_code_keeps_its_zeros(load):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(A=[HEADER], B=[HEADER, [7, "tile"]])))
    book["B"]["A2"].number_format = "000"
    assert load(saved(book), sheet="b")[0].order == load(saved(book), sheet="2")[0].order == "007"


def test_of_a_code_and_a_name_the_one_that_the_shop_knows_is_read_and_the_notes_say_so():
    rows = [["Export"], ["poNo", "itemName", "itemCode", "Weight (kg)", "poETA"], ["A", "Blue", 815, 3, MIDNIGHT]]
    table = read_order_table(Shop.model_validate(SHOP), File("x", as_xlsx(S=rows)))
    assert [note.partition(": ")[2] for note in table.notes] == [
        "read 'poNo' as order, 'itemCode' as product, 'poETA' as due (whole days)",
        "no column is read as the quantity, so each is 1",
        "columns not used: itemName, Weight (kg)",
        "rows passed over as titles, headers or totals: 1",
    ]


def test_a_merged_cell_counts_for_each_of_its_rows(load):
    rows = [["order", "product", "due"], ["A", "tile", 60], ["B"]]
    book, old = openpyxl.load_workbook(io.BytesIO(as_xlsx(S=rows))), xlwt.Workbook()
    book["S"].merge_cells("B2:B3"), book["S"].merge_cells("C2:C3")
    sheet = old.add_sheet("S")
    for column, (header, first) in enumerate(zip(*rows[:2], strict=True)):
        sheet.write(0, column, header), sheet.write_merge(1, 1 + bool(column), column, column, first)
    sheet.write(2, 0, "B")
    assert load(saved(book)) == load(saved(old)) == load("order,product,due\nA,tile,60\nB,tile,60\n")


@pytest.mark.parametrize(
    "content",
    [
        "order,product,Due Date,Due Time\nA,tile,2027-03-10,8:00\n",
        as_xlsx(S=[["order", "product", "Delivery Time", "Delivery Date"], ["A", "tile", time(8), date(2027, 3, 10)]]),
        "order,product,due\nA,tile,10 March 2027 8am\n",
        "order,product,due\nA,tile,2027/03/10 08.00\n",
    ],
    ids=range(4),
)
def test_a_time_of_day_is_kept(load, content):
    assert load(content)[0].due == ZERO + 48 * 3600


def test_a_header_gives_the_unit_of_its_numbers(load):
    assert load("order,product,Due (days)\nA,tile,2\n", columns={"due": "Due (days)"})[0].due == ZERO + 48 * 3600


def test_an_unused_column_is_logged_if_the_due_date_has_none(load, caplog):
    load([{"order": "A", "product": "tile", "Wunsch": "2027-03-09"}])
    assert "columns not used: Wunsch" in caplog.text


def test_a_formula_that_was_stored_as_0_is_no_result(load):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["order", "product", "due"]), sheet.write_row(1, 0, ["A", "tile", "=DATE(2027,3,9)"])
    with pytest.raises(InputError, match="formula with no result"):
        load(content.getvalue())


@pytest.mark.slow
def test_files_that_expand_past_the_limits_are_refused(load):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(100_000_001))
    with pytest.raises(InputError, match="unpacks to more than"):
        load(content.getvalue())
    text = zipfile.ZipFile(io.BytesIO(as_ods(S=[["x"]]))).read("content.xml")
    for repeated in (b"<table:table-row table:number-rows", b"<table:table-cell table:number-columns"):
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            archive.writestr(
                "content.xml", text.replace(repeated.split()[0] + b">", repeated + b'-repeated="9999999999">')
            )
        with pytest.raises(InputError, match="past the limit"):
            load(content.getvalue())
