"""A valid shop, and the questions that planners ask of it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

from pydantic import model_validator

from aco_core.model.availability import Availability, Staffings
from aco_core.model.dated_exceptions import DatedException
from aco_core.model.errors import KeyFaultsError
from aco_core.model.names import Names
from aco_core.model.open_hours import OpenHours, Presence
from aco_core.model.resources import Needs, Staffing
from aco_core.model.shop_file import RouteStep, ShopFile
from aco_core.model.shop_validation import find_faults
from aco_core.model.terms import TERMS_THAT_GAIN_FROM_DELAY, Term
from aco_core.model.work_clock import WorkClock


class Shop(ShopFile):
    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if faults := find_faults(self):
            raise KeyFaultsError(faults)
        return self

    @cached_property
    def memo(self) -> dict[Any, Any]:
        """A cache of what is computed from this shop, and used again by later jobs and plans."""
        return {}

    @cached_property
    def machine_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.machines)}

    @cached_property
    def process_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.processes)}

    @cached_property
    def process_needs(self) -> dict[str, dict[str, Needs]]:
        """For each process, what it needs on each of its machines that needs anything."""
        if not self.resources:
            return {name: {} for name in self.processes}
        found = {name: self.needs_by_machine(RouteStep(process=name)) for name in self.processes}
        return {name: {machine: needs for machine, needs in found[name].items() if needs} for name in found}

    @cached_property
    def has_volumes(self) -> bool:
        return any(machine.volume for machine in self.machines.values())

    @cached_property
    def has_unattended_maintenance(self) -> bool:
        """Whether some machine whose work runs on through closed hours has maintenance, which no work may overlap."""
        closed = (entry.machine for entry in self.exceptions.values() if entry.machine and not entry.open)
        return any(self.machines[name].off_shift == "run" for name in closed)

    @cached_property
    def moves_late(self) -> bool:
        """Whether a plan can gain from starting work later than it could."""
        wanted = {term for level in self.objective for term, weight in level.items() if weight}
        return self.direction == "backward" or bool(wanted & TERMS_THAT_GAIN_FROM_DELAY)

    @cached_property
    def families(self) -> dict[str, int]:
        """The products' families, numbered."""
        names = dict.fromkeys(product.family for product in self.products.values() if product.family)
        return {name: number for number, name in enumerate(names)}

    def product_named(self, name: str) -> str:
        """The shop's own spelling of the name, if it has one."""
        return self._names["products"].spelling_of(name)

    def process_named(self, name: str) -> str:
        return self._names["processes"].spelling_of(name)

    def machine_named(self, name: str) -> str:
        return self._names["machines"].spelling_of(name)

    @cached_property
    def _names(self) -> dict[str, Names]:
        return {kind: Names(getattr(self, kind)) for kind in ("products", "processes", "machines")}

    def idle_families(self) -> list[str]:
        """The families that only a setup table names. The table may cover more products, or hold a typing error."""
        used = {product.family for product in self.products.values()}
        used |= {machine.initial_family for machine in self.machines.values()}
        return sorted({family for table in self.setups.values() for family in table.matrix.rows} - used)

    @cached_property
    def availability(self) -> Availability:
        return Availability(self)

    @cached_property
    def staffings(self) -> Staffings:
        return Staffings(self)

    def hours(self, machine: str) -> OpenHours:
        """When the machine is open, with its overtime and maintenance."""
        return self.availability.machines[machine]

    def presence(self, resource: str) -> Presence:
        return self.availability.resources[resource]

    def clock(self, machine: str, staffing: Staffing = ()) -> WorkClock:
        """How an operation's work passes on the machine, when it is done with these people."""
        return self.availability.clock(machine, staffing)

    def setup_clock(self, machine: str, staffing: Staffing = ()) -> WorkClock:
        """A setup pauses whenever the machine is closed or its people are off shift."""
        return self.availability.clock(machine, staffing, "pause")

    def with_exceptions(self, exceptions: Mapping[str, DatedException]) -> "Shop":
        """The same shop with these dated exceptions in place of its own. Check new ones with `exception_faults`."""
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        fields["exceptions"] = dict(exceptions)
        shop = Shop.model_construct(**fields)
        vars(shop)["staffings"] = self.staffings  # they are those of an ordinary week, and costly to find
        return shop

    def differs_only_in_exceptions(self, other: "Shop") -> bool:
        """Whether the two are the same shop, or come from the same one through `with_exceptions`."""
        return self is other or self.staffings is other.staffings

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
