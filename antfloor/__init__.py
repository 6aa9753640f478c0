"""The `antfloor` command, which wires the other packages together. Only `evaluate` and `plot` are public."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping
    from datetime import datetime

    from plotly.graph_objects import Figure

    from aco_core import Problem, Schedule
    from aco_core.examples import ShopGiven
    from aco_core.files.formats.text import FileName
    from aco_core.files.orders.table import Orders
    from antfloor.studies import StudyResult

__all__ = ["evaluate", "plot"]


def evaluate(
    shop: "ShopGiven",
    policies: "Mapping[str, object] | Iterable[object] | None" = None,
    *,
    replications: int | None = None,
    hours: float | None = None,
    warm_up: float | None = None,
    seed: int = 1,
    scenario: "ShopGiven | None" = None,
    set: "Mapping[str, object] | None" = None,
    iterations: int = 20,
    workers: int | None = None,
    scheduler: str | None = None,
    orders: "Orders | None" = None,
    journal: "FileName | None" = None,
    start: "datetime | None" = None,
    **reading: Any,
) -> "StudyResult":
    """Compare policies on the same simulated days, as `antfloor evaluate` does.

    The shop is a file, a dict or an example's name, and the scenario a file or a dict. `policies` maps names of your
    choice to policies. Each is a name as on the command line, a function that ranks the waiting work, lowest first, or
    an object with a method `plan`. The other arguments are the command's flags, with its defaults. Past `orders` may
    also be a list or a DataFrame, and are read with the keywords of `load_problem`. Raises `InputError`.
    """
    from antfloor.studies import Past, run

    lengths = {"replications": replications, "hours": hours, "warm_up": warm_up, "iterations": iterations}
    past = Past(orders, journal, start, reading)
    return run(shop, policies, scenario, set, past, seed=seed, workers=workers, scheduler=scheduler, **lengths)


def plot(problem: "Problem", schedule: "Schedule") -> "Figure":
    """Draw the schedule's Gantt chart as a Plotly figure, which a notebook shows."""
    from ui.charts.gantt import schedule_gantt

    return schedule_gantt(problem.shop, schedule, problem.jobs)
