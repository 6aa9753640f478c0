"""The Machines page: load and queues; or one machine's next runs, for a tablet beside it."""

from html import escape

import pandas as pd
import streamlit as st

from aco_core.model.schedule import ScheduledOperation
from ui.charts.gantt import LATE_MARK
from ui.charts.load_heatmap import load_heatmap
from ui.data.machine_load import machine_loads
from ui.data.order_status import order_statuses
from ui.data.runs import planned_runs
from ui.data.view import ShopView
from ui.session import Session
from ui.text import duration, listed, markdown, short_time

MOST_RUNS = 7
STYLE = """<style>
.runs {width: 100%; border-collapse: collapse; font-size: clamp(1.3rem, 3.2vw, 2.6rem); line-height: 1.2}
.runs td {padding: .45em .5em; border-bottom: 1px solid #8886; vertical-align: top; overflow-wrap: anywhere}
.runs td:first-child {white-space: nowrap; width: 1%; font-variant-numeric: tabular-nums}
.runs small {display: block; font-size: .55em; opacity: .75; font-weight: 400}
.runs .running {background: #0072b22e; font-weight: 700}
</style>"""


def show(session: Session) -> None:
    if not (view := session.view()):
        return
    meaning = "The page's address keeps this choice, so a tablet at the machine can bookmark it."
    machine = st.selectbox(
        "One machine's next runs",
        list(view.shop.machines),
        None,
        key="machine",
        bind="query-params",
        placeholder="All machines",
        help=meaning,
        width=320,
    )
    if machine and st.query_params.get("shop") != session.shop_name and len(session.feed.shops()) == 1:
        st.query_params["shop"] = session.shop_name  # the address must still hold when a second shop comes
    session.live(lambda view: _show_runs(view, machine) if machine else _show_all(view))


def _show_runs(view: ShopView, machine: str) -> None:
    st.title(markdown(machine))
    for down in (down for down in view.plan.down if down.machine == machine):
        back = f", and expected back {short_time(view.shop, down.until, view.plan.start)}" if down.until else ""
        st.error(f"Down since {short_time(view.shop, down.since, view.plan.start)}{back}.")
    runs = view.cached(planned_runs).get(machine, [])[:MOST_RUNS]
    rows = "".join(_run(view, run) for run in runs) or "<tr><td>Nothing is planned here."
    st.html(f"{STYLE}<table class=runs>{rows}</table>")


def _run(view: ShopView, run: list[ScheduledOperation]) -> str:
    first, orders = run[0], {row.order: row for row in view.cached(order_statuses)}
    start, end, setup = (
        short_time(view.shop, moment, view.plan.start) if moment else ""
        for moment in (first.start, first.end, first.setup_start)
    )
    late = {name for name, row in orders.items() if row.status != "On time"}
    names = listed([row.order + f" {LATE_MARK}\u00a0late" * (row.order in late) for row in run], 24)
    what = f"{first.quantity or 0:,.6g} x {orders[first.order].product}" if first.order in orders else ""
    details = [first.process, what if len(run) == 1 else f"a batch of {len(run)}", setup and f"changeover from {setup}"]
    when = f"{'Running' if first.state == 'running' else start}<small>until {end}</small>"
    about = " · ".join(filter(None, details))
    return f"<tr class={first.state}><td>{when}<td>{escape(names)}<small>{escape(about)}</small>"


def _show_all(view: ShopView) -> None:
    if view.plan.bottleneck:
        is_queue = any(order.cause and order.cause.kind == "queue" for order in view.plan.orders)
        why = ": late orders queue longest there" * is_queue
        st.markdown(f"The bottleneck is **{markdown(view.plan.bottleneck)}**{why}.")
    left, right = st.columns(2, gap="medium")
    left.markdown("##### Planned share of the open hours")
    left.plotly_chart(view.cached(load_heatmap), key="load", config={"displayModeBar": False})
    right.markdown("##### Queues")
    fill = st.column_config.ProgressColumn(format="%d%%", min_value=0, max_value=100, color="blue")
    right.dataframe(
        view.cached(_queues), hide_index=True, column_config={"Batch fill": fill}, placeholder="", key="queues"
    )
    right.markdown("##### Actual against standard times")
    if view.kpis.durations:
        off = st.column_config.NumberColumn(format="%+d%%")
        right.dataframe(view.cached(_times), hide_index=True, column_config={"Off by": off}, key="times")
    else:
        right.caption("No run has been reported with both its start and its end yet.")


def _queues(view: ShopView) -> pd.DataFrame:
    down, runs = {down.machine for down in view.plan.down}, view.cached(planned_runs)
    rows = [
        (
            load.machine,
            "✖ Down" if load.machine in down else "Running" if is_running else "Idle",
            load.queue,
            duration(load.queue_seconds),
            load.fill and round(100 * load.fill),
        )
        for load in sorted(view.cached(machine_loads), key=lambda load: -load.queue_seconds)
        for is_running in [any(run[0].state == "running" for run in runs.get(load.machine, ()))]
    ]
    table = pd.DataFrame(rows, columns=["Machine", "Now", "Orders waiting", "Work in them", "Batch fill"])
    return table.dropna(axis="columns", how="all")


def _times(view: ShopView) -> pd.DataFrame:
    unit = view.shop.unit
    rows = [
        (
            times.process,
            times.machine,
            times.runs,
            duration(times.planned * unit),
            duration(times.actual * unit),
            round(100 * times.ratio - 100),
        )
        for times in sorted(view.kpis.durations, key=lambda times: -abs(times.ratio - 1))
    ]
    return pd.DataFrame(rows, columns=["Process", "Machine", "Runs", "Standard", "Actual", "Off by"])
