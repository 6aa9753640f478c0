"""The open orders, the worst first; and one order's way through the shop."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from aco_core.files.formats.writing import Page, as_csv, as_workbook, local_time
from aco_core.files.schedule.sheets import plan_pages
from ui.charts.gantt import LATE_MARK, Frame, gantt
from ui.data import figures
from ui.data.feed import View
from ui.session import Visit
from ui.text import clock, duration, local, markdown

MOMENT = st.column_config.DatetimeColumn(format="ddd D MMM HH:mm")
HEADERS = ["Order", "Product", "Quantity", "Status", "Due", "Planned end", "Slack, h", "Because"]


def show(visit: Visit) -> None:
    if not visit.view():
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        search = st.text_input(
            "Search", key="search", placeholder="Order, product or cause", live=True, persist_state="session", width=320
        )
        for label, name, make in [("Excel", "plan.xlsx", workbook), ("CSV", "orders.csv", orders_csv)]:
            st.download_button(
                label, _deferred(visit, make), f"{visit.name}-{name}", icon=":material/download:", on_click="ignore"
            )
    search = search.strip().casefold()
    visit.live(lambda view: _show_table(view, search))
    visit.live(lambda view: _show_order(view, search))


def _deferred(visit: Visit, make: Callable[[View], bytes]) -> Callable[[], bytes]:
    """Made at the click, from the plan that is then shown."""
    held = visit.view()
    assert held
    return lambda: make(held if visit.paused else visit.news().view or held)


def _rows(view: View, moment: Callable[..., Any]) -> list[list[Any]]:
    quantities = {own.order: own.quantity for own in view.orders.orders}
    return [
        [
            *(own.order, own.product, quantities.get(own.order), own.status),
            *(own.due and moment(own.due), own.end and moment(own.end)),
            *(None if own.slack is None else round(own.slack / 3600, 2), own.because),
        ]
        for own in view.once(figures.order_statuses)
    ]


def _download_rows(view: View) -> list[list[Any]]:
    return [HEADERS, *_rows(view, lambda moment: local_time(moment, view.shop.zone))]


def orders_csv(view: View) -> bytes:
    return as_csv(_download_rows(view))


def workbook(view: View) -> bytes:
    summary, _, *machines = plan_pages(view.shop, view.plan)
    return as_workbook([Page("Orders", _download_rows(view)), Page(summary.name, summary.rows), *machines])


def _table(view: View, search: str) -> pd.DataFrame:
    rows = _rows(view, lambda moment: local(view.shop, moment))
    found = [row for row in rows if any(search in row[at].casefold() for at in (0, 1, 3, 7))]
    frame = pd.DataFrame(found, columns=HEADERS)
    return frame.assign(Status=[own if own == "On time" else f"{LATE_MARK} {own}" for own in frame["Status"]])


def _show_table(view: View, search: str) -> None:
    columns = {"Due": MOMENT, "Planned end": MOMENT, "Slack, h": st.column_config.NumberColumn(format="%.1f")}
    widths = {"Product": 240, "Quantity": 75, "Because": 380}
    columns |= {name: st.column_config.Column(width=width) for name, width in widths.items()}
    table = view.once(_table, search)
    st.dataframe(table, height=360, hide_index=True, column_config=columns, placeholder="", key="orders")
    st.caption(f"{len(table):,} of {len(view.once(figures.order_statuses)):,} open orders, the worst first.")


def _show_order(view: View, search: str) -> None:
    """The chosen order stays on the list when it closes."""
    order_statuses, chosen = (
        {own.order: own for own in view.once(figures.order_statuses)},
        st.session_state.get("order"),
    )
    names, found = sorted({*order_statuses, chosen} - {None}, key=str), view.once(_table, search)["Order"]
    chosen = st.selectbox(
        "One order's way",
        names,
        None,
        key="order",
        placeholder="The first in the table",
        width=320,
        persist_state="session",
    )
    if not (name := chosen or next(iter(found), None)):
        return
    own, shop = order_statuses.get(name), view.shop
    if not own:
        st.info(markdown(f"{name} is no longer open."))
    elif not own.end:
        st.error(markdown(f"{name} cannot be planned: {own.because}."))
    elif own.status == "Late":
        st.warning(markdown(f"{name} will be {duration(-(own.slack or 0))} late, because {own.because}."))
    else:
        spare = "It has no due date." if own.slack is None else f"That leaves {duration(own.slack)} to spare."
        st.info(markdown(f"{name} will be done on {clock(shop, own.end)}. {spare}"))
    _show_way(view, name, own)


def _show_way(view: View, name: str, own: figures.OrderStatus | None) -> None:
    way = sorted((bar for bar in view.once(figures.work) if name in bar.orders), key=lambda bar: bar.start)
    if not way:
        return
    since, until = min(way[0].start, view.plan.start), max(view.plan.start, *(bar.end for bar in way))
    margin, machines = (until - since) / 30, list(dict.fromkeys(bar.machine for bar in way))
    figure = gantt(view.shop, way, Frame(since - margin, until + margin, machines, now=view.plan.start))
    figure.update_layout(height=110 + 26 * len(machines))
    if own and own.due and since < own.due < until:
        due = local(view.shop, own.due)
        figure.add_shape(
            x0=due,
            x1=due,
            yref="paper",
            y0=0,
            y1=1,
            type="line",
            line={"dash": "dash", "color": "#888888"},
            name="Due",
            showlegend=True,
        )
    st.plotly_chart(figure, key="way", config={"displayModeBar": False})
    rows = [(bar.detail, bar.machine, bar.kind, local(view.shop, bar.start), local(view.shop, bar.end)) for bar in way]
    steps = pd.DataFrame(rows, columns=["Step", "Machine", "State", "Start", "End"])
    st.dataframe(steps, hide_index=True, column_config={"Start": MOMENT, "End": MOMENT}, key="steps")
