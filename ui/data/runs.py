"""A schedule's operations, grouped into runs. A run is one operation, or one batch of them."""

from collections import defaultdict
from datetime import datetime

from aco_core.model.schedule import Schedule, ScheduledOperation
from ui.data.view import ShopView


def runs_by_machine(schedule: Schedule) -> dict[str, list[list[ScheduledOperation]]]:
    """Group the operations into each machine's runs, in order of time."""
    grouped: dict[str, dict[tuple[datetime, datetime], list[ScheduledOperation]]] = defaultdict(dict)
    for row in schedule.operations:
        grouped[row.machine].setdefault((row.start, row.end), []).append(row)
    return {machine: [runs[times] for times in sorted(runs)] for machine, runs in grouped.items()}


def planned_runs(view: ShopView) -> dict[str, list[list[ScheduledOperation]]]:
    """The runs of the live plan, in the form that `ShopView.cached` takes."""
    return runs_by_machine(view.plan)
