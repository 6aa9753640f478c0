"""The board in a real browser."""

from helpers import WORKSHOP
from playwright.sync_api import expect

from services.processes import claim_port
from services.topics import Topics
from ui.launch import running_board
from ui.settings import BoardSettings

expect.set_options(timeout=60_000)
ODD_NAME = "<b>**x**:red[y]"


def test_the_board_follows_the_service(serve, mosquitto, page):
    with running_board(BoardSettings(broker=mosquitto, topics=Topics("+")), claim_port(None, "")) as (url, _):
        page.goto(url)
        expect(page.get_by_text("The service is offline")).to_be_visible()
        with serve(WORKSHOP, mosquitto) as served:
            expect(page.get_by_text("No orders yet")).to_be_visible()
            served.send(0, "order.arrived", order=ODD_NAME, product="white", quantity=200, due=5)
            served.send(0, "order.arrived", order="B", product="tile")
            served.settle(0, "operation.started", order="B", process="cut", machine="saw-1")
            expect(page.locator(".legendtext")).to_have_text(["Running", "Planned, late", "Planned", "Setup"][::-1])
            expect(page.locator(".bartext", has_text=ODD_NAME)).to_be_visible()
            expect(page.get_by_test_id("stMetric").filter(has_text="Orders open")).to_contain_text("2")
            served.settle(1, "machine.down", machine="booth")
            expect(page.get_by_test_id("stAlert")).to_contain_text("<b>**x**")
        expect(page.get_by_text("The service is offline")).to_be_visible()
