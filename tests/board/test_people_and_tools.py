"""The board of a shop with people, tools, waits and volumes, under AppTest, against a real broker and service."""

import json
import re
from datetime import time

import pytest

from tests.board.chart_driving import scene_of
from tests.board.crewed_shop import CREWED, MOULD
from tests.board.driving import act, click, fill, page_text, run, shows, widget
from tests.support.helpers import WORKSHOP, ZERO, eventually, minutes
from ui.charts.duties import live_duties
from ui.session import shared_feed

pytestmark = pytest.mark.slow


@pytest.fixture
def served(serve, mosquitto):
    with serve(CREWED, mosquitto) as served:
        served.send(0, "order.arrived", order="ale", product="ale", quantity=300)
        served.send(0, "order.arrived", order="cups", product="cup", quantity=60)
        served.settle(0, "order.arrived", order="frame", product="frame", quantity=30, waits_for="cups")
        yield served


def chart(app):
    return json.loads(app.get("plotly_chart")[0].proto.spec)


def work_list(app):
    return run(app).main.get("html")[-1].proto.body


def test_the_chart_has_rows_for_people_and_tools_which_can_be_shown_alone(served, board):
    resources, machines = ["fitters", "in use, 0 to 2", "chemist", MOULD], list(CREWED["machines"])
    for rows, names in [("All rows", machines + resources), ("Machines", machines), ("People and tools", resources)]:
        scene = scene_of(board("Now", {"rows": rows}))
        assert scene["machines"] + [name + note for _, name, note in scene["ticks"]] == names


def test_finished_work_keeps_its_people_for_as_long_as_it_needed_them(served, board):
    board("Now")
    served.send(0, "operation.started", order="ale", process="brew", machine="tank", resources=["fitters"])
    served.settle(60, "operation.completed", order="ale", process="brew")
    done = eventually(lambda: [bar for bar in live_duties(shared_feed().state("workshop").view) if bar.kind == "Done"])
    assert [(bar.resource, minutes(bar.start), minutes(bar.end)) for bar in done] == [("fitters", 0, 10)]


def test_a_setup_under_way_is_drawn_whole_and_once(served, board):
    def fitters_on_the_press():
        view = shared_feed().state("workshop").view
        duties = live_duties(view) if minutes(view.plan.start) == 5 else []
        on_the_press = (bar for bar in duties if (bar.resource, bar.machine) == ("fitters", "press"))
        return [(minutes(bar.start), minutes(bar.end)) for bar in on_the_press]

    board("Now")
    served.settle(0, "setup.started", machine="press", family="cup")
    served.settle(5, "clock.tick")
    assert eventually(fitters_on_the_press) == [(0, 5), (5, 15)]


def test_each_crew_and_tool_has_a_work_list_with_an_address(served, board):
    app = board("People and tools", {"resource": "fitters"})
    eventually(lambda: "press: changeover" in work_list(app))
    assert "0 in use now, of 2 present" in page_text(app) and "30 x frame" in work_list(app)
    assert "press: cups" in work_list(board("People and tools", {"resource": MOULD}))
    overview = board("People and tools").dataframe[0].value.set_index("Name")
    assert dict(overview["Present"]) == {"fitters": 2, "chemist": 1, MOULD: 1}


def test_people_whose_running_work_pauses_are_not_in_use(served, board):
    served.send(470, "operation.started", order="frame", process="fit", machine="bench-1")
    app = board("People and tools", {"resource": "fitters"})
    assert shows(app, "1 in use now, of 1 present")
    served.settle(490, "clock.tick")
    assert shows(app, "0 in use now, of 0 present") and "<td>Paused" in work_list(app)


def test_a_shop_without_resources_says_so(serve, mosquitto, board):
    with serve(WORKSHOP, mosquitto):
        assert shows(board("People and tools"), "This shop has no people or tools")


def test_machines_show_fill_by_volume_and_the_load_of_crews(served, board):
    app = board("Machines")
    assert app.dataframe[0].value.set_index("Machine")["Batch fill"]["tank"] == 60
    (loads,) = [part.proto.body for part in app.get("html") if "class=load" in part.proto.body]
    today = dict(re.findall("<tr><th>(.*?)</th><td.*?>(.*?)</td>", loads))
    assert today["&lt;i&gt;mould&lt;/i&gt; 1/2"] == f"{75 / (16 * 60):.0%}"
    listing = work_list(board("Machines", {"machine": "tank"}))
    assert "60% full (600 of 1,000)" in listing and "1000000" not in listing


def test_a_broken_wait_is_trouble_on_now_and_on_the_order(served, board):
    served.send(0, "operation.started", order="ale", process="brew", machine="tank")
    served.send(60, "operation.completed", order="ale", process="brew")
    served.settle(60, "machine.down", machine="bench-1", until=120)
    assert shows(board("Now"), "it waits 90 min too long for fill")
    app = board("Orders")
    assert list(app.dataframe[0].value.iloc[0][["Order", "Status"]]) == ["ale", "✖ Broken wait"]
    assert "A longest wait of ale cannot be kept" in page_text(app)
    served.settle(180, "operation.started", order="ale", process="fill", machine="bench-1")
    assert shows(board("Now"), "1 wait broken so far, by 90 min in all")


def test_an_order_shows_its_own_route_and_the_orders_that_it_waits_for(served, board):
    route = [{"process": "etch", "machines": {"bench-1": {"duration": 5}}, "needs": ["chemist"]}, "fit"]
    served.settle(0, "order.arrived", order="special", route=route, waits_for=["frame"])
    app = board("Orders", actions=True)
    assert shows(app, "4 of 4 open orders")
    fill(app, **{"One order's way": "special"})
    assert shows(app, "It has its own route: etch → fit.") and "It waits for frame (done on Mon" in page_text(app)
    assert list(app.dataframe[1].value["People and tools"]) == ["chemist", "fitters"]
    assert app.dataframe[0].value.set_index("Order")["Waits for"]["frame"] == "cups"
    fill(app := act(board, "Start or finish"), Order="special", Step="etch")
    assert shows(click(app, "Yes, it has started"), "taken it in")


@pytest.mark.parametrize(
    ("values", "change"),
    [
        ({"Who or what": "fitters", "How many are there in that time": 0}, "none present"),
        ({"Change the hours of": "A machine", "Machine": "tank"}, "maintenance"),
        ({"Change the hours of": "A calendar", "Calendar": "late", "That time is": "Overtime"}, "overtime"),
    ],
)
def test_hours_are_changed_and_restored(served, board, values, change):
    app = act(board, "Hours")
    assert widget(app, "Change the hours").disabled
    fill(app, **values, **{"From, time": time(9), "To, time": time(17), "Name": "**x**"})
    assert shows(click(app, "Change the hours"), "09:00 to 17:00: the plan has taken it in")
    shop = served.service.journal.state.shop
    assert shop.exceptions["**x**"].interval(shop.zone) == (ZERO + 3600, ZERO + 9 * 3600)
    assert list(eventually(lambda: run(app).dataframe)[0].value["Change"]) == [change]
    fill(app, Exception="**x**")
    assert shows(click(app, "Remove it"), "the usual hours hold")
    assert not served.service.journal.state.shop.exceptions


def test_an_absence_that_would_add_people_outside_their_shift_is_questioned(served, board):
    fill(app := act(board, "Hours"), **{"Who or what": "fitters", "How many are there in that time": 1})
    assert "from 0 to 2 in that time" in page_text(app) and "give the shift's hours" in page_text(app)
    fill(app, **{"From, time": time(8), "To, time": time(12)})
    assert not app.warning


def test_hours_that_end_before_they_begin_are_rejected_with_the_reason(served, board):
    app = act(board, "Hours")
    fill(app, **{"Change the hours of": "A machine", "Machine": "tank", "From, time": time(11), "To, time": time(10)})
    assert shows(click(app, "Change the hours"), "rejected")
    assert not served.service.journal.state.shop.exceptions


@pytest.mark.parametrize("name", ["chemist", "fitters"])
def test_a_start_names_who_does_it(served, board, name):
    fill(app := act(board, "Start or finish"), Order="ale", Step="brew", **{"Who does it": name})
    assert shows(click(app, "Yes, it has started"), "taken it in")
    running = eventually(lambda: [row for row in served.client.plan.operations if row.state == "running"])
    assert [used.resource for used in running[0].resources] == [name]


def test_an_uploaded_order_may_wait_for_one_that_the_file_lacks(served, board):
    app = act(board, "Upload orders")
    app.file_uploader[0].set_value(("more.csv", b"order,product,waits_for\nN,frame,cups+ale\n", "text/csv"))
    assert list(run(app).dataframe[1].value["Waits for"]) == ["cups, ale"]
    assert shows(click(app, "Send them"), "the plan has taken it in")


def test_a_study_tells_what_one_more_person_buys(served, board):
    app = board("Studies")
    app.multiselect[0].set_value(["fifo"])
    widget(app, "One more of").set_value("fitters (late)")
    widget(app, "Change in orders, %").set_value(0)
    assert shows(click(app, "Run the study"), "resources.fitters.shifts.late=2")
    listed = set(app.dataframe[0].value[""])
    drawn = {title["text"] for title in chart(app)["layout"]["annotations"]}
    assert {"Use of fitters", "Broken waits, operations"} <= listed & drawn
    assert "Use of &lt;i&gt;mould&lt;/i&gt; 1/2" in drawn
