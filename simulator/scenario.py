"""The scenario file: what happens to a shop. Times are in the shop's unit, and shares lie between 0 and 1."""

from collections.abc import Iterator
from datetime import date, datetime, tzinfo
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, ValidationInfo, model_validator

from aco_core.examples import ShopFiles
from aco_core.model.dated_exceptions import Moment
from aco_core.model.errors import KeyFaultsError, unknown
from aco_core.model.intervals import Interval
from aco_core.model.orders import Priority
from aco_core.model.shop import Shop
from aco_core.model.shop_validation import Faults
from aco_core.model.spelling import read_iso
from aco_core.model.values import Amount, Count, Model, Name, Positive, to_seconds
from simulator.past import History


def _read_range(value: object) -> object:
    return value if isinstance(value, list | tuple) else (value, value)


def _check_range(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError(f"must run from low to high, not from {bounds[0]:g} to {bounds[1]:g}")
    return bounds


def _check_shares(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[1] > 1:
        raise ValueError(f"is a share, so it must be 1 at most, not {bounds[1]:g}")
    return bounds


def _read_start(value: object) -> date | datetime:
    moment = value if isinstance(value, date) else read_iso(str(value))
    if not 1970 < moment.year < 2900:
        raise ValueError(f"must lie between the years 1971 and 2899, not in {moment.year}")
    return moment


Share = Annotated[Amount, Field(le=1)]
Rate = Annotated[Positive, Field(ge=0.01)]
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
    quantities: dict[Name, Range] = {}  # for products that have their own
    due: Range | None = None  # after the release, in open hours of the arrivals' calendar
    priorities: dict[Priority, Positive] = Field(default={"low": 1}, min_length=1)


class Rush(Model):
    share: Share = 0
    due: Range | None = None


class Breakdowns(Model):
    every: Positive  # the mean time from a machine's repair to its next breakdown
    repair: Positive
    machines: tuple[Name, ...] = ()  # none means all


class Reports(Model):
    """How often the machines count their pieces, and the shares of their reports that go astray."""

    progress_every: Positive | None = None  # in clock time from the start
    late: Share = 0
    repeated: Share = 0
    missing: Share = 0
    delay: Positive | None = None  # the mean, of a late report and of a repeat
    found_after: Positive | None = None  # when a missing report is made up for, if the plan needs it

    @property
    def are_tidy(self) -> bool:
        return not (self.late or self.repeated or self.missing)


class Speed(Model):
    """Shares of the standard rate: at 0.8, work takes a quarter longer than the shop file says."""

    shop: Rate = 1
    spread: Share = 0  # between processes: the standard deviation of their speeds' logarithm
    processes: dict[Name, Rate] = {}  # these are not drawn


class Scrap(Model):
    share: Share = 0  # of the runs
    loss: Annotated[Range, AfterValidator(_check_shares)] = (0.05, 0.25)  # of such a run's pieces


class Absence(Model):
    """Some of a crew, or some copies of a tool, are away without notice: on given dates, or again and again."""

    resource: Name
    away: Count = 1
    shift: Name | None = None  # none means every shift if it is dated, and else one that is drawn each time
    since: Moment | None = Field(default=None, alias="from")
    until: Moment | None = Field(default=None, alias="to")
    every: Positive | None = None  # the mean time from the end of one absence to the next
    duration: Positive | None = None  # their mean length

    @model_validator(mode="after")
    def _dated_or_random(self) -> Self:
        given = [value is not None for value in (self.since, self.until, self.every, self.duration)]
        if given not in ([True, True, False, False], [False, False, True, True]):
            raise ValueError("needs either from and to, or every and duration")
        return self

    def interval(self, zone: tzinfo) -> Interval:
        """Of a dated absence. A date means that whole day."""
        assert self.since and self.until
        return to_seconds(self.since, zone), to_seconds(self.until, zone, end_of_day=True)


class Scenario(Model):
    """Validate it with the shop as its context."""

    version: Annotated[Literal[1], BeforeValidator(lambda value: 1 if value == "1" else value)] = 1
    start: Annotated[date | datetime, PlainValidator(_read_start)] = datetime.fromisoformat("2027-03-08T06:00")
    backlog: int = Field(default=0, ge=0, le=100_000)
    load: Positive = 1  # multiplies the rate of arrivals
    arrivals: Arrivals = Arrivals()
    orders: Orders = Orders()
    noise: Annotated[Amount, Field(le=10)] = 0.15  # a duration's standard deviation over its mean
    speed: Annotated[
        Speed, BeforeValidator(lambda value: value if isinstance(value, dict | Speed) else {"shop": value})
    ] = Speed()
    rush: Rush = Rush()
    cancellations: Share = 0
    failures: Annotated[Amount, Field(le=0.9)] = 0
    breakdowns: Breakdowns | None = None
    absences: tuple[Absence, ...] = ()
    scrap: Scrap = Scrap()
    reports: Reports = Reports()
    history: History | None = None  # a study puts a plant's past orders here, and then none are drawn

    @model_validator(mode="after")
    def _fits_the_shop(self, info: ValidationInfo) -> Self:
        if isinstance(info.context, Shop) and (faults := list(_faults(self, info.context))):
            raise KeyFaultsError(faults)
        return self


def _faults(scenario: Scenario, shop: Shop) -> Faults:
    orders, calendar, breakdowns = scenario.orders, scenario.arrivals.calendar, scenario.breakdowns
    steps = [step.process for product in shop.products.values() for step in product.route]
    for path, kind, names, known in [
        (("arrivals", "calendar"), "calendar", [calendar] if calendar else [], list(shop.calendars)),
        (("orders", "products"), "product", list(orders.products), list(shop.products)),
        (("orders", "extras"), "product", list(orders.extras), list(shop.products)),
        (("orders", "quantities"), "product", list(orders.quantities), list(shop.products)),
        (("speed", "processes"), "process", list(scenario.speed.processes), [*shop.processes, *steps]),
        (("orders", "skip", "processes"), "process", list(orders.skip.processes), list(shop.processes)),
        (("breakdowns", "machines"), "machine", list(breakdowns.machines if breakdowns else ()), list(shop.machines)),
    ]:
        yield from ((path, unknown(kind, name, known)) for name in names if name not in known)
    joined = [*orders.extras, *(orders.products or shop.products)] if orders.extras else []
    if routed := [name for name in joined if name in shop.products and shop.products[name].route]:
        yield ("orders", "extras"), f"{routed[0]} has a route, so it cannot be joined with another product"
    for number, absence in enumerate(scenario.absences):
        yield from ((("absences", number, key), cause) for key, cause in _absence_faults(absence, scenario, shop))


def _absence_faults(absence: Absence, scenario: Scenario, shop: Shop) -> Iterator[tuple[str, str]]:
    if absence.resource not in shop.resources:
        yield "resource", unknown("resource", absence.resource, shop.resources)
    elif absence.shift and absence.shift not in (shifts := shop.resources[absence.resource].shifts):
        yield "shift", unknown("shift", absence.shift, shifts) if shifts else f"{absence.resource} has no shifts"
    if absence.since:
        since, until = absence.interval(shop.zone)
        if until <= since:
            yield "to", f"must come after from, which is {absence.since.isoformat()}"
        elif until <= to_seconds(scenario.start, shop.zone) and not scenario.history:
            yield "to", f"must come after the scenario's start, which is {scenario.start.isoformat()}"


def read_scenario(files: ShopFiles, shop: Shop, path: Path | None = None) -> Scenario:
    """The scenario at `path`. Without a path it is the example's scenario, or else the default one."""
    return files.scenario_document(path).as_model(Scenario, shop)
