"""What the chart sends from the browser, and the events that it stands for. Nothing of it is trusted."""

from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BaseModel, Field, TypeAdapter, ValidationError, model_validator

from aco_core.model.errors import InputError
from aco_core.model.intervals import complement
from aco_core.model.orders import Step
from aco_core.model.shop import Shop
from aco_core.model.values import DAY, Json, to_datetime
from aco_core.model.wording import listed
from services.client.order_sync import Update
from services.contract.order_book import OrderBook
from services.contract.overtime import CrewNeed, crew_overtime, crews_of
from ui.data.view import ShopView
from ui.gantt.eligible import Eligibility
from ui.gantt.preview import with_pins
from ui.text import day_and_time, local, short_time

Seconds = Annotated[int, Field(gt=366 * DAY, lt=900 * 365 * DAY)]  # since 1970, within a shop's years


class Span(BaseModel, frozen=True):
    since: Seconds
    until: Seconds

    @model_validator(mode="after")
    def _ends_after_it_begins(self) -> Self:
        if self.until <= self.since:
            raise ValueError("it must end after it begins")
        return self


class Look(BaseModel):
    """The viewer has zoomed or panned. With no span, the chart follows the clock again."""

    kind: Literal["look"]
    span: Span | None


class Select(BaseModel):
    """A click on a bar, which has several orders if it is a batch, or beside the bars."""

    kind: Literal["select"]
    orders: list[str]
    steps: list[Step]


class Pin(BaseModel):
    kind: Literal["pin"]
    run: list[tuple[str, Step]] = Field(min_length=1)
    machine: str
    start: Seconds | None


class Unpin(BaseModel):
    kind: Literal["unpin"]
    run: list[tuple[str, Step]] = Field(min_length=1)


class Hours(BaseModel):
    kind: Literal["hours"]
    machine: str
    span: Span
    open: bool


Gesture = Look | Select | Pin | Unpin | Hours
_GESTURE: TypeAdapter[Gesture] = TypeAdapter(Annotated[Gesture, Field(discriminator="kind")])


class Proposal(NamedTuple):
    description: str
    updates: list[Update]


def read_gesture(sent: object) -> Gesture:
    try:
        return _GESTURE.validate_python(sent)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "message"
        raise InputError(f"The chart's {place} cannot be used: {fault['msg']}") from error


def propose(view: ShopView, gesture: Pin | Unpin | Hours, drafted: Iterable[Update] = ()) -> Proposal:
    """Judged by the latest plan, which may be newer than the one in which the drag began."""
    if isinstance(gesture, Hours):
        return _hours(view, gesture)
    planned = {(row.order, (row.process, row.visit)) for row in view.plan.operations if row.state == "planned"}
    for order, step in gesture.run:
        if (order, step) not in planned:
            raise InputError(f"{step} of {order} is not waiting in the plan: it may have started meanwhile.")
    return _pin(view, gesture) if isinstance(gesture, Pin) else _unpin(with_pins(view.orders, drafted), gesture)


def _pin(view: ShopView, pin: Pin) -> Proposal:
    able = view.cached(Eligibility).machines(pin.run)
    if pin.machine not in able:
        raise InputError(f"{pin.machine} cannot do {_named(pin.run)}; {listed(able, 5) or 'no machine'} can.")
    start = max(to_datetime(pin.start), view.plan.start) if pin.start else None
    place = {"machine": pin.machine, "start": start and _written(view, start)}
    when = f" at {short_time(view.shop, start, view.plan.start)}" if start else ""
    updates = [Update("operation.pinned", _about(order, step) | place) for order, step in pin.run]
    return Proposal(f"Pin {_named(pin.run)} to {pin.machine}{when}", updates)


def _unpin(book: OrderBook, unpin: Unpin) -> Proposal:
    orders = {order.order: order for order in book.orders}
    held = [
        (order, step)
        for order, step in unpin.run
        if order in orders and any((pin.process, pin.visit) == step for pin in orders[order].pins)
    ]
    if not held:
        raise InputError(f"{_named(unpin.run)} is not pinned.")
    return Proposal(f"Unpin {_named(held)}", [Update("operation.unpinned", _about(*entry)) for entry in held])


def _hours(view: ShopView, hours: Hours) -> Proposal:
    shop, machine, span, now = view.shop, hours.machine, hours.span, view.plan.start
    since, until = to_datetime(span.since), to_datetime(span.until)
    if machine not in shop.machines:
        raise InputError(f"The shop has no machine {machine}.")
    if until <= now:
        raise InputError("That time is over, so its hours cannot be changed.")
    staying = _crews_to_stay(view, machine, span) if hours.open else []
    is_open = not complement(shop.hours(machine).intervals(span.since, span.until), span.since, span.until)
    if hours.open and is_open and not staying:
        raise InputError(f"{machine} is open for all of that time already. Mark a grey stretch for overtime.")
    what = "Overtime" if hours.open else "Maintenance"
    # The name says all of it, so that it replaces no exception but its own twin.
    name = f"{what} {machine} {local(shop, since):%Y-%m-%d %H:%M} to {short_time(shop, until, since)}"
    data = {"name": name, "machine": machine, "from": _written(view, since), "to": _written(view, until)}
    description = f"{what} on {machine}, {day_and_time(shop, since)} to {short_time(shop, until, since)}"
    own = [] if hours.open and is_open else [Update("hours.changed", data | {"open": hours.open})]
    return Proposal(description + _who_stays(shop, staying), own + staying)


def _crews_to_stay(view: ShopView, machine: str, span: Span) -> list[Update]:
    """The people whom the machine's work needs, for as long as too few of them are there."""
    rows = [row for row in view.plan.operations if row.machine == machine]
    ahead = [row for row in rows if row.end.timestamp() > span.since] or rows
    crews = crews_of(view.shop, ({"resources": map(dict, row.resources)} for row in ahead))
    since = max(span.since, int(view.plan.start.timestamp()))
    events = crew_overtime(view.shop, [CrewNeed(crew, since, span.until, count) for crew, count in crews.items()])
    return [Update(event.type, event.data) for event in events]


def _who_stays(shop: Shop, staying: list[Update]) -> str:
    """Where two headcounts overlap the lower one holds, so overtime does not bring back someone who is absent."""
    people, absent = set(), set()
    for _, data in staying:
        crew, count = data["resource"], data["count"]
        since, until = (datetime.fromisoformat(data[key]).timestamp() for key in ("from", "to"))
        people.add(f"{count:,} of {crew}")
        if any(old.since < until and since < old.until and old.present < count for old in shop.presence(crew).dated):
            absent.add(crew)
    words = f", with {' and '.join(sorted(people))}" * bool(people)
    return words + f" (an earlier change of hours still leaves too few of {', '.join(sorted(absent))})" * bool(absent)


def _named(run: list[tuple[str, Step]]) -> str:
    return f"{run[0][1]} of {listed([order for order, _ in run], 3)}"


def _about(order: str, step: Step) -> Json:
    return {"order": order, "process": step.process, "visit": step.visit}


def _written(view: ShopView, moment: datetime) -> str:
    """With its offset, since a local time comes twice when the clocks go back."""
    return moment.astimezone(view.shop.zone).isoformat()
