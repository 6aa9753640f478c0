"""The board's page. Only the live part is drawn again, so the widgets above it keep their place."""

from datetime import timedelta

import streamlit as st

from aco_core.shop import Shop
from services.kpis import Kpis
from services.plan import Plan
from ui.feed import Feed, View
from ui.gantt import gantt
from ui.settings import BoardSettings
from ui.text import clock, duration, markdown

REFRESH = 1.0
WINDOWS = {"4 h": 4, "12 h": 12, "24 h": 24, "3 days": 72, "All": None}
PAST_SHARE = 0.2


@st.cache_resource(show_spinner=False)
def _feed() -> Feed:
    feed = Feed(BoardSettings.from_environment())
    feed.connection.__enter__().ready.wait(1)
    return feed


def show_board() -> None:
    st.set_page_config(page_title="antfloor", page_icon="🐜", layout="wide")
    st.html("<style>.stMainBlockContainer {padding-top: 4rem} [data-stale=true] {opacity: 1 !important}</style>")
    feed, shops = _feed(), _feed().shops()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Shop", shops, width=200) if len(shops) > 1 else next(iter(shops), None)
        st.header(markdown(name or "antfloor"), anchor=False)
        window = st.segmented_control("Time shown", list(WINDOWS), default="12 h", label_visibility="collapsed")
        paused = st.toggle("Pause", help="Hold the picture still, to zoom or to read it.")

    @st.fragment(run_every=None if paused else REFRESH)
    def live() -> None:
        if feed.shops() != shops:
            st.rerun()
        view = feed.view(name or "")
        with st.container():
            _show_standing(feed, view, paused)
        if view.shop and view.plan and view.plan.event_count:
            _show_tiles(view.shop, view.plan, view.kpis)
            _show_gantt(view, view.shop, view.plan, WINDOWS[window or "12 h"])

    live()


def _show_standing(feed: Feed, view: View, paused: bool) -> None:
    shop, plan, status = view.shop, view.plan, view.status
    as_of = f"{clock(shop, plan.start)} ({markdown(shop.timezone)})" if shop and plan and plan.event_count else None
    old = f" What is shown is from {as_of}." if as_of else ""
    if not feed.connection.ready.is_set():
        trouble = feed.connection.trouble or "has not answered yet"
        st.error(markdown(f"The broker at {feed.connection.broker} {trouble}. The board keeps trying.") + old)
    elif status.state != "online":
        st.error("The service is offline. Start it with `antfloor serve`." + old)
    elif paused:
        st.warning("Paused." + old)
    else:
        compiling = " · The search is compiling; until then, plans come from a dispatch rule." * status.compiling
        st.markdown(f":green-badge[Service online] {as_of or ''}{compiling}")
        if not as_of:
            st.info("No orders yet. Send some with `antfloor send`.")
    if status.fault:
        st.error(markdown(f"The service reports that {status.fault}"))
    if view.unreadable:
        st.error(f"The latest {' and '.join(view.unreadable)} on the broker cannot be read.")
    if plan and plan.truncated:
        st.warning("The plan is too large for one message, so only its earliest work is shown.")
    for pin in plan.broken_pins[:3] if plan else ():
        st.warning(markdown(f"The pin of {pin.order} {pin.process} cannot hold: {pin.reason}."))
    if plan and plan.unplanned:
        first = plan.unplanned[0]
        st.warning(markdown(f"Orders that cannot be planned: {len(plan.unplanned)}. {first.order}: {first.reason}"))


def _show_tiles(shop: Shop, plan: Plan, kpis: Kpis) -> None:
    tardiness = (kpis.weighted_tardiness + kpis.overdue_weighted_tardiness) * shop.unit
    tiles = [
        ("On time", "-" if kpis.on_time_share is None else f"{kpis.on_time_share:.0%}", "Of the orders that are done."),
        ("Orders done", f"{kpis.orders_done:,}", None),
        ("Orders open", f"{kpis.orders_open:,}", None),
        ("Planned late", f"{sum(order.late for order in plan.orders):,}", "Open orders that will miss their date."),
        ("Weighted tardiness", duration(tardiness), "Time past the due date so far, times each order's weight."),
        ("Mean flow time", duration(kpis.mean_flow_time and kpis.mean_flow_time * shop.unit), "From release to done."),
    ]
    for column, (name, value, meaning) in zip(st.columns(len(tiles)), tiles, strict=True):
        column.metric(name, value, help=meaning, border=True)


def _show_gantt(view: View, shop: Shop, plan: Plan, hours: int | None) -> None:
    last = max((row.end for row in plan.operations), default=plan.start)
    window = timedelta(hours=hours) if hours else max((last - plan.start) / (0.98 - PAST_SHARE), timedelta(hours=1))
    since = plan.start - PAST_SHARE * window
    figure = gantt(shop, plan, view.history, since, since + window)
    st.plotly_chart(figure, key="gantt", config={"displayModeBar": False})
