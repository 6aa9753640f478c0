"""The page People and tools: who is there and what they do; or the work list of one crew, person or tool."""

from datetime import timedelta

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from aco_core.model.wording import listed
from services.contract.payloads import ResourceRun
from ui.charts.duties import live_duties
from ui.charts.exception_table import exceptions_in_force
from ui.charts.gantt import gantt
from ui.charts.gantt_rows import Viewport
from ui.charts.tables import show_table
from ui.data.bottleneck import bottleneck
from ui.data.resource_load import busy_now, resource_loads
from ui.data.view import ShopView
from ui.pages.work_list import choose_by_address, order_names, show_work_list, what_is_made, work_row
from ui.session import Session
from ui.text import duration, markdown, short_time

HOURS_BACK, HOURS_AHEAD = 2, 14


def show(session: Session) -> None:
    if not (view := session.view()):
        return
    if not view.shop.resources:
        st.info("This shop has no people or tools. A shop file lists them under `resources`.")
        return
    name = choose_by_address(session, "One work list", view.shop.resources, "resource", "All people and tools")
    session.live(lambda view: _show_one(view, name) if name and name in view.shop.resources else _show_all(view))


def _show_one(view: ShopView, name: str) -> None:
    st.title(markdown(name))
    if not (listing := view.resource_work.get(name)):
        st.info("The service has not published this work list, or the board's user at the broker may not read it.")
        return
    st.markdown(f"**{view.cached(busy_now)[name].total():,} in use now, of {listing.present:,} present.**")
    for entry in view.cached(exceptions_in_force):
        if entry.resource == name:
            st.warning(markdown(f"{entry.name}: {entry.change}, from {entry.since} to {entry.until}."))
    _show_chart(view, (name,))
    show_work_list(_work_row(view, name, run) for run in listing.work)
    if listing.truncated:
        st.caption("The list was cut short to fit one message.")


def _work_row(view: ShopView, name: str, run: ResourceRun) -> str:
    rows, many = run.operations, f"needs {run.count:,}" * (run.count > 1)
    if run.during == "setup":
        title, details = "changeover", [f"for {order_names(view, rows)}" if rows else ""]
    elif rows:
        title, details = order_names(view, rows), [rows[0].process, what_is_made(view, rows)]
        if rows[0].end > run.end:
            details.append(f"it runs on alone until {short_time(view.shop, rows[0].end, view.plan.start)}")
    else:
        title, details = "work for no open order", []
    state = "paused" if run.state == "running" and run.machine not in view.cached(busy_now)[name] else run.state
    return work_row(view, state, run.start, run.end, f"{run.machine}: {title}", [*details, many])


def _show_all(view: ShopView) -> None:
    if (name := view.cached(bottleneck)) in view.shop.resources and name not in view.shop.machines:
        st.markdown(f"The bottleneck is **{markdown(name)}**.")
    show_table(st.container(), view.cached(_overview), {"Planned today": "share"})
    _show_chart(view, tuple(view.shop.resources))
    if exceptions := view.cached(exceptions_in_force):
        st.markdown("##### Changed hours")
        show_table(st.container(), pd.DataFrame([entry.cells for entry in exceptions]), key="exceptions")


def _overview(view: ShopView) -> pd.DataFrame:
    worked = {use.resource: use.busy_time * view.shop.unit for use in view.kpis.resources}
    rows = []
    for name, days in view.cached(resource_loads).items():
        listing = view.resource_work.get(name)
        work = listing.work if listing else []
        busy = view.cached(busy_now)[name]
        following = next((run for run in work if run.state == "planned"), None)
        rows.append(
            {
                "Name": name,
                "Kind": view.shop.resources[name].kind.capitalize(),
                "Present": listing and listing.present,
                "In use": busy.total(),
                "Now at": listed(list(busy), 3),
                "Next": following and f"{short_time(view.shop, following.start, view.plan.start)} {following.machine}",
                "Planned today": days[0] and round(100 * days[0]),
                "Worked so far": duration(worked.get(name, 0)),
            }
        )
    return pd.DataFrame(rows)


def _show_chart(view: ShopView, names: tuple[str, ...]) -> None:
    if view.plan.event_count:
        st.plotly_chart(view.cached(_chart, names), key="duties", config={"displayModeBar": False})


def _chart(view: ShopView, names: tuple[str, ...]) -> go.Figure:
    now, hour = view.plan.start, timedelta(hours=24 if view.shop.time_unit == "day" else 1)
    viewport = Viewport(now - HOURS_BACK * hour, now + HOURS_AHEAD * hour, (), now=now, resources=names)
    return gantt(view.shop, view.cached(live_duties), viewport)
