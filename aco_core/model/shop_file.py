"""What a shop file holds: machines, processes, products and the objective."""

from functools import cached_property
from graphlib import TopologicalSorter
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from aco_core.model.calendars import Calendar
from aco_core.model.dated_exceptions import DatedException
from aco_core.model.errors import shown, unknown
from aco_core.model.resources import Need, Needs, Resource, Use
from aco_core.model.setups import Setups
from aco_core.model.terms import TERMS, Term
from aco_core.model.values import (
    DAY,
    LARGEST_COUNT,
    YEAR,
    Amount,
    Count,
    Model,
    Name,
    Positive,
    optional_key,
    whole_seconds,
)
from aco_core.model.work_clock import OffShift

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
    volume: Positive | None = optional_key(None, description="A batch's quantities, times their sizes, fit into this.")

    @model_validator(mode="before")
    @classmethod
    def _volume_sets_no_count(cls, data: Any) -> Any:
        """With a volume and no capacity, any number of operations may share a batch."""
        if isinstance(data, dict) and data.get("volume") is not None and data.get("capacity") is None:
            return data | {"capacity": LARGEST_COUNT}
        return data


class Mode(Model):
    """How long one machine takes over one operation."""

    duration: Amount | None = None
    rate: Positive | None = None
    needs: Needs | None = optional_key(None, description="On this machine, in place of the process's needs.")

    @model_validator(mode="after")
    def _takes_time(self) -> Self:
        if self.duration is None and self.rate is None:
            raise ValueError("needs a duration, a rate or both")
        return self

    def units(self, quantity: float) -> float:
        return (self.duration or 0) + (quantity / self.rate if self.rate else 0)


Modes = Annotated[dict[Name, Mode], Field(min_length=1)]


class Wait(Model):
    """The least and the most clock time from the end of one process to the start of a later one."""

    min: Amount = 0
    max: Amount | None = None

    @model_validator(mode="after")
    def _can_be_kept(self) -> Self:
        if self.max is not None and self.min > self.max:
            raise ValueError(f"the least wait, {self.min:g}, is above the longest, {self.max:g}")
        return self


class Process(Model):
    after: tuple[Name, ...] = ()
    machines: Modes
    needs: Needs = optional_key((), description="The people and tools that each operation needs.")
    wait: dict[Name, Wait] = optional_key({}, description="Limits on the time since each of these earlier processes.")


class RouteStep(Model):
    process: Name
    machines: Modes | None = None
    needs: Needs | None = optional_key(None, description="For this step, in place of the process's needs.")
    wait: Wait | None = optional_key(None, description="Limits on the time since the step before.")


class Split(Model):
    max_lots: Count = 1
    min_lot: Amount = 0


def _read_step(step: object) -> object:
    return {"process": step} if isinstance(step, str | int) else step


Route = tuple[Annotated[RouteStep, BeforeValidator(_read_step)], ...]


class Product(Model):
    family: Name | None = None
    processes: tuple[Name, ...] = ()
    route: Route = ()
    lead_time: Amount = 0
    split: Split | None = None
    size: Positive = optional_key(1, description="The volume that one unit takes up in a batch.")

    @model_validator(mode="after")
    def _has_work(self) -> Self:
        if bool(self.processes) == bool(self.route):
            raise ValueError("needs either processes or a route" + (", not both" if self.route else ""))
        if len(set(self.processes)) < len(self.processes):
            raise ValueError("lists a process twice; a product that comes back to a process needs a route")
        return self


class ShopFile(Model):
    """The keys of a shop file, each valid by itself. `Shop` also checks that they fit together."""

    version: int = FORMAT_VERSION
    name: str
    timezone: str = "UTC"
    time_unit: Literal["second", "minute", "hour", "day"] = "minute"
    direction: Literal["forward", "backward"] = "forward"
    objective: tuple[Level, ...] = Field(default=({"weighted_tardiness": 1},), min_length=1)
    calendars: dict[Name, Calendar] = {}
    resources: dict[Name, Resource] = optional_key({})
    exceptions: dict[Name, DatedException] = optional_key({})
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
            zones = {zone.lower(): zone for zone in available_timezones()}
            if name.lower() not in zones:
                raise ValueError(unknown("time zone", name, zones.values())) from None
            return zones[name.lower()]
        return name

    @field_validator("objective", mode="before")
    @classmethod
    def _one_level(cls, objective: Any) -> Any:
        return [objective] if isinstance(objective, dict) else objective

    @cached_property
    def unit(self) -> int:
        """Seconds in the shop's time unit."""
        return UNIT_SECONDS[self.time_unit]

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def sorter(self) -> TopologicalSorter[str]:
        return TopologicalSorter({name: process.after for name, process in self.processes.items()})

    @cached_property
    def ancestors(self) -> dict[str, frozenset[str]]:
        """All the processes that must come before each process. Upstream processes are listed first."""
        found: dict[str, frozenset[str]] = {}
        for name in self.sorter().static_order():
            after = self.processes[name].after
            found[name] = frozenset(after).union(*(found[earlier] for earlier in after))
        return found

    def seconds(self, units: float) -> int:
        return whole_seconds(min(units * self.unit, 10_000 * YEAR))

    def is_tool(self, resource: str) -> bool:
        return self.resources[resource].kind == "tool"

    def use(self, need: Need, resource: str) -> Use:
        """The need, as met by this resource."""
        return Use(resource, need.count, None if need.first is None else max(1, self.seconds(need.first)))

    def setup_needs(self, machine: str) -> Needs:
        table = self.machines[machine].setups
        return self.setups[table].needs if table else ()

    def needs_by_machine(self, step: RouteStep) -> dict[str, Needs]:
        """The needs on each machine of the step. What the step itself says goes before what its process says."""
        process = self.processes.get(step.process)
        modes = step.machines or self.processes[step.process].machines
        usual = step.needs if step.needs is not None else process.needs if process else ()
        overridden = step.needs is not None and not step.machines
        return {name: usual if mode.needs is None or overridden else mode.needs for name, mode in modes.items()}
