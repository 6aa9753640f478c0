"""The rows of people and tools in a Gantt chart: a lane for each one at work, and their use against those present."""

import heapq
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import NamedTuple

from aco_core.model.open_hours import Headcount
from aco_core.model.shop import Shop
from aco_core.model.values import Json, to_datetime
from ui.charts.bars import Bar, Placed
from ui.charts.hours import LONGEST_VIEW, exception_names
from ui.text import label, local

MOST_LANES = 12  # more at once show only as their number
GAP, PROFILE_HEIGHT = 0.3, 1.6  # in rows


class Level(NamedTuple):
    """A time in which no count of a resource changes."""

    since: int
    until: int
    in_use: int
    present: int


@dataclass
class ResourceRows:
    """What is drawn below the machines. Heights count downward, and a machine's row is 1 high."""

    bottom: float
    bars: list[Placed] = field(default_factory=list)
    ticks: dict[float, tuple[str, str]] = field(default_factory=dict)  # a name and a note; either may be empty
    rules: list[float] = field(default_factory=list)  # a line above each resource
    profiles: list[tuple[str, float, list[Level]]] = field(default_factory=list)  # each with its base line


def resource_rows(
    shop: Shop, names: Sequence[str], duties: Iterable[Bar], since: int, until: int, top: float
) -> ResourceRows:
    rows, by_resource = ResourceRows(top), defaultdict[str | None, list[Bar]](list)
    for duty in duties:
        by_resource[duty.resource].append(duty)
    usual = shop.with_exceptions({}) if names and shop.exceptions else shop
    for name in names:
        present = shop.presence(name).headcounts(since, until)
        _add_resource(rows, shop, name, by_resource[name], present, usual.presence(name).headcounts(since, until))
    return rows


def _add_resource(
    rows: ResourceRows, shop: Shop, name: str, duties: list[Bar], present: list[Headcount], usual: list[Headcount]
) -> None:
    levels = use_levels(duties, present)
    most_in_use, most_present = max(level.in_use for level in levels), max(entry.present for entry in present + usual)
    rows.rules.append(rows.bottom + GAP / 2)
    rows.bottom += GAP
    has_lanes = most_in_use <= MOST_LANES
    if has_lanes:
        lanes = list(in_lanes(duties, present))
        count = max(1, most_present * (most_present <= MOST_LANES), *(lane + 1 for lane, _ in lanes))
        lanes += _absences(shop, name, count, present, usual)
        rows.bars += [(rows.bottom + 0.5 + lane, bar) for lane, bar in lanes]
        rows.ticks[rows.bottom + count / 2] = (name, "")
        rows.bottom += count
    if max(most_in_use, most_present) > 1:
        rows.ticks[rows.bottom + PROFILE_HEIGHT / 2] = ("" if has_lanes else name, f"in use, 0 to {_scale(levels):,}")
        rows.bottom += PROFILE_HEIGHT
        rows.profiles.append((name, rows.bottom, levels))


def use_levels(duties: Iterable[Bar], present: list[Headcount]) -> list[Level]:
    """They cover the same time as the headcounts."""
    since, until, starts = present[0].since, present[-1].until, [entry.since for entry in present]
    changes = Counter(dict.fromkeys([*starts, until], 0))
    for duty in duties:
        for moment, change in ((duty.start, duty.amount), (duty.end, -duty.amount)):
            changes[min(until, max(since, int(moment.timestamp())))] += change
    levels: list[Level] = []
    in_use = 0
    for begins, ends in pairwise(sorted(changes)):
        in_use += changes[begins]
        counts = (in_use, present[bisect_right(starts, begins) - 1].present)
        levels.append(Level(levels.pop().since if levels and levels[-1][2:] == counts else begins, ends, *counts))
    return levels


def in_lanes(duties: Iterable[Bar], present: list[Headcount]) -> Iterator[tuple[int, Bar]]:
    """Each person at work takes the first free lane. When a lane's person leaves, the rest is handed over."""
    starts, free_at = [entry.since for entry in present], list[int]()
    bars = [duty for duty in duties for _ in range(duty.amount) if duty.start < duty.end]
    waiting = sorted((int(bar.start.timestamp()), number) for number, bar in enumerate(bars))
    while waiting:
        begins, number = heapq.heappop(waiting)
        bar, ends = bars[number], int(bars[number].end.timestamp())
        lane = next((lane for lane, free in enumerate(free_at) if free <= begins), len(free_at))
        for entry in islice(present, bisect_right(starts, begins), None):
            if entry.since >= ends:
                break
            if 0 < entry.present <= lane:
                ends = entry.since
                heapq.heappush(waiting, (ends, number))
                break
        free_at[lane : lane + 1] = [ends]
        yield lane, bar._replace(start=to_datetime(begins), end=to_datetime(ends))


def _absences(
    shop: Shop, name: str, lanes: int, present: list[Headcount], usual: list[Headcount]
) -> Iterator[tuple[int, Bar]]:
    """The lanes that have nobody in them, and those that have somebody only by an exception."""
    if present[-1].until - present[0].since >= LONGEST_VIEW:
        return
    subjects = {("resource", name), *(("calendar", calendar) for calendar in shop.resources[name].shifts)}
    away = "Maintenance" if shop.is_tool(name) else "Absent"
    kinds = {(False, False): "Off shift", (False, True): away, (True, False): "Overtime"}
    edges = sorted({edge for entry in present + usual for edge in entry[:2]})
    for lane in range(lanes):
        stretches: list[tuple[str | None, int, int]] = []
        for begins, ends in pairwise(edges):
            kind = kinds.get((lane < _count_at(present, begins), lane < _count_at(usual, begins)))
            stretches.append((kind, stretches.pop()[1] if stretches and stretches[-1][0] == kind else begins, ends))
        for kind, begins, ends in stretches:
            if kind:
                names = "" if kind == "Off shift" else exception_names(shop, subjects, (begins, ends))
                yield lane, Bar(kind, "", to_datetime(begins), to_datetime(ends), detail=names, resource=name)


def _count_at(headcounts: list[Headcount], moment: int) -> int:
    return headcounts[bisect_right(headcounts, moment, key=lambda entry: entry.since) - 1].present


def _scale(levels: list[Level]) -> int:
    return max(1, *(max(level.in_use, level.present) for level in levels))


def profile_step(levels: list[Level]) -> float:
    """The height of one person or tool in a profile, in rows."""
    return (PROFILE_HEIGHT - 0.25) / _scale(levels)


def profile_traces(shop: Shop, rows: ResourceRows) -> list[Json]:
    """An area for how many are in use, and a line for how many are there. A point of None parts two resources."""
    points: list[tuple[str | None, float | None, float | None, str]] = []
    for name, base, levels in rows.profiles:
        step = profile_step(levels)
        first, last = (local(shop, to_datetime(edge)).isoformat() for edge in (levels[0].since, levels[-1].until))
        points.append((first, base, None, ""))
        for level in levels:
            text = label(f"{name}: {level.in_use:,} in use, of {level.present:,} present")
            times = (local(shop, to_datetime(edge)).isoformat() for edge in level[:2])
            points += [(time, base - step * level.in_use, base - step * level.present, text) for time in times]
        points += [(last, base, None, ""), (None, None, None, "")]
    if not points:
        return []
    times_shown, in_use, present, texts = map(list, zip(*points, strict=True))
    common = {"type": "scatter", "mode": "lines", "x": times_shown}
    area = {"fill": "toself", "fillcolor": "rgba(0,158,115,0.4)", "line": {"width": 0, "color": "#009e73"}}
    hover = {"hovertext": texts, "hoverinfo": "text", "hoveron": "points"}
    return [
        common | area | hover | {"name": "In use", "y": in_use},
        common | {"name": "Present", "y": present, "hoverinfo": "skip", "line": {"width": 2, "color": "#00805d"}},
    ]
