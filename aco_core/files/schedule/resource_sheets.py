"""The tables on a schedule's people, tools and waits."""

from collections.abc import Iterable, Sequence
from typing import Any

from aco_core.files.formats.writing import Page, local_time
from aco_core.files.schedule.resource_use import Booking, ResourceUse, find_bookings, measure_use
from aco_core.model.orders import Job
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from aco_core.model.values import to_datetime

# There is no column Start, so that `check` does not take a work list for a machine's sheet.
_WORK_LIST_HEADERS = ("From", "Until", "How many", "Machine", "For", "Orders", "Process", "In use", "Present")


def resource_pages(shop: Shop, schedule: Schedule, jobs: Iterable[Job] = ()) -> list[Page]:
    """An overview, and then a work list for each crew, and for each tool that is used."""
    bookings = find_bookings(shop, schedule, jobs)
    uses, by_resource = measure_use(shop, schedule, bookings), {name: list[Booking]() for name in shop.resources}
    for booking in bookings:
        by_resource[booking.resource].append(booking)
    work_lists = [
        Page(name, _work_list(shop, name, booked), [["Tool" if shop.is_tool(name) else "People", name]])
        for name, booked in by_resource.items()
        if booked or not shop.is_tool(name)
    ]
    return [Page("People and tools", use_rows(shop, uses)), *work_lists] if uses else []


def use_rows(shop: Shop, uses: Sequence[ResourceUse]) -> list[list[Any]]:
    """A header, and then a row for each crew and tool, with the busiest first."""
    unit = f"{shop.time_unit}s"
    rows = [
        [
            *(use.resource, shop.resources[use.resource].kind),
            *(round(seconds / shop.unit, 2) for seconds in (use.busy_seconds, use.present_seconds)),
            *(None if use.share is None else round(100 * use.share, 1), use.most_in_use, use.most_present),
        ]
        for use in sorted(uses, key=lambda use: -(use.share or 0))
    ]
    return [["Name", "Kind", f"In use, {unit}", f"Present, {unit}", "Use, %", "Most in use", "Most present"], *rows]


def broken_wait_rows(shop: Shop, schedule: Schedule) -> list[list[Any]]:
    """A header, and then a row for each broken wait, with the worst first."""
    waits = sorted(schedule.broken_waits, key=lambda wait: -wait.over)
    rows = [[wait.order, wait.process, wait.visit, round(wait.over, 2)] for wait in waits]
    return [["Order", "Process", "Visit", f"Waits too long by, {shop.time_unit}s"], *rows]


def _work_list(shop: Shop, resource: str, bookings: list[Booking]) -> list[list[Any]]:
    """A row for each stretch of work without a pause. The last two columns count the crew as the stretch begins."""
    stretches = sorted(((span, booking) for booking in bookings for span in booking.intervals), key=lambda at: at[0])
    edges = sorted(
        edge for (begins, ends), booking in stretches for edge in ((begins, booking.amount), (ends, -booking.amount))
    )
    in_use, total = {}, 0
    for moment, change in edges:
        in_use[moment] = total = total + change
    rows = [
        [
            *(local_time(to_datetime(moment), shop.zone) for moment in (begins, ends)),
            *(booking.amount, booking.rows[0].machine, booking.during),
            *(", ".join(row.order for row in booking.rows), booking.rows[0].process),
            *(in_use[begins], shop.presence(resource).at(begins)),
        ]
        for (begins, ends), booking in stretches
    ]
    return [list(_WORK_LIST_HEADERS), *rows]
