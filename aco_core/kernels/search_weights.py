"""What a colony minimises at the moment: one weighted sum, which stands in for the objective's levels."""

from typing import NamedTuple

from aco_core.kernels import tables as t
from aco_core.kernels.jit import inline
from aco_core.kernels.tables import Record, Table


class Guide(NamedTuple):
    weights: Table  # for each term
    unit: float  # about what one operation's length costs at the level in hand; it sets the temperature
    presses_length: bool  # whether that level has makespan or span in it
    cap: int  # where ends are capped when the timetable is moved late; NONE if it stays early
    pheromone: bool
    local_search: bool
    warm: bool = False  # whether the search begins from a plan that an earlier search has polished


@inline
def tardiness_rate(guide: Guide, job: Record) -> float:
    """The cost of a second after the due date."""
    return float(guide.weights[t.TARDINESS] + guide.weights[t.WEIGHTED_TARDINESS] * job.weight)
