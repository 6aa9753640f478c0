"""What a colony minimises: one weighted sum of terms that stands in for the objective's levels, and how to search."""

from typing import NamedTuple

from aco_core.kernels.tables import NONE, Table


class SearchWeights(NamedTuple):
    by_term: Table
    unit: float  # the typical cost of moving one operation by its duration; temperatures are multiples of it
    minimises_length: bool = False  # whether the level being searched has makespan or span in it
    cap: int = NONE  # the latest end to which `time_late` may delay an order; NONE to leave all work early
    pheromone: bool = True
    local_search: bool = True
    warm: bool = False  # whether the search starts from the result of an earlier one
