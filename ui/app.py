"""The frame around every page: navigation, the choice of shop, and the connection status."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

import streamlit as st

from ui.pages import act, health, machines, now, orders, resources, studies, terminal
from ui.session import REFRESH, Session, shared_feed
from ui.text import day_and_time, duration, markdown

LONGEST_LAG, FRESH = 3, 5  # seconds: of the link, and of a plan whose age is not worth showing
STILL = 20  # seconds, after which a clock that stands still needs explaining
RESOURCES = "People and tools"
PAGES = {
    "Now": now.show,
    "Orders": orders.show,
    "Machines": machines.show,
    RESOURCES: resources.show,
    "Act": act.show,
    "Terminal": terminal.show,
    "Studies": studies.show,
    "Health": health.show,
}
SCRIPT = Path(__file__).with_name("steady_charts.js").read_text("utf-8")
STYLE = Path(__file__).with_name("board.css").read_text("utf-8")


class Layout(NamedTuple):
    """What the frame and the pages' widgets are built from. When it changes, all is drawn again."""

    shops: list[str]
    has_view: bool
    resources: list[str]


def _layout(session: Session) -> Layout:
    view = session.state().view
    return Layout(session.feed.shops(), bool(view), list(view.shop.resources) if view else [])


def show_board(only: str | None = None) -> None:
    """Draw the board. With `only`, draw that one page, with no navigation."""
    st.set_page_config(page_title="antfloor", page_icon="🐜", layout="wide")
    st.html(f"<style>{STYLE}</style><script>{SCRIPT}</script>", unsafe_allow_javascript=True)
    feed = shared_feed()
    shops, bar = feed.shops(), st.container(horizontal=True, vertical_alignment="center", gap="medium", key="heading")
    if len(shops) > 1:
        name = bar.selectbox("Shop", shops, key="shop", bind="query-params", width=200, label_visibility="collapsed")
    else:
        name = next(iter(shops), "")
        bar.subheader(markdown(name or "antfloor"), width="content")
    status_area = bar.container(key="status")
    session = Session(feed, name, bar.toggle("Pause", key="paused", help="Hold the picture still, to read it."))
    layout = _layout(session)

    @st.fragment(run_every=REFRESH)
    def watch() -> None:
        if _layout(session) != layout:
            st.rerun()
        _show_state(session)

    with status_area:
        watch()
    pages = [
        st.Page(
            partial(show, session),
            title=title,
            url_path="resources" if title == RESOURCES else title.lower(),
            visibility="hidden" if title == RESOURCES and not layout.resources else "visible",
        )
        for title, show in PAGES.items()
    ]
    PAGES[only](session) if only else st.navigation(pages, position="top").run()


def _show_state(session: Session) -> None:
    state, view, connection = session.state(), session.view(), session.feed.connection
    as_of = (
        f"{day_and_time(view.shop, view.plan.start)} ({markdown(view.shop.timezone)})"
        if view and view.plan.event_count
        else ""
    )
    old = f" What is shown is from {as_of}." * bool(as_of)
    if not session.feed.is_connected:
        trouble = connection.trouble or "has not answered yet"
        st.error(markdown(f"The broker at {connection.broker} {trouble}. The board keeps trying.") + old)
    elif state.status.state != "online":
        st.error("The service is offline. Start it with `antfloor serve`." + old)
    elif state.is_silent:
        st.error("The service has fallen silent: it may hang, or be cut off." + old)
    elif session.paused:
        st.warning("Paused." + old)
    elif state.lag > LONGEST_LAG:
        age = f" The plan shown is {duration(state.plan_age)} old." * bool(view)
        st.warning(f"The link to the broker is slow, so the board is up to {duration(state.lag)} behind.{age}")
    else:
        age = f" Planned {duration(state.plan_age)} ago." * (bool(as_of) and state.plan_age >= FRESH)
        if age and state.status.clock == "events" and state.plan_age >= STILL:
            age += " :gray[The clock moves when the floor next reports.]"
        compiling = " The search is compiling; until then, plans come from a dispatch rule." * state.status.compiling
        st.markdown(f":blue-badge[Live] **{as_of or 'No orders yet.'}**{age}{compiling}")
    if state.status.fault:
        st.error(markdown(f"The service reports that {state.status.fault}"))
    if state.unreadable:
        st.error(markdown(f"The latest {' and '.join(state.unreadable)} on the broker cannot be read."))
    if view and view.plan.truncated:
        st.warning("The plan is too large for one message, so only its earliest work is shown and counted.")
