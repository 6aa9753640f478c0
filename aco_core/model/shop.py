"""The shop file's model: machines, processes, products, and what counts as a good plan."""

from collections.abc import Mapping
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from aco_core.model.calendars import ALWAYS_OPEN, Calendar, OpenHours
from aco_core.model.errors import KeyFaultsError, shown, unknown
from aco_core.model.setups import Setups
from aco_core.model.shop_validation import find_faults
from aco_core.model.spelling import by_loose_spelling, loosely
from aco_core.model.terms import TERMS, Term
from aco_core.model.values import DAY, YEAR, Amount, Count, Model, Name, Positive, whole_seconds
from aco_core.model.work_clock import OffShift, WorkClock

FORMAT_VERSION = 1
UNIT_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": DAY}


def _known_term(name: str) -> str:
    if name not in TERMS:
        raise ValueError(unknown("objective term", str(name), TERMS))
    return name


def _joinable(name: str) -> str:
    if "+" in name or name != name.strip():
        raise ValueError(f"{shown(name)} must not hold a '+' or end in a space: orders join these names with '+'")
    return name


Level = Annotated[dict[Annotated[Term, BeforeValidator(_known_term)], Amount], Field(min_length=1)]
JoinableName = Annotated[Name, AfterValidator(_joinable)]


class Machine(Model):
    capacity: Count = 1
    calendar: Name | None = None
    off_shift: OffShift = "pause"
    setups: Name | None = None
    initial_family: Name | None = None


class Mode(Model):
    """How long one machine takes over one operation."""

    duration: Amount | None = None
    rate: Positive | None = None

    @model_validator(mode="after")
    def _takes_time(self) -> Self:
        if self.duration is None and self.rate is None:
            raise ValueError("needs a duration, a rate or both")
        return self

    def units(self, quantity: float) -> float:
        return (self.duration or 0) + (quantity / self.rate if self.rate else 0)


Modes = Annotated[dict[Name, Mode], Field(min_length=1)]


class Process(Model):
    after: tuple[Name, ...] = ()
    machines: Modes


class RouteStep(Model):
    process: Name
    machines: Modes | None = None


class Split(Model):
    max_lots: Count = 1
    min_lot: Amount = 0


def _read_step(step: object) -> object:
    return {"process": step} if isinstance(step, str | int) else step


class Product(Model):
    family: Name | None = None
    processes: tuple[Name, ...] = ()
    route: tuple[Annotated[RouteStep, BeforeValidator(_read_step)], ...] = ()
    lead_time: Amount = 0
    split: Split | None = None

    @model_validator(mode="after")
    def _has_work(self) -> Self:
        if bool(self.processes) == bool(self.route):
            raise ValueError("needs either processes or a route" + (", not both" if self.route else ""))
        if len(set(self.processes)) < len(self.processes):
            raise ValueError("lists a process twice; a product that comes back to a process needs a route")
        return self


class Shop(Model):
    version: int = FORMAT_VERSION
    name: str
    timezone: str = "UTC"
    time_unit: Literal["second", "minute", "hour", "day"] = "minute"
    direction: Literal["forward", "backward"] = "forward"
    objective: tuple[Level, ...] = Field(default=({"weighted_tardiness": 1},), min_length=1)
    calendars: dict[Name, Calendar] = {}
    setups: dict[Name, Setups] = {}
    machines: dict[Name, Machine] = Field(min_length=1)
    processes: dict[JoinableName, Process] = Field(min_length=1)
    products: dict[JoinableName, Product] = Field(min_length=1)

    @field_validator("version")
    @classmethod
    def _readable(cls, version: int) -> int:
        if version != FORMAT_VERSION:
            raise ValueError(f"this antfloor reads version {FORMAT_VERSION}, not {version}")
        return version

    @field_validator("name")
    @classmethod
    def _fits_a_topic(cls, name: str) -> str:
        if not 0 < len(name) <= 200 or not all(letter.isalnum() or letter in "-_" for letter in name):
            raise ValueError(f"may hold only letters, digits, - and _, not {shown(name)}")
        return name

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(unknown("time zone", name, available_timezones())) from None
        return name

    @field_validator("objective", mode="before")
    @classmethod
    def _one_level(cls, objective: Any) -> Any:
        return [objective] if isinstance(objective, dict) else objective

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if faults := find_faults(self):
            raise KeyFaultsError(faults)
        return self

    @cached_property
    def unit(self) -> int:
        """Seconds in the shop's time unit."""
        return UNIT_SECONDS[self.time_unit]

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @cached_property
    def machine_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.machines)}

    @cached_property
    def process_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.processes)}

    @cached_property
    def ancestors(self) -> dict[str, frozenset[str]]:
        """For each process, upstream ones first, all the processes that come before it."""
        found: dict[str, frozenset[str]] = {}
        for name in self.sorter().static_order():
            after = self.processes[name].after
            found[name] = frozenset(after).union(*(found[earlier] for earlier in after))
        return found

    @cached_property
    def moves_late(self) -> bool:
        """Whether a plan can gain from starting work later than it could."""
        wanted = {term for level in self.objective for term, weight in level.items() if weight}
        return self.direction == "backward" or bool(wanted & {"span", "earliness"})

    @cached_property
    def families(self) -> dict[str, int]:
        """The products' families, numbered."""
        names = dict.fromkeys(own.family for own in self.products.values() if own.family)
        return {name: number for number, name in enumerate(names)}

    def sorter(self) -> TopologicalSorter[str]:
        return TopologicalSorter({name: process.after for name, process in self.processes.items()})

    def product_named(self, name: str) -> str:
        """The shop's own spelling of the name, if it has one."""
        return name if name in self.products else self._loose_names[0].get(loosely(name), name)

    def process_named(self, name: str) -> str:
        return name if name in self.processes else self._loose_names[1].get(loosely(name), name)

    @cached_property
    def _loose_names(self) -> tuple[dict[str, str], dict[str, str]]:
        return by_loose_spelling(self.products), by_loose_spelling(self.processes)

    def idle_families(self) -> list[str]:
        """Those that only a setup table names. A table may serve a wider range, but one may also be a slip."""
        used = {own.family for own in self.products.values()} | {own.initial_family for own in self.machines.values()}
        return sorted({family for table in self.setups.values() for family in table.matrix.rows} - used)

    def seconds(self, units: float) -> int:
        return whole_seconds(min(units * self.unit, 10_000 * YEAR))

    def hours(self, machine: str) -> OpenHours:
        """When the machine can be set up, and can start work."""
        return self._clocks[machine].hours

    def clock(self, machine: str) -> WorkClock:
        return self._clocks[machine]

    @cached_property
    def _clocks(self) -> dict[str, WorkClock]:
        hours: dict[str | None, OpenHours] = {None: ALWAYS_OPEN}
        hours |= {name: OpenHours(calendar, self.zone) for name, calendar in self.calendars.items()}
        return {name: WorkClock(hours[machine.calendar], machine.off_shift) for name, machine in self.machines.items()}

    def setup_seconds(self, machine: str, before: str | None, after: str | None) -> int:
        name = self.machines[machine].setups
        if name is None or before is None or after is None:
            return 0
        table = self.setups[name]
        return self.seconds(table.time.get(before, {}).get(after, 0 if before == after else table.default))

    def setup_cost(self, machine: str, before: str | None, after: str | None) -> float:
        name = self.machines[machine].setups
        if name is None or before is None or after is None:
            return 0
        return self.setups[name].cost.get(before, {}).get(after, 0)

    def levels(self, terms: Mapping[Term, float]) -> list[float]:
        """The objective's value at each level."""
        return [sum(weight * terms[term] for term, weight in level.items()) for level in self.objective]
