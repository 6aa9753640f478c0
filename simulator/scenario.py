"""The scenario file: what happens to a shop. Times are in the shop's unit, and shares lie between 0 and 1."""

from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, ValidationInfo, model_validator

from aco_core.examples import ShopFiles
from aco_core.model.errors import KeyFaultsError, unknown
from aco_core.model.orders import Priority
from aco_core.model.shop import Shop
from aco_core.model.shop_validation import Faults
from aco_core.model.spelling import read_iso
from aco_core.model.values import Amount, Count, Model, Name, Positive


def _read_range(value: object) -> object:
    return value if isinstance(value, list | tuple) else (value, value)


def _check_range(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError(f"must run from low to high, not from {bounds[0]:g} to {bounds[1]:g}")
    return bounds


def _read_start(value: object) -> date | datetime:
    moment = value if isinstance(value, date) else read_iso(str(value))
    if not 1970 < moment.year < 2900:
        raise ValueError(f"must lie between the years 1971 and 2899, not in {moment.year}")
    return moment


Share = Annotated[Amount, Field(le=1)]
Range = Annotated[tuple[Positive, Positive], BeforeValidator(_read_range), AfterValidator(_check_range)]


class Arrivals(Model):
    every: Positive | None = None  # the mean gap between two orders, in open hours of the calendar
    calendar: Name | None = None
    group: Count = 1


class Skip(Model):
    processes: tuple[Name, ...] = ()
    share: Share = 0


class Orders(Model):
    products: dict[Name, Positive] = {}  # how often each is ordered; none means all equally
    extras: dict[Name, Share] = {}  # products that are joined to an order
    skip: Skip = Skip()
    quantity: Range = (1, 1)
    due: Range | None = None  # after the release, in open hours of the arrivals' calendar
    priorities: dict[Priority, Positive] = Field(default={"low": 1}, min_length=1)


class Rush(Model):
    share: Share = 0
    due: Range | None = None


class Breakdowns(Model):
    every: Positive  # the mean time from a machine's repair to its next breakdown
    repair: Positive
    machines: tuple[Name, ...] = ()  # none means all


class Scenario(Model):
    """Validate it with the shop as its context."""

    version: Annotated[Literal[1], BeforeValidator(lambda value: 1 if value == "1" else value)] = 1
    start: Annotated[date | datetime, PlainValidator(_read_start)] = datetime.fromisoformat("2027-03-08T06:00")
    backlog: int = Field(default=0, ge=0, le=100_000)
    load: Positive = 1  # multiplies the rate of arrivals
    arrivals: Arrivals = Arrivals()
    orders: Orders = Orders()
    noise: Annotated[Amount, Field(le=10)] = 0.15  # a duration's standard deviation over its mean
    rush: Rush = Rush()
    cancellations: Share = 0
    failures: Annotated[Amount, Field(le=0.9)] = 0
    breakdowns: Breakdowns | None = None

    @model_validator(mode="after")
    def _fits_the_shop(self, info: ValidationInfo) -> Self:
        if isinstance(info.context, Shop) and (faults := list(_faults(self, info.context))):
            raise KeyFaultsError(faults)
        return self


def _faults(scenario: Scenario, shop: Shop) -> Faults:
    orders, calendar, breakdowns = scenario.orders, scenario.arrivals.calendar, scenario.breakdowns
    for path, kind, names, known in [
        (("arrivals", "calendar"), "calendar", [calendar] if calendar else [], list(shop.calendars)),
        (("orders", "products"), "product", list(orders.products), list(shop.products)),
        (("orders", "extras"), "product", list(orders.extras), list(shop.products)),
        (("orders", "skip", "processes"), "process", list(orders.skip.processes), list(shop.processes)),
        (("breakdowns", "machines"), "machine", list(breakdowns.machines if breakdowns else ()), list(shop.machines)),
    ]:
        yield from ((path, unknown(kind, name, known)) for name in names if name not in known)
    joined = [*orders.extras, *(orders.products or shop.products)] if orders.extras else []
    if routed := [name for name in joined if name in shop.products and shop.products[name].route]:
        yield ("orders", "extras"), f"{routed[0]} has a route, so it cannot be joined with another product"


def read_scenario(files: ShopFiles, shop: Shop, path: Path | None = None) -> Scenario:
    """The scenario at `path`. Without a path it is the example's scenario, or else the default one."""
    return files.scenario_document(path).as_model(Scenario, shop)
