"""An elite population for one machine, where annealing alone stays in the first deep local optimum.

The colony keeps several good and diverse sequences in place of a pheromone matrix (population-based ACO: Guntsch and
Middendorf, 2002), and an ant recombines two of them.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.tables import NONE, Table

SIZE_FIRST, SIZE_LAST = 24, 10  # members
DISTANCE_FIRST, DISTANCE_LAST = 0.42, 0.02  # the share of their links in which members must differ
SEEDING_SHARE = 0.15  # of the budget, at most
CAPACITY = SIZE_FIRST + 1


class Elite(NamedTuple):
    """The population. With one machine, a task's number is also its operation's."""

    size: Table
    costs: Table
    niches: Table  # the task that makes most of a member's cost, or NONE
    sequences: Table
    followers: Table  # [member, task]
    used: Table

    @staticmethod
    def of(count: int) -> "Elite":
        sequences, followers = np.zeros((2, CAPACITY, count), np.int64)
        costs, niches = np.full(CAPACITY, math.inf), np.zeros(CAPACITY, np.int64)
        return Elite(np.zeros(1, np.int64), costs, niches, sequences, followers, np.zeros(count, np.bool_))


@inline
def _size_limit(progress: float) -> int:
    return int(SIZE_FIRST + (SIZE_LAST - SIZE_FIRST) * progress)


@subroutine
def order_crossover(elite: Elite, rng: Table, slots: Table, progress: float) -> tuple[int, int]:
    """Fill the slots with a segment of one member, and the other tasks in a second member's order.

    Returns the two members. While the population is still being seeded, they are the same one.
    """
    count, size = len(elite.used), elite.size[0]
    first = second = below(rng, size)
    if size >= _size_limit(progress) or (size > 1 and progress > SEEDING_SHARE and uniform(rng) < 0.95):
        second = (first + 1 + below(rng, size - 1)) % size
    length = 1 + count // 5 + below(rng, 1 + count // 2)
    low = min(max(0, below(rng, count + length // 2) - 3 * length // 4), count - length)
    for task in range(count):
        elite.used[task] = False
    for at in range(low, low + length):
        slots[at + 1].task = elite.sequences[first, at]
        elite.used[elite.sequences[first, at]] = True
    at = 0
    for task in elite.sequences[second]:
        if not elite.used[task]:
            at += length if at == low else 0
            slots[at + 1].task = task
            at += 1
    return first, second


@inline
def perturb(elite: Elite, rng: Table, slots: Table) -> None:
    """Shuffle the sequence, moving each task by up to half its length."""
    count = len(elite.used)
    for at in range(1, count):
        other = min(count, at + below(rng, count // 2 + 2))
        slots[at].task, slots[other].task = slots[other].task, slots[at].task


@inline
def has_link(elite: Elite, member: int, slots: Table, at: int) -> bool:
    """Whether the task in slot `at` has the same successor in this member."""
    follower = slots[at + 1].task if at < len(elite.used) else NONE
    return bool(elite.followers[member, slots[at].task] == follower)


@subroutine
def admit(elite: Elite, slots: Table, cost: float, progress: float) -> None:
    """Add a sequence to the population. It competes with the similar members of its niche, or else with the worst."""
    count, rivals, size_limit = len(elite.used), 0, _size_limit(progress)
    least_distance = DISTANCE_FIRST + (DISTANCE_LAST - DISTANCE_FIRST) * progress
    niche = _niche(elite, slots, cost)
    for member in range(elite.size[0]):
        if elite.niches[member] == niche and _distance(elite, member, slots) <= least_distance * count:
            if elite.costs[member] < cost:
                return
            rivals |= 1 << member
    for member in range(elite.size[0] - 1, -1, -1):
        if rivals >> member & 1:
            _drop(elite, member)
    member = elite.size[0]
    elite.size[0], elite.costs[member], elite.niches[member] = member + 1, cost, niche
    for at in range(count):
        elite.sequences[member, at] = slots[at + 1].task
        elite.followers[member, slots[at + 1].task] = slots[at + 2].task if at + 1 < count else NONE
    while elite.size[0] > size_limit:
        worst = 0
        for member in range(elite.size[0]):
            worst = member if elite.costs[member] > elite.costs[worst] else worst
        _drop(elite, worst)


@inline
def best_member(elite: Elite) -> int:
    best = 0
    for member in range(elite.size[0]):
        best = member if elite.costs[member] < elite.costs[best] else best
    return best


@inline
def write_member(elite: Elite, member: int, slots: Table) -> None:
    for at in range(len(elite.used)):
        slots[at + 1].task = elite.sequences[member, at]


@inline
def _niche(elite: Elite, slots: Table, cost: float) -> int:
    """Sequences that give up different orders lead to different optima, however many links they share."""
    for at in range(1, len(elite.used) + 1):
        if slots[at].cost - slots[at - 1].cost > cost / 2:
            return int(slots[at].task)
    return NONE


@inline
def _distance(elite: Elite, member: int, slots: Table) -> int:
    """How many of the sequence's links the member lacks."""
    unlike = 0
    for at in range(1, len(elite.used)):
        unlike += not has_link(elite, member, slots, at)
    return unlike


@inline
def _drop(elite: Elite, member: int) -> None:
    elite.size[0] -= 1
    last = elite.size[0]
    elite.costs[member], elite.niches[member] = elite.costs[last], elite.niches[last]
    for at in range(len(elite.used)):
        elite.sequences[member, at], elite.followers[member, at] = elite.sequences[last, at], elite.followers[last, at]
