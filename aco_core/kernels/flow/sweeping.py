"""Local search that lays a plan out again from its other end.

The old plan, mirrored, is a set of chains of work still to place, whose lengths are known. Equal machines can take
over any chain, so pairing the soonest free with the longest chain gives the exact length that a choice leads to.
"""

import math

from aco_core.kernels.chance import uniform
from aco_core.kernels.flow.listing import Layout
from aco_core.kernels.jit import inline, routine
from aco_core.kernels.tables import Table


@routine
def sweep(work: Table, widths: Table, old: Layout, new: Layout, spare: Table, stream: Table, noise: float, floor: int, K: Table) -> int:
    """`work` runs in the direction of the new plan. The old one is used up. Returns the makespan."""
    stages, count = work.shape
    for stage in range(stages):
        mirror, width = stages - 1 - stage, widths[stage]
        tails, after, heads = old.ends[mirror], old.before[mirror], old.last[mirror]
        ends, last = new.ends[stage], new.last[stage]
        # Where there is no neighbouring stage, the row of zeros in `spare` stands in.
        ready, rest = new.ends[stage - 1] if stage else spare[0], old.ends[mirror - 1] if mirror else spare[0]
        free, lengths = spare[1], spare[2]
        for seat in range(width):
            last[seat], free[seat], lengths[seat] = count + seat, 0, -tails[heads[seat]]
        for seat in range(1, width):
            _settle(lengths, heads, seat, seat + 1)
        for _ in range(count):
            best, best_chain, best_job, best_seat, best_length = math.inf, 0, 0, 0, 0
            for chain in range(width):
                head = heads[chain]
                for depth in range(int(K[20])):
                    job = after[head] if depth else head
                    if job >= count:
                        break
                    length = work[stage, head] + max(rest[head], tails[after[job]]) if depth else tails[after[head]]
                    seat = 0
                    while seat + 1 < width and free[seat + 1] <= ready[job]:
                        seat += 1
                    for option in range(2 if seat else 1):
                        own = 0 if option else seat
                        end = max(free[own], ready[job]) + work[stage, job]
                        longest, total = _paired(free, own, end, lengths, chain, -length, width)
                        price = max(longest, end + rest[job], floor) + K[21] * total + noise * uniform(stream)
                        price += K[22] * (end - work[stage, job])
                        if price < best:
                            best, best_chain, best_job, best_seat, best_length = price, chain, job, own, length
            head = heads[best_chain]
            if best_job == head:
                heads[best_chain] = after[head]
            else:
                after[head], tails[head] = after[best_job], best_length
            ends[best_job] = max(free[best_seat], ready[best_job]) + work[stage, best_job]
            new.before[stage, best_job] = last[best_seat]
            last[best_seat], free[best_seat], lengths[best_chain] = best_job, ends[best_job], -best_length
            _settle(free, last, best_seat, width)
            _settle(lengths, heads, best_chain, width)
    return int(spare[1, widths[-1] - 1])


@inline
def _settle(keys: Table, items: Table, at: int, count: int) -> None:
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
def _paired(free: Table, seat: int, end: int, lengths: Table, chain: int, length: int, width: int) -> tuple[int, int]:
    """The longest pair and the sum of all, with one free time and one chain's (negated) length replaced."""
    longest, total = 0, 0
    for at in range(width - 1):
        one, other = free[at + (at >= seat)], lengths[at + (at >= chain)]
        pair = min(one, end) - min(other, length)
        end, length, longest, total = max(one, end), max(other, length), max(longest, pair), total + pair
    return max(longest, end - length), total + end - length
