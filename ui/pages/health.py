"""The Health page: notices, recent events and rejections, and how quickly and well the service plans."""

from statistics import median

import pandas as pd
import streamlit as st

from ui.charts.recent_values import recent_values_chart
from ui.charts.tables import show_table
from ui.data.view import ShopView
from ui.session import Session
from ui.text import day_and_time, describe_event, local, markdown


def show(session: Session) -> None:
    session.live(_show)


def _show(view: ShopView) -> None:
    health = view.health
    times = [1000 * seconds for seconds in health.plan_seconds]
    gains = [100 * search.gain for search in health.searches if search.gain is not None]
    row = st.container(horizontal=True)
    row.metric("Events taken in", f"{view.plan.event_count:,}", border=True)
    row.metric("Time to plan, median", f"{median(times):,.0f} ms" if times else "-", border=True)
    row.metric("Time to plan, slowest", f"{max(times):,.0f} ms" if times else "-", border=True)
    row.metric("The colony's mean gain", f"{sum(gains) / len(gains):.1f}%" if gains else "-", border=True)
    if health.notices:
        _show_notices(view)
    left, right = st.columns(2, gap="medium")
    left.markdown("##### From an event to its first plan")
    left.plotly_chart(recent_values_chart(times, " ms"), key="times", config={"displayModeBar": False})
    left.caption("The latest plans, with the newest on the right.")
    right.markdown("##### The colony's gain over the quick plan")
    if gains:
        right.plotly_chart(recent_values_chart(gains, "%"), key="gains", config={"displayModeBar": False})
    else:
        right.info("No search has been compared with its quick plan yet.")
    right.caption(
        "Both plans are judged by what the colony minimises: the objective, calm, and room for later orders. "
        "Most events leave the quick plan as good as any."
    )
    left, right = st.columns(2, gap="medium")
    events = [(local(view.shop, event.time), describe_event(event), event.source) for event in reversed(health.events)]
    left.markdown("##### Recent events")
    show_table(left, pd.DataFrame(events, columns=["Time", "Event", "From"]), {"Time": "time"}, key="events")
    refused = [
        (rejection.time and local(view.shop, rejection.time), rejection.reason, rejection.source, rejection.id)
        for rejection in reversed(health.rejections)
    ]
    right.markdown("##### Recent rejections")
    if refused:
        table = pd.DataFrame(refused, columns=["Time", "Reason", "From", "Id"])
        show_table(right, table, {"Time": "time"}, key="rejections", row_height=56)
    else:
        right.caption("None since the service started.")


def _show_notices(view: ShopView) -> None:
    st.markdown("##### Notices")
    # A table would cut the sentences short, and they say what to do.
    with st.container(border=True, height=320 if len(view.health.notices) > 5 else "content", key="notices"):
        for notice in reversed(view.health.notices):
            first, last = day_and_time(view.shop, notice.first), day_and_time(view.shop, notice.last)
            when = f"{notice.count:,} times, from {first} to {last}" if notice.count > 1 else last
            st.markdown(f"{markdown(notice.text)}  \n:gray[{when}]")
