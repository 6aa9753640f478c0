"""Forward-backward improvement: a sweep schedules the plan again from its other end.

The old plan, mirrored, is a set of chains of work still to place, whose lengths are known. Identical machines can
take over any chain, so pairing the soonest free with the longest chain gives the exact length that a choice leads
to.
"""

import math

from aco_core.kernels.flow_shop.list_scheduling import FlowPlan
from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.rng import uniform
from aco_core.kernels.tables import Table

# What the other pairs' lengths count beside the longest path. It rises with the orders that each machine has: long
# queues must be kept busy, while in short ones that would keep undoing the longest path's gains.
ALL_PAIRS_BY_ORDER, MOST_ALL_PAIRS = 0.0012, 0.08
EAGERNESS, EAGERNESS_BY_PAIRS = 0.18, 3.0  # and what a later start counts


@subroutine
def sweep(work: Table, widths: Table, old: FlowPlan, new: FlowPlan, spare: Table, rng: Table, noise: float) -> int:
    """Build `new` from `old`, which is overwritten. `work` runs in the new plan's direction. Returns the makespan."""
    stages, count = work.shape
    for stage in range(stages):
        mirror, width = stages - 1 - stage, widths[stage]
        tails, after, heads = old.ends[mirror], old.before[mirror], old.last[mirror]
        ends, last = new.ends[stage], new.last[stage]
        # Where there is no neighbouring stage, the row of zeros in `spare` stands in.
        ready, rest = new.ends[stage - 1] if stage else spare[0], old.ends[mirror - 1] if mirror else spare[0]
        free, lengths = spare[1], spare[2]
        for machine in range(width):
            last[machine], free[machine], lengths[machine] = count + machine, 0, -tails[heads[machine]]
        for machine in range(1, width):
            _sift(lengths, heads, machine, machine + 1)
        for _ in range(count):
            chain, job, machine, length = _choose(
                work[stage], ready, rest, tails, after, heads, spare, width, rng, noise
            )
            head = heads[chain]
            if job == head:
                heads[chain] = after[head]
            else:
                after[head], tails[head] = after[job], length
            ends[job] = max(free[machine], ready[job]) + work[stage, job]
            new.before[stage, job] = last[machine]
            last[machine], free[machine], lengths[chain] = job, ends[job], -length
            _sift(free, last, machine, width)
            _sift(lengths, heads, chain, width)
    return int(spare[1, widths[-1] - 1])


@inline
def _choose(
    work: Table,
    ready: Table,
    rest: Table,
    tails: Table,
    after: Table,
    heads: Table,
    spare: Table,
    width: int,
    rng: Table,
    noise: float,
) -> tuple[int, int, int, int]:
    """Choose the first or second job of a chain, and the first free machine or the one that fits it most tightly.

    Returns the chain, the job, the machine's position in `free`, and the chain's length without the job.
    """
    free, lengths, best, choice = spare[1], spare[2], math.inf, (0, 0, 0, 0)
    all_pairs = min(MOST_ALL_PAIRS, ALL_PAIRS_BY_ORDER * len(work) / width)
    eagerness = EAGERNESS + EAGERNESS_BY_PAIRS * all_pairs
    for chain in range(width):
        head = heads[chain]
        for job in (head, after[head]):
            if job >= len(work):
                break
            length = tails[after[job]] if job == head else work[head] + max(rest[head], tails[after[job]])
            tightest = 0
            while tightest + 1 < width and free[tightest + 1] <= ready[job]:
                tightest += 1
            for option in range(2 if tightest else 1):
                machine = option * tightest
                start = max(free[machine], ready[job])
                longest, total = _paired(free, machine, start + work[job], lengths, chain, -length, width)
                estimate = max(longest, start + work[job] + rest[job]) + all_pairs * total + eagerness * start
                estimate += noise * uniform(rng)
                if estimate < best:
                    best, choice = estimate, (chain, job, machine, length)
    return choice


@inline
def _sift(keys: Table, items: Table, at: int, count: int) -> None:
    """Move one entry to its place in rising order."""
    key, item = keys[at], items[at]
    while at > 0 and keys[at - 1] > key:
        keys[at], items[at] = keys[at - 1], items[at - 1]
        at -= 1
    while at + 1 < count and keys[at + 1] < key:
        keys[at], items[at] = keys[at + 1], items[at + 1]
        at += 1
    keys[at], items[at] = key, item


@inline
def _paired(
    free: Table, machine: int, end: int, lengths: Table, chain: int, length: int, width: int
) -> tuple[int, int]:
    """The longest pair and the sum of all, with one free time and one chain's (negated) length replaced."""
    longest, total = 0, 0
    for at in range(width - 1):
        one, other = free[at + (at >= machine)], lengths[at + (at >= chain)]
        pair = min(one, end) - min(other, length)
        end, length, longest, total = max(one, end), max(other, length), max(longest, pair), total + pair
    return max(longest, end - length), total + end - length
