"""Helpers that read the Now page's chart under AppTest, and that work it with a real mouse in a browser."""

import json

from tests.support.helpers import ZERO, eventually

PLACE = """(root, [machine, moment]) => {
  const {frame, scene, canvas} = root.chart, corner = canvas.getBoundingClientRect();
  return [corner.left + frame.x(moment), corner.top + frame.y(scene.machines.indexOf(machine))];
}"""
BARS = """root => (root.chart.scene?.bars ?? []).map(({style, machine, orders, steps, start, end, captions}) =>
  ({style: style.name, machine, orders, process: steps[0]?.[0], start, end, captions}))"""


def scene_of(app):
    return json.loads(json.loads(app.get("bidi_component")[0].proto.json)["scene"])


def chart(page, expression):
    """The value of an expression in which `chart` is the browser's chart."""
    return page.locator(".gantt").evaluate(f"({{chart}}) => {expression}")


def bars(page, **wanted):
    found = page.locator(".gantt").evaluate(BARS)
    return [bar for bar in found if all(bar[key] == value for key, value in wanted.items())]


def wait_for_chart(page, **wanted):
    """Until it has such a bar, and what lies above it has taken its room."""
    for part in (".st-key-tiles [data-testid=stMetricChart] svg", ".st-key-choices button", ".gantt"):
        page.locator(part).last.wait_for(timeout=60_000)
    page.evaluate("document.fonts.ready")
    eventually(lambda: bars(page, **wanted) and chart(page, "chart.theme"))


def place(page, machine, minute):
    page.locator(".gantt .stage").scroll_into_view_if_needed()
    return page.locator(".gantt").evaluate(PLACE, [machine, ZERO + 60 * minute])


def middle(page, bar):
    return place(page, bar["machine"], ((bar["start"] + bar["end"]) / 2 - ZERO) / 60)


def pinch(page, centre, before, after):
    """Two fingers, side by side, go from so many pixels apart to so many."""
    x, y = centre
    touch = page.context.new_cdp_session(page)
    for step in range(5):
        half = (before + (after - before) * step / 4) / 2
        fingers = [{"id": number, "x": x + side * half, "y": y} for number, side in enumerate((-1, 1))]
        touch.send("Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": fingers})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def drag(page, start, end, drop=True):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    if drop:
        page.mouse.up()
