"""How loaded each machine is; and one machine's next runs, for a tablet beside it."""

from html import escape

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from aco_core.model.schedule import ScheduledOperation
from ui.charts.gantt import LATE_MARK
from ui.data import figures
from ui.data.feed import View
from ui.session import Visit
from ui.text import duration, label, listed, local, markdown, soon

MOST_RUNS = 7
STYLE = """<style>
.runs {width: 100%; border-collapse: collapse; font-size: clamp(1.3rem, 3.2vw, 2.6rem); line-height: 1.2}
.runs td {padding: .45em .5em; border-bottom: 1px solid #8886; vertical-align: top; overflow-wrap: anywhere}
.runs td:first-child {white-space: nowrap; width: 1%; font-variant-numeric: tabular-nums}
.runs small {display: block; font-size: .55em; opacity: .75; font-weight: 400}
.runs .running {background: #0072b22e; font-weight: 700}
</style>"""


def show(visit: Visit) -> None:
    if not (view := visit.view()):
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
    if machine and st.query_params.get("shop") != visit.name and len(visit.feed.shops()) == 1:
        st.query_params["shop"] = visit.name  # the address must still hold when a second shop comes
    visit.live(lambda view: _show_runs(view, machine) if machine else _show_all(view))


def _show_runs(view: View, machine: str) -> None:
    st.title(markdown(machine))
    for down in (own for own in view.plan.down if own.machine == machine):
        back = f", and expected back {soon(view.shop, down.until, view.plan.start)}" if down.until else ""
        st.error(f"Down since {soon(view.shop, down.since, view.plan.start)}{back}.")
    runs = view.once(figures.runs).get(machine, [])[:MOST_RUNS]
    rows = "".join(_run(view, run) for run in runs) or "<tr><td>Nothing is planned here."
    st.html(f"{STYLE}<table class=runs>{rows}</table>")


def _run(view: View, run: list[ScheduledOperation]) -> str:
    first, orders = run[0], {own.order: own for own in view.once(figures.order_statuses)}
    start, end, setup = (
        soon(view.shop, own, view.plan.start) if own else "" for own in (first.start, first.end, first.setup_start)
    )
    late = {name for name, own in orders.items() if own.status != "On time"}
    names = listed([row.order + f" {LATE_MARK}\u00a0late" * (row.order in late) for row in run], 24)
    what = f"{first.quantity or 0:,.6g} x {orders[first.order].product}" if first.order in orders else ""
    details = [first.process, what if len(run) == 1 else f"a batch of {len(run)}", setup and f"changeover from {setup}"]
    when = f"{'Running' if first.state == 'running' else start}<small>until {end}</small>"
    about = " · ".join(filter(None, details))
    return f"<tr class={first.state}><td>{when}<td>{escape(names)}<small>{escape(about)}</small>"


def _show_all(view: View) -> None:
    if view.plan.bottleneck:
        is_queue = any(own.cause and own.cause.kind == "queue" for own in view.plan.orders)
        why = ": late orders queue longest there" * is_queue
        st.markdown(f"The bottleneck is **{markdown(view.plan.bottleneck)}**{why}.")
    left, right = st.columns(2, gap="medium")
    left.markdown("##### Planned share of the open hours")
    left.plotly_chart(view.once(_load_chart), key="load", config={"displayModeBar": False})
    right.markdown("##### Queues")
    fill = st.column_config.ProgressColumn(format="%d%%", min_value=0, max_value=100, color="blue")
    right.dataframe(
        view.once(_queues), hide_index=True, column_config={"Batch fill": fill}, placeholder="", key="queues"
    )
    right.markdown("##### Actual against standard times")
    if view.kpis.durations:
        off = st.column_config.NumberColumn(format="%+d%%")
        right.dataframe(view.once(_times), hide_index=True, column_config={"Off by": off}, key="times")
    else:
        right.caption("No run has been reported with both its start and its end yet.")


def _load_chart(view: View) -> go.Figure:
    loads = view.once(figures.loads)
    heat = go.Heatmap(
        z=[[-0.01 if day is None else day or None for day in own.days] for own in loads],
        text=[["closed" if day is None else f"{day:.0%}" if day else "" for day in own.days] for own in loads],
        texttemplate="%{text}",
        colorscale=[[0, "#c9cdd3"], [0.009, "#e9f5fc"], [1, "#3ea6e2"]],
        textfont={"color": "#111111"},
        zmin=-0.01,
        zmax=1,
        xgap=2,
        ygap=2,
        showscale=False,
        hoverinfo="skip",
    )
    days = [f"{local(view.shop, edge):%a %d}" for edge in figures.day_edges(view)[:-1]]
    axis = {"showgrid": False, "zeroline": False, "fixedrange": True}
    return go.Figure(heat).update_layout(
        height=50 + max(22 * len(loads), min(40 * len(loads), 400)),
        margin={"l": 0, "r": 0, "t": 25, "b": 0},
        xaxis=axis | {"tickvals": list(range(len(days))), "ticktext": days, "side": "top"},
        yaxis=axis
        | {
            "tickvals": list(range(len(loads))),
            "ticktext": [label(own.machine) for own in loads],
            "autorange": "reversed",
        },
    )


def _queues(view: View) -> pd.DataFrame:
    down, runs = {own.machine for own in view.plan.down}, view.once(figures.runs)
    rows = [
        (
            own.machine,
            "✖ Down" if own.machine in down else "Running" if is_running else "Idle",
            own.queue,
            duration(own.queue_seconds),
            own.fill and round(100 * own.fill),
        )
        for own in sorted(view.once(figures.loads), key=lambda own: -own.queue_seconds)
        for is_running in [any(run[0].state == "running" for run in runs.get(own.machine, ()))]
    ]
    table = pd.DataFrame(rows, columns=["Machine", "Now", "Orders waiting", "Work in them", "Batch fill"])
    return table.dropna(axis="columns", how="all")


def _times(view: View) -> pd.DataFrame:
    unit = view.shop.unit
    rows = [
        (
            own.process,
            own.machine,
            own.runs,
            duration(own.planned * unit),
            duration(own.actual * unit),
            round(100 * own.ratio - 100),
        )
        for own in sorted(view.kpis.durations, key=lambda own: -abs(own.ratio - 1))
    ]
    return pd.DataFrame(rows, columns=["Process", "Machine", "Runs", "Standard", "Actual", "Off by"])
