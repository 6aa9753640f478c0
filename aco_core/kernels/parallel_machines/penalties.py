"""Guided local search for one machine (Voudouris and Tsang, 1999): an order that the elite gives up is made dearer.

Giving up one cheap order leaves slack for all the others, so such sequences are good early. They crowd out those that
keep it, which need short setups throughout and may be better in the end.
"""

from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.parallel_machines.elite import Elite, best_member, write_member
from aco_core.kernels.parallel_machines.move_costs import cost_of_trial
from aco_core.kernels.parallel_machines.sequences import MachineSequences
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NONE, ProblemData

CHEAP = 0.7  # of the mean cost of a second's tardiness


@inline
def penalise(plan: MachineSequences, elite: Elite) -> bool:
    """If one cheap order makes most of the best member's cost, double its rate. Returns whether there is one."""
    given_up, total = elite.niches[best_member(elite)], 0.0
    for task in range(len(plan.tasks)):
        total += plan.tasks[task].rate
    if given_up == NONE or not 0 < plan.tasks[given_up].rate < CHEAP * total / len(plan.tasks):
        return False
    plan.tasks[given_up].rate *= 2
    return True


@subroutine
def reprice_elite(data: ProblemData, weights: SearchWeights, plan: MachineSequences, elite: Elite) -> None:
    for member in range(elite.size[0]):
        write_member(elite, member, plan.slots[len(plan.sequences) - 1])
        elite.costs[member] = cost_of_trial(data, weights, plan, 0, len(data.ops))
