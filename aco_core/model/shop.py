"""A valid shop, and the questions that planners ask of it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Self

from pydantic import model_validator

from aco_core.model.calendars import ALWAYS_OPEN, OpenHours
from aco_core.model.errors import KeyFaultsError
from aco_core.model.shop_file import ShopFile
from aco_core.model.shop_validation import find_faults
from aco_core.model.spelling import by_loose_spelling, loosely
from aco_core.model.terms import Term
from aco_core.model.values import YEAR, whole_seconds
from aco_core.model.work_clock import WorkClock


class Shop(ShopFile):
    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if faults := find_faults(self):
            raise KeyFaultsError(faults)
        return self

    @cached_property
    def machine_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.machines)}

    @cached_property
    def process_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.processes)}

    @cached_property
    def ancestors(self) -> dict[str, frozenset[str]]:
        """All the processes that must come before each process. Upstream processes are listed first."""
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
        names = dict.fromkeys(product.family for product in self.products.values() if product.family)
        return {name: number for number, name in enumerate(names)}

    def product_named(self, name: str) -> str:
        """The shop's own spelling of the name, if it has one."""
        return name if name in self.products else self._loose_names[0].get(loosely(name), name)

    def process_named(self, name: str) -> str:
        return name if name in self.processes else self._loose_names[1].get(loosely(name), name)

    @cached_property
    def _loose_names(self) -> tuple[dict[str, str], dict[str, str]]:
        return by_loose_spelling(self.products), by_loose_spelling(self.processes)

    def idle_families(self) -> list[str]:
        """The families that only a setup table names. The table may cover more products, or hold a typing error."""
        used = {product.family for product in self.products.values()}
        used |= {machine.initial_family for machine in self.machines.values()}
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
