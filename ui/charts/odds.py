"""A reliability chart: the chances that plans gave, against the share of those orders that were on time."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from simulator.studies.calibration import Band
from ui.charts.study import COLOURS
from ui.text import label

FEWEST_ORDERS = 5  # a band with fewer says nothing


def reliability_chart(policies: Mapping[str, Sequence[Band]]) -> go.Figure:
    """A line for each policy. Odds that hold lie on the diagonal."""
    figure = go.Figure()
    figure.add_scatter(
        x=[0, 1], y=[0, 1], mode="lines", name="Odds that hold", line={"color": "#6f7b8a", "dash": "dot", "width": 1}
    )
    for number, (name, every_band) in enumerate(policies.items()):
        bands = [band for band in every_band if band.orders >= FEWEST_ORDERS]
        figure.add_scatter(
            x=[band.given for band in bands],
            y=[band.on_time for band in bands],
            error_y={
                "array": [band.interval[1] - band.on_time for band in bands],
                "arrayminus": [band.on_time - band.interval[0] for band in bands],
                "thickness": 1,
                "width": 0,
            },
            customdata=[band.orders for band in bands],
            hovertemplate="%{customdata} orders were given %{x:.0%}, and %{y:.0%} were on time",
            mode="lines+markers",
            name=label(name),
            marker={"color": COLOURS[number % len(COLOURS)], "size": 8},
        )
    axis = {"tickformat": ".0%", "range": [-0.02, 1.02], "dtick": 0.1, "constrain": "domain"}
    figure.update_xaxes(title="Chance given in the order's first plan", **axis)
    figure.update_yaxes(title="Share on time", **axis)
    figure.update_layout(height=480, legend={"orientation": "h", "y": 1.1}, margin={"t": 50})
    return figure
