"""The payload of `health`: the service's recent events, timings and trends."""

from datetime import datetime

from pydantic import BaseModel

from services.contract.kpis import Kpis

HEARTBEAT_SECONDS = 10.0  # a running service publishes its health at least this often


class EventSummary(BaseModel):
    time: datetime
    type: str
    source: str
    id: str
    order: str | None = None
    process: str | None = None
    machine: str | None = None
    resource: str | None = None
    calendar: str | None = None
    name: str | None = None  # of a dated exception


class RejectionSummary(BaseModel):
    time: datetime | None
    source: str | None
    id: str | None
    code: str = "unspecified"
    reason: str


class Notice(BaseModel):
    """Something that needs a look, and how often it has happened. The times are the computer's."""

    kind: str
    subject: str
    text: str
    count: int
    first: datetime
    last: datetime


class SearchSummary(BaseModel):
    """The objective of a quick plan, and of the settled one that followed.

    The colony minimises more than that, and a settled plan may be chosen on sampled futures, so `settled` can be the
    worse. `gain` is the share by which the colony lowered what it does minimise.
    """

    time: datetime
    quick: list[float]
    settled: list[float]
    gain: float | None = None


class Sample(BaseModel):
    time: datetime
    on_time_share: float | None
    orders_done: int
    orders_open: int
    planned_late: int  # or not planned at all
    weighted_tardiness: float  # of done and open orders


class Change(BaseModel):
    """What the last event, or the burst that it ended, did to the planned ends of orders."""

    event: EventSummary
    later: int
    earlier: int
    now_late: list[str]
    now_on_time: list[str]
    now_unplanned: list[str]


class Health(BaseModel):
    """Since the service started; each list is bounded, and ends with the latest."""

    events: list[EventSummary] = []
    rejections: list[RejectionSummary] = []
    notices: list[Notice] = []
    plan_seconds: list[float] = []
    searches: list[SearchSummary] = []
    trend: list[Sample] = []
    change: Change | None = None


def sample_of(kpis: Kpis, planned_late: int) -> Sample:
    tardiness = kpis.weighted_tardiness + kpis.overdue_weighted_tardiness
    return Sample.model_validate(dict(kpis) | {"planned_late": planned_late, "weighted_tardiness": tardiness})
