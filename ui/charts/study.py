"""A study's results as a chart."""

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from simulator.studies import tables
from simulator.studies.metrics import METRICS
from simulator.studies.study import Study
from ui.text import label

COLOURS = ["#999999", "#e69f00", "#cc79a7", "#d55e00", "#56b4e9", "#0072b2", "#009e73", "#8c6d31"]


def study_chart(study: Study) -> go.Figure:
    """A panel for each metric, with a bar and its interval for each policy in each case."""
    columns = 3 if len(study.cases) <= 2 else 1  # a sweep needs the width for its labels
    rows, titles = len(METRICS) // columns, [tables.metric_heading(study, name) for name in METRICS]
    figure = make_subplots(rows, columns, subplot_titles=titles, vertical_spacing=0.32 / rows)
    cases = [label(case.label).replace(", ", "<br>") or " " for case in study.cases]
    for panel, (metric, (_, unit)) in enumerate(METRICS.items()):
        place = {"row": panel // columns + 1, "col": panel % columns + 1}
        for number, name in enumerate(study.policies):
            values = [case.policies[name].metrics[metric] for case in study.cases]
            figure.add_bar(
                x=cases,
                y=[value.mean for value in values],
                error_y={
                    "array": [value.high and value.high - (value.mean or 0) for value in values],
                    "color": "#6f7b8a",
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
