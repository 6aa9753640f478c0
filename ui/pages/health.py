"""What the service has heard lately, and how quickly and well it plans."""

from statistics import median

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from ui.data.feed import View
from ui.session import Visit
from ui.text import happening, local

MOMENT = {"Time": st.column_config.DatetimeColumn(format="ddd HH:mm:ss")}


def show(visit: Visit) -> None:
    visit.live(_show)


def _show(view: View) -> None:
    health = view.health
    times = [1000 * seconds for seconds in health.plan_seconds]
    gains = [100 * (1 - own.settled[0] / own.quick[0]) for own in health.searches if own.quick and own.quick[0]]
    row = st.container(horizontal=True)
    row.metric("Events taken in", f"{view.plan.event_count:,}", border=True)
    row.metric("Time to plan, median", f"{median(times):,.0f} ms" if times else "-", border=True)
    row.metric("Time to plan, slowest", f"{max(times):,.0f} ms" if times else "-", border=True)
    row.metric("The colony's mean gain", f"{sum(gains) / len(gains):+.1f}%" if gains else "-", border=True)
    left, right = st.columns(2, gap="medium")
    left.markdown("##### From an event to its first plan")
    left.plotly_chart(_chart(times, " ms"), key="times", config={"displayModeBar": False})
    left.caption("The latest plans, with the newest on the right.")
    right.markdown("##### The colony's gain over the quick plan")
    right.plotly_chart(_chart(gains, "%"), key="gains", config={"displayModeBar": False})
    right.caption("Most events leave the quick plan as good as any. A loss buys calm, or room for later orders.")
    left, right = st.columns(2, gap="medium")
    events = [(local(view.shop, own.time), happening(own), own.source) for own in reversed(health.events)]
    left.markdown("##### Recent events")
    left.dataframe(
        pd.DataFrame(events, columns=["Time", "Event", "From"]), hide_index=True, column_config=MOMENT, key="events"
    )
    refused = [
        (own.time and local(view.shop, own.time), own.reason, own.source, own.id) for own in reversed(health.rejections)
    ]
    right.markdown("##### Recent rejections")
    if refused:
        table = pd.DataFrame(refused, columns=["Time", "Reason", "From", "Id"])
        right.dataframe(table, hide_index=True, column_config=MOMENT, placeholder="", key="rejections")
    else:
        right.caption("None since the service started.")


def _chart(values: list[float], unit: str) -> go.Figure:
    bars = go.Bar(y=values, marker_color="#3d93cc", hovertemplate=f"%{{y:,.1f}}{unit}<extra></extra>")
    return go.Figure(bars).update_layout(
        height=200,
        margin={"l": 0, "r": 0, "t": 5, "b": 0},
        yaxis_visible=bool(values),
        xaxis_visible=False,
        yaxis={"ticksuffix": unit, "rangemode": "tozero"},
    )
