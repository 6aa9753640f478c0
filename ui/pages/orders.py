"""The Orders page: the open orders, the worst first, and one order's route through the shop."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from aco_core.files.formats.writing import Page, as_csv, as_workbook, local_time
from aco_core.files.schedule.sheets import plan_pages
from ui.charts.gantt_rows import LATE_MARK, TROUBLE_MARK
from ui.charts.tables import show_table
from ui.data.bookings import routed_jobs
from ui.data.order_status import OrderStatus, order_statuses, statuses_by_order
from ui.data.view import ShopView
from ui.forms.order_panel import show_order
from ui.forms.recent_actions import show_actions
from ui.forms.tray import show_tray
from ui.pages.order_way import show_way
from ui.session import REFRESH, Session
from ui.text import describe_wait, due_in_grid, local, markdown

MOMENTS = {"Due": "moment", "Planned end": "moment"}
MOST_ON_A_PHONE, MOST_CAUSES = 15, 50
CHOSEN = "chosen-order"  # in the session's state
CHANCE = "On time, %"
HEADERS = ["Order", "Product", "Quantity", "Status", "Due", "Planned end", "Slack, h", "Because"]
SEARCHED = [HEADERS.index(name) for name in ("Order", "Product", "Status", "Because")]


def show(session: Session) -> None:
    if not session.view():
        return
    main, side = st.container(key="main").columns([4, 1.6], gap="medium")
    with main.container(horizontal=True, vertical_alignment="bottom"):
        search = st.text_input(
            "Search", key="search", placeholder="Order, product or cause", live=True, persist_state="session", width=320
        )
        for label, name, make in [("Excel", "plan.xlsx", workbook), ("CSV", "orders.csv", orders_csv)]:
            st.download_button(
                label,
                _deferred(session, make),
                f"{session.shop_name}-{name}",
                icon=":material/download:",
                on_click="ignore",
            )
    search = search.strip().casefold()
    with side.container(gap="xsmall", key="order-side"):
        order = _choose_order(session, search)
        show_tray(session)
        if order:
            show_order(session, order)
        if session.can_act:
            show_actions(session)
    with main:
        session.live(lambda view: _show_table(view, search, order))
        session.live(lambda view: show_way(view, order))


def _deferred(session: Session, make: Callable[[ShopView], bytes]) -> Callable[[], bytes]:
    """A download's callback, which makes the file at the click, from the plan that is then shown."""
    held = session.view()
    assert held
    return lambda: make(held if session.paused else session.state().view or held)


def _rows(view: ShopView, moment: Callable[..., Any], due: Callable[..., Any] | None = None) -> list[list[Any]]:
    quantities = {order.order: order.quantity for order in view.orders.orders}
    return [
        [
            *(row.order, row.product, quantities.get(row.order), row.status),
            *(row.due and (due or moment)(row.due), row.end and moment(row.end)),
            *(
                None if row.slack is None else round(row.slack / 3600, 2),
                _because(view, row),
            ),
        ]
        for row in view.cached(order_statuses)
    ]


def _because(view: ShopView, status: OrderStatus) -> str:
    waits = [describe_wait(view.shop, wait) for wait in status.broken_waits]
    return "; ".join(filter(None, (*waits, status.because)))


def _download_rows(view: ShopView) -> list[list[Any]]:
    rows, statuses = _rows(view, lambda moment: local_time(moment, view.shop.zone)), view.cached(statuses_by_order)
    return [[*HEADERS, CHANCE], *([*row, _percent(statuses[row[0]].on_time)] for row in rows)]


def orders_csv(view: ShopView) -> bytes:
    return as_csv(_download_rows(view))


def workbook(view: ShopView) -> bytes:
    summary, _, *others = plan_pages(view.shop, view.plan, view.cached(routed_jobs))
    return as_workbook([Page("Orders", _download_rows(view)), Page(summary.name, summary.rows), *others])


def _table(view: ShopView, search: str) -> pd.DataFrame:
    rows = _rows(view, partial(local, view.shop), partial(due_in_grid, view.shop))
    found = [row for row in rows if any(search in row[at].casefold() for at in SEARCHED)]
    frame = pd.DataFrame(found, columns=HEADERS)
    statuses, orders = view.cached(statuses_by_order), view.orders.orders
    frame["Status"] = [_marked_status(statuses[row[0]]) for row in found]
    if any(status.on_time is not None for status in statuses.values()):
        frame.insert(HEADERS.index("Status") + 1, CHANCE, [_percent(statuses[row[0]].on_time) for row in found])
    if routed := {order.order for order in orders if order.route}:
        frame["Product"] = [f"{row[1]} (its own route)".strip() if row[0] in routed else row[1] for row in found]
    if waits_for := {order.order: ", ".join(order.waits_for) for order in orders if order.waits_for}:
        frame.insert(len(frame.columns) - 1, "Waits for", [waits_for.get(row[0], "") for row in found])
    if short := {order.order: order.shortfall for order in orders if order.shortfall}:
        frame.insert(HEADERS.index("Quantity") + 1, "Short by", [short.get(row[0]) for row in found])
    return frame


def _percent(share: float | None) -> int | None:
    return None if share is None else round(100 * share)


def _marked_status(status: OrderStatus) -> str:
    marks = [f"{LATE_MARK} {status.status}"] * (status.status != "On time")
    return ", ".join(marks + [f"{TROUBLE_MARK} Broken wait"] * bool(status.broken_waits)) or status.status


def _show_table(view: ShopView, search: str, shown: str | None) -> None:
    if st.session_state.get(CHOSEN, shown) != shown:
        st.rerun()  # the click has redrawn only this table
    columns: dict[str, Any] = {"Slack, h": st.column_config.NumberColumn(format="%.1f")}
    columns["Because"] = None  # a grid cuts a sentence off, so the causes stand below it
    columns[CHANCE] = st.column_config.NumberColumn(help="The chance that the order meets its due date.")
    if st.session_state.get("orders", {}).get("selection", {}).get("cells"):
        st.session_state["orders"] = {"selection": {"cells": []}}  # the next plan may put another order in that row
    table = view.cached(_table, search)
    clicks = {"on_select": partial(_open_row, table), "selection_mode": "single-cell"}
    show_table(
        st.container(), table, MOMENTS, MOST_ON_A_PHONE, height=360, column_config=columns, key="orders", **clicks
    )
    st.caption(f"{len(table):,} of {len(view.cached(order_statuses)):,} open orders, the worst first.")
    if causes := view.cached(_causes, search):
        st.container(key="causes").markdown(causes)


def _causes(view: ShopView, search: str) -> str:
    table = view.cached(_table, search)
    pairs = [(order, cause) for order, cause in zip(table["Order"], table["Because"], strict=True) if cause]
    lines = [f"**{markdown(order.strip())}**: {markdown(cause)}" for order, cause in pairs[:MOST_CAUSES]]
    return "  \n".join(
        lines + [f"And {len(pairs) - MOST_CAUSES:,} more; search for them."] * (len(pairs) > MOST_CAUSES)
    )


def _open_row(table: pd.DataFrame) -> None:
    """`table` is the one that was drawn, since a new plan may have sorted the rows anew."""
    for row, _ in st.session_state["orders"]["selection"]["cells"]:
        if row < len(table):
            _open(table["Order"][row])


def _open(order: str | None) -> None:
    """The choice is no widget's state, which a refresh that is on its way from the browser would set back."""
    st.session_state.pop(CHOSEN, None)
    st.session_state["choices"] = st.session_state.get("choices", 0) + 1
    if order:
        st.session_state[CHOSEN] = order


def _choose_order(session: Session, search: str) -> str | None:
    """The order to show. It stays, also when it closes or another becomes the worst, since its buttons act on it."""

    @st.fragment(run_every=None if session.paused else REFRESH)
    def choose() -> None:
        view, chosen = session.view(), st.session_state.get(CHOSEN)
        names = sorted({*(view.cached(statuses_by_order) if view else ()), chosen} - {None}, key=str)
        st.session_state.setdefault(key := f"order:{st.session_state.get('choices', 0)}", chosen)
        st.selectbox(
            "One order's way",
            names,
            None,
            key=key,
            placeholder="Choose an order, or click its row",
            on_change=lambda: _open(st.session_state[key]),
        )
        if _order_to_show(session, search) != shown:
            st.rerun()

    shown = _order_to_show(session, search)
    choose()
    return shown


def _order_to_show(session: Session, search: str) -> str | None:
    """The viewer's choice, or else the first that the search found. Only a board that cannot act follows the worst."""
    view, asked = session.view(), (session.shop_name, search)
    held_for, first = st.session_state.get("first-order", (None, None))
    if view and (held_for != asked or not first or not session.can_act):
        first = next(iter(view.cached(_table, search)["Order"]), None)
        st.session_state["first-order"] = (asked, first)
    name: str | None = st.session_state.get(CHOSEN) or first
    return name
