"""The payload of `kpis`."""

from datetime import datetime

from pydantic import BaseModel


class Duration(BaseModel):
    """The means of the timed runs of one process on one machine."""

    process: str
    machine: str
    runs: int
    planned: float
    actual: float
    ratio: float


class ResourceUse(BaseModel):
    """What a crew or a tool has done in setups, and in runs that have ended. Two people for an hour count as two."""

    resource: str
    runs: int
    busy_time: float


class Kpis(BaseModel):
    """Since the first event, with times in the shop's unit. The objective terms count only orders that are done."""

    time: datetime | None = None
    since: datetime | None = None
    orders_done: int = 0
    orders_late: int = 0
    orders_cancelled: int = 0
    orders_short: int = 0  # done or open, with fewer good pieces than were ordered
    shortfall: float = 0  # by so many pieces in all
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
    scrapped: float = 0  # pieces
    breakdowns: int = 0
    down_time: float = 0
    broken_waits: int = 0  # starts that came later than a longest wait allows
    broken_wait_time: float = 0  # by so much in all
    events_held: int = 0  # for orders that have not arrived
    events_dropped: int = 0  # held, but in vain
    plan_changes: int = 0  # since the service started
    durations: list[Duration] = []
    resources: list[ResourceUse] = []
