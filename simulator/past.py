"""What really happened in a plant, in the form in which a scenario carries it. Times are seconds since 1970."""

from aco_core.model.orders import Order
from aco_core.model.values import Model


class PastOrder(Model):
    """A pace is a true time over the standard one. Unlike the time itself, it still holds on a quicker machine."""

    order: Order  # with exact dates
    arrival: int
    finished: int | None = None
    cancelled: int | None = None
    pace: float | None = None  # of all its work together
    paces: dict[str, float] = {}  # by process

    def pace_of(self, process: str) -> float | None:
        return self.paces.get(process, self.pace)


class PastBreakdown(Model):
    machine: str
    since: int
    until: int


class History(Model):
    start: int
    orders: tuple[PastOrder, ...]
    breakdowns: tuple[PastBreakdown, ...] = ()
    failures: float = 0  # the share of runs that had to be done again
    last_event: int = 0  # of a journal

    @property
    def end(self) -> int:
        moments = (moment or 0 for past in self.orders for moment in (past.arrival, past.finished))
        return max(self.start, self.last_event, *moments)
