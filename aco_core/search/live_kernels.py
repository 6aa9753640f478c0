"""Which compiled code a live plan needs, so that the service can compile it on a thread of its own."""

from typing import NamedTuple, Self

from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.search.compiling import (
    Compilable,
    compile_booking,
    compile_kernels,
    compile_repair,
    compile_sampling,
    engines_for_shop,
    is_compiled,
)
from aco_core.search.plans.initial_plans import RULES
from aco_core.search.tables.instance import problem_needs_booking


class Kernels(NamedTuple):
    """The compiled code that a search needs."""

    engines: tuple[Compilable, ...]

    @classmethod
    def for_shop(cls, shop: Shop, method: str) -> Self:
        """What the shop's orders will most likely need. Refuses a method that cannot plan its products."""
        return cls((*engines_for_shop(shop, method), *sampling_for(method)))

    @property
    def are_compiled(self) -> bool:
        return is_compiled(*self.engines)

    def compile(self) -> None:
        compile_kernels(*self.engines)


def sampling_for(method: str) -> list[Compilable]:
    return [] if method in RULES else [compile_sampling]


def compile_quick_plan() -> None:
    """Compile the dispatch rules and the repair. See `needs_compiler` for what this leaves out."""
    compile_kernels()
    compile_repair()


def needs_compiler(problem: Problem) -> bool:
    """Whether a compiled `LiveSearch` would wait for the compiler even after `compile_quick_plan`.

    People, tools, waits and volumes have rules and a repair of their own, which come with `LiveSearch.kernels`.
    """
    return not is_compiled(compile_booking) and problem_needs_booking(problem)
