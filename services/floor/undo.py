"""The event that takes another back, and whether it still can."""

from typing import Any, Literal, NamedTuple

from aco_core.model.orders import Order, Step
from aco_core.model.values import Json, to_datetime
from services.contract.events import Event
from services.contract.previews import DraftEvent
from services.floor.quantities import unstarted_quantity
from services.floor.state import State

RESHAPING = ("product", "quantity", "route", "skip")  # work that is done meanwhile would not fit the old value
REPORTED = "it tells of what has happened on the floor"


class Subject(NamedTuple):
    """Something that an event sets: of an order, its being open, a field or a pin; an exception; or a machine."""

    kind: Literal["order", "field", "pin", "hours", "machine"]
    name: str
    part: str = ""  # a field, or a process
    visit: int = 0


Mark = tuple[Subject, Any]  # and its value, as plain data


class Reversal(NamedTuple):
    """`events` take the event back for as long as each of the `marks` holds. With `why_final`, nothing does."""

    events: tuple[DraftEvent, ...] = ()
    marks: tuple[Mark, ...] = ()
    why_final: str | None = None


def reversal_of(event: Event, before: State, after: State) -> Reversal:
    if event.type == "order.cancelled":
        return Reversal(why_final="a cancelled order cannot be opened again")
    if (subjects := _subjects(event, before)) is None:
        return Reversal(why_final=REPORTED)
    changed = [subject for subject in subjects if value_of(before, subject) != value_of(after, subject)]
    if event.type == "order.changed" and changed:
        old = {subject.part: value_of(before, subject) for subject in subjects}
        events = [DraftEvent(type="order.changed", data={"order": changed[0].name} | old)]
    else:
        events = [_setting(subject, value_of(before, subject)) for subject in changed]
    marked = subjects if event.type == "order.changed" and changed else changed
    return Reversal(tuple(events), tuple((subject, value_of(after, subject)) for subject in marked))


def _subjects(event: Event, before: State) -> list[Subject] | None:
    data, name = event.data, str(event.data.get("order"))
    if event.type == "order.arrived":
        return [Subject("order", name)]
    if event.type == "order.changed":
        fields = {*data, "weight", "priority"} if data.keys() & {"weight", "priority"} else data
        return [Subject("field", name, key) for key in Order.model_fields if key in fields and key != "order"]
    if event.type in ("operation.pinned", "operation.unpinned"):
        job = before.orders[name].job if name in before.orders else ""
        return [] if isinstance(job, str) else [Subject("pin", name, *operation.step) for operation in job.operations]
    if event.type.startswith("hours."):
        return [Subject("hours", str(data["name"]))]
    return [Subject("machine", str(data["machine"]))] if event.type.startswith("machine.") else None


def value_of(state: State, subject: Subject) -> Any:
    """In the form of an event's data. None stands for no such order, pin or exception, and for a machine that works."""
    kind, name, part, visit = subject
    if kind == "hours":
        entry = state.shop.exceptions.get(name)
        return entry and entry.model_dump(mode="json", by_alias=True, exclude_none=True)
    if kind == "machine":
        status = state.machine_statuses.get(name)
        return _with_time({}, "until", status.back_at) if status and status.down_since is not None else None
    if not (order_state := state.orders.get(name)):
        return None
    if kind == "pin":
        pin = order_state.progress(Step(part, visit)).pin
        return pin and _with_time({"machine": pin.machine}, "start", pin.start)
    return kind == "order" or order_state.order.model_dump(mode="json", by_alias=True, include={part}).get(part)


def _with_time(data: Json, key: str, moment: int | None) -> Json:
    return data if moment is None else data | {key: to_datetime(moment).isoformat()}


def _setting(subject: Subject, value: Json | None) -> DraftEvent:
    """The event that gives the subject this value."""
    kind, name, process, visit = subject
    ways: dict[str, tuple[str, str, Json]] = {
        "order": ("", "order.cancelled", {"order": name}),
        "pin": ("operation.pinned", "operation.unpinned", {"order": name, "process": process, "visit": visit}),
        "hours": ("hours.changed", "hours.restored", {"name": name}),
        "machine": ("machine.down", "machine.up", {"machine": name}),
    }
    to_set, to_clear, names = ways[kind]
    return DraftEvent(type=to_clear if value is None else to_set, data={**names, **(value or {})})


def why_too_late(state: State, now: int, subject: Subject, value: Any) -> str | None:
    """Why an event that gave the subject this value can no longer be taken back; None if it can."""
    kind, name, part, visit = subject
    if kind in ("order", "field", "pin"):
        if not (order_state := state.orders.get(name)):
            return "the order is closed"
        has_begun = any(progress.running or progress.made or progress.lots for progress in order_state.steps.values())
        if has_begun and (kind == "order" or (kind == "field" and part in RESHAPING)):
            return "work on the order has begun"
        if kind == "pin" and not unstarted_quantity(order_state, Step(part, visit)):
            return "the operation has started"
    if kind == "machine" and name not in state.shop.machines:
        return "the shop no longer has that machine"
    if value_of(state, subject) != value:
        return "it has been changed again since"
    if kind == "hours" and value and state.shop.exceptions[name].interval(state.shop.zone)[1] <= now:
        return "its time has passed"
    return None
