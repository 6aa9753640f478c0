"""The terminal as a page, against a real broker and service."""

import json
import re

import pytest
from playwright.sync_api import expect

from services.contract.topics import Topics
from services.mqtt.processes import claim_port
from services.planning.policy import Policy
from tests.board.browsing import plans_arriving
from tests.board.driving import page_text, run, shows
from tests.support.helpers import WORKSHOP, eventually, listening, workshop
from ui.data.settings import BoardSettings
from ui.launch import running_board

pytestmark = pytest.mark.slow

ODD = "<b>**x**</b>"
BY_RULE = Policy(method="atcs")
PAINTED = workshop(
    products={
        "plank": {"processes": ["cut"]},
        "tile": {"family": "white", "processes": ["cut", "bake"]},
        "door": {"family": "white", "processes": ["cut", "bake", "paint"]},
    }
)
# The second tap comes in the very frame in which the first one's button has given way to another.
TAP_THE_SUCCESSOR = """(button) => new Promise((resolve) => {
  const root = button.getRootNode();
  new MutationObserver((_, observer) => {
    const successor = root.querySelector(".running button.main");
    if (!successor) return;
    observer.disconnect();
    successor.click();
    resolve(successor.textContent);
  }).observe(root, { childList: true, subtree: true });
  button.click();
})"""


def button(page, label):
    found = page.locator(".terminal").get_by_role("button", name=label, exact=True).first
    expect(found).to_be_enabled()
    return found


def test_a_whole_order_goes_through_the_terminal_with_every_button_tapped_twice(serve, mosquitto, page):
    def tap(label):
        button(page, label).dblclick()

    def confirmed(words):
        expect(page.locator(".terminal > .note")).to_contain_text(f"✓ {words}")

    def go_to(machine):
        page.goto(f"{url}/terminal?shop=workshop&machine={machine}")

    settings = BoardSettings(broker=mosquitto, topics=Topics("+"), actions=True)
    page.set_viewport_size({"width": 390, "height": 780})
    with (
        serve(PAINTED, mosquitto, policy=BY_RULE) as served,
        running_board(settings, claim_port(None, "")) as (url, _),
        listening(mosquitto, "events/board") as heard,
    ):
        served.send(0, "order.arrived", order=ODD, product="door", quantity=100)
        served.send(0, "order.arrived", order="B", product="tile")
        served.settle(0, "operation.completed", order="B", process="cut", machine="saw-1")
        with plans_arriving(served):
            go_to("saw-2")  # the plan has it on the other saw
            page.get_by_text("Other work").click()
            tap("Start")
            expect(page.locator(".running h2")).to_have_text(f"{ODD} · cut")
            tap("Done")
            page.get_by_label("Scrap").fill("1")
            served.send(0, "order.arrived", order="RUSH", product="plank", due=1)
            expect(page.locator("summary")).to_have_text("Other work (1)")
            page.keyboard.type("0")
            expect(page.get_by_label("Good")).to_have_value("90")
            tap("Confirm")
            confirmed(f"Done: {ODD} · cut")

            go_to("oven")
            assert button(page, "Start").evaluate(TAP_THE_SUCCESSOR) == "Done"
            confirmed("Start")
            expect(page.locator(".running")).to_contain_text("a batch of 2")
            tap("Done")
            confirmed("Done")

            go_to("booth")
            tap("Changeover")
            expect(page.locator(".changeover h2")).to_have_text("Changeover to white")
            tap("Start")
            tap("Progress")
            page.get_by_label("Made so far").fill("20")
            tap("Confirm")
            tap("Broken down")
            tap("1 hour")
            tap("Repaired")
            tap("Pause")
            expect(page.get_by_label("Made so far")).to_have_value("20")
            page.get_by_label("Made so far").fill("30")
            tap("Confirm")
            tap("Start")
            expect(page.locator(".running")).to_contain_text("90 x door · 30 made")
            tap("Done")
            page.get_by_label("Good").fill("88")
            tap("Confirm")
            confirmed("Done")
            assert page.locator(".terminal").evaluate("(root) => root.scrollWidth <= root.clientWidth")

            go_to("saw-1")  # a sheet that is left open while someone else ends the work
            tap("Start")
            tap("Done")
            served.send(0, "operation.completed", order="RUSH", process="cut")
            expect(page.locator(".running")).to_have_count(0)
            tap("Confirm")
            expect(page.locator("dialog .fault")).to_have_text(re.compile("Nothing was sent.*has ended already"))

        eventually(lambda: len(heard) >= 15)
        assert [json.loads(message.payload)["type"].split(".")[1] for message in heard] == [
            *("started", "completed"),
            *("started", "started", "completed", "completed"),
            *("started", "started", "progressed", "down", "up", "paused", "started", "completed"),
            "started",
        ]
        totals = served.service.journal.state.totals
        assert (totals["orders_done"], totals["operations_done"], totals["scrapped"]) == (3, 6, 12)


def offers_buttons(app):
    (terminal,) = eventually(lambda: run(app).get("bidi_component"))
    return json.loads(terminal.proto.json)["acts"]


def test_only_those_who_may_act_get_buttons_and_machines_shows_a_changeover(serve, mosquitto, board):
    with serve(WORKSHOP, mosquitto, policy=BY_RULE) as served:
        served.settle(0, "setup.started", machine="booth", family="white")
        app = board("Terminal", {"machine": "booth"}, actions=True, password="sesame")
        assert not offers_buttons(app)
        app.text_input(key="password").set_value("sesame")
        app.button[0].click()
        assert offers_buttons(app)
        assert shows(board("Terminal"), "Choose whose terminal")
        assert board("Machines").dataframe[0].value.set_index("Machine")["Now"]["booth"] == "Changeover"


def test_a_board_that_only_shows_has_a_terminal_without_buttons(serve, mosquitto, board):
    with serve(WORKSHOP, mosquitto, policy=BY_RULE):
        app = board("Terminal", {"machine": "booth"})
        assert not offers_buttons(app) and "This board only shows" in page_text(app)
