"""The upload's menus, the answers that they start from, and closed rows."""

import json
import sys

import pytest
from playwright.sync_api import expect

from aco_core.files.answers.kinds import Kind
from aco_core.files.answers.reading import read_kinds
from aco_core.files.answers.writing import save_kind
from services.mqtt.processes import LOOPBACK, child, claim_port, wait_for_port
from tests.board.driving import click, fill, page_text, run, shows, widget
from tests.support.helpers import WORKSHOP, eventually
from tests.support.spreadsheets import as_xlsx
from ui.session import shared_feed

pytestmark = pytest.mark.slow

DATES = "Dates such as 03/04/2027"
PLANT = "**Plant** :red[x]"
EXPORT = f"""Order;Line;Thing;Due;{PLANT};Status
500;10;tile;03.04.2027;North;Released
500;20;plank;05.04.2027;North;Z9
501;10;tile;06.04.2027;South;Released
"""
HEADERS = EXPORT.splitlines()[0].split(";")
ANSWERS = {
    "columns": {"order": "Order+Line", "product": "Thing"},
    "dates": "day-first",
    "where": (f"{PLANT}=North",),
    "status": {"Z9": "done"},
}


@pytest.fixture
def served(serve, mosquitto):
    with serve(WORKSHOP, mosquitto) as served:
        served.send(0, "order.arrived", order="A", product="tile")
        served.settle(0, "order.arrived", order="B", product="plank")
        yield served


@pytest.fixture
def path(tmp_path):
    return tmp_path / "shop.answers.yaml"


@pytest.fixture
def upload(served, board):
    def upload(content, name="erp.csv", **settings):
        app = board("Act", actions=True, **settings)
        eventually(lambda: (view := shared_feed().state("workshop").view) and len(view.orders.orders) == 2)
        run(app).segmented_control(key="action").set_value("Upload orders")
        run(app).file_uploader[0].set_value(
            (name, content.encode() if isinstance(content, str) else content, "text/csv")
        )
        return run(app)

    return upload


def menu(app, label):
    menus = (*app.selectbox, *app.multiselect)
    (found,) = [it for it in menus if it.label.replace("\\", "").replace("\u2060", "") == label]
    return found


def pick(app, label, value):
    menu(app, label).set_value(value)
    return run(app)


def listed_orders(app):
    return list(app.dataframe[1].value["Order"])


def test_every_answer_is_given_in_a_menu_and_then_saved(upload, served, path):
    app = upload(EXPORT, answers_file=path)
    assert list(app.dataframe[0].value.iloc[0]) == ["2", *EXPORT.splitlines()[1].split(";")]
    assert "has no column 'product'" in page_text(app) and len(app.text_input) == 1 and not app.download_button
    pick(app, "Column of the product", "Thing")
    pick(app, "Columns of the order's id", ["Order", "Line"])
    assert "'03.04.2027'" in app.warning[0].value.replace("\\", "") and "--" not in page_text(app)
    pick(app, DATES, "day-first")
    assert not app.warning and listed_orders(app) == ["500/10", "500/20", "501/10"]
    pick(app, "Z9 means", "done")
    pick(app, "Filter by", [PLANT])
    assert menu(app, f"Keep only rows whose {PLANT} is").options == ["North", "South"]
    assert listed_orders(pick(app, f"Keep only rows whose {PLANT} is", ["North"])) == ["500/10"]
    assert not path.exists() and "These answers are saved" in page_text(click(app, "Save these answers"))
    assert [(kind.headers, kind.answers) for kind in read_kinds(path)] == [(HEADERS, ANSWERS)]
    assert shows(click(app, "Send them"), "taken it in")
    assert set(served.service.journal.state.orders) == {"A", "B", "500/10"}


def test_menus_start_from_the_saved_answers_and_only_the_viewer_changes_them(upload, served, path):
    save_kind(path, Kind("erp", HEADERS, ANSWERS))
    app = upload(EXPORT, "tomorrow.csv", answers_file=path)
    assert menu(app, "Columns of the order's id").value == ["Order", "Line"] and listed_orders(app) == ["500/10"]
    assert widget(app, "Save these answers").disabled
    save_kind(path, Kind("erp", HEADERS, {"dates": "month-first"}))
    served.settle(1, "order.arrived", order="500/10", product="plank")
    assert shows(app, "The open orders have changed") and "1 new, 0 changed" in page_text(app)
    assert menu(app, DATES).value == "day-first"
    assert "0 new, 1 changed" in page_text(click(app, "Compare again"))
    assert listed_orders(pick(app, "Filter by", [])) == ["501/10", "500/10"]


def test_an_export_with_other_headers_waits_for_a_choice_of_answers(upload, path):
    save_kind(path, Kind("erp", HEADERS, ANSWERS))
    app = upload(EXPORT.replace("Status", "Status;Colour"), answers_file=path)
    assert "also has 'Colour'" in page_text(app) and len(app.dataframe) == 1 and not app.main.button
    assert listed_orders(pick(app, "Start from the saved answers for", "erp")) == ["500/10"]


def test_damaged_answers_are_reported_and_left_as_they_are(upload, path):
    path.write_text("version: 7\n")
    app = upload("order,product,due\nN,tile,03.04.2027\n", answers_file=path)
    assert "from a newer antfloor" in page_text(app)
    pick(click(app, "Go on without them"), DATES, "day-first")
    assert "were not saved" in page_text(click(app, "Save these answers")) and path.read_text() == "version: 7\n"


def test_a_sheet_is_chosen_and_without_the_shops_file_answers_are_only_downloaded(upload):
    book = as_xlsx(March=[["order", "product"], ["M", "tile"]], April=[["order", "product"], ["N", "tile"]])
    app = upload(book, "months.xlsx")
    assert "may each hold the orders" in page_text(app)
    assert listed_orders(pick(app, "Sheet", "April")) == ["N"]
    assert app.download_button and "Save these answers" not in [button.label for button in app.button]


def test_a_table_of_operations_becomes_routes(upload, served):
    app = upload("order,step,machine,duration (min)\nN,20,oven,30\nN,10,saw-2,5\n")
    assert shows(click(app, "Send them"), "taken it in")
    assert [step.process for step in served.service.journal.state.orders["N"].order.route] == ["10", "20"]


@pytest.mark.parametrize(("answer", "orders"), [("status=Status", ["M"]), ("step_status=Status", ["N", "M"])])
def test_a_question_between_two_readings_of_a_column_offers_both(upload, answer, orders):
    rows = "N,2,10,saw-1,5,done\nN,,20,oven,5,\nM,3,10,saw-1,5,\nM,,20,oven,5,\n"
    app = upload(f"order,quantity,step,machine,duration (min),Status\n{rows}")
    assert menu(app, "Read").options == ["Status as the order's status", "Status as the step's status"]
    assert listed_orders(pick(app, "Read", answer)) == orders and menu(app, "Read").value == answer


def test_closed_rows_close_their_orders_only_if_those_were_ticked(upload, served):
    app = upload("order,product,status\nA,tile,done\nB,plank,Z9\n")
    assert "Still open, but done in the file: A." in page_text(app) and widget(app, "Send them").disabled
    fill(app, **{"Close the 1 order that the file has closed": True})
    pick(pick(app, "Z9 means", "cancelled"), "done means", "open")
    assert not widget(app, "Close the 1 order that the file has closed").value
    fill(pick(app, "done means", None), **{"Close the 2 orders that the file has closed": True})
    assert shows(click(app, "Yes, send them"), "taken it in")
    assert not served.service.journal.state.orders


def test_an_export_is_answered_once_in_a_browser(served, mosquitto, page, path):
    def drop(name, text):
        page.locator("input[type=file]").set_input_files(
            {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        )

    text = "Order;Item;Due;<b>x</b>\nN;tile;03.04.2027;<img src=x>\n"
    (shop := path.with_name("shop.json")).write_text(json.dumps(WORKSHOP))
    port = claim_port(None, "")
    command = [sys.executable, "-m", "antfloor", "board", shop, "--actions", "--broker", mosquitto, "--port", port]
    with child(command) as process:
        assert wait_for_port(process, port)
        page.goto(f"http://{LOOPBACK}:{port}/act")
        page.get_by_text("Upload orders", exact=True).click()
        drop("monday.csv", text)
        expect(page.get_by_role("alert").filter(has_text="03.04.2027")).to_be_visible(timeout=60_000)
        page.get_by_role("combobox", name=DATES).click()
        page.get_by_role("option", name="day-first").click()
        expect(page.get_by_text("Columns not used: <")).to_be_visible(timeout=60_000)
        page.get_by_role("button", name="Save these answers").click()
        expect(page.get_by_text("These answers are saved")).to_be_visible(timeout=60_000)
        with page.expect_download() as download:
            page.get_by_role("button", name="Download these answers").click()
        assert read_kinds(download.value.path())[0].answers == read_kinds(path)[0].answers == {"dates": "day-first"}
        page.get_by_role("button", name="Send them").click()
        expect(page.get_by_text("the plan has taken it in")).to_be_visible(timeout=60_000)
        drop("tuesday.csv", text.replace("03.04", "05.04"))
        expect(page.get_by_text("0 new, 1 changed")).to_be_visible(timeout=60_000)
