"""The rules for people and tools: each need is met, and never are more in use than are there."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from aco_core.checker.hours import Hours
from aco_core.checker.rows import Batch, Row, meets
from aco_core.checker.wording import format_moment
from aco_core.model.intervals import Interval
from aco_core.model.problem import Problem
from aco_core.model.resources import Needs, Staffing
from aco_core.model.schedule import ScheduledResource
from aco_core.model.shop import Shop
from aco_core.model.wording import listed

MOST_HOLDERS_NAMED = 5


class _Booking(NamedTuple):
    resource: str
    amount: int
    since: int
    until: int
    holder: str
    is_planned: bool


@dataclass
class _Shortage:
    since: int
    until: int
    in_use: int
    present: int
    holders: list[str]


def resource_faults(problem: Problem, hours: Hours, batches: list[Batch]) -> Iterator[str]:
    bookings: dict[str, list[_Booking]] = defaultdict(list)
    for batch in batches:
        yield from _naming_faults(problem.shop, batch)
        for booking in _planned_bookings(hours, batch):
            bookings[booking.resource].append(booking)
    for booking in _bookings_under_way(problem, hours) if bookings else ():
        bookings[booking.resource].append(booking)
    for resource in problem.shop.resources:
        for shortage in _shortages(hours, resource, bookings[resource]):
            yield f"{resource}: {_describe(problem.shop, shortage)}"


def _naming_faults(shop: Shop, batch: Batch) -> Iterator[str]:
    first, setup_needs = batch.first, shop.setup_needs(batch.first.machine) if batch.setup else ()
    unmet = [row for row in batch.rows if not meets(row.needs, row.named("work"))]
    for row in unmet:
        yield f"{row}: {_mismatch(row.needs, row.named('work'))}"
    if not unmet and len({row.staffing for row in batch.rows}) > 1:
        yield f"{first}: the members of its batch do not have the same people and tools"
    for row in batch.rows_of_setup if batch.setup else ():
        if not meets(setup_needs, row.named("setup")):
            yield f"{row}: its setup {_mismatch(setup_needs, row.named('setup'))}"
        elif row.named("setup") != batch.rows_of_setup[0].named("setup"):
            yield f"{row}: the members of its batch do not have the same people and tools for their setup"


def _mismatch(needs: Needs, named: list[ScheduledResource]) -> str:
    needed = ", ".join(f"{need.count} of {' or '.join(need.resource)}" for need in needs) or "no people or tools"
    given = ", ".join(f"{entry.count} of {entry.resource}" for entry in named) or "none"
    return f"needs {needed}, but its resources name {given}"


def _planned_bookings(hours: Hours, batch: Batch) -> Iterator[_Booking]:
    first = batch.first
    if first.staffing and not first.is_endless:
        working = hours.open(first.machine, first.staffing, first.start, first.end)
        yield from _bookings(hours.shop, first.staffing, working, (batch.begins, first.end), str(first), first)
    if batch.setup_staffing and (working := batch.setup_spans(hours)):
        held = (batch.begins, working[-1][1])
        yield from _bookings(hours.shop, batch.setup_staffing, working, held, f"the setup for {first}", first)


def _bookings_under_way(problem: Problem, hours: Hours) -> Iterator[_Booking]:
    """Running work holds what the floor says, whatever the schedule names. A batch holds it once."""
    for hold in problem.holds:
        yield _Booking(*hold, "other work under way", False)
    batches: dict[tuple[str, int, Staffing], Row] = {}
    for job in problem.jobs:
        for operation in job.operations:
            if (run := operation.run) and operation.staffing:
                row = Row(job, operation, operation.lot, run.machine, 0, None, run.start, run.end)
                batches.setdefault((run.machine, run.end, operation.staffing), row)
    for row in batches.values():
        staffing = row.operation.staffing
        working = hours.working(row.machine, staffing, row.start, row.end)
        yield from _bookings(hours.shop, staffing, working, (row.start, row.end), f"{row} (running)", row)


def _bookings(
    shop: Shop, staffing: Staffing, working: list[Interval], held: Interval, holder: str, row: Row
) -> Iterator[_Booking]:
    """Tools are taken for all the time that is `held`. People are free while the work pauses."""
    for resource, amount, first in staffing:
        if shop.is_tool(resource):
            spans = [held]
        else:
            spans = working if first is None else [(row.start, min(row.end, row.start + first))]
        for since, until in spans:
            if since < until:
                yield _Booking(resource, amount, since, until, holder, not row.operation.run)


def _shortages(hours: Hours, resource: str, bookings: list[_Booking]) -> list[_Shortage]:
    """Where too few are there. What the work under way alone takes is beyond the plan's control."""
    changes: dict[int, list[int]] = defaultdict(list)
    for number, booking in enumerate(bookings):
        changes[booking.since].append(number)
        changes[booking.until].append(number)
    found: list[_Shortage] = []
    active: dict[int, _Booking] = {}
    in_use = planned = 0
    for moment, following in pairwise(sorted(changes)):
        for number in changes[moment]:
            booking, sign = bookings[number], -1 if active.pop(number, None) else 1
            if sign > 0:
                active[number] = booking
            in_use, planned = in_use + sign * booking.amount, planned + sign * booking.is_planned
        for since, until, present in hours.present(resource, moment, following) if planned else ():
            if in_use > present and found and found[-1].until == since:
                found[-1].until = until
            elif in_use > present:
                holders = list(dict.fromkeys(booking.holder for booking in active.values()))
                found.append(_Shortage(since, until, in_use, present, holders))
    return found


def _describe(shop: Shop, shortage: _Shortage) -> str:
    since, until = format_moment(shop, shortage.since), format_moment(shop, shortage.until)
    counts = f"{shortage.in_use} in use and {shortage.present} there"
    return (
        f"too few from {since} to {until}; it begins with {counts}, for {listed(shortage.holders, MOST_HOLDERS_NAMED)}"
    )
