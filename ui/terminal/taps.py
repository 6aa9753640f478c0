"""What a tap on a terminal means, and the events that report it.

A button carries its whole meaning, as it was when the button was drawn. A tap is judged by what has happened on the
floor since, and never by what the plan would now prefer.
"""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from aco_core.model.errors import InputError
from aco_core.model.orders import OperationKey, Step
from aco_core.model.schedule import ScheduledOperation
from aco_core.model.values import Json
from services.client.order_sync import Update
from ui.data.batches import Traits, batch_fill
from ui.data.machine_status import machine_statuses
from ui.data.view import ShopView
from ui.terminal.work import OpenWork

Action = Literal["changeover", "start", "progress", "pause", "done", "down", "up"]


class Part(BaseModel):
    """One operation or lot. If it runs, `since` tells this run from a later one of the same work."""

    order: str
    process: str
    visit: int
    lot: int | None
    quantity: float | None
    since: datetime | None = None

    @property
    def key(self) -> OperationKey:
        return self.order, Step(self.process, self.visit)

    def __str__(self) -> str:
        return f"{self.order} {self.key[1]}"


class Meaning(BaseModel):
    action: Action
    machine: str
    parts: list[Part] = []
    family: str | None = None  # of a changeover
    people: str | None = None  # who tapped, at a terminal for a person or a crew
    since: datetime | None = None  # of the breakdown that is repaired


class Tap(BaseModel):
    id: str
    meaning: Meaning
    counts: list[float] = []  # for each part: how many are made so far, or at its end how many are good
    minutes: float | None = Field(None, gt=0)  # until a machine is expected back


def updates_for(view: ShopView, tap: Tap) -> list[Update]:
    """Raises `InputError`, in words for the operator, if the floor has moved on or a count cannot be right."""
    meaning, work = tap.meaning, view.cached(OpenWork)
    if obstacle := obstacle_to(view, meaning):
        raise InputError(obstacle)
    machine: Json = {"machine": meaning.machine}
    people = {"resources": [meaning.people]} if meaning.people else {}
    match meaning.action:
        case "down":
            return [Update("machine.down", machine | {"until": tap.minutes and tap.minutes * 60 / view.shop.unit})]
        case "up":
            return [Update("machine.up", machine)]
        case "changeover":
            return [Update("setup.started", machine | {"family": meaning.family} | people)]
        case "start":
            return [
                Update("operation.started", _named(part) | machine | _size(work, part) | people)
                for part in meaning.parts
            ]
    counts: Sequence[float | None] = tap.counts if tap.counts else [None for _ in meaning.parts]
    return [_report(work, meaning, part, count) for part, count in zip(meaning.parts, counts, strict=True)]


def obstacle_to(view: ShopView, meaning: Meaning) -> str | None:
    """Why this cannot be reported now. A terminal draws no button that has an obstacle, so a tap on one is stale."""
    work, machine = view.cached(OpenWork), meaning.machine
    if not (status := view.cached(machine_statuses).get(machine)):
        return f"The shop no longer has {machine}."
    match meaning.action:
        case "down":
            return f"{machine} is reported down already." if status.activity == "Down" else None
        case "up":
            return None if status.since and status.since == meaning.since else "That breakdown is over already."
        case "progress" | "pause" | "done":
            stopped = [part for part in meaning.parts if not _running_row(work, machine, part)]
            return f"That run of {stopped[0]} on {machine} has ended already." if stopped else None
    if begun := [part for part in meaning.parts if not _is_waiting(work, part)]:
        return f"{begun[0]} is no longer waiting: it has been started, changed or cancelled."
    if status.activity == "Down":
        return f"{machine} is down."
    if (running := work.running_on(machine)) and not _can_join(view, running, meaning):
        return f"{machine} is running {running[0].order}."
    if meaning.action == "changeover" and not view.shop.setup_seconds(machine, status.family, meaning.family):
        return f"{machine} needs no changeover to {meaning.family} now."
    return None


def _can_join(view: ShopView, running: list[ScheduledOperation], meaning: Meaning) -> bool:
    """An order that was forgotten can be added to its batch, but a planned batch does not join another."""
    if meaning.action != "start" or len(meaning.parts) != 1:
        return False
    work, part, first = view.cached(OpenWork), meaning.parts[0], running[0]
    if part.process != first.process or part.order in [row.order for row in running]:
        return False
    batch = [*running, first.model_copy(update={"order": part.order, "quantity": part.quantity})]
    traits = {row.order: Traits(job.family, job.size) for row in batch if (job := work.job(row.order))}
    machine = view.shop.machines[meaning.machine]
    fits = len(batch) <= machine.capacity and round(batch_fill(machine, batch, traits), 9) <= 1
    return fits and len({trait.family for trait in traits.values()}) == 1


def _running_row(work: OpenWork, machine: str, part: Part) -> ScheduledOperation | None:
    rows = work.rows(part.key, "running")
    return next((row for row in rows if (row.machine, row.lot, row.start) == (machine, part.lot, part.since)), None)


def _is_waiting(work: OpenWork, part: Part) -> bool:
    """The plan numbers lots anew whenever one begins. An earlier number still holds, unless a run has had it since."""
    if not (planned := work.rows(part.key, "planned")):
        is_unlisted = part.order in work.unplanned or work.view.plan.truncated
        return is_unlisted and part.key in work.ready
    job = work.job(part.order)
    if not (job and job.split and part.lot) or part.lot in [row.lot for row in planned]:
        return True
    ended = (run.lot for run in work.view.history.entries if (run.order, (run.process, run.visit)) == part.key)
    return part.lot not in [*ended, *(row.lot for row in work.rows(part.key, "running"))]


def _named(part: Part) -> Json:
    return part.model_dump(include={"order", "process", "visit", "lot"}, exclude_none=True)


def _size(work: OpenWork, part: Part) -> Json:
    """A start with no size takes all that is left, and carries on from what was made before a pause."""
    rest = sum(row.quantity or 0 for row in work.rows(part.key, "planned"))
    is_part = part.quantity and part.quantity < rest and not math.isclose(part.quantity, rest)
    return {"quantity": part.quantity} if is_part else {}


def _report(work: OpenWork, meaning: Meaning, part: Part, count: float | None) -> Update:
    data, row = _named(part) | {"machine": meaning.machine}, _running_row(work, meaning.machine, part)
    if row and count is not None:
        lot = work.counts(row)
        if not 0 <= count <= lot.pieces:
            raise InputError(f"The count for {part} must be from 0 to {lot.pieces:,.10g}.")
        data |= {"good": count} if meaning.action == "done" else {"done": lot.earlier + count}
    type = {"progress": "operation.progressed", "pause": "operation.paused", "done": "operation.completed"}
    return Update(type[meaning.action], data)
