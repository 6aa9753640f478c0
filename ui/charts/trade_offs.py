"""A trade-off front as a chart."""

from collections.abc import Sequence

import plotly.graph_objects as go

from aco_core.files.schedule.sheets import term_title
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS_WITHOUT_UNIT
from ui.text import kpi_name


def goal_title(shop: Shop, term: str) -> str:
    return kpi_name(term) + f" ({shop.time_unit}s)" * (term not in TERMS_WITHOUT_UNIT)


def front_chart(shop: Shop, terms: tuple[str, str], plans: Sequence[Schedule]) -> go.Figure:
    """Plot each plan by the two terms. The stepped line between them is the Pareto front."""
    x, y = ([plan.kpis[term] for plan in plans] for term in terms)
    trace = go.Scatter(
        x=x,
        y=y,
        text=[str(number) for number in range(1, len(plans) + 1)],
        mode="lines+markers+text",
        textposition="top right",
        line={"shape": "hv", "color": "#9db8d6", "width": 1.5},
        marker={"size": 10, "color": "#0072b2"},
        hovertemplate="Plan %{text}<br>%{x:,.2f}, %{y:,.2f}<extra></extra>",
        cliponaxis=False,
    )
    titles = {"xaxis_title": term_title(shop, terms[0]), "yaxis_title": term_title(shop, terms[1])}
    figure = go.Figure(trace).update_layout(height=460, margin={"t": 30}, showlegend=False, **titles)
    return figure.update_xaxes(tickformat=",~f").update_yaxes(tickformat=",~f")


def with_live_plan(figure: go.Figure, terms: tuple[str, str], live: Schedule) -> go.Figure:
    return figure.add_scatter(
        x=[live.kpis[terms[0]]],
        y=[live.kpis[terms[1]]],
        text=["Live"],
        mode="markers+text",
        textposition="bottom center",
        marker={"size": 11, "color": "#d55e00", "symbol": "diamond"},
        hovertemplate="The live plan<br>%{x:,.2f}, %{y:,.2f}<extra></extra>",
        cliponaxis=False,
    )
