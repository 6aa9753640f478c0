"""A user's rule or planner, under its name."""

from dataclasses import dataclass
from typing import Any

from aco_core.kernels.tables import Table
from aco_core.model.errors import InputError, shown
from aco_core.search.own.faults import PolicyError
from aco_core.search.own.planners import sequenced
from aco_core.search.own.rules import ranked
from aco_core.search.tables.instance import Instance

OWN_METHOD = "own"


@dataclass(frozen=True)
class OwnPolicy:
    name: str
    code: Any  # a function that ranks work, or an object with a method `plan`

    def __post_init__(self) -> None:
        if not (self._is_planner or callable(self.code)):
            raise self.fault(f"must be a function that ranks work, or an object with `plan`, not {shown(self.code)}")

    @property
    def _is_planner(self) -> bool:
        return callable(getattr(self.code, "plan", None))

    def fault(self, cause: str) -> InputError:
        return InputError(f"policy {shown(self.name)}: {cause}")

    def rows(self, instance: Instance, compiled: bool) -> Table:
        try:
            if self._is_planner and instance.operations:
                return sequenced(self.code.plan, instance, compiled)
            return ranked(self.code, instance, compiled)
        except PolicyError as error:
            raise self.fault(str(error)) from error.__cause__
