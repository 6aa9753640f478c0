"""Working in the Now page's chart, in a real browser and against a real service, while plans arrive."""

import itertools
import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from services.contract.topics import Topics
from services.mqtt.processes import claim_port
from services.planning.policy import Policy
from tests.board.chart_driving import bars, chart, drag, middle, place, wait_for_chart
from tests.support.helpers import ZERO, eventually, minutes, workshop
from ui.data.settings import BoardSettings
from ui.launch import running_board

pytestmark = pytest.mark.slow

# A notice fades after some seconds, so each is noted as it comes.
NOTE_HINTS = """new MutationObserver(() => (chart.hints ??= []).push(chart.hint.textContent))
  .observe(chart.hint, {childList: true})"""
ODD = "<img src=x>"
SHOP = workshop(timezone="Asia/Kolkata")  # 5.5 hours from the browser's zone, so minute 0 is 13:30


@pytest.fixture
def opened(serve, mosquitto, page):
    """Opens the board. It gives the service, and a function that has a new plan made and waits until it has come."""

    @contextmanager
    def opened(actions):
        settings = BoardSettings(broker=mosquitto, topics=Topics("+"), actions=actions)
        with (
            serve(SHOP, mosquitto, policy=Policy("atcs")) as served,
            running_board(settings, claim_port(None, "")) as (url, _),
        ):
            numbers, faults, requests = itertools.count(), [], []

            def new_plan():
                served.settle(0, "order.arrived", order=(name := f"new-{next(numbers)}"), product="white", quantity=5)
                eventually(lambda: chart(page, f"chart.latest.scene.includes('{name}')"))
                return name

            served.settle(0, "order.arrived", order=ODD, product="tile", quantity=3, due=500)
            page.on("pageerror", lambda error: faults.append(error))
            page.on("request", lambda request: requests.append(request.url))
            page.set_viewport_size({"width": 1366, "height": 768})
            page.goto(f"{url}/?window=4+h")
            wait_for_chart(page, process="bake")
            yield served, new_plan
            assert not faults
            assert all(address.startswith((url, f"blob:{url}", "data:")) for address in requests)

    return opened


def cut(page):
    return bars(page, process="cut")[0]


def apply(page, description):
    expect(page.locator(".st-key-tray")).to_contain_text(description)
    eventually(lambda: chart(page, "chart.scene.isPreview"))
    page.get_by_role("button", name="Apply", exact=True).click()
    eventually(lambda: not chart(page, "chart.scene.isPreview"))


def planned_cut(served):
    return next((row.machine, minutes(row.start)) for row in served.client.plan.operations if row.process == "cut")


def test_a_viewer_who_may_only_look_keeps_zoom_and_selection_through_new_plans(opened, page):
    with opened(actions=False) as (_, new_plan):
        for part in (".gantt .stage", ".gantt .legend", ".st-key-side"):
            expect(page.locator(part)).to_be_in_viewport(ratio=1)
        expect(page.get_by_text("Drawing the chart")).to_be_hidden()
        page.mouse.move(*middle(page, cut(page)))
        facts = [f"{ODD} (planned)", "tile, quantity 3", "21:50, 7.2 h of slack", "13:30 to 13:40", "No changeover"]
        expect(page.locator(".gantt .tip")).to_have_text(re.compile(".*".join(map(re.escape, facts))))

        page.keyboard.down("Control")
        page.mouse.wheel(0, -300)
        page.keyboard.up("Control")
        eventually(lambda: chart(page, "chart.frame.until - chart.frame.since") < 3.5 * 3600)
        since = chart(page, "chart.frame.since")
        drag(page, middle(page, cut(page)), place(page, "saw-2", 30))  # for this viewer, a drag pans
        assert chart(page, "chart.frame.since") == pytest.approx(since - 25 * 60, abs=30)
        page.mouse.click(*middle(page, cut(page)))
        expect(page.locator(".st-key-order-panel")).to_contain_text(f"{ODD} is planned on time")

        held = chart(page, "[chart.frame.since, chart.frame.until, chart.selected]")
        assert bars(page, orders=[new_plan()]) and held[2] == ODD
        assert chart(page, "[chart.frame.since, chart.frame.until, chart.selected]") == held
        expect(page.get_by_role("button", name="Maintenance or overtime")).to_be_hidden()
        page.get_by_role("button", name="Fit order").click()
        assert chart(page, "[chart.frame.since, chart.frame.until]") == [ZERO - 7 * 60, ZERO + 77 * 60]
        page.get_by_role("button", name="Back to now").click()
        assert chart(page, "chart.frame.until - chart.frame.since") == 4 * 3600

        page.set_viewport_size({"width": 390, "height": 800})
        eventually(lambda: 300 < chart(page, "chart.frame.width") <= 390)
        eventually(lambda: page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth"))


def test_a_planner_pins_and_books_maintenance_by_dragging_and_by_the_keys(opened, page):
    with opened(actions=True) as (served, new_plan):
        chart(page, NOTE_HINTS)
        drag(page, middle(page, cut(page)), place(page, "booth", 65))
        eventually(lambda: f"booth cannot do cut of {ODD}; saw-1, saw-2 can." in chart(page, "chart.hints ?? []"))
        assert not chart(page, "chart.outbox.holds('pin')")

        drag(page, middle(page, cut(page)), place(page, "saw-2", 65), drop=False)
        newcomer = new_plan()
        assert not bars(page, orders=[newcomer])  # the picture holds still under the hand
        page.mouse.up()
        expect(page.locator(".gantt .legend")).to_contain_text("Before")
        assert (cut(page)["machine"], cut(page)["start"]) == ("saw-2", ZERO + 3600)
        assert [0, ZERO, ZERO + 600, [ODD]] in chart(page, "chart.scene.ghosts")
        assert planned_cut(served) == ("saw-1", 0)
        apply(page, "to saw-2 at 14:30")
        eventually(lambda: planned_cut(served) == ("saw-2", 60))

        drag(page, place(page, "oven", 20), place(page, "oven", 50))
        new_plan()
        dialog = page.get_by_role("dialog")
        since, until = (dialog.get_by_label(f"{end}, time") for end in ("From", "To"))
        expect(since).to_have_value("13:50")
        since.fill("23:45")  # the end follows, into the next day
        expect(until).to_have_value("00:15")
        expect(dialog.get_by_label("To, day").locator(":checked")).to_have_text("Tue 09 Mar")
        since.fill("13:50")
        until.fill("13:00")
        expect(dialog).to_contain_text("It must end after it begins.")
        until.fill("14:20")
        page.get_by_role("button", name="Close for maintenance").click()
        apply(page, "13:50 to 14:20")
        (entry,) = eventually(lambda: served.client.plan.exceptions).values()
        assert (entry.machine, entry.open, minutes(entry.since), minutes(entry.until)) == ("oven", False, 20, 50)
        eventually(lambda: bars(page, style="Maintenance", machine="oven"))

        expect(page.locator(".gantt .legend")).to_contain_text("Pinned")
        canvas = page.get_by_role("application")
        for key in ("Escape", "ArrowRight", "ArrowUp", "ArrowUp"):  # from the first bar, on the booth, up to the saw
            canvas.press(key)
        expect(page.locator(".gantt .tip")).to_contain_text("cut, on saw-2")
        canvas.press("m")
        expect(page.get_by_role("dialog").get_by_label("Machine").get_by_role("option")).to_have_text(
            ["saw-1", "saw-2"]
        )
        page.get_by_role("dialog").get_by_role("button", name="Unpin").press("Enter")
        apply(page, "Unpin cut")
        expect(page.locator(".gantt .legend")).not_to_contain_text("Pinned")
