"""The `antfloor` command, which wires the other packages together. Only `plot` is public; the modules are internal."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from aco_core import Problem, Schedule

__all__ = ["plot"]


def plot(problem: "Problem", schedule: "Schedule") -> "Figure":
    """The schedule's Gantt chart, as a Plotly figure, which a notebook shows."""
    from ui.charts.gantt import schedule_gantt

    return schedule_gantt(problem.shop, schedule, problem.jobs)
