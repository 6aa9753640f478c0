"""The Now page: KPI tiles and the Gantt chart. Beside them are the draft, an order, and what is in trouble."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple, get_args

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from aco_core.model.wording import counted, listed
from ui.charts.gantt_rows import LATE_MARK, TROUBLE_MARK
from ui.data.order_status import order_statuses, orders_by_reason
from ui.data.runs import planned_runs
from ui.data.view import ShopView
from ui.forms.order_panel import show_order
from ui.forms.recent_actions import show_actions
from ui.forms.tray import show_tray
from ui.gantt.options import ALL_ROWS, RESOURCE_ROWS, ROWS, WINDOWS, Colouring, GanttOptions
from ui.pages.kpi_tiles import show_tiles
from ui.pages.now_chart import ChartState, chart_state, show_chart
from ui.session import Session
from ui.text import describe_event, describe_wait, duration, markdown, short_time

MOST_TROUBLES, MOST_RUNS = 3, 5


class Trouble(NamedTuple):
    text: str
    order: str | None = None


def show(session: Session) -> None:
    if not (view := session.view()):
        return
    state = chart_state(session)
    main, side = st.container(key="main").columns([3, 1], gap="medium")
    main = main.container(gap="xsmall")
    tiles = main.container()
    with side.container(key="side", gap="xsmall"):
        with st.container():
            if session.feed.settings.actions and not session.can_act:
                with st.popover("Unlock actions"):
                    session.may_act()
            show_tray(session)
        with (troubles := st.container(gap="xsmall")):
            if state.order:
                _show_open_order(session, state, state.order)
        show_actions(session)
        session.live(partial(_show_news, state, tiles, troubles))
    with main:  # after the tiles, since it fills the height that they leave
        show_chart(session, _ask_gantt_options(view))


def _ask_gantt_options(view: ShopView) -> GanttOptions:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="choices"):
        usual_window = "All" if view.shop.time_unit == "day" else GanttOptions().window
        window = _switch("Time shown", "window", list(WINDOWS), usual_window)
        colouring = _switch("Colour by", "colour", get_args(Colouring), GanttOptions().colouring)
        rows = _switch("Rows", "rows", ROWS, ALL_ROWS) if view.shop.resources else ALL_ROWS
        with st.popover("Filters"):
            machines = st.multiselect("Machines", list(view.shop.machines), key="machines", bind="query-params")
            names = list(view.shop.resources)
            resources = st.multiselect(RESOURCE_ROWS, names, key="resources", bind="query-params") if names else []
            search = st.text_input("Order or family", key="find", bind="query-params")
            only_late = st.toggle("Only late work", key="late", bind="query-params")
            shift = st.number_input("Look ahead or back, in hours", -240, 8760, 0, 4, key="shift", bind="query-params")
        options = GanttOptions(
            window, colouring, rows, tuple(machines), tuple(resources), search.strip().casefold(), only_late, shift
        )
        if options.is_filtered:
            st.badge("Filtered", color="orange")
    return options


def _switch(label: str, key: str, choices: Sequence[str], default: str) -> Any:
    return st.segmented_control(
        label, choices, default=default, required=True, key=key, bind="query-params", label_visibility="collapsed"
    )


def _show_open_order(session: Session, state: ChartState, order: str) -> None:
    with st.container(border=True, gap="xsmall", key="open-order"):
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            st.markdown("**Order**", width="content")
            st.button("Close", key="close-order", type="tertiary", on_click=state.open, args=({},))
        if len(state.run) > 1:
            orders = list(state.run)
            order = state.order = st.selectbox("Of this batch", orders, orders.index(order), key=f"batch:{orders}")
        show_order(session, order, state.run[order])


def _show_troubles(view: ShopView, state: ChartState) -> None:
    if not view.plan.event_count:
        return
    troubles = view.cached(_troubles)
    st.markdown("**In trouble**" + "  \nNothing: every open order is planned on time." * (not troubles))
    offered = set()
    for text, order in troubles[:MOST_TROUBLES]:
        with st.container(horizontal=True, wrap=False):
            st.markdown(text, width="stretch", wrap=True)
            if order and order not in offered and st.button("Open", key=f"open:{order}"):
                state.open({order: None})
                st.rerun()
        offered.add(order)
    if len(troubles) > MOST_TROUBLES:
        st.markdown(f"And {len(troubles) - MOST_TROUBLES} more; see Orders.")
    if broken := view.kpis.broken_waits:
        over = duration(view.kpis.broken_wait_time * view.shop.unit)
        st.markdown(f":gray[{counted(broken, 'wait')} broken so far, by {over} in all.]")


def _show_news(state: ChartState, tiles: DeltaGenerator, troubles: DeltaGenerator, view: ShopView) -> None:
    """These are refreshed together, because each refresh makes the browser go through the whole page."""
    troubles.empty()  # a refresh may write only where the first drawing did, which may have had nothing to say
    with tiles:
        show_tiles(view)
    if not state.order:
        with troubles:
            _show_troubles(view, state)
    if view.plan.event_count:
        runs = view.cached(_next_runs)[:MOST_RUNS] or ["No work is planned."]
        st.markdown("  \n".join(["**Runs next**", *runs]))
        st.markdown(f"**The last event**  \n{_last_change(view)}")


def _line(head: str, rest: str) -> str:
    return f"**{markdown(head.strip())}**  \n:gray[{markdown(rest)}]"


def _troubles(view: ShopView) -> list[Trouble]:
    shop, plan, troubles = view.shop, view.plan, []
    for down in plan.down:
        back = f"Expected back {short_time(shop, down.until, plan.start)}" if down.until else "No estimate"
        troubles.append(Trouble(_line(f"{TROUBLE_MARK} {down.machine} is down", back)))
    for reason, orders in orders_by_reason(plan.broken_pins).items():
        troubles.append(Trouble(_line(f"◆ The pin of {listed(orders, 3)} cannot hold", reason), orders[0]))
    for order in view.cached(order_statuses):
        name = order.order
        for wait in order.broken_waits:
            troubles.append(Trouble(_line(f"{TROUBLE_MARK} {name}: a wait is broken", describe_wait(shop, wait)), name))
        if order.status != "On time":
            state = f"{duration(-order.slack)} late" if order.slack is not None else "cannot be planned"
            troubles.append(Trouble(_line(f"{LATE_MARK} {name}: {state}", order.because), name))
    return troubles


def _next_runs(view: ShopView) -> list[str]:
    firsts = (
        next((run for run in runs if run[0].state == "planned"), None) for runs in view.cached(planned_runs).values()
    )
    return [
        f"**{short_time(view.shop, run[0].start, view.plan.start)}** {markdown(run[0].machine)}: "
        + markdown(run[0].order if len(run) == 1 else counted(len(run), "order"))
        for run in sorted(filter(None, firsts), key=lambda run: run[0].start)
    ]


def _last_change(view: ShopView) -> str:
    if not (change := view.health.change):
        return "None since the service started."
    effects = [
        *[f"Cannot be planned now: {listed(change.now_unplanned, 3)}."] * bool(change.now_unplanned),
        *[f"Now late: {listed(change.now_late, 3)}."] * bool(change.now_late),
        *[f"On time again: {listed(change.now_on_time, 3)}."] * bool(change.now_on_time),
        *[f"{counted(change.later, 'order')} moved later."] * bool(change.later),
        *[f"{counted(change.earlier, 'order')} moved earlier."] * bool(change.earlier),
    ]
    head = f"{short_time(view.shop, change.event.time, view.plan.start)} {describe_event(change.event)}"
    return _line(head, " ".join(effects) or "No order's end has moved.")
