"""Machines that share a batch process take turns, so that one is soon free for the orders to come.

A plan knows only today's orders, so it would start an idle oven for one sample just after the other oven has started.
Then all that come next must wait for almost a whole run.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from statistics import fmean, median

from aco_core.live import Uncertainty
from aco_core.model.orders import Job, Operation, OperationKey
from aco_core.model.problem import Problem
from aco_core.model.shop import Shop

Work = Sequence[tuple[Job, Operation]]
TURN_SHARE = 0.9  # of the time between evenly spread starts, which must pass after the last one
HEAVY = 1.5  # a batch need not wait if it weighs so many times what comes in one turn
FEWEST_ARRIVALS = 3
QUIET_GAPS = 5  # after so many of the usual gaps with no order, none is waited for


def starts_in_turn(
    problem: Problem, weights: dict[str, float], uncertainty: Callable[[], Uncertainty]
) -> dict[OperationKey, int]:
    """The earliest start of each operation that must wait its turn. `weights` stand in for those orders' own."""
    shop, starts = problem.shop, dict[OperationKey, int]()
    shared = {name for name, process in shop.processes.items() if _has_several_batch_machines(shop, process.machines)}
    running: dict[str, Operation] = {}
    waiting = defaultdict[tuple[str, str | None], list[tuple[Job, Operation]]](list)
    for job in problem.jobs if shared else ():
        for operation in (each for each in job.operations if each.step.process in shared):
            if operation.run:
                running[operation.run.machine] = operation
            elif job.release <= problem.start:
                waiting[operation.step.process, job.family].append((job, operation))
    for work in waiting.values():
        turn = _next_turn(problem, work[0][1], running)
        if turn and _can_wait(shop, work):
            weight = sum(weights.get(job.order, job.weight) for job, _ in work)
            if weight < HEAVY * _weight_of_a_turn(*work[0], uncertainty(), problem.start):
                starts |= {(job.order, operation.step): turn for job, operation in work}
    return starts


def _has_several_batch_machines(shop: Shop, machines: Collection[str]) -> bool:
    return len(machines) > 1 and all(shop.machines[name].capacity > 1 for name in machines)


def _turn_seconds(operation: Operation) -> float:
    return fmean(operation.work.values()) / len(operation.work)


def _next_turn(problem: Problem, operation: Operation, running: dict[str, Operation]) -> int | None:
    """None if it has come, or if waiting for it could lose the rest of a shift."""
    runs = [(other.run.start, other.staffing) for name in operation.work if (other := running.get(name)) and other.run]
    if not 0 < len(runs) < len(operation.work):
        return None
    last_start, staffing = max(runs, key=lambda run: run[0])
    now, turn = problem.start, last_start + round(TURN_SHARE * _turn_seconds(operation))
    until = turn + max(operation.work.values())
    hours = (problem.shop.clock(name, staffing).hours for name in operation.work)
    return turn if turn > now and all(each.between(now, until) == until - now for each in hours) else None


def _can_wait(shop: Shop, work: Work) -> bool:
    """Not if it fills a machine, nor if any of it is pinned or has a longest wait."""
    machines = [shop.machines[name] for name in work[0][1].work]
    volume = sum(job.size * job.quantity for job, _ in work)
    if any(len(work) >= machine.capacity or volume >= (machine.volume or math.inf) for machine in machines):
        return False
    return not any(
        operation.pinned_start is not None
        or len(operation.work) < len(machines)
        or any(lag.most is not None for each in job.operations for lag in each.lags.values())
        for job, operation in work
    )


def _weight_of_a_turn(job: Job, operation: Operation, uncertainty: Uncertainty, now: int) -> float:
    """Of the new orders that could share its batch. Those that take longer than a turn to get there do not count,
    since the plan knows of them in time."""
    arrivals, period, seconds = uncertainty.arrivals, uncertainty.period, _turn_seconds(operation)
    if len(arrivals) < FEWEST_ARRIVALS or not 0 <= now - arrivals[-1].at < QUIET_GAPS * period / len(arrivals):
        return 0
    alike = (arrival for arrival in arrivals if arrival.job.family == job.family)
    weights = [each.job.weight for each in alike if each.lead + _work_before(each.job, operation) < seconds]
    # The median, since one rush order says little about those to come.
    return median(weights) * len(weights) * seconds / period if weights else 0


def _work_before(job: Job, like: Operation) -> float:
    """In the job, before its operation of that process; infinity if it has none."""
    found = next((each for each in job.operations if each.step.process == like.step.process), None)
    return sum(min(each.work.values()) for each in job.operations if each.step in found.after) if found else math.inf
