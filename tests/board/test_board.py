"""The board in a real browser."""

import re
import subprocess
import sys
from urllib.parse import quote

import psutil
import pytest
from playwright.sync_api import expect

from services.client.client import ShopClient
from services.contract.topics import Topics
from services.mqtt.broker import Broker
from services.mqtt.processes import LOOPBACK, child, claim_port, wait_for_port
from tests.board.browsing import choose
from tests.board.chart_driving import bars, chart
from tests.board.crewed_shop import CREWED, MOULD
from tests.support.helpers import WORKSHOP, eventually
from tests.support.programs import running_mosquitto
from ui.data.settings import BoardSettings
from ui.launch import running_board

pytestmark = pytest.mark.slow

BLANK_FRAMES = """(async ({canvas}) => {
  let blank = 0;
  const isDrawn = () => canvas.getContext("2d").getImageData(0, 60, canvas.width, 1).data.some(Boolean);
  for (const end = performance.now() + 4000; performance.now() < end; await new Promise(requestAnimationFrame))
    blank += !(canvas.isConnected && isDrawn());
  return blank;
})(chart)"""
ODD_NAME = "<b>**x**:red[y]"


def test_the_board_follows_the_broker_and_the_service_as_they_come_and_go(serve, page, tmp_path):
    broker = Broker(LOOPBACK, claim_port(None, ""))
    with running_board(BoardSettings(broker=broker, topics=Topics("+")), claim_port(None, "")) as (url, _):
        page.goto(url)
        expect(page.get_by_text("cannot be reached")).to_be_visible()
        with running_mosquitto(tmp_path, broker.port):
            expect(page.get_by_text("The service is offline")).to_be_visible()
            with serve(WORKSHOP, broker) as served:
                expect(page.get_by_text("No orders yet")).to_be_visible()
                served.send(0, "order.arrived", order=ODD_NAME, product="white", quantity=300, due=5)
                served.send(0, "order.arrived", order="B", product="tile")
                served.send(0, "operation.pinned", order="B", process="bake", machine="oven")
                served.settle(0, "operation.started", order="B", process="cut", machine="saw-1")
                expect(page.locator(".gantt .legend li")).to_have_text(
                    ["Running", "Planned", "Late ▲", "Changeover", "Pinned"]
                )
                assert bars(page, style="Late")[0]["captions"][0] == f"▲ {ODD_NAME}"
                expect(
                    page.locator("strong", has_text=re.compile(r"<b>\*\*x\*\*:.?red\[y\]: 5.4 h late"))
                ).to_be_visible()
                with serve(WORKSHOP | {"name": "yard"}, broker, folder=tmp_path / "yard"):
                    page.goto(f"{url}/machines?shop=workshop&machine=booth")
                    expect(page.locator(".runs")).to_contain_text(ODD_NAME)
                    expect(page.get_by_role("combobox", name="Shop")).to_be_visible()
            expect(page.get_by_text("The service is offline")).to_be_visible()


def test_an_absence_that_is_entered_on_the_board_reaches_the_chart_and_the_work_list(serve, mosquitto, page):
    settings = BoardSettings(broker=mosquitto, topics=Topics("+"), actions=True)
    with serve(CREWED, mosquitto) as served, running_board(settings, claim_port(None, "")) as (url, _):
        served.settle(0, "order.arrived", order=ODD_NAME, product="cup", quantity=120)
        page.goto(f"{url}/resources?shop=workshop&resource={quote(MOULD, safe='')}")
        expect(page.locator(".runs")).to_contain_text(f"press: {ODD_NAME}")
        expect(page.locator(".ytick")).to_have_text([MOULD])

        page.get_by_role("link", name="Act").click()
        page.get_by_text("Hours", exact=True).click()
        choose(page, "Who or what", "fitters")
        page.get_by_role("spinbutton", name="How many are there").fill("1")
        page.get_by_role("textbox", name="Name", exact=True).fill("flu")
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Change the hours").click()
        expect(page.get_by_text("fitters: 1 present, Mon 08 Mar: the plan has taken it in")).to_be_visible()

        page.get_by_role("link", name="Now").click()
        assert eventually(lambda: bars(page, style="Absent"))[0]["captions"][0] == "flu"
        expect(page.locator(".gantt .legend li", has_text="Absent")).to_be_visible()
        expect(page.get_by_role("link", name="People and tools")).to_be_visible()


def add_at_the_quoted_date(page, name):
    """False if the floor has moved so far since the quote that nothing was sent."""
    added = page.get_by_text(f"Order {name}: the plan has taken it in")
    refused = page.get_by_text(re.compile("no longer (held|fresh)"))
    page.get_by_role("button", name="When can it be done?").click()
    expect(refused).to_have_count(0)
    page.get_by_role("button", name="Add it for this date").dblclick()
    expect(added.or_(refused)).to_be_visible()
    return added.is_visible()


def test_a_shift_with_the_demo(page):
    broker, port = Broker(LOOPBACK, claim_port(None, "")), claim_port(None, "")
    command = [sys.executable, "-m", "antfloor", "demo", "food", "--speed", 60, "--broker-port", broker.port]
    with child([*command, "--board-port", port], subprocess.DEVNULL) as demo:
        assert wait_for_port(demo, port)
        page.goto(f"http://{LOOPBACK}:{port}")
        page.get_by_text("24 h", exact=True).click(timeout=300_000)
        first = eventually(lambda: bars(page, style="Planned"))
        eventually(lambda: bars(page, style="Planned") != first)
        assert chart(page, BLANK_FRAMES) == 0

        page.get_by_role("link", name="Act").click()
        page.get_by_role("textbox", name="Order").fill("RUSH-1")
        clock = page.locator(".st-key-status strong")
        expect(clock).not_to_have_text(clock.inner_text())  # a half-filled form outlasts new plans
        choose(page, "Product", "milk-bar")
        page.get_by_role("spinbutton", name="Quantity").fill("90")
        eventually(lambda: add_at_the_quoted_date(page, "RUSH-1"))
        with ShopClient(broker, Topics("food")) as client:
            rows = client.wait_for_service(60).operations
            assert "RUSH-1" in [row.order for row in rows]

            machine = [row.machine for row in rows if row.state == "planned"][-1]
            page.get_by_text("Machine", exact=True).click()
            choose(page, "Machine", machine)
            page.get_by_role("button", name="Mark it down").click()
            eventually(lambda: machine in [down.machine for down in client.plan.down])
            assert not [row for row in client.plan.operations if (row.machine, row.state) == (machine, "planned")]

        page.get_by_role("link", name="Now").click()
        expect(page.get_by_text(f"{machine} is down")).to_be_visible()
        expect(page).to_have_url(re.compile("window=24"))
        next(process for process in psutil.Process(demo.pid).children() if "serve" in process.cmdline()).kill()
        expect(page.get_by_text("The service is offline")).to_be_visible()
