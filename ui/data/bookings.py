"""What the live plan's rows leave unsaid: their orders' families and sizes, and when they take people and tools."""

import logging
from datetime import datetime

from aco_core.files.schedule.resource_use import Booking, find_bookings
from aco_core.model.errors import InputError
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


def pausing_runs(view: ShopView) -> dict[tuple[str, datetime], int]:
    """The seconds of work in each run whose people stop and come back, by its machine and start."""
    return {
        (booking.rows[0].machine, booking.rows[0].start): sum(ends - begins for begins, ends in booking.intervals)
        for booking in view.cached(planned_bookings)
        if booking.during == "work" and len(booking.intervals) > 1
    }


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
