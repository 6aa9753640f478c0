"""One order's way through the shop, with its broken waits and the orders that it is tied to."""

import pandas as pd
import streamlit as st

from aco_core.model.orders import Step
from aco_core.model.wording import listed
from ui.charts.bars import broken_waits, past_and_planned
from ui.charts.gantt import gantt
from ui.charts.gantt_rows import Viewport
from ui.charts.tables import show_table
from ui.data.order_status import OrderStatus, statuses_by_order
from ui.data.view import ShopView
from ui.text import day_and_time, describe_wait, duration, local, markdown

MOST_NAMES = 12


def show_way(view: ShopView, name: str | None) -> None:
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
    show_table(st.container(), steps, {"Start": "moment", "End": "moment"}, key="steps")
