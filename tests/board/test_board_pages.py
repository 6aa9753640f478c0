"""Each page of the board under Streamlit's AppTest, against a real broker and service."""

import io
import time
from datetime import time as time_of_day

import openpyxl
import psutil
import pytest
import streamlit as st

from services.client.open_problem import open_problem
from services.mqtt.broker import Broker
from services.mqtt.processes import LOOPBACK, claim_port
from services.planning.open_work.build_problem import build_problem
from tests.board.driving import act, click, fill, page_text, run, shows, widget
from tests.support.helpers import WORKSHOP, antfloor, eventually
from ui.data import feed
from ui.pages.orders import orders_csv, workbook
from ui.session import shared_feed

pytestmark = pytest.mark.slow

ODD = "=1+<b>**x**:red[y]"


@pytest.fixture
def served(serve, mosquitto):
    with serve(WORKSHOP, mosquitto) as served:
        served.send(0, "order.arrived", order=ODD, product="white", quantity=200, due=5)
        served.send(0, "order.arrived", order="A", product="tile", due=500)
        served.send(0, "order.arrived", order="B", product="tile", due=600)
        served.send(0, "operation.started", order="A", process="cut", machine="saw-1")
        served.send(15, "operation.completed", order="A", process="cut")
        served.send(15, "machine.down", machine="nobody")
        served.settle(15, "operation.started", order="B", process="cut", machine="saw-2")
        yield served


def test_now_says_what_is_in_trouble_and_what_the_last_event_changed(served, board):
    app = board("Now")
    assert {tile.label: tile.value for tile in app.metric}.items() >= {"Will be late": "1", "Open orders": "3"}.items()
    assert f"{ODD}: 4.0 h late" in page_text(app) and not any("**x**" in text.value for text in app.markdown)
    served.settle(16, "machine.down", machine="oven", until=900)
    assert shows(app, "oven went down") and shows(app, "Now late: A, B") and "oven is down" in page_text(app)


def test_orders_that_cannot_be_planned_count_as_trouble_and_can_still_be_reported(served, board):
    served.settle(16, "machine.down", machine="oven")
    assert shows(app := board("Now", actions=True), "Cannot be planned now: A, B")
    assert (app.metric[1].label, app.metric[1].value) == ("Late, or cannot be planned", "3")
    fill(app := act(board, "Start or finish"), Order="B", Step="cut")
    assert shows(click(app, "Yes, it is finished"), "taken it in")
    assert served.service.journal.state.totals["operations_done"] == 2


def test_a_paused_board_holds_still_and_says_so(served, board):
    app = board("Now")
    app.toggle(key="paused").set_value(True)
    served.settle(20, "order.cancelled", order=ODD)
    eventually(lambda: len(shared_feed().state("workshop").view.plan.orders) == 2)
    assert ODD in page_text(run(app)) and "Paused" in page_text(app)
    app.toggle(key="paused").set_value(False)
    assert shows(app, "every open order is planned on time")


def test_orders_come_the_worst_first_and_download_as_text(served, board):
    app = board("Orders")
    assert list(app.dataframe[0].value["Order"]) == [ODD, "A", "B"]
    assert "late, because an empty shop needs" in page_text(app)
    fill(app, Search="TILE")
    assert list(app.dataframe[0].value["Order"]) == ["A", "B"]
    assert list(app.dataframe[1].value["State"]) == ["Done", "Planned"]
    view = shared_feed().state("workshop").view
    cell = openpyxl.load_workbook(io.BytesIO(workbook(view)))["Orders"]["A2"]
    assert (cell.value, cell.data_type) == (ODD, "s") and f"\n'{ODD}" in orders_csv(view).decode()


def test_machines_show_queues_and_times_and_one_machine_has_an_address(served, board):
    app = board("Machines")
    queues, times = (table.value.set_index("Machine") for table in app.dataframe)
    assert dict(queues["Orders waiting"]) == {"booth": 1, "oven": 1, "saw-1": 0, "saw-2": 0}
    assert (queues["Now"]["saw-2"], times["Off by"]["saw-1"]) == ("Running", 50)
    app = board("Machines", {"machine": "booth"})
    assert app.title[0].value == "booth" and "=1+&lt;b&gt;" in app.main.get("html")[-1].proto.body


def test_an_order_of_several_products_joins_no_queue_until_the_longest_lead_time_is_over(serve, mosquitto, board):
    def waiting():
        return dict(run(app).dataframe[0].value.set_index("Machine")["Orders waiting"])

    def has_arrived():
        view = shared_feed().state("workshop").view
        return view.plan.orders and view.orders.orders

    products = WORKSHOP["products"] | {"white": WORKSHOP["products"]["white"] | {"lead_time": 60}}
    with serve(WORKSHOP | {"products": products}, mosquitto) as served:
        served.settle(0, "order.arrived", order="A", product="plank+white")
        app = board("Machines")
        eventually(has_arrived)
        assert sum(waiting().values()) == 0
        served.settle(60, "clock.tick")
        eventually(lambda: waiting() == {"booth": 0, "oven": 0, "saw-1": 1, "saw-2": 0})


def test_health_lists_events_and_rejections(served, board):
    app = board("Health")
    eventually(lambda: len(run(app).dataframe) == 2 and len(app.dataframe[0].value) == 6)
    assert app.dataframe[0].value["Event"][0] == "B started cut on saw-2"
    assert "unknown machine 'nobody'" in app.dataframe[1].value["Reason"][0]
    assert app.metric[1].value.endswith(" ms")


def test_a_rush_order_is_quoted_first_and_sending_clears_the_form(served, board):
    app = act(board, "Rush order")
    fill(app, Order="R", Product="white", Quantity=10.0)
    assert "1 order would suffer" in page_text(click(app, "When can it be done?"))
    assert shows(click(app, "Rush it"), "Order R: the plan has taken it in. The order will be done on")
    assert [button.disabled for button in app.columns[0].button] == [True]
    fill(app, Order="R", Product="plank", Confidence=0.9)
    assert ", with 90%" in page_text(click(app, "When can it be done?"))
    assert shows(click(click(app, "When can it be done?"), "Add it for this date"), "'R' has already arrived")


@pytest.mark.parametrize(
    ("form", "values", "button", "holds"),
    [
        ("Cancel", {"Order": "A"}, "Yes, cancel the order", lambda state: "A" not in state.orders),
        ("Machine", {"Machine": "oven"}, "Mark it down", lambda state: state.machine_status("oven").down_since),
        ("Start or finish", {"Order": "A"}, "Yes, it has started", lambda state: list(state.orders["A"].running())),
        ("Start or finish", {"Order": "A"}, "Yes, it is finished", lambda state: state.totals["orders_done"] == 1),
        ("Pin", {"Order": "A"}, "Pin it", lambda state: any(step.pin for step in state.orders["A"].steps.values())),
        (
            "Due date",
            {"Order": "A", "New due date, time": time_of_day(9)},
            "Change it",
            lambda state: state.orders["A"].order.due.hour == 9,
        ),
    ],
)
def test_each_action_is_an_event(served, board, form, values, button, holds):
    fill(app := act(board, form), **values)
    assert shows(click(app, button), "the plan has taken it in")
    assert holds(served.service.journal.state)
    assert all(button.disabled for button in app.columns[0].button)
    if form == "Pin":
        fill(app, Order="A")
        eventually(lambda: not widget(run(app), "Unpin it").disabled)
        click(app, "Unpin it")
        eventually(lambda: not holds(served.service.journal.state))


def test_an_upload_is_questioned_and_previewed_before_it_is_sent(served, board):
    app = act(board, "Upload orders")
    app.file_uploader[0].set_value(("week.csv", b"Order No;Item;Due\nA;tile;03.04.2027\nN;Plank;\n", "text/csv"))
    assert "may be 03 April 2027 or 04 March 2027" in page_text(run(app)) and "--" not in page_text(app)
    fill(app, **{"Dates such as 03/04/2027": "day-first"})
    assert "1 new, 1 changed" in page_text(app) and "N" not in served.service.journal.state.orders
    assert shows(click(app, "Send them"), "the plan has taken it in")
    assert set(served.service.journal.state.orders) == {ODD, "A", "B", "N"}


def test_an_upload_counts_closed_orders_and_does_not_call_them_rejected(served, board):
    served.settle(16, "order.cancelled", order="A")
    app = act(board, "Upload orders")
    eventually(lambda: len(shared_feed().state("workshop").view.orders.orders) == 2)
    app.file_uploader[0].set_value(("week.csv", b"order,product\nA,tile\nN,plank\n", "text/csv"))
    assert shows(click(run(app), "Send them"), "1 order had closed already")
    assert not app.error


def test_the_board_only_shows_unless_actions_are_on(served, board):
    assert "only shows" in page_text(app := board("Act")) and not app.button


def test_actions_ask_for_the_password_or_a_sign_in(served, board):
    app = board("Act", actions=True, password="sésame")
    for guess, works in [("sesame", False), ("sésame", True)]:
        widget(app, "Password for actions").set_value(guess)
        assert bool(click(app, "Unlock").segmented_control) == works
    st.cache_resource.clear()
    assert [button.label for button in board("Act", actions=True, sign_in=True).button] == ["Sign in"]


def test_actions_beyond_loopback_are_refused_without_a_guard(mosquitto):
    done = antfloor("board", "--broker", mosquitto, "--host", "0.0.0.0", "--port", claim_port(None, ""), "--actions")
    assert done.returncode == 2 and "--actions-password-file" in done.stderr


def test_a_study_is_run_and_opened_again(served, board):
    app = board("Studies")
    app.multiselect[0].set_value(["fifo", "edd"])
    assert shows(click(app, "Run the study"), "load=1.2")
    assert list(app.dataframe[0].value.columns) == ["", "fifo", "edd"]
    saved = app.session_state["workshop:study"].result.encode()
    app.segmented_control(key="study").set_value("Open a saved study")
    for content, text in [(b"{}", "is not a saved study"), (saved, "load=1.2")]:
        run(app).file_uploader[0].set_value(("study.json", content, "application/json"))
        assert text in page_text(run(app))


def test_the_trade_offs_are_those_of_the_floor_as_it_stands(served, board):
    served.settle(15, "order.arrived", order="R", product="red", quantity=5, due=20)
    app = board("Studies")
    view, state = shared_feed().state("workshop").view, served.service.journal.state
    ours, theirs = open_problem(view.shop, view.plan, view.orders), build_problem(state, state.now).problem
    assert (ours.jobs, ours.machine_states) == (theirs.jobs, theirs.machine_states)
    app.segmented_control(key="study").set_value("Trade-offs")
    click(run(app), "Find the trade-offs")
    table = eventually(lambda: run(app).dataframe)[0].value.set_index("Plan")
    assert table["Changeovers (minutes)"]["1"] == "30.00"
    assert table["Late orders"]["Live"] == str(sum(order.late for order in view.plan.orders))


def test_ten_viewers_share_one_connection(served, board, mosquitto):
    def connections():
        return sum(
            bool(link.raddr) and link.raddr.port == mosquitto.port for link in psutil.Process().net_connections()
        )

    before = connections()
    assert all(board("Now").metric for _ in range(10)) and connections() == before + 1


def test_old_data_is_never_shown_as_fresh(served, board, monkeypatch):
    assert "Live" in page_text(app := board("Now"))
    eventually(lambda: shared_feed().state("workshop").view.health.events)
    monkeypatch.setattr(feed, "LONGEST_SILENCE", 0)
    time.sleep(0.01)
    assert "fallen silent" in page_text(run(app)) and "What is shown is from Mon 08 Mar 08:15" in page_text(app)


def test_a_missing_broker_is_named(board):
    assert "cannot be reached" in page_text(board("Now", broker=Broker(LOOPBACK, claim_port(None, ""))))
