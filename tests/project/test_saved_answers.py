"""Answers that are saved beside a shop, through the commands."""

import json
from datetime import datetime
from pathlib import Path

import pytest

from aco_core import InputError, load_problem
from aco_core.files.answers.kinds import Kind
from aco_core.files.answers.reading import read_kinds
from aco_core.files.answers.writing import save_kind
from tests.support.helpers import WORKSHOP
from tests.support.in_process import run_here
from tests.support.spreadsheets import as_xlsx

ANSWERS = Path("shop.answers.yaml")
EXPORT = "Order;Thing;Due;Plant\nA;tile;03.04.2027;1\nB;plank;05.04.2027;2\n"
FLAGS = ("--column", "product=Thing", "--dates", "day-first", "--where", "Plant=1")
HEAD = "version: 1\nexports:\n  erp:\n    headers: [Order, Thing, Due, Plant]\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop.json").write_text(json.dumps(WORKSHOP))
    Path("erp.csv").write_text(EXPORT)


def solve(orders, *flags, content=None):
    if content:
        Path(orders).write_bytes(content.encode() if isinstance(content, str) else content)
    return run_here("solve", "shop.json", orders, "--method", "edd", "--start", "2027-03-08", "--json", *flags)


def planned(done):
    assert done.returncode == 0, done.stderr
    return {row["order"] for row in json.loads(done.stdout)["operations"]}


@pytest.fixture
def saved():
    assert planned(solve("erp.csv", *FLAGS, "--save-answers")) == {"A"}


def test_flags_are_saved_only_when_asked_and_only_if_the_file_is_read_rightly():
    assert "Add --save-answers" in solve("erp.csv", *FLAGS).stderr
    assert solve("erp.csv", *FLAGS, "--save-answers", content=EXPORT.replace("tile", "brick")).returncode == 2
    assert {path.name for path in Path().iterdir()} == {"shop.json", "erp.csv"}


@pytest.mark.slow
def test_tomorrows_export_needs_no_flags(saved):
    done = solve("next.csv", content="PLANT;Due;Order;Thing\n2;01.02.2028;C;tile\n1;02.03.2028;D;tile\n")
    assert planned(done) == {"D"} and "02 March 2028" in done.stderr and "--save-answers" not in done.stderr
    assert f"next.csv: using the answers for 'erp' in {ANSWERS}: {' '.join(FLAGS)}\n" in done.stderr
    Path("plan.json").write_text(done.stdout)
    assert run_here("check", "shop.json", "next.csv", "plan.json").returncode == 0
    quoted = run_here("quote", "shop.json", "product=tile", "--orders", "next.csv", "--start", "2027-03-08")
    assert quoted.returncode == 0 and "using the answers" in quoted.stderr


def test_a_shop_is_drafted_again_with_its_saved_answers(saved):
    Path("shop.json").unlink()
    before = ANSWERS.read_text()
    assert "is there already" in run_here("init", "--from", "erp.csv", "--no-answers", *FLAGS).stderr
    done = run_here("init", "--from", "erp.csv", "--timezone", "UTC")
    assert done.returncode == 0 and "using the answers for 'erp'" in done.stderr and ANSWERS.read_text() == before
    assert "tile" in Path("shop.yaml").read_text() and "plank" not in Path("shop.yaml").read_text()


def test_python_takes_no_saved_answers(saved):
    with pytest.raises(InputError, match="product"):
        load_problem("shop.json", "erp.csv", datetime.fromisoformat("2027-03-08"))


def test_a_flag_overrides_only_its_own_answer_and_only_for_that_run(saved):
    before = ANSWERS.read_text()
    assert planned(solve("erp.csv", "--where", "plant=2")) == {"B"}
    assert planned(solve("erp.csv", "--where", "Order!=C", "--column", "due=")) == {"A"}
    assert planned(solve("erp.csv", "--no-answers", *FLAGS[:4])) == {"A", "B"}
    assert ANSWERS.read_text() == before
    solve("erp.csv", "--no-answers", *FLAGS[:4], "--save-answers")
    assert planned(solve("erp.csv")) == {"A", "B"} and len(read_kinds(ANSWERS)) == 1


def test_another_kind_of_export_gets_none_of_the_answers_but_can_have_its_own(saved):
    done = solve("us.csv", content="Job,Item,Due,Qty\nU,tile,03/04/2027,1\n")
    assert done.returncode == 2 and "no saved answers are used" in done.stderr and "--dates" in done.stderr
    solve("us.csv", "--dates", "month-first", "--save-answers")
    assert "04 March 2027" in solve("us.csv").stderr and "03 April 2027" in solve("erp.csv").stderr


def test_an_export_that_has_gained_a_column_is_not_read_without_its_filter_unasked(saved):
    done = solve("wider.csv", *FLAGS[:4], content=EXPORT.replace("Plant", "Plant;Colour"))
    assert done.returncode == 2 and "also has 'Colour'. Pass --answers erp" in done.stderr
    assert "did you mean 'erp'?" in solve("wider.csv", "--answers", "erpp").stderr
    assert planned(solve("wider.csv", "--answers", "erp", "--save-answers")) == {"A"}
    assert planned(solve("wider.csv")) == planned(solve("erp.csv")) == {"A"}


def test_a_date_in_a_header_may_change_but_numbered_columns_count():
    kind = Kind("erp", ["F1", "F2", "Stock 2027-03-08"])
    assert kind.has_headers(["F1", "F2", "Stock 2027-03-09"])
    assert not kind.has_headers(["F1", "F2", "F3", "Stock 2027-03-08"])


def test_two_saved_exports_with_the_same_headers_are_chosen_by_name():
    entry = "  {}: {{headers: [Order, Thing, Due, Plant], columns: {{Product: Thing, due: }}, where: Plant={}}}\n"
    ANSWERS.write_text("version: 1\nexports:\n" + entry.format("north", 1) + entry.format("south", 2))
    assert "several saved exports: 'north', 'south'" in solve("erp.csv").stderr
    assert planned(solve("erp.csv", "--answers", "south")) == {"B"}


def test_a_saved_code_page_does_not_garble_an_export_that_has_become_unicode():
    text = "order,product\nŁódź,tile\n"
    solve("pl.csv", "--encoding", "cp1250", "--save-answers", content=text.encode("cp1250"))
    assert planned(solve("pl.csv")) == planned(solve("pl.csv", content=text)) == {"Łódź"}


def test_a_saved_sheet_is_not_replaced_by_another_in_silence():
    rows = [["order", "product"], ["A", "tile"]]
    book = as_xlsx(Old=[rows[0], ["Z", "tile"]], Open=rows, Other=[["id", "item", "qty"], ["Y", "tile", 1]])
    solve("book.xlsx", "--sheet", "Open", "--save-answers", content=book)
    assert planned(solve("book.xlsx")) == planned(solve("same.csv", content="order,product\nA,tile\n")) == {"A"}
    assert "no saved answers are used" in solve("book.xlsx", "--sheet", "Other").stderr
    assert "unknown sheet 'Open'" in solve("book.xlsx", content=as_xlsx(Old=rows)).stderr


@pytest.mark.slow
def test_the_columns_of_a_history_are_kept_for_it_and_trouble_no_plan():
    Path("past.csv").write_text("Order,Thing,Came\nA,tile,2027-03-01 08:00\nB,tile,2027-03-02 08:00\n")
    study = ("evaluate", "shop.json", "--orders", "past.csv", "--policy", "edd", "--replications", 1, "--workers", 1)
    assert run_here(*study, "--column", "product=Thing", "--column", "arrived=Came", "--save-answers").returncode == 0
    assert planned(solve("past.csv", "--decimal", "point", "--save-answers")) == {"A", "B"}
    assert "--column arrived=Came" in run_here(*study).stderr


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("version: 2\nshapes: {}\n", "line 1: version: '2' is from a newer antfloor"),
        ("exports: {}\n", "is no file of answers"),
        ("version: 1\nexport: {}\n", "line 2: export: unknown key 'export'; did you mean 'exports'?"),
        ("version: 1\nexports: [a]\n", "line 2: exports: must give a name to each export"),
        ("version: 1\nexports:\n  erp: {dates: day-first}\n", "line 3: exports.erp: lacks `headers`"),
        (HEAD + "    date: day-first\n", "line 5: exports.erp.date: unknown key 'date'; did you mean 'dates'?"),
        (HEAD + "    dates: dayfrist\n", "line 5: exports.erp.dates: unknown choice 'dayfrist'; did you mean"),
        (HEAD + "    columns: {prodct: Thing}\n", "line 5: exports.erp.columns: unknown field 'prodct'"),
        (HEAD + "    where: {Plant: 1}\n", "line 5: exports.erp.where: "),
        (HEAD + "    where: [Plant=1\n", "line 6: "),
    ],
)
def test_a_damaged_file_is_named_and_never_overwritten(text, fault):
    ANSWERS.write_text(text)
    for more in ((), ("--no-answers", "--save-answers")):
        done = solve("erp.csv", *FLAGS, *more)
        assert done.returncode == 2 and done.stderr.startswith(str(ANSWERS)) and fault in done.stderr
    assert planned(solve("erp.csv", *FLAGS, "--no-answers")) == {"A"} and ANSWERS.read_text() == text


def test_answers_need_a_shop_of_ones_own_and_a_file_of_orders():
    assert "antfloor init" in run_here("solve", "lab", "--save-answers").stderr
    assert "is for a file of orders" in run_here("send", "shop.json", "clock.tick", "--save-answers").stderr
    assert "missing.csv: cannot be read" in solve("missing.csv", "--save-answers").stderr


def test_saving_keeps_comments_and_the_other_exports():
    other = "  # for the yard\n  yard:\n    headers:\n      - 'Job #'  # as it is printed\n"
    ANSWERS.write_text(f"# ours\n{HEAD}    where: ['Plant=#1']  # only the north\n{other}")
    solve("erp.csv", *FLAGS, "--save-answers")
    text = ANSWERS.read_text()
    assert text.startswith("# ours\n") and text.endswith(other) and "# only the north" in text and "#1" not in text
    assert planned(solve("erp.csv")) == {"A"}


@pytest.mark.parametrize(
    "word", ["no", "007", "a: b", "# x", "null", "it's", "two\nlines", "Größe", "<<", "*", "x" * 300]
)
def test_any_text_is_read_back_as_it_was_saved(word):
    kind = Kind("erp", [word, "b"], {"columns": {"order": word, "due": ""}, "where": (f"b={word}",), "sheet": word})
    save_kind(ANSWERS, Kind("erp", ["b"]))
    save_kind(ANSWERS, kind)
    assert read_kinds(ANSWERS) == [kind]


def test_the_shop_file_is_left_alone(saved):
    """The service reads its shop again when the file's status changes."""
    before = Path("shop.json").stat()
    solve("erp.csv", "--dates", "month-first", "--save-answers")
    after = Path("shop.json").stat()
    assert (after.st_ino, after.st_mtime_ns, after.st_ctime_ns) == (
        before.st_ino,
        before.st_mtime_ns,
        before.st_ctime_ns,
    )
    assert {path.name for path in Path().iterdir()} == {"shop.json", "erp.csv", ANSWERS.name}
