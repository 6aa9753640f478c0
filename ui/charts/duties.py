"""The bars in the rows of people and tools: each stretch of time for which a run or a setup takes them."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from aco_core.files.schedule.resource_use import Booking, staffing_of
from aco_core.model.intervals import Interval, complement, intersection
from aco_core.model.resources import Needs, Staffing
from aco_core.model.shop import Shop
from aco_core.model.values import to_datetime
from services.contract.payloads import HistoryEntry
from ui.charts.bars import Bar, past_and_planned
from ui.data.bookings import planned_bookings
from ui.data.view import ShopView

RunKey = tuple[str, datetime, bool]  # the machine, the start, and whether it is a setup


def planned_duties(shop: Shop, bookings: Iterable[Booking], work: Iterable[Bar]) -> list[Bar]:
    """Each is a copy of its machine's bar in `work`. Where work pauses for people, that machine gets a bar too."""
    runs, duties, pauses = _by_run(work), [], set[Bar]()
    for booking in bookings:
        row, is_setup = booking.rows[0], booking.during == "setup"
        if bar := runs.get((row.machine, row.setup_start or row.start if is_setup else row.start, is_setup)):
            duties += _stretches(bar, booking.resource, booking.amount, booking.intervals)
            if len(booking.intervals) > 1:
                pauses.update(_pauses(shop, row.machine, booking.intervals))
    return duties + sorted(pauses)


def live_duties(view: ShopView) -> list[Bar]:
    if not view.shop.resources:
        return []
    work = view.cached(past_and_planned)
    held = [
        Bar(kind, hold.machine, hold.start, hold.end, resource=hold.resource, amount=hold.count)
        for hold in view.plan.holds
        for kind in ["Changeover" if hold.during == "setup" else "Running"]
    ]
    planned = [  # the people's part of a running operation may be over
        duty._replace(kind="Done", late=()) if duty.kind == "Running" and duty.end <= view.plan.start else duty
        for duty in planned_duties(view.shop, view.cached(planned_bookings), work)
    ]
    return [*_past_duties(view, work), *held, *planned]


def _by_run(work: Iterable[Bar]) -> dict[RunKey, Bar]:
    return {(bar.machine, bar.start, bar.kind == "Changeover"): bar for bar in work if bar.kind != "Down"}


def _stretches(bar: Bar, resource: str, amount: int, intervals: list[Interval]) -> list[Bar]:
    return [
        bar._replace(start=to_datetime(begins), end=to_datetime(ends), resource=resource, amount=amount)
        for begins, ends in intervals
    ]


def _pauses(shop: Shop, machine: str, worked: list[Interval]) -> Iterator[Bar]:
    """The gaps in which the machine is open. The others are drawn as closed hours."""
    since, until = worked[0][0], worked[-1][1]
    for begins, ends in intersection(complement(worked, since, until), shop.hours(machine).intervals(since, until)):
        yield Bar("Paused", machine, to_datetime(begins), to_datetime(ends), detail="too few people are there")


def _past_duties(view: ShopView, work: Iterable[Bar]) -> Iterator[Bar]:
    """Up to now. The plan tells the rest of a setup under way, and all of a batch that has only partly ended."""
    shop, runs = view.shop, _by_run(work)
    for entry in view.history.entries:
        if not (entry.resources and entry.start and entry.machine in shop.machines):
            continue
        machine, is_setup = str(entry.machine), entry.kind == "setup"
        if (bar := runs.pop((machine, entry.start, is_setup), None)) and bar.kind != "Running":  # once for a batch
            staffing = _past_staffing(shop, entry)
            clock = (shop.setup_clock if is_setup else shop.clock)(machine, staffing)
            since, until = int(entry.start.timestamp()), int(min(entry.end, view.plan.start).timestamp())
            # The floor may have worked when nobody was meant to be there.
            worked = clock.working_hours.intervals(since, until) or [(since, until)]
            for resource, amount, first in staffing:
                held = [(since, min(until, since + first) if first else until)]
                yield from _stretches(bar, resource, amount, held if first or shop.is_tool(resource) else worked)


def _past_staffing(shop: Shop, entry: HistoryEntry) -> Staffing:
    if entry.kind == "setup":
        return staffing_of(shop, entry.resources, "setup") + staffing_of(shop, entry.resources, "work")
    names = [used.resource for used in entry.resources if used.during == "work"]
    for needs in _known_needs(shop, entry.process or "", entry.machine or ""):
        if len(needs) == len(names) and all(name in need.resource for name, need in zip(names, needs, strict=True)):
            return staffing_of(shop, entry.resources, "work", needs)
    return staffing_of(shop, entry.resources, "work")


def _known_needs(shop: Shop, process: str, machine: str) -> Iterator[Needs]:
    """The history names no product, so these are the process's needs, and then those of any route's step."""
    yield shop.process_needs.get(process, {}).get(machine, ())
    steps = (step for product in shop.products.values() for step in product.route if step.process == process)
    yield from (shop.needs_by_machine(step).get(machine, ()) for step in steps)
