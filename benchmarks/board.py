"""Times the board's pages at 5,000 operations, beside a bare Plotly timeline; and its chart in a browser."""

import argparse
import json
import math
import os
import random
import shutil
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import datetime, timedelta
from itertools import pairwise

import psutil
from playwright.sync_api import Page, sync_playwright
from streamlit.testing.v1 import AppTest

from aco_core.model.values import Json
from benchmarks.command import run_as_command
from benchmarks.report import print_rows
from benchmarks.rig import Rig
from benchmarks.service import event_at, lab_orders
from services.mqtt.processes import claim_port
from ui.data.settings import VARIABLE, BoardSettings
from ui.launch import running_board

SAMPLES, BARS = 600, 2000
PAGES = {"Now": {}, "Now, all work shown": {"window": "All"}, "Orders": {}, "Machines": {}}
NOTE_PAINTS = """root => root.addEventListener("painted", () => {
  const mark = root.chart.scene.work.find((bar) => bar.orders[0].startsWith("mark-"))?.orders[0];
  if (mark) requestAnimationFrame(() => ((window.painted ??= {})[mark] ??= Date.now() / 1000));
})"""
TIME_FRAMES = """() => {
  const times = (window.frameTimes = []);
  const note = (time) => times === window.frameTimes && times.push(time) && requestAnimationFrame(note);
  requestAnimationFrame(note);
}"""
GRIPS = """({chart: {canvas, frame, scene}}) => {
  const {left, top} = canvas.getBoundingClientRect();
  const bars = scene.work.filter((bar) => bar.able.length && frame.y(bar.y) < frame.height - 20);
  const bar = bars[bars.length >> 1];
  return [[left + frame.x((bar.start + bar.end) / 2), top + frame.y(bar.y)], [left + frame.width / 2, top + 20]];
}"""


def _board(page: str) -> None:
    from ui.app import show_board

    show_board(only=page)


def _bare_timeline() -> None:
    import pandas as pd
    import plotly.express as px
    import streamlit as st

    rows = pd.DataFrame(st.session_state["plan"]["operations"])
    st.plotly_chart(px.timeline(rows, x_start="start", x_end="end", y="machine", color="order"))


def _median_seconds(step: Callable[[], object], before: Callable[[], object], count: int) -> float:
    times = []
    for _ in range(count + 1):
        before()
        began = time.perf_counter()
        step()
        times.append(time.perf_counter() - began)
    return statistics.median(times[1:])  # the first also imports


def _republish(rig: Rig, plan: Json) -> None:
    """Publish the plan as a new revision. No service runs, because it would compete for the cores."""
    plan["revision"] += 1
    rig.connection.publish(rig.topics["plan"], json.dumps(plan).encode(), retain=True).wait_for_publish()


def refreshes(rig: Rig, plan: Json, count: int) -> Iterator[list[str]]:
    def renew() -> None:
        _republish(rig, plan)
        time.sleep(0.1)

    timeline = AppTest.from_function(_bare_timeline, default_timeout=600)
    timeline.session_state["plan"] = plan
    base = _median_seconds(timeline.run, renew, 2)
    for name, address in PAGES.items():
        app = AppTest.from_function(_board, args=(name.partition(",")[0],), default_timeout=600)
        app.query_params.update(address)
        seconds = _median_seconds(app.run, renew, count)
        assert not app.exception
        yield [name, f"{seconds:.2f}", f"{seconds / base:.2f}"]


def _first_bars(plan: Json, count: int) -> Json:
    """The plan's earliest runs. A batch is one bar."""
    runs = set(sorted({(row["start"], row["machine"]) for row in plan["operations"]})[:count])
    return plan | {"operations": [row for row in plan["operations"] if (row["start"], row["machine"]) in runs]}


def in_browser(rig: Rig, plan: Json, settings: BoardSettings, count: int) -> None:
    _republish(rig, plan)
    with running_board(settings, claim_port(None, "")) as (url, process), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(300_000)
        page.goto(f"{url}/?window=All")
        page.locator(".gantt").evaluate(NOTE_PAINTS)
        _until_shown(rig, plan, page, "mark-0")  # this one also waits for the page to load
        bars = page.locator(".gantt").evaluate("({chart}) => [chart.scene.work.length, chart.scene.bars.length]")
        print("{:,} bars of work, and {:,} with changeovers and closed hours".format(*bars))
        rows = _new_plans(rig, plan, page, psutil.Process(process.pid), count)
        print_rows("Plans | From publishing to the screen, median s | 95% | Longest | Memory, MB", rows)
        print_rows("Dragging | A frame, median ms | 95% | Longest", _drags(rig, plan, page, max(20, 3 * count)))


def _spread(values: list[float], form: str) -> list[str]:
    ranked = sorted(values)
    return [format(ranked[math.ceil(share * len(ranked)) - 1], form) for share in (0.5, 0.95, 1)]


def _new_plans(rig: Rig, plan: Json, page: Page, board: psutil.Process, count: int) -> Iterator[list[str]]:
    delays, rng = [], random.Random(1)
    for number in range(1, count + 1):
        time.sleep(rng.uniform(0.3, 0.7))  # out of step with the board's refreshes
        delays.append(_until_shown(rig, plan, page, f"mark-{number}"))
        if number in (count // 10, count // 2, count):
            yield [str(number), *_spread(delays, ".2f"), f"{board.memory_info().rss / 1e6:.0f}"]


def _publish_marked(rig: Rig, plan: Json, mark: str) -> float:
    """Publish the plan with one more order, called `mark`. Returns when the message was sent."""
    start = datetime.fromisoformat(plan["start"])
    row = plan["operations"][0] | {"order": mark, "start": str(start - timedelta(minutes=5)), "end": plan["start"]}
    payload = json.dumps(plan | {"operations": [*plan["operations"], row]}).encode()
    sent = time.time()
    rig.connection.publish(rig.topics["plan"], payload, retain=True).wait_for_publish()
    return sent


def _until_shown(rig: Rig, plan: Json, page: Page, mark: str) -> float:
    """The seconds until the frame after the one that draws the plan. The browser has the same clock as we have."""
    sent = _publish_marked(rig, plan, mark)
    return float(page.wait_for_function("mark => window.painted?.[mark]", arg=mark, polling=100).json_value()) - sent


def _drags(rig: Rig, plan: Json, page: Page, moves: int) -> Iterator[list[str]]:
    """The mouse swings to and fro, and a new plan comes after every 60 moves."""
    for name, (x, y) in zip(("A bar", "The time axis"), page.locator(".gantt").evaluate(GRIPS), strict=True):
        page.mouse.move(x, y)
        page.mouse.down()
        page.evaluate(TIME_FRAMES)
        for move in range(moves):
            page.mouse.move(x + 80 * math.sin(move / 20), y)
            if move % 60 == 0:
                _publish_marked(rig, plan, f"mark-{name}-{move}")
        times = page.evaluate("window.frameTimes")
        assert page.locator(".gantt").evaluate("({chart}) => Boolean(chart.drag?.bar ?? chart.place.span)")
        page.keyboard.press("Escape")
        page.mouse.up()
        yield [name, *_spread([later - earlier for earlier, later in pairwise(times)], ".0f")]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.board", description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the numbers of orders, refreshes and moves")
    scale = parser.parse_args(arguments).scale
    shop, orders = lab_orders(round(SAMPLES * scale), 0)
    with closing(Rig("embedded", shop)) as rig:
        rig.start()
        rig.send([event_at(0, "order.arrived", **order) for order in orders])
        rig.settle()
        plan, settings = json.loads(rig.plan), BoardSettings(broker=rig.broker, topics=rig.topics, actions=True)
        rig.service.close()
        os.environ[VARIABLE] = settings.model_dump_json()
        print(f"{len(plan['operations']):,} operations")
        print_rows("Page | A refresh, s | Ratio to the timeline", refreshes(rig, plan, max(2, round(10 * scale))))
        in_browser(rig, _first_bars(plan, BARS), settings, max(2, round(100 * scale)))


if __name__ == "__main__":
    run_as_command(main)
