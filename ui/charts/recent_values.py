"""A small bar chart of the latest values of one measure."""

import plotly.graph_objects as go


def recent_values_chart(values: list[float], unit: str) -> go.Figure:
    bars = go.Bar(y=values, marker_color="#3d93cc", hovertemplate=f"%{{y:,.1f}}{unit}<extra></extra>")
    return go.Figure(bars).update_layout(
        height=200,
        margin={"l": 0, "r": 0, "t": 5, "b": 0},
        yaxis_visible=bool(values),
        xaxis_visible=False,
        yaxis={"ticksuffix": unit, "rangemode": "tozero"},
    )
