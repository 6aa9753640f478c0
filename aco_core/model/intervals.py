"""Sets of time, as sorted lists of half-open intervals in seconds since 1970."""

from collections.abc import Iterable

Interval = tuple[int, int]


def union(intervals: Iterable[Interval]) -> list[Interval]:
    """Sorted, with intervals that touch joined."""
    joined: list[Interval] = []
    for begins, ends in sorted(intervals):
        if joined and begins <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(ends, joined[-1][1]))
        elif begins < ends:
            joined.append((begins, ends))
    return joined


def clipped(intervals: Iterable[Interval], since: int, until: int) -> list[Interval]:
    return union((max(begins, since), min(ends, until)) for begins, ends in intervals)


def complement(intervals: list[Interval], since: int, until: int) -> list[Interval]:
    edges = [since, *(edge for interval in clipped(intervals, since, until) for edge in interval), until]
    return union(zip(edges[::2], edges[1::2], strict=True))


def intersection(some: list[Interval], others: list[Interval]) -> list[Interval]:
    common, left, right = [], 0, 0
    while left < len(some) and right < len(others):
        begins, ends = max(some[left][0], others[right][0]), min(some[left][1], others[right][1])
        if begins < ends:
            common.append((begins, ends))
        left, right = (left + 1, right) if some[left][1] == ends else (left, right + 1)
    return common
