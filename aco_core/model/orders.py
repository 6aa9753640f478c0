"""An order as a row of the orders table, and as the job that it gives the shop."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, field_validator, model_validator

from aco_core.model.errors import FieldError, unknown
from aco_core.model.resources import Needs, Staffing
from aco_core.model.shop import Shop
from aco_core.model.shop_file import Mode, Route, Split
from aco_core.model.spelling import with_last_weekday
from aco_core.model.values import (
    YEAR,
    Amount,
    Model,
    Name,
    Positive,
    When,
    WorkingDays,
    optional_key,
    to_datetime,
    to_seconds,
)
from aco_core.model.working_days import after_working_days

PRIORITY_WEIGHTS = {"high": 3.0, "medium": 2.0, "low": 1.0}
LONGEST_WORK = 10 * YEAR
FURTHEST_AHEAD = 100 * YEAR


def _read_priority(value: object) -> str:
    if (word := str(value).strip().lower()) not in PRIORITY_WEIGHTS:
        raise ValueError(unknown("priority", str(value), PRIORITY_WEIGHTS))
    return word


Priority = Annotated[Literal["high", "medium", "low"], BeforeValidator(_read_priority)]


def _read_ids(value: object) -> object:
    return split_names(str(value)) if isinstance(value, str | int) and not isinstance(value, bool) else value


OrderIds = Annotated[tuple[Name, ...], BeforeValidator(_read_ids, json_schema_input_type=str | list[str])]


class Order(Model):
    order: Name
    product: str
    quantity: Positive = 1
    release: When | None = None
    due: When | None = None
    weight: Amount | None = None
    priority: Priority | None = None
    skip: str = ""
    waits_for: OrderIds = optional_key((), description="Orders that must be done before any of this one starts.")
    route: Route = optional_key((), description="Steps for this order alone, in place of its product's.")
    family: Name | None = optional_key(None, description="The family of an order that has its own route.")

    @model_validator(mode="before")
    @classmethod
    def _blank_is_missing(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        given = {key: value for key, value in data.items() if value not in ("", None)}
        return {"product": ""} | given if given.get("route") else given  # with a route, the product is only a label

    @field_validator("due", mode="before")
    @classmethod
    def _week_is_due_at_its_end(cls, due: Any) -> Any:
        return with_last_weekday(due)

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


class Lag(NamedTuple):
    """The least and the most seconds from an earlier step's end to this one's start."""

    least: int
    most: int | None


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
    needs: Mapping[str, Needs] = field(default_factory=dict)  # by machine, for those that have any
    lags: Mapping[Step, Lag] = field(default_factory=dict)
    staffing: Staffing = ()  # what it holds, if it is running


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
    size: float = 1  # the volume that one unit takes up in a batch
    waits_for: tuple[str, ...] = ()  # an order that is not in the problem counts as done
    finished: Mapping[Step, int] = field(default_factory=dict)  # when each finished step ended, for the lags
    # A cache of what is computed from this job. Most jobs are unchanged by an event, so the next plan reuses it.
    memo: dict[str, Any] = field(default_factory=dict, init=False, compare=False, repr=False)


def moment_of(shop: Shop, column: str, when: date | datetime | float | None, now: int) -> int | None:
    if when is None:
        return None
    try:
        if isinstance(when, date):
            return to_seconds(when, shop.zone, end_of_day=column == "due")
        if isinstance(when, WorkingDays):
            return after_working_days(shop, now, when)
        if abs(when) * shop.unit > 10 * FURTHEST_AHEAD or now + when * shop.unit < -70 * YEAR:
            raise ValueError(f"{when:.15g} {shop.time_unit}s is too far away; write a date as 2027-03-08")
    except ValueError as error:
        raise FieldError.of(column, str(error)) from None
    return now + (shop.seconds(when) if column == "release" else round(when * shop.unit))


def split_names(joined: str) -> list[str]:
    return [name.strip() for name in joined.split("+")] if joined.strip() else []


def work_seconds(shop: Shop, modes: Mapping[str, Mode], quantity: float) -> dict[str, int]:
    # At least a second, or two operations could share a start and an end without being a batch.
    return {machine: max(1, shop.seconds(mode.units(quantity))) for machine, mode in modes.items()}
