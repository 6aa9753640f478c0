"""Why orders are late, and which machine holds the shop back."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from aco_core.model.intervals import Interval
from aco_core.model.orders import Job, Operation, Run, Step
from aco_core.model.problem import Problem
from aco_core.model.resources import Staffing
from aco_core.model.schedule import Cause, Schedule
from aco_core.model.shop import Shop
from aco_core.model.values import Json

Losses = dict[tuple[str, str], int]  # seconds, by kind and machine
_LOSS_TEXTS = {
    "queue": "it waits {} in the queue at {}",
    "breakdown": "it loses {} to a breakdown of {}",
    "overrun": "it takes {} longer than is standard on {}",
    "pin": "it waits {} for its pinned start on {}",
    "closed_hours": "it loses {} while {} is closed",
}


@dataclass(frozen=True)
class ShopHistory:
    """What has happened on the floor, which a schedule does not show. Jobs include their finished steps."""

    shop: Shop
    jobs: Mapping[str, Job]
    arrivals: Mapping[str, int]
    done: Mapping[str, Mapping[Step, Run]] = field(default_factory=dict)
    breakdowns: Mapping[str, Sequence[Interval]] = field(default_factory=dict)
    pins: Mapping[tuple[str, Step], int] = field(default_factory=dict)
    problem: Problem | None = None  # the one that was planned
    past_work: Iterable[tuple[Run, Staffing]] = ()  # finished runs of any order, and what they held; read at most once
    order_ends: Mapping[str, int] = field(default_factory=dict)  # of closed orders that others wait for


class Diagnosis(NamedTuple):
    """Why one order is late."""

    cause: Cause
    queues: dict[str, int]  # seconds lost at each machine


def explain_lateness(
    schedule: Json, history: ShopHistory, known: Mapping[str, Diagnosis] | None = None
) -> dict[str, Diagnosis]:
    """Write each late order's cause, and the bottleneck, into the schedule. `known` diagnoses are reused."""
    late = {order["order"]: order for order in schedule["orders"] if order["late"]}
    diagnoses = {name: known[name] for name in late if known and name in known}
    rows: dict[str, dict[tuple[str, int], Json]] = {name: {} for name in late if name not in diagnoses}
    for row in schedule["operations"] if rows else ():
        if row["order"] in rows:
            last_lots, step = rows[row["order"]], (row["process"], row["visit"])
            if step not in last_lots or row["end"] > last_lots[step]["end"]:
                last_lots[step] = row
    diagnoses |= {name: _diagnose(history, history.jobs[name], last_lots) for name, last_lots in rows.items()}
    queues: Counter[str] = Counter()
    for name, order in late.items():
        order["cause"] = diagnoses[name].cause
        for machine, lost in diagnoses[name].queues.items():
            queues[machine] += lost
    bottleneck = (+queues or _loads(schedule)).most_common(1)
    schedule["bottleneck"] = bottleneck[0][0] if bottleneck else None
    return diagnoses


def _diagnose(history: ShopHistory, job: Job, rows: Mapping[tuple[str, int], Json]) -> Diagnosis:
    path = _critical_path(job, history.done.get(job.order, {}), rows)
    losses = _losses(history, job, path)
    if "cause" not in job.memo:
        job.memo["cause"] = _unavoidable_cause(history, job)
    queues = {machine: lost for (kind, machine), lost in losses.items() if kind == "queue"}
    if not (cause := job.memo["cause"]):
        return Diagnosis(_largest_loss(losses), queues)
    # An order that could not be on time may still owe most of its lateness to something that a planner can change.
    late = max((run.end for _, run in path), default=0) - (job.due or 0)
    if large := {key: lost for key, lost in losses.items() if key[0] != "closed_hours" and 2 * lost > late > 0}:
        cause = Cause(kind=cause.kind, text=f"{cause.text}; besides, {_largest_loss(large).text}")
    return Diagnosis(cause, queues)


def with_causes(schedule: Schedule, problem: Problem) -> Schedule:
    """A copy of the schedule with its causes and bottleneck, for orders that are all known at its start."""
    fields, jobs = schedule.model_dump(), {job.order: job for job in problem.jobs}
    explain_lateness(fields, ShopHistory(problem.shop, jobs, dict.fromkeys(jobs, problem.start)))
    return Schedule.model_validate(fields)


def _loads(schedule: Json) -> Counter[str]:
    loads: Counter[str] = Counter()
    for machine, start, end in {(row["machine"], row["start"], row["end"]): 0 for row in schedule["operations"]}:
        loads[machine] += int((end - start).total_seconds())
    return loads


def _format_duration(seconds: float) -> str:
    if seconds < 7200:
        return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 72 * 3600 else f"{seconds / 86400:.1f} days"


def _unavoidable_cause(history: ShopHistory, job: Job) -> Cause | None:
    """A cause that would make the order late in an empty shop too."""
    assert job.due is not None
    shop, arrival = history.shop, min(history.arrivals[job.order], job.release)
    work = _end_in_empty_shop(job, 0, lambda machine, ready, seconds: ready + seconds)
    if arrival + work > job.due:
        allowed = f"allows {_format_duration(job.due - arrival)}" if job.due > arrival else "had already passed"
        return Cause(kind="due_date", text=f"an empty shop needs {_format_duration(work)}, and its due date {allowed}")
    if job.release + work > job.due:
        return Cause(kind="material", text=f"it is released {_format_duration(job.release + work - job.due)} too late")
    if (end := _end_in_empty_shop(job, job.release, lambda *run: _end_within_shifts(shop, *run))) > job.due:
        return Cause(
            kind="closed_hours",
            text=f"closed hours make it {_format_duration(end - job.due)} late even in an empty shop",
        )
    return None


def _end_in_empty_shop(job: Job, release: int, end_on: Callable[[str, int, int], int]) -> int:
    ends: dict[Step, int] = {}
    for operation in job.operations:
        ready = max((ends[step] for step in operation.after), default=release)
        ends[operation.step] = min(end_on(machine, ready, seconds) for machine, seconds in operation.work.items())
    return max(ends.values())


def _end_within_shifts(shop: Shop, machine: str, ready: int, seconds: int) -> int:
    clock = shop.clock(machine)
    return clock.end(clock.earliest_start(ready, seconds), seconds)


def _critical_path(
    job: Job, done: Mapping[Step, Run], rows: Mapping[tuple[str, int], Json]
) -> list[tuple[Operation, Run]]:
    """The order's operations from its last back to its first, each time through the predecessor that ended last."""
    operations = {operation.step: operation for operation in job.operations}
    ends = {step: run.end for step, run in done.items() if step in operations}
    ends |= {step: int(rows[step]["end"].timestamp()) for step in operations if step in rows}
    path: list[tuple[Operation, Run]] = []
    for step in sorted(ends, key=ends.__getitem__, reverse=True):
        if not path or step in path[-1][0].after:
            row = rows.get(step)
            run = Run(row["machine"], int(row["start"].timestamp()), ends[step]) if row else done[step]
            path.append((operations[step], run))
    return path


def _losses(history: ShopHistory, job: Job, path: list[tuple[Operation, Run]]) -> Losses:
    losses: Losses = {}
    ready = job.release
    for operation, run in reversed(path):
        if run.machine in history.shop.machines:
            for kind, seconds in _operation_losses(history, job, operation, ready, run):
                if seconds:
                    losses[kind, run.machine] = losses.get((kind, run.machine), 0) + seconds
        ready = run.end
    return losses


def _operation_losses(
    history: ShopHistory, job: Job, operation: Operation, ready: int, run: Run
) -> list[tuple[str, int]]:
    machine, start, end = run
    hours, ready = history.shop.hours(machine), min(ready, start)
    may_start = min(max(ready, history.pins.get((job.order, operation.step), ready)), start) if history.pins else ready
    waited, worked = hours.between(may_start, start), history.shop.clock(machine).worked(start, end)
    down_before = down_during = 0
    for since, until in history.breakdowns.get(machine, ()):
        down_before += hours.between(max(may_start, since), min(start, until))
        down_during += hours.between(max(start, since), min(end, until))
    return [
        ("pin", may_start - ready),
        ("queue", waited - down_before),
        ("breakdown", down_before + down_during),
        ("overrun", worked - down_during - operation.work.get(machine, worked)),
        ("closed_hours", end - may_start - waited - worked),
    ]


def _largest_loss(losses: Losses) -> Cause:
    """The largest loss as a cause. Closed hours count last, since an empty shop would be on time despite them."""
    found = [(kind != "closed_hours", lost, kind, machine) for (kind, machine), lost in losses.items() if lost > 0]
    if not found:
        return Cause(kind="queue", text="it runs on a slower machine than the quickest, which is taken")
    _, lost, kind, machine = max(found)
    return Cause(kind=kind, machine=machine, text=_LOSS_TEXTS[kind].format(_format_duration(lost), machine))
