"""A heat map of the planned load of each machine, crew and tool, by day."""

import plotly.graph_objects as go

from ui.data.machine_load import day_edges, machine_loads
from ui.data.resource_load import resource_loads
from ui.data.view import ShopView
from ui.text import label, local

FEWEST_DAYS = 3


def load_heatmap(view: ShopView) -> go.Figure:
    loads = [(label(load.machine), load.days, "closed") for load in view.cached(machine_loads)]
    if view.shop.resources:
        loads.append(("", [0] * len(loads[0][1]), ""))
        loads += [(f"<b>{label(name)}</b>", days, "away") for name, days in view.cached(resource_loads).items()]
    # Empty days at the end would only shrink the text on a narrow screen.
    count = max([FEWEST_DAYS, *(number for _, days, _ in loads for number, day in enumerate(days, 1) if day)])
    loads = [(name, days[:count], shut) for name, days, shut in loads]
    heat = go.Heatmap(
        z=[[-0.01 if day is None else day or None for day in days] for _, days, _ in loads],
        text=[[shut if day is None else f"{day:.0%}" if day else "" for day in days] for _, days, shut in loads],
        texttemplate="%{text}",
        colorscale=[[0, "#c9cdd3"], [0.009, "#e9f5fc"], [1, "#3ea6e2"]],
        textfont={"color": "#111111"},
        zmin=-0.01,
        zmax=1,
        xgap=2,
        ygap=2,
        showscale=False,
        hoverinfo="skip",
    )
    days = [f"{local(view.shop, edge):%a %d}" for edge in day_edges(view)[:-1][:count]]
    axis = {"showgrid": False, "zeroline": False, "fixedrange": True}
    return go.Figure(heat).update_layout(
        height=50 + max(22 * len(loads), min(40 * len(loads), 400)),
        margin={"l": 0, "r": 0, "t": 25, "b": 0},
        xaxis=axis | {"tickvals": list(range(len(days))), "ticktext": days, "side": "top"},
        yaxis=axis
        | {
            "tickvals": list(range(len(loads))),
            "ticktext": [name for name, _, _ in loads],
            "autorange": "reversed",
        },
    )
