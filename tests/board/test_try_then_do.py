"""Previews, remedies and Undo in a real browser, while new plans keep arriving."""

import pytest
from playwright.sync_api import expect

from services.contract.topics import Topics
from services.mqtt.processes import claim_port
from tests.board.browsing import choose, plans_arriving
from tests.board.chart_driving import bars, chart, drag, middle, pinch, place, wait_for_chart
from tests.board.day_shop import DAY_SHOP, send_orders
from tests.support.helpers import eventually
from ui.data.settings import BoardSettings
from ui.launch import running_board

pytestmark = pytest.mark.slow

SECOND_ROW = {"x": 150, "y": 88}
HOURS_SHOWN = "(chart.frame.until - chart.frame.since) / 3600"
CUT_OFF = """() => [...document.querySelectorAll(":is(.st-key-tray, .st-key-order-panel) :is(button, p, table)")]
  .filter((part) => part.getBoundingClientRect().right > innerWidth).map((part) => part.innerText)"""


@pytest.fixture
def shop(serve, mosquitto, page):
    settings = BoardSettings(broker=mosquitto, topics=Topics("+"), actions=True)
    with serve(DAY_SHOP, mosquitto) as served, running_board(settings, claim_port(None, "")) as (url, _):
        send_orders(served)
        page.set_viewport_size({"width": 1366, "height": 768})
        with plans_arriving(served):
            yield served, url


def button(part, name):
    return part.get_by_role("button", name=name, exact=True)


def late_orders(served):
    return {order.order for order in served.client.plan.orders if order.late}


def test_a_maintenance_is_previewed_and_discarded_then_applied_and_undone(shop, page):
    served, url = shop
    tray, actions, journal = page.locator(".st-key-tray"), page.locator(".st-key-last-actions"), served.service.journal
    page.goto(f"{url}/act")
    page.get_by_role("textbox", name="Your name").fill("**Planner**")
    page.get_by_text("Hours", exact=True).click()
    choose(page, "Machine", "drill")
    preview = page.locator("[class*=Change-the-hours-preview] button:enabled")

    preview.click()
    expect(tray).to_contain_text("Maintenance on drill, Mon 08 Mar")
    expect(tray).to_contain_text("holes 24.0 h later, becomes late")
    expect(tray.get_by_role("row", name="Late orders").get_by_role("cell")).to_have_text(["Late orders", "1", "2"])
    expect(tray).to_contain_text("Out of date")
    button(tray, "Discard").click()
    expect(button(tray, "Discard")).to_have_count(0)
    assert not journal.state.shop.exceptions and late_orders(served) == {"shaft"}

    preview.click()
    expect(tray).to_contain_text("becomes late")
    button(tray, "Apply").dblclick()
    eventually(lambda: late_orders(served) == {"shaft", "holes"})
    expect(actions).to_contain_text("**Planner**, 08:00")
    expect(button(actions, "Undo")).to_have_count(1)

    button(actions, "Undo").dblclick()
    expect(actions).to_contain_text("Undone by **Planner**")
    eventually(lambda: late_orders(served) == {"shaft"})
    assert not journal.state.shop.exceptions


def test_one_click_on_a_remedy_gets_a_late_order_on_time(shop, page):
    served, url = shop
    panel, tray = page.locator(".st-key-order-panel"), page.locator(".st-key-tray")
    page.goto(f"{url}/orders")
    expect(panel).to_contain_text("late, because")
    expect(button(panel, "Do this").first).to_be_in_viewport()
    expect(panel).to_contain_text("Overtime")
    button(panel, "Do this").first.click()
    expect(panel).to_contain_text("shaft is planned on time")
    eventually(lambda: not late_orders(served))

    grid = page.get_by_test_id("stDataFrame").first
    expect(grid.get_by_test_id("glide-cell-0-1")).to_have_text("holes")
    # The grid takes a click only once it has noticed the mouse, and nothing shows when that is.
    eventually(lambda: grid.click(position=SECOND_ROW, delay=500) or "holes is planned on time" in panel.inner_text())
    choose(page, "One order's way", "shaft")
    expect(panel).to_contain_text("shaft is planned on time")

    page.set_viewport_size({"width": 390, "height": 800})
    button(panel, "Pin").click()
    expect(page.get_by_text("It is planned on lathe")).to_be_visible()
    button(page.get_by_test_id("stPopoverBody"), "Preview").click()
    expect(tray).to_contain_text("Before")
    expect(button(tray, "Apply")).to_be_in_viewport()
    eventually(lambda: page.evaluate(CUT_OFF) == [])
    button(panel, "Cancel order").dblclick()
    expect(button(page, "Yes, cancel it")).to_be_visible()
    assert "shaft" in served.service.journal.state.orders


def test_overtime_is_opened_by_a_drag_and_on_a_phone_a_pinch_zooms_and_a_tap_opens_the_order(shop, page):
    served, url = shop
    tray = page.locator(".st-key-tray")
    page.goto(f"{url}/?window=12+h")
    wait_for_chart(page, style="Closed")
    page.keyboard.down("Shift")  # since the order's bar lies over the night
    drag(page, place(page, "lathe", 480), place(page, "lathe", 555))
    page.keyboard.up("Shift")
    button(page, "Open for overtime").click()
    expect(tray).to_contain_text("Overtime on lathe, Mon 08 Mar 16:00 to 17:15")
    expect(tray.get_by_role("row", name="Late orders").get_by_role("cell")).to_have_text(["Late orders", "1", "0"])
    button(tray, "Apply").click()
    eventually(lambda: not late_orders(served))

    phone = page.context.browser.new_page(viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True)
    page.close()
    phone.goto(url, timeout=60_000)
    wait_for_chart(phone, style="Overtime")
    for apart, hours in [((60, 180), 4), ((180, 60), 12)]:
        pinch(phone, place(phone, "lathe", 216), *apart)
        eventually(lambda hours=hours: chart(phone, HOURS_SHOWN) == pytest.approx(hours, rel=0.05))
    assert phone.evaluate("visualViewport.scale") == 1 and not chart(phone, "chart.selected")
    phone.touchscreen.tap(*middle(phone, bars(phone, orders=["shaft"])[0]))
    expect(phone.get_by_text("shaft is planned on time")).to_be_in_viewport()
    assert chart(phone, "chart.selected") == "shaft"
