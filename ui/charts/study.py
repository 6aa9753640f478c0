"""A study's results as a chart."""

from math import ceil

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from simulator.studies import tables
from simulator.studies.estimates import Estimate
from simulator.studies.study import Study
from ui.text import label

MOST_RESOURCES = 6  # panels
PLANT_COLOUR = "#3d4450"
COLOURS = ["#999999", "#e69f00", "#cc79a7", "#d55e00", "#56b4e9", "#0072b2", "#009e73", "#8c6d31"]


def study_chart(study: Study, most_columns: int = 3) -> go.Figure:
    """A panel for each metric, with a bar and its interval for each policy in each case."""
    columns = most_columns if len(study.cases) <= 2 else 1  # a sweep needs the width for its labels
    metrics = tables.study_metrics(study, MOST_RESOURCES)
    rows, titles = ceil(len(metrics) / columns), [label(tables.metric_heading(study, name)) for name in metrics]
    figure = make_subplots(rows, columns, subplot_titles=titles, vertical_spacing=0.32 / rows)
    cases = [label(case.label).replace(", ", "<br>") or " " for case in study.cases]
    for panel, (metric, (_, unit)) in enumerate(metrics.items()):
        place = {"row": panel // columns + 1, "col": panel % columns + 1}
        if study.backtest and (plant := study.backtest.plant) and metric in plant:
            bar = {"name": tables.PLANT, "legendgroup": "plant", "showlegend": panel == 0, "marker_color": PLANT_COLOUR}
            figure.add_bar(
                x=cases, y=[(study.plant_in(case) or {}).get(metric) for case in study.cases], **bar, **place
            )
        for number, name in enumerate(study.policies):
            values = [case.policies[name].metrics.get(metric, Estimate()) for case in study.cases]
            figure.add_bar(
                x=cases,
                y=[value.mean for value in values],
                error_y={
                    "array": [value.high and value.high - (value.mean or 0) for value in values],
                    "color": "#6f7b8a",
                    "visible": study.replications > 1,
                },
                name=label(name),
                legendgroup=str(number),
                showlegend=panel == 0,
                marker_color=COLOURS[number % len(COLOURS)],
                **place,
            )
        figure.update_yaxes(tickformat=".0%" if unit == "share" else None, **place)
    figure.update_layout(height=300 * rows, legend={"orientation": "h", "y": 1 + 0.3 / rows}, margin={"t": 90})
    figure.update_annotations(font_size=13)
    return figure
