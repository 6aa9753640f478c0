"""What the live plan's rows leave unsaid: their orders' families and sizes, and when they take people and tools."""

import logging
from collections.abc import Iterable
from datetime import datetime

from aco_core.files.schedule.resource_use import Booking, find_bookings
from aco_core.model.errors import InputError
from aco_core.model.intervals import Interval, intersection
from aco_core.model.jobs import make_job
from aco_core.model.orders import Job
from ui.data.batches import Traits, order_traits
from ui.data.view import ShopView

log = logging.getLogger("antfloor")


def routed_jobs(view: ShopView) -> list[Job]:
    """The open orders that bring their own route. Their products do not tell their needs, family or size."""
    jobs = []
    for order in view.orders.orders:
        try:
            jobs += [make_job(view.shop, order.as_order(), 0)] if order.route else []
        except InputError as error:  # the plan lists it as unplanned, so it has no work to show
            log.debug("The shop cannot make %r: %s", order.order, error)
    return jobs


def planned_traits(view: ShopView) -> dict[str, Traits]:
    return order_traits(view.shop, view.plan, view.cached(routed_jobs))


def staffed_times(bookings: Iterable[Booking]) -> dict[tuple[str, datetime], list[Interval]]:
    """When work goes on in each setup that needs anyone, and in each run that pauses, by its machine and start."""
    found: dict[tuple[str, datetime], list[Interval]] = {}
    for booking in bookings:
        row = booking.rows[0]
        if booking.during == "setup" and row.setup_start:
            key = (row.machine, row.setup_start)
            found[key] = intersection(found.get(key, booking.intervals), booking.intervals)
        elif len(booking.intervals) > 1:
            found[row.machine, row.start] = booking.intervals
    return found


def planned_times(view: ShopView) -> dict[tuple[str, datetime], list[Interval]]:
    return staffed_times(view.cached(planned_bookings))


def planned_bookings(view: ShopView) -> list[Booking]:
    if not view.shop.resources:
        return []
    # A machine's first setup starts from the family that it is in now.
    machines = view.shop.machines | {
        start.machine: machine.model_copy(update={"initial_family": start.family})
        for start in view.plan.machines
        if (machine := view.shop.machines.get(start.machine))
    }
    return find_bookings(view.shop.model_copy(update={"machines": machines}), view.plan, view.cached(routed_jobs))
