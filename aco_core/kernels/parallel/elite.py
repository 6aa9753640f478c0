"""On one machine, annealing freezes into the first deep valley. So the colony keeps several good, unlike sequences as
its trails (population-based ACO: Guntsch and Middendorf, 2002), and an ant walks along two of them."""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.chance import below
from aco_core.kernels.jit import inline, routine
from aco_core.kernels.tables import NONE, Table

MOST = 64


class Elite(NamedTuple):
    """With one machine, a task's number is its operation's."""

    size: Table
    costs: Table
    sequences: Table
    followers: Table  # [member, task]
    used: Table

    @staticmethod
    def of(count: int) -> "Elite":
        sequences, followers = np.zeros((2, MOST, count), np.int64)
        return Elite(np.zeros(1, np.int64), np.full(MOST, math.inf), sequences, followers, np.zeros(count, np.bool_))


@routine
def walk_trails(elite: Elite, stream: Table, slots: Table, K: Table) -> tuple[int, int]:
    """Fill the slots: one stretch as one member has it, and the rest in another's order. Returns the two members."""
    count, first = len(elite.used), _draw_member(elite, stream, K)
    second = (first + 1 + below(stream, elite.size[0] - 1)) % elite.size[0]
    length = 1 + int(count * K[30]) + below(stream, 1 + int(count * K[31]))
    low = min(max(0, below(stream, count + length // 2) - 3 * length // 4), count - length)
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
def _draw_member(elite: Elite, stream: Table, K: Table) -> int:
    one, other = below(stream, elite.size[0]), below(stream, elite.size[0])
    return one if elite.costs[one] <= elite.costs[other] or K[32] == 0 else other


@routine
def admit(elite: Elite, slots: Table, cost: float, room: int, apart: float) -> None:
    """A sequence that shares nearly all its links with members competes only with them; any other with the worst."""
    count, rivals = len(elite.used), 0
    for member in range(elite.size[0]):
        if _distance(elite, member, slots) <= apart * count:
            if elite.costs[member] < cost:
                return
            rivals |= 1 << member
    for member in range(elite.size[0] - 1, -1, -1):
        if rivals >> member & 1:
            _drop(elite, member)
    member = elite.size[0]
    elite.size[0], elite.costs[member] = member + 1, cost
    for at in range(count):
        elite.sequences[member, at] = slots[at + 1].task
        elite.followers[member, slots[at + 1].task] = slots[at + 2].task if at + 1 < count else NONE
    while elite.size[0] > room:
        worst = 0
        for member in range(elite.size[0]):
            worst = member if elite.costs[member] > elite.costs[worst] else worst
        _drop(elite, worst)


@inline
def _distance(elite: Elite, member: int, slots: Table) -> int:
    unlike = 0
    for at in range(1, len(elite.used)):
        unlike += elite.followers[member, slots[at].task] != slots[at + 1].task
    return unlike


@inline
def _drop(elite: Elite, member: int) -> None:
    elite.size[0] -= 1
    last = elite.size[0]
    elite.costs[member] = elite.costs[last]
    for at in range(len(elite.used)):
        elite.sequences[member, at], elite.followers[member, at] = elite.sequences[last, at], elite.followers[last, at]
