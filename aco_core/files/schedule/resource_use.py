"""When a schedule's work takes its people and tools, and how that compares with those who are there."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from aco_core.model.errors import InputError
from aco_core.model.intervals import Interval
from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Order, Step
from aco_core.model.resources import Needs, Staffing, Use
from aco_core.model.schedule import Schedule, ScheduledOperation, ScheduledResource
from aco_core.model.shop import Shop


class Booking(NamedTuple):
    """One need of one run. A batch is one run with several rows."""

    resource: str
    amount: int
    during: str  # work or setup
    rows: list[ScheduledOperation]
    intervals: list[Interval]  # people are free while the work pauses


class ResourceUse(NamedTuple):
    """From the plan's start to its last end. Two people for one second count as two seconds."""

    resource: str
    busy_seconds: int
    present_seconds: int
    most_in_use: int
    most_present: int

    @property
    def share(self) -> float | None:
        return self.busy_seconds / self.present_seconds if self.present_seconds else None


def find_bookings(shop: Shop, schedule: Schedule, jobs: Iterable[Job] = ()) -> list[Booking]:
    """In order of time. An order that is not among `jobs` is taken to follow its product's route."""
    if not shop.resources:
        return []
    by_order = _jobs_of_products(shop, schedule) | {job.order: job for job in jobs}
    runs: dict[tuple[object, str], list[ScheduledOperation]] = {}
    for row in sorted(schedule.operations, key=lambda row: row.start):
        runs.setdefault((row.start, row.machine), []).append(row)
    families = {name: machine.initial_family for name, machine in shop.machines.items()}
    bookings: list[Booking] = []
    for (_, machine), rows in runs.items():
        if machine in shop.machines:
            job = by_order.get(rows[0].order)
            family = (job and job.family) or families[machine]
            bookings += _setup_bookings(shop, rows, shop.setup_seconds(machine, families[machine], family))
            bookings += _work_bookings(shop, rows, needs_of(job, rows[0]))
            families[machine] = family
    held = (booking for booking in bookings if any(begins < ends for begins, ends in booking.intervals))
    return sorted(held, key=lambda booking: booking.intervals[0])


def measure_use(shop: Shop, schedule: Schedule, bookings: Iterable[Booking]) -> list[ResourceUse]:
    since = int(schedule.start.timestamp())
    until = max([since + 1, *(int(row.end.timestamp()) for row in schedule.operations)])
    changes = {name: Counter[int]() for name in shop.resources}
    for booking in bookings:
        for begins, ends in booking.intervals:
            changes[booking.resource][max(begins, since)] += booking.amount
            changes[booking.resource][max(ends, since)] -= booking.amount
    uses = []
    for name, by_moment in changes.items():
        headcounts = shop.presence(name).headcounts(since, until)
        uses.append(
            ResourceUse(
                name,
                busy_seconds=-sum(moment * change for moment, change in by_moment.items()),  # ends less beginnings
                present_seconds=sum((ends - begins) * present for begins, ends, present in headcounts),
                most_in_use=max(accumulate((by_moment[moment] for moment in sorted(by_moment)), initial=0)),
                most_present=max(entry.present for entry in headcounts),
            )
        )
    return uses


def needs_of(job: Job | None, row: ScheduledOperation) -> Needs:
    step = Step(row.process, row.visit)
    return next((op.needs.get(row.machine, ()) for op in (job.operations if job else ()) if op.step == step), ())


def staffing_of(shop: Shop, entries: Iterable[ScheduledResource], during: str, needs: Needs = ()) -> Staffing:
    """The entries for the work or for the setup, each with the `first` of its need. Unknown names are left out."""
    firsts = {at: shop.use(need, need.resource[0]).first for at, need in enumerate(needs)}
    wanted = enumerate(entry for entry in entries if entry.during == during)
    return tuple(
        Use(entry.resource, entry.count, firsts.get(at)) for at, entry in wanted if entry.resource in shop.resources
    )


def _jobs_of_products(shop: Shop, schedule: Schedule) -> dict[str, Job]:
    by_product: dict[str, Job | None] = {}
    for product in {order.product for order in schedule.orders}:
        try:
            by_product[product] = make_job(shop, Order.model_construct(order=product, product=product), 0)
        except InputError:
            by_product[product] = None  # only a label, on an order with its own route
    return {order.order: job for order in schedule.orders if (job := by_product[order.product])}


def _work_bookings(shop: Shop, rows: list[ScheduledOperation], needs: Needs) -> Iterator[Booking]:
    row, staffing = rows[0], staffing_of(shop, rows[0].resources, "work", needs)
    start, end = int(row.start.timestamp()), int(row.end.timestamp())
    held_since = min(int((member.setup_start or member.start).timestamp()) for member in rows)
    for use in staffing:
        if shop.is_tool(use.resource):
            intervals = [(held_since, end)]
        elif use.first:
            intervals = [(start, min(start + use.first, end))]
        else:
            intervals = shop.clock(row.machine, staffing).working_hours.intervals(start, end)
        yield Booking(use.resource, use.amount, "work", rows, intervals)


def _setup_bookings(shop: Shop, rows: list[ScheduledOperation], seconds: int) -> Iterator[Booking]:
    """A live plan does not say which family a machine begins in. If `seconds` is 0, the setup lasts until the start."""
    row = next((row for row in rows if row.setup_start), rows[0])
    staffing, start = staffing_of(shop, row.resources, "setup"), int(row.start.timestamp())
    if not row.setup_start or not staffing:
        return
    since, clock = int(row.setup_start.timestamp()), shop.setup_clock(row.machine, staffing)
    until = clock.end(since, seconds) if 0 < seconds <= clock.worked(since, start) else start
    for use in staffing:
        intervals = [(since, until)] if shop.is_tool(use.resource) else clock.hours.intervals(since, until)
        yield Booking(use.resource, use.amount, "setup", rows, intervals)
