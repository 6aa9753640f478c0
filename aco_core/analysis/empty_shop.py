"""Causes that would make an order late even if it had the shop to itself."""

from collections.abc import Callable
from itertools import islice

from aco_core.analysis.history import ShopHistory
from aco_core.analysis.wording import format_duration
from aco_core.model.orders import Job, Operation, Step
from aco_core.model.resources import Need, Staffing
from aco_core.model.schedule import Cause
from aco_core.model.shop import Shop

MOST_STAFFINGS_TRIED = 32


def unavoidable_cause(history: ShopHistory, job: Job) -> Cause | None:
    assert job.due is not None
    arrival, work = min(history.arrivals[job.order], job.release), _end(job, 0, _without_closing, quickest_only=True)
    if arrival + work > job.due:
        allowed = f"allows {format_duration(job.due - arrival)}" if job.due > arrival else "had already passed"
        waits = work - _end(job, 0, _without_closing, with_waits=False) if job.due > arrival else 0
        if arrival + work - waits <= job.due:
            needs = f"its least waits add {format_duration(waits)} to {format_duration(work - waits)} of work"
            return Cause(kind="wait", text=f"{needs}, and its due date {allowed}")
        return Cause(kind="due_date", text=f"an empty shop needs {format_duration(work)}, and its due date {allowed}")
    if job.release + work > job.due:
        return Cause(kind="material", text=f"it is released {format_duration(job.release + work - job.due)} too late")
    has_choice = any(len(operation.work) > 1 for operation in job.operations)
    if has_choice and _end_within_shifts(history.shop, job, with_people=True, quickest_only=True) <= job.due:
        return None  # as for most orders, so the other machines need not be tried
    end = _end_within_shifts(history.shop, job, with_people=True)
    return _cause_in_hours(history, job, job.due, end) if end > job.due else None


def at_start(staffing: Staffing) -> Staffing:
    """The staffing whose hours are those in which work can start: people needed only at first count then too."""
    return tuple(use._replace(first=None) if use.first else use for use in staffing)


def _cause_in_hours(history: ShopHistory, job: Job, due: int, end: int) -> Cause:
    """Adds what closes the shop one kind at a time, and names the first that makes the order late."""
    shop, usual, late = history.shop, history.usual_shop, f"{format_duration(end - due)} late even in an empty shop"
    crew = _scarcest_crew(shop, job, end)
    if (crew is None and usual is shop) or _end_within_shifts(usual, job, with_people=False) > due:
        return Cause(kind="closed_hours", text=f"closed hours make it {late}")
    if crew and _end_within_shifts(usual, job, with_people=True) > due:
        crew = _scarcest_crew(usual, job, end)
        return Cause(kind="people", resource=crew, text=f"the shifts of {crew} make it {late}")
    machines = {name for operation in job.operations for name in operation.work}
    closed = {
        name: usual.hours(name).between(job.release, end) - shop.hours(name).between(job.release, end)
        for name in sorted(machines)
    }
    machine = max(closed, key=closed.__getitem__)
    staffed_as_usual = {name: entry for name, entry in shop.exceptions.items() if not entry.resource}
    has_absences = crew and len(staffed_as_usual) < len(shop.exceptions)
    if has_absences and _end_within_shifts(shop.with_exceptions(staffed_as_usual), job, with_people=True) <= due:
        return Cause(kind="people", resource=crew, text=f"an absence among {crew} makes it {late}")
    return Cause(kind="maintenance", machine=machine, text=f"maintenance of {machine} makes it {late}")


def _scarcest_crew(shop: Shop, job: Job, until: int) -> str | None:
    """Of the crews that the order needs, the one that is there least. Of several that would do, the best counts."""

    def best_choice(need: Need) -> tuple[int, str]:
        hours = ((shop.presence(name).hours_with(need.count), name) for name in need.resource)
        return max((there.between(job.release, until), name) for there, name in hours)

    needs = {need for operation in job.operations for needs in operation.needs.values() for need in needs}
    crews = [choice for choice in map(best_choice, needs) if not shop.is_tool(choice[1])]
    return min(crews)[1] if crews else None


def _end(
    job: Job,
    release: int,
    end_on: Callable[[Operation, str, int], int],
    with_waits: bool = True,
    quickest_only: bool = False,
) -> int:
    ends: dict[Step, int] = {}
    for operation in job.operations:
        ready = max((ends[step] for step in operation.after), default=release)
        if operation.lags and with_waits:
            ready = max(ready, *(ends[step] + lag.least for step, lag in operation.lags.items()))
        machines = [min(operation.work, key=operation.work.__getitem__)] if quickest_only else operation.work
        ends[operation.step] = min([end_on(operation, machine, ready) for machine in machines])
    return max(ends.values())


def _without_closing(operation: Operation, machine: str, ready: int) -> int:
    return ready + operation.work[machine]


def _end_within_shifts(shop: Shop, job: Job, with_people: bool, quickest_only: bool = False) -> int:
    def end_on(operation: Operation, machine: str, ready: int) -> int:
        seconds = operation.work[machine]
        if with_people and machine in operation.needs:
            workable = shop.staffings.of(machine, operation.needs[machine])
            staffings = (staffing for staffing, longest in workable.items() if seconds <= longest)
            if tried := list(islice(staffings, MOST_STAFFINGS_TRIED)):
                return min(_staffed_end(shop, machine, staffing, ready, seconds) for staffing in tried)
        clock = shop.clock(machine)
        return clock.end(clock.earliest_start(ready, seconds), seconds)

    return _end(job, job.release, end_on, quickest_only=quickest_only)


def _staffed_end(shop: Shop, machine: str, staffing: Staffing, ready: int, seconds: int) -> int:
    clock, ready = shop.clock(machine, staffing), shop.clock(machine, at_start(staffing)).hours.next_open(ready)
    return clock.end(clock.earliest_start(ready, seconds), seconds)
