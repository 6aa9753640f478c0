"""Times the board in a browser at 5,000 operations, beside a bare Plotly timeline of the same plan."""

import argparse
import json
import os
import shutil
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import datetime, timedelta
from typing import Any

import psutil
from playwright.sync_api import sync_playwright
from streamlit.testing.v1 import AppTest

from aco_core.model.values import Json
from benchmarks.command import run_as_command
from benchmarks.report import print_rows
from benchmarks.rig import Rig
from benchmarks.service import event_at, lab_orders
from services.mqtt.processes import claim_port
from ui.data.settings import VARIABLE, BoardSettings
from ui.launch import running_board

SAMPLES = 600
PAGES = {"Now": {}, "Now, all work shown": {"window": "All"}, "Orders": {}, "Machines": {}}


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


def in_browser(rig: Rig, plan: Json, settings: BoardSettings, count: int) -> Iterator[list[str]]:
    with running_board(settings, claim_port(None, "")) as (url, process), sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"]).new_page()
        page.goto(url)
        delays: list[float] = []
        for number in range(1, count + 1):
            time.sleep(0.37)  # out of step with the board's refresh interval
            delays.append(_until_shown(rig, plan, page, f"mark-{number}"))
            if number in (count // 10, count // 2, count):
                memory = psutil.Process(process.pid).memory_info().rss / 1e6
                yield [
                    str(number),
                    f"{statistics.median(delays):.2f}",
                    f"{max(delays[1:] or delays):.2f}",
                    f"{memory:.0f}",
                ]


def _until_shown(rig: Rig, plan: Json, page: Any, mark: str) -> float:
    """Add an order called `mark` to the plan, and return the seconds until its bar is drawn."""
    start = datetime.fromisoformat(plan["start"])
    row = plan["operations"][0] | {"order": mark, "start": plan["start"], "end": str(start + timedelta(hours=5))}
    plan = plan | {"operations": [*plan["operations"], row]}
    began = time.perf_counter()
    _republish(rig, plan)
    page.wait_for_function(
        "mark => document.querySelector('.barlayer')?.textContent.includes(mark)", arg=mark, polling=50
    )
    return time.perf_counter() - began


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.board", description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the numbers of orders and refreshes")
    scale = parser.parse_args(arguments).scale
    shop, orders = lab_orders(round(SAMPLES * scale), 0)
    with closing(Rig("embedded", shop)) as rig:
        rig.start()
        rig.send([event_at(0, "order.arrived", **order) for order in orders])
        rig.settle()
        plan, settings = json.loads(rig.plan), BoardSettings(broker=rig.broker, topics=rig.topics)
        rig.service.close()
        os.environ[VARIABLE] = settings.model_dump_json()
        print(f"{len(plan['operations']):,} operations")
        print_rows("Page | A refresh, s | Ratio to the timeline", refreshes(rig, plan, max(2, round(10 * scale))))
        rows = in_browser(rig, plan, settings, max(2, round(150 * scale)))
        print_rows("Plans | Until it is drawn, median s | Longest | Memory, MB", rows)


if __name__ == "__main__":
    run_as_command(main)
