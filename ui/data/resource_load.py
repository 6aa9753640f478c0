"""The planned load of each crew and tool, by day."""

from collections import Counter
from itertools import pairwise

from aco_core.model.resources import Hold
from ui.data.bookings import planned_bookings
from ui.data.machine_load import day_edges
from ui.data.view import ShopView


def resource_loads(view: ShopView) -> dict[str, list[float | None]]:
    """The share of those present that is planned on each day, or None on a day when none is there."""
    days = list(pairwise(int(edge.timestamp()) for edge in day_edges(view)))
    busy = Counter[tuple[str, int]]()
    for hold in _holds(view):
        for since, until in days:
            busy[hold.resource, since] += hold.amount * max(0, min(hold.until, until) - max(hold.since, since))
    return {
        name: [busy[name, day[0]] / whole if (whole := _present(view, name, *day)) else None for day in days]
        for name in view.shop.resources
    }


def busy_now(view: ShopView) -> dict[str, Counter[str]]:
    """For each crew and tool, how many are at each machine. People are free while their running work pauses."""
    now, busy = int(view.plan.start.timestamp()), {name: Counter[str]() for name in view.shop.resources}
    for booking in view.cached(planned_bookings):
        row = booking.rows[0]
        if row.state == "running" and any(begins <= now < ends for begins, ends in booking.intervals):
            busy[booking.resource][row.machine] += booking.amount
    for hold in view.plan.holds:
        if hold.resource in busy and hold.start <= view.plan.start < hold.end:
            busy[hold.resource][hold.machine] += hold.count
    return busy


def _holds(view: ShopView) -> list[Hold]:
    bookings = view.cached(planned_bookings)
    return [
        *(Hold(booking.resource, booking.amount, *span) for booking in bookings for span in booking.intervals),
        *(Hold(at.resource, at.count, int(at.start.timestamp()), int(at.end.timestamp())) for at in view.plan.holds),
    ]


def _present(view: ShopView, name: str, since: int, until: int) -> int:
    """Two people who are there for a second count as two seconds."""
    return sum((ends - begins) * count for begins, ends, count in view.shop.presence(name).headcounts(since, until))
