"""KPIs of what has really happened."""

from datetime import datetime

from pydantic import BaseModel

from aco_core.model.orders import Job
from aco_core.model.values import to_datetime
from services.floor.observed_durations import Timing
from services.floor.state import State, Ticket

_TIMES = ("weighted_tardiness", "tardiness", "earliness", "flow_time", "setup_time", "down_time")


class Duration(BaseModel):
    """The means of the timed runs of one process on one machine."""

    process: str
    machine: str
    runs: int
    planned: float
    actual: float
    ratio: float


class Kpis(BaseModel):
    """Since the first event, with times in the shop's unit. The objective terms count only orders that are done."""

    time: datetime | None = None
    since: datetime | None = None
    orders_done: int = 0
    orders_late: int = 0
    orders_cancelled: int = 0
    orders_open: int = 0
    orders_overdue: int = 0
    on_time_share: float | None = None
    weighted_tardiness: float = 0
    overdue_weighted_tardiness: float = 0  # what open orders have run up so far
    tardiness: float = 0
    earliness: float = 0
    flow_time: float = 0
    mean_flow_time: float | None = None
    setup_time: float = 0
    setup_cost: float = 0
    operations_done: int = 0
    operations_failed: int = 0
    breakdowns: int = 0
    down_time: float = 0
    events_held: int = 0  # for orders that have not arrived
    events_dropped: int = 0  # held, but in vain
    plan_changes: int = 0  # since the service started
    durations: list[Duration] = []


def outcome(ticket: Ticket) -> dict[str, float]:
    """What a finished order adds to the totals."""
    job, end = ticket.job, ticket.closed
    assert isinstance(job, Job) and end is not None
    over = 0 if job.due is None else end - job.due
    return {
        "orders_done": 1,
        "orders_late": over > 0,
        "weighted_tardiness": job.weight * max(0, over),
        "tardiness": max(0, over),
        "earliness": max(0, -over),
        "flow_time": max(0, end - job.release),
    }


def _duration(process: str, machine: str, timing: Timing, unit: int) -> Duration:
    planned, actual = (total / timing.runs / unit for total in (timing.standard, timing.actual))
    return Duration(
        process=process, machine=machine, runs=timing.runs, planned=planned, actual=actual, ratio=actual / planned
    )


def realised(state: State, now: int | None) -> Kpis:
    if now is None:
        return Kpis()
    unit = state.shop.unit
    totals = {name: total / unit if name in _TIMES else total for name, total in state.totals.items()}
    jobs = (ticket.job for ticket in state.orders.values() if isinstance(ticket.job, Job))
    overdue = [job.weight * (now - job.due) for job in jobs if job.due is not None and job.due < now]
    done = totals.get("orders_done")
    figures = {
        "time": to_datetime(now),
        "since": None if state.since is None else to_datetime(state.since),
        "orders_open": len(state.orders),
        "events_held": len(state.early),
        "orders_overdue": len(overdue),
        "overdue_weighted_tardiness": sum(overdue) / unit,
        "on_time_share": 1 - totals["orders_late"] / done if done else None,
        "mean_flow_time": totals["flow_time"] / done if done else None,
        "durations": [
            _duration(process, machine, own, unit) for (process, machine), own in sorted(state.timings.items())
        ],
    }
    return Kpis.model_validate(totals | figures)
