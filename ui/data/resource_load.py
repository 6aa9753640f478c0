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


def in_use_now(view: ShopView) -> dict[str, int]:
    """How many are taken by work that is running, as each work list tells it."""
    counts = dict.fromkeys(view.shop.resources, 0)
    for name, listing in view.resource_work.items():
        running = (run for run in listing.work if run.state == "running" and run.start <= view.plan.start < run.end)
        is_paused = listing.kind == "people" and not listing.present
        counts[name] = 0 if is_paused else sum(run.count for run in running)
    return counts


def _holds(view: ShopView) -> list[Hold]:
    bookings = view.cached(planned_bookings)
    return [
        *(Hold(booking.resource, booking.amount, *span) for booking in bookings for span in booking.intervals),
        *(Hold(at.resource, at.count, int(at.start.timestamp()), int(at.end.timestamp())) for at in view.plan.holds),
    ]


def _present(view: ShopView, name: str, since: int, until: int) -> int:
    """Two people who are there for a second count as two seconds."""
    return sum((ends - begins) * count for begins, ends, count in view.shop.presence(name).headcounts(since, until))
