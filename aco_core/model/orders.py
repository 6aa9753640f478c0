"""An order as a row of the orders table, and as the job that it gives the shop."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, model_validator

from aco_core.model.errors import InputError, shown, unknown
from aco_core.model.shop import Shop
from aco_core.model.shop_file import Mode, Product, Split
from aco_core.model.values import YEAR, Amount, Model, Name, Positive, When, to_datetime, to_seconds

PRIORITY_WEIGHTS = {"high": 3.0, "medium": 2.0, "low": 1.0}
LONGEST_WORK = 10 * YEAR
FURTHEST_AHEAD = 100 * YEAR


def _read_priority(value: object) -> str:
    if (word := str(value).strip().lower()) not in PRIORITY_WEIGHTS:
        raise ValueError(unknown("priority", str(value), PRIORITY_WEIGHTS))
    return word


Priority = Annotated[Literal["high", "medium", "low"], BeforeValidator(_read_priority)]


class Order(Model):
    order: Name
    product: str
    quantity: Positive = 1
    release: When | None = None
    due: When | None = None
    weight: Amount | None = None
    priority: Priority | None = None
    skip: str = ""

    @model_validator(mode="before")
    @classmethod
    def _blank_is_missing(cls, data: Any) -> Any:
        return {key: value for key, value in data.items() if value != ""} if isinstance(data, dict) else data

    @model_validator(mode="after")
    def _one_weight(self) -> Self:
        if self.weight is not None and self.priority and self.weight != PRIORITY_WEIGHTS[self.priority]:
            raise ValueError(f"weight {self.weight:g} and priority {self.priority} disagree; give only one")
        return self

    @property
    def true_weight(self) -> float:
        return PRIORITY_WEIGHTS[self.priority or "low"] if self.weight is None else self.weight

    def dated(self, shop: Shop, now: int) -> Self:
        """The same order with exact moments for `release` and `due`; bare numbers count from `now`."""
        moments = {
            "release": moment_of(shop, "release", self.release, now),
            "due": moment_of(shop, "due", self.due, now),
        }
        return self.model_copy(update={key: to_datetime(at) for key, at in moments.items() if at is not None})


class Step(NamedTuple):
    """Names an operation within its order."""

    process: str
    visit: int = 1

    def __str__(self) -> str:
        return self.process if self.visit == 1 else f"{self.process} (visit {self.visit})"


OperationKey = tuple[str, Step]  # an order and a step, which stay the same from plan to plan


class Run(NamedTuple):
    """Work under way, and when it is expected to end."""

    machine: str
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Operation:
    step: Step
    modes: Mapping[str, Mode]
    work: Mapping[str, int]  # seconds on each machine that can do it
    after: frozenset[Step]  # every step of the order that must end first
    run: Run | None = None
    pinned_start: int | None = None
    # Where the floor has begun a step in lots, each running lot and what is left are operations of their own.
    lot: int = 1
    quantity: float | None = None  # None for the order's whole quantity


@dataclass(frozen=True, slots=True)
class Job:
    order: str
    product: str
    family: str | None
    quantity: float
    weight: float
    release: int
    due: int | None
    split: Split | None
    operations: tuple[Operation, ...]  # upstream ones first
    # A cache of what is computed from this job. Most jobs are unchanged by an event, so the next plan reuses it.
    memo: dict[str, Any] = field(default_factory=dict, init=False, compare=False, repr=False)


def make_job(shop: Shop, order: Order, arrival: int) -> Job:
    """The order's operations in this shop."""
    names = product_names(shop, order.product)
    products = [shop.products[name] for name in names]
    release = moment_of(shop, "release", order.release, arrival)
    if release is None:
        release = arrival + shop.seconds(max(product.lead_time for product in products))
    return Job(
        order=order.order,
        product=order.product if names == split_names(order.product) else "+".join(names),
        family=products[0].family,
        quantity=order.quantity,
        weight=order.true_weight,
        release=release,
        due=moment_of(shop, "due", order.due, arrival),
        split=products[0].split,
        operations=_operations(shop, order, products),
    )


def plannable(shop: Shop, job: Job, now: int) -> Job:
    """The job without the machines whose shifts are too short for it. Refuses one that no plan can hold."""
    if job.release > now + FURTHEST_AHEAD:
        raise InputError("release: is more than 100 years ahead")
    if shop.direction == "backward" and job.due is not None and job.due > now + FURTHEST_AHEAD:
        raise InputError("due: is more than 100 years ahead, too far to plan backward from")
    operations = tuple(operation if operation.run else _fitted(shop, operation) for operation in job.operations)
    return job if operations == job.operations else replace(job, operations=operations)


def _fitted(shop: Shop, operation: Operation) -> Operation:
    work = {name: seconds for name, seconds in operation.work.items() if seconds <= _longest_run(shop, name)}
    if work:
        return operation if len(work) == len(operation.work) else replace(operation, work=work)
    machine, seconds = min(operation.work.items(), key=lambda item: item[1])
    takes = f"{operation.step} takes {seconds / shop.unit:g} {shop.time_unit}s on {machine}"
    if seconds > LONGEST_WORK:
        raise InputError(f"{takes}, which is more than 10 years")
    longest = f"{_longest_run(shop, machine) / shop.unit:g} {shop.time_unit}s"
    raise InputError(f"{takes} and fits no shift: that machine has off_shift: avoid, and opens for at most {longest}")


def _longest_run(shop: Shop, name: str) -> float:
    machine = shop.machines[name]
    if machine.calendar and machine.off_shift == "avoid":
        return min(shop.calendars[machine.calendar].longest_opening, LONGEST_WORK)
    return LONGEST_WORK


def moment_of(shop: Shop, column: str, when: date | datetime | float | None, now: int) -> int | None:
    if when is None:
        return None
    try:
        if isinstance(when, date):
            return to_seconds(when, shop.zone, end_of_day=column == "due")
        if abs(when) * shop.unit > 10 * FURTHEST_AHEAD or now + when * shop.unit < -70 * YEAR:
            raise ValueError(f"{when:.15g} {shop.time_unit}s is too far away; write a date as 2027-03-08")
    except ValueError as error:
        raise InputError(f"{column}: {error}") from None
    return now + (shop.seconds(when) if column == "release" else round(when * shop.unit))


def split_names(joined: str) -> list[str]:
    return [name.strip() for name in joined.split("+")] if joined.strip() else []


def product_names(shop: Shop, joined: str) -> list[str]:
    """In the shop's own spelling."""
    names = [shop.product_named(name) for name in split_names(joined) or [joined]]
    for name in names:
        if name not in shop.products:
            raise InputError(f"product: {unknown('product', name, shop.products)}")
        if shop.products[name].route and len(names) > 1:
            raise InputError(f"product: {shown(name)} has a route, so it cannot be joined by '+'")
    return names


def _operations(shop: Shop, order: Order, products: list[Product]) -> tuple[Operation, ...]:
    skipped = [shop.process_named(name) for name in split_names(order.skip)]
    for name in skipped:
        if name not in shop.processes:
            raise InputError(f"skip: {unknown('process', name, shop.processes)}")
    if products[0].route:
        operations = _along_route(shop, products[0], skipped, order.quantity)
    else:
        needed = {name for product in products for name in product.processes}.difference(skipped)
        operations = _by_precedence(shop, needed, order.quantity)
    if not operations:
        raise InputError("skip: leaves the order with no process")
    return tuple(operations)


def _by_precedence(shop: Shop, needed: set[str], quantity: float) -> list[Operation]:
    return [
        _operation(shop, Step(name), shop.processes[name].machines, quantity, map(Step, shop.ancestors[name] & needed))
        for name in sorted(needed, key=lambda name: (len(shop.ancestors[name]), name))
    ]


def _along_route(shop: Shop, product: Product, skipped: list[str], quantity: float) -> list[Operation]:
    operations: list[Operation] = []
    visits: Counter[str] = Counter()
    for step in product.route:
        if step.process not in skipped:
            visits[step.process] += 1
            modes = step.machines or shop.processes[step.process].machines
            after = [earlier.step for earlier in operations]
            operations.append(_operation(shop, Step(step.process, visits[step.process]), modes, quantity, after))
    return operations


def _operation(shop: Shop, step: Step, modes: Mapping[str, Mode], quantity: float, after: Iterable[Step]) -> Operation:
    return Operation(step, modes, work_seconds(shop, modes, quantity), frozenset(after))


def work_seconds(shop: Shop, modes: Mapping[str, Mode], quantity: float) -> dict[str, int]:
    # At least a second, or two operations could share a start and an end without being a batch.
    return {machine: max(1, shop.seconds(mode.units(quantity))) for machine, mode in modes.items()}
