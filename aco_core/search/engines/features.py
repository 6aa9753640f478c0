"""The features that a problem may have, and how an engine declares the features and terms that it supports.

To add a feature, add its test to `FEATURES`. A problem that has it is then refused until an engine declares it.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from aco_core.kernels import tables
from aco_core.kernels.flow_shop.list_scheduling import is_flow_shop
from aco_core.kernels.stages.decoding import tangled_stages
from aco_core.kernels.tables import NONE, ProblemData, Table
from aco_core.model.terms import ALL_TERMS
from aco_core.search.tables.working_time import has_uneven_hours


def operation_counts(data: ProblemData) -> Table:
    """For each order, how many operations are still to plan."""
    counts: Table = data.jobs["end_op"] - data.jobs["first_op"]
    return counts


def machines_in_use(data: ProblemData) -> Table:
    """The numbers of the machines that can do some operation."""
    return np.flatnonzero(np.bincount(data.modes["machine"]))


def _has_branching_routes(data: ProblemData) -> bool:
    """Whether some order's operations do not form one chain."""
    ops = data.ops
    follows = np.flatnonzero(ops["job"][1:] == ops["job"][:-1]) + 1
    if (ops["end_before"] - ops["first_before"])[follows].min(initial=1) == 0:
        return True
    return not np.array_equal(data.links[ops["first_before"][follows]], follows - 1)


# Each name completes the sentence "The problem has ...".
FEATURES: dict[str, Callable[[ProblemData], bool | np.bool_]] = {
    "people or tools": lambda data: bool(data.omitted & tables.RESOURCES),
    "waits between processes": lambda data: bool(data.omitted & tables.WAITS),
    "volumes": lambda data: bool(data.omitted & tables.VOLUMES),
    "orders that wait for others": lambda data: bool(data.omitted & tables.DEPENDENCIES),
    "maintenance of machines that run unattended": lambda data: bool(data.omitted & tables.MAINTENANCE),
    "several operations": lambda data: (operation_counts(data) > 1).any(),  # in one order
    "batches": lambda data: (data.machines["capacity"][machines_in_use(data)] > 1).any(),
    "several machines": lambda data: len(machines_in_use(data)) > 1,
    "partly running orders": lambda data: ((operation_counts(data) > 0) & (data.jobs["ended"] > 0)).any(),
    "calendars": lambda data: (data.machines["calendar"][machines_in_use(data)] != NONE).any(),
    "uneven hours": has_uneven_hours,
    "setups": lambda data: data.setup_time.any(),
    "pins": lambda data: (data.ops["pin"] != NONE).any(),
    "releases": lambda data: data.ops["release"].any(),
    "busy machines": lambda data: data.machines["free"].any(),  # at the plan's start
    "branching routes": _has_branching_routes,
    "work that flows in circles": lambda data: len(tangled_stages(data)) > 0,  # between machines, as in a job shop
    "mixed flows": lambda data: not is_flow_shop(data),  # not one route through stages of identical machines
}


def features_of(data: ProblemData, ignoring: frozenset[str] = frozenset()) -> Iterator[str]:
    """The problem's features. They are tested one at a time, since the service chooses an engine for every event."""
    return (name for name, is_present in FEATURES.items() if name not in ignoring and is_present(data))


@dataclass(frozen=True)
class Support:
    """The features that a search respects, and the objective terms that it minimises."""

    features: frozenset[str]
    terms: frozenset[str]
    made_for: frozenset[str] = frozenset()  # if any are given, it is worth using only with one of these features

    @staticmethod
    def of(features: Iterable[str], terms: Iterable[int], made_for: Iterable[str] = ()) -> "Support":
        support = Support(frozenset(features), frozenset(ALL_TERMS[term] for term in terms), frozenset(made_for))
        if unknown := (support.features | support.made_for) - FEATURES.keys():
            raise ValueError(f"unknown features: {', '.join(sorted(unknown))}")
        return support

    def suits(self, data: ProblemData) -> bool:
        return not self.made_for or any(FEATURES[name](data) for name in self.made_for)

    def first_missing(self, data: ProblemData, terms: frozenset[str]) -> str | None:
        """In words, something that the problem needs and this search lacks; or None if it supports all of it."""
        missing = terms - self.terms
        feature = next(features_of(data, ignoring=self.features), None) if missing <= {"wait_overrun"} else None
        return feature or (f"the objective term {min(missing)!r}" if missing else None)
