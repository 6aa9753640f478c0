"""On one machine, annealing freezes into the first deep valley. So the colony keeps several good, unlike sequences as
its trails (population-based ACO: Guntsch and Middendorf, 2002), and an ant walks along two of them."""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, routine
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.tables import NONE, Table

ROOM_FIRST, ROOM_LAST = 24, 10  # members
APART_FIRST, APART_LAST = 0.42, 0.02  # the share of their links in which members must differ
FOUNDING = 0.15  # of the budget, at most
MOST = ROOM_FIRST + 1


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


@inline
def _room(progress: float) -> int:
    return int(ROOM_FIRST + (ROOM_LAST - ROOM_FIRST) * progress)


@routine
def walk_trails(elite: Elite, stream: Table, slots: Table, progress: float) -> tuple[int, int]:
    """Fill the slots: one stretch as one member has it, and the rest in another's order. Returns the two members.

    While the elite is still being founded, they are the same one.
    """
    count, size = len(elite.used), elite.size[0]
    first = second = below(stream, size)
    if size >= _room(progress) or (size > 1 and progress > FOUNDING and uniform(stream) < 0.95):
        second = (first + 1 + below(stream, size - 1)) % size
    length = 1 + count // 5 + below(stream, 1 + count // 2)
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
def stir(elite: Elite, stream: Table, slots: Table) -> None:
    count = len(elite.used)
    for at in range(1, count):
        other = min(count, at + below(stream, count // 2 + 2))
        slots[at].task, slots[other].task = slots[other].task, slots[at].task


@inline
def has_link(elite: Elite, member: int, slots: Table, at: int) -> bool:
    follower = slots[at + 1].task if at < len(elite.used) else NONE
    return bool(elite.followers[member, slots[at].task] == follower)


@routine
def admit(elite: Elite, slots: Table, cost: float, progress: float) -> None:
    """A sequence that shares most of its links with members competes only with them; any other with the worst."""
    count, rivals, room = len(elite.used), 0, _room(progress)
    apart = APART_FIRST + (APART_LAST - APART_FIRST) * progress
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
        unlike += not has_link(elite, member, slots, at)
    return unlike


@inline
def _drop(elite: Elite, member: int) -> None:
    elite.size[0] -= 1
    last = elite.size[0]
    elite.costs[member] = elite.costs[last]
    for at in range(len(elite.used)):
        elite.sequences[member, at], elite.followers[member, at] = elite.sequences[last, at], elite.followers[last, at]
