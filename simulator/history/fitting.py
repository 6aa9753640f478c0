"""The scenario that is most like a history. What the history does not show is left out, and so keeps its default."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean, pstdev, variance
from typing import NamedTuple

from aco_core.model.errors import InputError
from aco_core.model.jobs import make_job
from aco_core.model.orders import PRIORITY_WEIGHTS, Job, split_names
from aco_core.model.shop import Shop
from aco_core.model.values import Json, to_datetime
from services.floor.observed_durations import LARGEST_RATIO
from simulator.past import History, PastOrder

FEWEST_ARRIVALS = FEWEST_RUNS = 5
OWN_SPEED_RUNS = 10  # a process with so many timed runs gets a speed of its own
CALENDAR_ARRIVALS = 20  # fewer could all fall in a calendar's hours by chance


class _Run(NamedTuple):
    process: str | None  # None for an order of several steps that was timed as a whole
    pace: float
    standard: float  # seconds
    evenness: float = 1  # a sum of steps varies less than one step does, by this factor


def fit_scenario(shop: Shop, history: History) -> Json:
    jobs = [make_job(shop, past.order, past.arrival) for past in history.orders]
    later = [past.arrival for past in history.orders if past.arrival > history.start]
    if len(later) < FEWEST_ARRIVALS:
        raise InputError(f"--fit: needs {FEWEST_ARRIVALS} orders that arrive after the start, and has {len(later)}")
    calendar = _calendar(shop, history.start, later)
    hours = shop.availability.calendars[calendar]
    allowances = [hours.between(job.release, job.due) / shop.unit for job in jobs if job.due and job.due > job.release]
    every = max(1, hours.between(history.start, max(later))) / len(later) / shop.unit
    scenario = {
        "start": to_datetime(history.start).astimezone(shop.zone).isoformat(),
        "backlog": len(jobs) - len(later),
        "arrivals": {"every": _short(every), "calendar": calendar, "group": round(len(later) / len(set(later)))},
        "orders": _mix(shop, history.orders, jobs) | {"due": _range([time for time in allowances if time])},
        "cancellations": _short(fmean(past.cancelled is not None for past in history.orders)) or None,
        "failures": _short(min(0.9, history.failures)) or None,
        "breakdowns": _breakdowns(shop, history),
        **_speed_and_noise(list(_runs(history.orders, jobs))),
    }
    return _without_gaps(scenario)


def _calendar(shop: Shop, start: int, arrivals: Sequence[int]) -> str | None:
    """The calendar with the fewest hours in which all the orders arrive."""
    fitting = {
        name: hours.between(start, max(arrivals))
        for name in shop.calendars
        if all((hours := shop.availability.calendars[name]).between(at - 1, at + 1) for at in arrivals)
    }
    return min(fitting, key=fitting.__getitem__) if fitting and len(arrivals) >= CALENDAR_ARRIVALS else None


def _mix(shop: Shop, orders: Sequence[PastOrder], jobs: Sequence[Job]) -> Json:
    quantities, extras = defaultdict[str, list[float]](list), Counter[str]()
    for job in jobs:
        first, *others = split_names(job.product) or [""]
        if first in shop.products:
            quantities[first].append(job.quantity)
            extras.update(name for name in others if name in shop.products)
    if not quantities:
        raise InputError("--fit: every order has a route of its own, and a scenario can order only the shop's products")
    skips = Counter(past.order.skip for past in orders if past.order.skip and not past.order.route)
    skip = [{"processes": split_names(names), "share": _short(n / len(jobs))} for names, n in skips.most_common(1)]
    nearest = (min(PRIORITY_WEIGHTS, key=lambda name: abs(PRIORITY_WEIGHTS[name] - job.weight)) for job in jobs)
    return {
        "products": {name: len(values) for name, values in sorted(quantities.items())},
        "extras": {name: _short(count / len(jobs)) for name, count in extras.items()},
        "skip": skip[0] if skip else None,
        "quantities": {name: _range(values, True) for name, values in sorted(quantities.items()) if set(values) != {1}},
        "priorities": dict(Counter(nearest)),
    }


def _range(values: Sequence[float], keeps_whole: bool = False) -> list[float] | None:
    """The even spread with the values' mean, and as much of their variance as fits between the least and the most."""
    if not values:
        return None
    mean = fmean(values)
    half = max(0, min(math.sqrt(3) * pstdev(values), mean - min(values), max(values) - mean))
    is_whole = keeps_whole and all(float(value).is_integer() for value in values)
    return [round(bound) if is_whole else _short(bound) for bound in (mean - half, mean + half)]


def _runs(orders: Sequence[PastOrder], jobs: Sequence[Job]) -> Iterator[_Run]:
    for past, job in zip(orders, jobs, strict=True):
        works = [fmean(operation.work.values()) for operation in job.operations]
        for operation, work in zip(job.operations, works, strict=True):
            if operation.step.visit == 1 and (pace := past.paces.get(operation.step.process)):
                yield _Run(operation.step.process, min(pace, LARGEST_RATIO), work)
        if past.pace:
            process = job.operations[0].step.process if len(works) == 1 else None
            yield _Run(process, min(past.pace, LARGEST_RATIO), sum(works), math.hypot(*works) / sum(works))


def _speed_and_noise(runs: Sequence[_Run]) -> Json:
    """A one-way analysis of variance: noise is what varies within a process, and spread what is left between them."""
    if len(runs) < FEWEST_RUNS:
        return {}
    groups = defaultdict[str | None, list[_Run]](list)
    for run in runs:
        groups[run.process].append(run)
    means = {name: fmean(run.pace for run in group) for name, group in groups.items()}
    if len(runs) - len(groups) < FEWEST_RUNS:  # too few repeats to tell the two apart
        paces = [run.pace for run in runs]
        return {"speed": {"shop": _speed(runs)}, "noise": round(min(10, pstdev(paces) / fmean(paces)), 3)}
    within = sum(((run.pace / means[run.process] - 1) / run.evenness) ** 2 for run in runs) / (len(runs) - len(groups))
    between = variance(map(math.log, means.values())) if len(groups) > 1 else 0
    spread = math.sqrt(max(0, between - within * fmean(1 / len(group) for group in groups.values())))
    own = {name: _speed(groups[name]) for name in groups if name and len(groups[name]) >= OWN_SPEED_RUNS}
    speed = {"shop": _speed(runs), "spread": round(min(1, spread), 3), "processes": own}
    return {"speed": speed, "noise": round(min(10, math.sqrt(within)), 3)}


def _speed(runs: Sequence[_Run]) -> float:
    """Standard time over true time. Long runs count for more, so that the scenario has the history's load."""
    return _short(sum(run.standard for run in runs) / sum(run.standard * run.pace for run in runs))


def _breakdowns(shop: Shop, history: History) -> Json | None:
    """Machines that never broke count only if that may have been luck: if the others broke less than thrice each."""
    stops = [stop for stop in history.breakdowns if stop.machine in shop.machines and stop.until > stop.since]
    if not stops:
        return None
    broken = sorted({stop.machine for stop in stops})
    machines = broken if len(stops) >= 3 * len(broken) else list(shop.machines)
    down = sum(stop.until - stop.since for stop in stops)
    up = max(1, len(machines) * (history.end - history.start) - down)
    every, repair = (_short(seconds / len(stops) / shop.unit) for seconds in (up, down))
    return {"every": every, "repair": repair, "machines": machines if len(machines) < len(shop.machines) else None}


def _short(value: float) -> float:
    return float(f"{value:.4g}")


def _without_gaps(data: Json) -> Json:
    kept = {key: value for key, value in data.items() if value not in (None, {})}
    return {key: _without_gaps(value) if isinstance(value, dict) else value for key, value in kept.items()}
