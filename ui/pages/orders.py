"""The Orders page: the open orders, the worst first, and one order's route through the shop."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from aco_core.files.formats.writing import Page, as_csv, as_workbook, local_time
from aco_core.files.schedule.sheets import plan_pages
from aco_core.model.orders import Step
from ui.charts.bars import broken_waits, past_and_planned
from ui.charts.gantt import LATE_MARK, TROUBLE_MARK, Viewport, gantt
from ui.data.bookings import routed_jobs
from ui.data.order_status import OrderStatus, order_statuses, statuses_by_order
from ui.data.view import ShopView
from ui.forms.order_panel import show_order
from ui.forms.recent_actions import show_actions
from ui.forms.tray import show_tray
from ui.session import REFRESH, Session
from ui.text import day_and_time, describe_wait, duration, listed, local, markdown

TIME_COLUMN = st.column_config.DatetimeColumn(format="ddd D MMM HH:mm")
MOST_NAMES = 12
CHANCE = "On time, %"
HEADERS = ["Order", "Product", "Quantity", "Status", "Due", "Planned end", "Slack, h", "Because"]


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
    with side.container(gap="xsmall"):
        order = _choose_order(session, search)
        show_tray(session)
        if order:
            show_order(session, order)
        if session.can_act:
            show_actions(session)
    with main:
        session.live(lambda view: _show_table(view, search))
        session.live(lambda view: _show_way(view, order))


def _deferred(session: Session, make: Callable[[ShopView], bytes]) -> Callable[[], bytes]:
    """A download's callback, which makes the file at the click, from the plan that is then shown."""
    held = session.view()
    assert held
    return lambda: make(held if session.paused else session.state().view or held)


def _rows(view: ShopView, moment: Callable[..., Any]) -> list[list[Any]]:
    quantities = {order.order: order.quantity for order in view.orders.orders}
    return [
        [
            *(row.order, row.product, quantities.get(row.order), row.status),
            *(row.due and moment(row.due), row.end and moment(row.end)),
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
    rows = _rows(view, lambda moment: local(view.shop, moment))
    found = [row for row in rows if any(search in row[at].casefold() for at in (0, 1, 3, 7))]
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


def _show_table(view: ShopView, search: str) -> None:
    columns: dict[str, Any] = {"Due": TIME_COLUMN, "Planned end": TIME_COLUMN}
    columns["Slack, h"] = st.column_config.NumberColumn(format="%.1f")
    widths = {"Product": 130, "Quantity": 75, "Because": 380}
    columns |= {name: st.column_config.Column(width=width) for name, width in widths.items()}
    columns[CHANCE] = st.column_config.NumberColumn(help="The chance that the order meets its due date.")
    columns["Order"] = st.column_config.ButtonColumn(type="tertiary", alignment="left", on_click=_open, key="opened")
    if st.session_state.pop("is-opening", False):
        st.rerun()  # the click has redrawn only this table
    table = view.cached(_table, search)
    st.dataframe(table, height=360, hide_index=True, column_config=columns, placeholder="", key="orders")
    st.caption(f"{len(table):,} of {len(view.cached(order_statuses)):,} open orders, the worst first.")


def _open() -> None:
    """By the name that was clicked, since a new plan may have sorted the rows anew."""
    st.session_state["order"], st.session_state["is-opening"] = st.session_state["opened"]["label"], True


def _choose_order(session: Session, search: str) -> str | None:
    """The order to show. It stays, also when it closes or another becomes the worst, since its buttons act on it."""

    @st.fragment(run_every=None if session.paused else REFRESH)
    def choose() -> None:
        view = session.view()
        names = sorted(
            {*(view.cached(statuses_by_order) if view else ()), st.session_state.get("order")} - {None}, key=str
        )
        st.selectbox(
            "One order's way",
            names,
            None,
            key="order",
            placeholder="Choose an order, or click its name",
            persist_state="session",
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
    name: str | None = st.session_state.get("order") or first
    return name


def _show_way(view: ShopView, name: str | None) -> None:
    if not name:
        return
    status = view.cached(statuses_by_order).get(name)
    _show_broken_waits(view, name, status)
    _show_ties(view, name)
    _show_route(view, name, status)


def _show_broken_waits(view: ShopView, name: str, status: OrderStatus | None) -> None:
    past = {
        Step(entry.process or "", entry.visit or 1): duration(entry.wait_over * view.shop.unit)
        for entry in view.history.entries
        if entry.order == name and entry.wait_over
    }
    for step, over in past.items():
        st.error(markdown(f"A longest wait was broken: {name} waited {over} too long for {step}."))
    for wait in status.broken_waits if status else ():
        st.error(markdown(f"A longest wait of {name} cannot be kept: {describe_wait(view.shop, wait)}."))


def _show_ties(view: ShopView, name: str) -> None:
    """The order's own route, its shortfall, the orders that it waits for, and those that wait for it."""
    lines = []
    for order in (order for order in view.orders.orders if order.order == name):
        if order.shortfall:
            good = order.quantity - order.shortfall
            lines.append(f"Because of scrap, it will give {good:,.10g} of the {order.quantity:,.10g} that are ordered.")
        if order.route:
            family = f", in the family {order.family}" * bool(order.family)
            lines.append(f"It has its own route{family}: {' → '.join(step.process for step in order.route)}.")
        if order.waits_for:
            lines.append(f"It waits for {listed([_awaited(view, other) for other in order.waits_for], MOST_NAMES)}.")
    if waiting := [order.order for order in view.orders.orders if name in order.waits_for]:
        lines.append(f"It is waited for by {listed(waiting, MOST_NAMES)}.")
    if lines:
        st.markdown("  \n".join(map(markdown, lines)))


def _awaited(view: ShopView, name: str) -> str:
    if not (status := view.cached(statuses_by_order).get(name)):
        return f"{name} (not open)"
    return f"{name} ({f'done on {day_and_time(view.shop, status.end)}' if status.end else 'cannot be planned'})"


def _show_route(view: ShopView, name: str, status: OrderStatus | None) -> None:
    route = sorted((bar for bar in view.cached(past_and_planned) if name in bar.orders), key=lambda bar: bar.start)
    if not route:
        return
    since, until = min(route[0].start, view.plan.start), max(view.plan.start, *(bar.end for bar in route))
    margin, machines = (until - since) / 30, list(dict.fromkeys(bar.machine for bar in route))
    marks = [mark for mark in broken_waits(view.shop, view.plan) if mark.orders == (name,)]
    figure = gantt(view.shop, route, Viewport(since - margin, until + margin, machines, now=view.plan.start), marks)
    figure.update_layout(height=110 + 26 * len(machines))
    if status and status.due and since < status.due < until:
        due = local(view.shop, status.due)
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
    rows = [
        (bar.detail, bar.machine, bar.kind, local(view.shop, bar.start), local(view.shop, bar.end)) for bar in route
    ]
    steps = pd.DataFrame(rows, columns=["Step", "Machine", "State", "Start", "End"])
    if any(bar.staff for bar in route):
        steps.insert(2, "People and tools", [bar.staff for bar in route])
    st.dataframe(steps, hide_index=True, column_config={"Start": TIME_COLUMN, "End": TIME_COLUMN}, key="steps")
