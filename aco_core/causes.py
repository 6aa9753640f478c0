"""Why orders are late, and which machine holds the shop back."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from aco_core.hours import Stretch
from aco_core.orders import Job, Operation, Run, Step
from aco_core.schedule import Cause, Schedule
from aco_core.shop import Shop

S = TypeVar("S", bound=Schedule)
_LOSSES = {
    "queue": "it waits {} in the queue at {}",
    "breakdown": "it loses {} to a breakdown of {}",
    "overrun": "it takes {} longer than is standard on {}",
    "pin": "it waits {} for its pinned start on {}",
    "closed_hours": "it loses {} while {} is closed",
}


@dataclass(frozen=True)
class Record:
    """What is known beside the schedule. Jobs are whole, with the steps that are already done."""

    shop: Shop
    jobs: Mapping[str, Job]
    arrivals: Mapping[str, int]
    done: Mapping[tuple[str, Step], Run] = field(default_factory=dict)
    breakdowns: Mapping[str, Sequence[Stretch]] = field(default_factory=dict)
    pins: Mapping[tuple[str, Step], int] = field(default_factory=dict)


def explained(schedule: S, record: Record) -> S:
    """The schedule with a cause for each late order, and its bottleneck."""
    late = {order.order for order in schedule.orders if order.late}
    runs: dict[str, dict[Step, Run]] = defaultdict(dict)
    for (order, step), run in record.done.items():
        runs[order][step] = run
    for row in sorted((row for row in schedule.operations if row.order in late), key=lambda row: row.end):
        run = Run(row.machine, int(row.start.timestamp()), int(row.end.timestamp()))
        runs[row.order][Step(row.process, row.visit)] = run
    orders, queues = [], Counter[str]()
    for own in schedule.orders:
        if own.late:
            job = record.jobs[own.order]
            losses = _losses(record, job, runs[own.order])
            queues.update({machine: lost for (kind, machine), lost in losses.items() if kind == "queue"})
            own = own.model_copy(update={"cause": _unavoidable(record, job) or _largest(losses)})
        orders.append(own)
    bottleneck = (+queues or _loads(schedule)).most_common(1)
    return schedule.model_copy(update={"orders": orders, "bottleneck": bottleneck[0][0] if bottleneck else None})


def _loads(schedule: Schedule) -> Counter[str]:
    loads: Counter[str] = Counter()
    for machine, start, end in dict.fromkeys((row.machine, row.start, row.end) for row in schedule.operations):
        loads[machine] += int((end - start).total_seconds())
    return loads


def _span(seconds: float) -> str:
    if seconds < 7200:
        return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 72 * 3600 else f"{seconds / 86400:.1f} days"


def _unavoidable(record: Record, job: Job) -> Cause | None:
    """A cause that would make the order late in an empty shop too."""
    assert job.due is not None
    shop, arrival = record.shop, min(record.arrivals[job.order], job.release)
    work = _alone(job, 0, lambda machine, ready, seconds: ready + seconds)
    if arrival + work > job.due:
        allowed = f"allows {_span(job.due - arrival)}" if job.due > arrival else "had already passed"
        return Cause(kind="due_date", text=f"an empty shop needs {_span(work)}, and its due date {allowed}")
    if job.release + work > job.due:
        return Cause(kind="material", text=f"it is released {_span(job.release + work - job.due)} too late")
    if (end := _alone(job, job.release, lambda *run: _in_shifts(shop, *run))) > job.due:
        return Cause(
            kind="closed_hours", text=f"closed hours make it {_span(end - job.due)} late even in an empty shop"
        )
    return None


def _alone(job: Job, release: int, end_on: Callable[[str, int, int], int]) -> int:
    ends: dict[Step, int] = {}
    for operation in job.operations:
        ready = max((ends[step] for step in operation.after), default=release)
        ends[operation.step] = min(end_on(machine, ready, seconds) for machine, seconds in operation.work.items())
    return max(ends.values())


def _in_shifts(shop: Shop, machine: str, ready: int, seconds: int) -> int:
    hours, settings = shop.hours(machine), shop.machines[machine]
    start = hours.next_open(ready)
    if (
        settings.calendar
        and settings.off_shift == "avoid"
        and seconds <= shop.calendars[settings.calendar].longest_stretch
    ):
        while hours.between(start, start + seconds) < seconds:
            start = hours.next_open(hours.stretches(start, start + seconds)[0][1])
    return shop.working_hours(machine).after(start, seconds)


def _losses(record: Record, job: Job, runs: Mapping[Step, Run]) -> Counter[tuple[str, str]]:
    """Seconds lost by kind and machine, along the path from the order's last operation back to its release."""
    operations, losses = {operation.step: operation for operation in job.operations}, Counter[tuple[str, str]]()
    step = max(runs, key=lambda step: runs[step].end, default=None)
    while step in operations:
        operation, run = operations[step], runs[step]
        step = max(sorted(operation.after & runs.keys()), key=lambda step: runs[step].end, default=None)
        if run.machine in record.shop.machines:
            lost = _lost_at(record, job, operation, runs[step].end if step else job.release, run)
            losses.update({(kind, run.machine): seconds for kind, seconds in lost.items()})
    return losses


def _lost_at(record: Record, job: Job, operation: Operation, ready: int, run: Run) -> dict[str, int]:
    hours, working = record.shop.hours(run.machine), record.shop.working_hours(run.machine)

    def down(since: int, until: int) -> int:
        return sum(hours.between(max(since, a), min(until, b)) for a, b in record.breakdowns.get(run.machine, ()))

    ready = min(ready, run.start)
    freed = min(max(ready, record.pins.get((job.order, operation.step), ready)), run.start)
    waited, worked = hours.between(freed, run.start), working.between(run.start, run.end)
    return {
        "pin": freed - ready,
        "queue": waited - down(freed, run.start),
        "breakdown": down(freed, run.end),
        "overrun": worked - down(run.start, run.end) - operation.work.get(run.machine, worked),
        "closed_hours": run.end - freed - waited - worked,
    }


def _largest(losses: Counter[tuple[str, str]]) -> Cause:
    """An empty shop would meet the date in spite of its closed hours, so those count only if nothing else does."""
    found = [(kind != "closed_hours", lost, kind, machine) for (kind, machine), lost in losses.items() if lost > 0]
    if not found:
        return Cause(kind="queue", text="it runs on a slower machine than the quickest, which is taken")
    _, lost, kind, machine = max(found)
    return Cause(kind=kind, machine=machine, text=_LOSSES[kind].format(_span(lost), machine))
