"""Why orders are late."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from aco_core.analysis.bottleneck import Loads
from aco_core.analysis.empty_shop import unavoidable_cause
from aco_core.analysis.history import ShopHistory
from aco_core.analysis.losses import Losses, LossFinder, PathStep, critical_path
from aco_core.analysis.wording import format_duration
from aco_core.model.orders import Job
from aco_core.model.problem import Problem
from aco_core.model.schedule import Cause, Schedule
from aco_core.model.values import Json

__all__ = ["Diagnosis", "ShopHistory", "explain_lateness", "with_causes"]

# For each kind of loss: the cause's kind, the field that takes the name, and the text.
_CAUSES = {
    "queue": ("queue", "machine", "it waits {} in the queue at {}"),
    "people": ("people", "resource", "it waits {} for {}"),
    "tool": ("tool", "resource", "it waits {} for {}"),
    "other_order": ("other_order", None, "it waits {} for order {}"),
    "breakdown": ("breakdown", "machine", "it loses {} to a breakdown of {}"),
    "maintenance": ("maintenance", "machine", "it loses {} to maintenance of {}"),
    "overrun": ("overrun", "machine", "it takes {} longer than is standard on {}"),
    "pin": ("pin", "machine", "it waits {} for its pinned start on {}"),
    "closed_hours": ("closed_hours", "machine", "it loses {} while {} is closed"),
    "off_shift": ("people", "resource", "it loses {} outside the shifts of {}"),
}
_QUEUES = {"queue", "people", "tool"}
_USUAL_HOURS = {"closed_hours", "off_shift"}


class Diagnosis(NamedTuple):
    """Why one order is late."""

    cause: Cause
    queues: dict[str, int]  # seconds of waiting for each machine, crew and tool


def explain_lateness(
    schedule: Json, history: ShopHistory, known: Mapping[str, Diagnosis] | None = None
) -> dict[str, Diagnosis]:
    """Write each late order's cause, and the bottleneck, into the schedule. `known` diagnoses are reused.

    An order that is neither known nor among the history's jobs is left without a cause.
    """
    late = {order["order"]: order for order in schedule["orders"] if order["late"]}
    diagnoses = {name: known[name] for name in late if known and name in known}
    rows: dict[str, dict[tuple[str, int], Json]] = {
        name: {} for name in late if name not in diagnoses and name in history.jobs
    }
    for row in schedule["operations"] if rows else ():
        if row["order"] in rows:
            last_lots, step = rows[row["order"]], (row["process"], row["visit"])
            if step not in last_lots or row["end"] > last_lots[step]["end"]:
                last_lots[step] = row
    finder = LossFinder(schedule, history, list(rows))
    for name, last_lots in rows.items():
        job = history.jobs[name]
        path = critical_path(job, history.done.get(name, {}), last_lots)
        diagnoses[name] = _diagnose(history, job, path, finder.losses(job, path))
    queues: Counter[str] = Counter()
    for name in filter(diagnoses.__contains__, late):
        late[name]["cause"] = diagnoses[name].cause
        for awaited, lost in diagnoses[name].queues.items():
            queues[awaited] += lost
    schedule["bottleneck"] = Loads(schedule, history).bottleneck(queues)
    return diagnoses


def with_causes(schedule: Schedule, problem: Problem) -> Schedule:
    """A copy of the schedule with its causes and bottleneck, for orders that are all known at its start."""
    fields, jobs = schedule.model_dump(), {job.order: job for job in problem.jobs}
    explain_lateness(fields, ShopHistory(problem.shop, jobs, dict.fromkeys(jobs, problem.start), problem=problem))
    return Schedule.model_validate(fields | {"operations": schedule.operations})  # they are checked already


def _diagnose(history: ShopHistory, job: Job, path: list[PathStep], losses: Losses) -> Diagnosis:
    shop, cause = job.memo.get("cause", (None, None))
    if shop is not history.shop:  # a job outlives a change of the shop's hours
        job.memo["cause"] = history.shop, (cause := unavoidable_cause(history, job))
    queues = {name: lost for (kind, name), lost in losses.items() if kind in _QUEUES}
    if not cause:
        return Diagnosis(_largest_loss(losses), queues)
    # An order that could not be on time may still owe most of its lateness to something that a planner can change.
    late = (path[-1].run.end if path else 0) - (job.due or 0)
    told = ("maintenance", cause.machine)
    large = (key for key, lost in losses.items() if 2 * lost > late > 0 and key[0] not in _USUAL_HOURS and key != told)
    if changeable := {key: losses[key] for key in large}:
        text = f"{cause.text}; besides, {_largest_loss(changeable).text}"
        cause = Cause(kind=cause.kind, machine=cause.machine, resource=cause.resource, text=text)
    return Diagnosis(cause, queues)


def _largest_loss(losses: Losses) -> Cause:
    """The largest loss as a cause. The usual hours count last, since an empty shop would be on time despite them."""
    found = [(kind not in _USUAL_HOURS, lost, kind, name) for (kind, name), lost in losses.items() if lost > 0]
    if not found:
        return Cause(kind="queue", text="it runs on a slower machine than the quickest, which is taken")
    _, lost, loss_kind, name = max(found)
    kind, field, text = _CAUSES[loss_kind]
    machine, resource = name if field == "machine" else None, name if field == "resource" else None
    return Cause(kind=kind, machine=machine, resource=resource, text=text.format(format_duration(lost), name))
