"""A problem's times and weights as the whole numbers that CP-SAT takes."""

import math
from collections.abc import Iterator
from datetime import datetime

from aco_core import InputError, Problem
from aco_core.model.orders import Job, Operation, Step
from aco_core.model.values import to_datetime

TERMS = ("makespan", "weighted_tardiness", "max_tardiness")


class Ticks:
    """Time from the plan's start: in minutes if all the problem's times are whole minutes, and else in seconds."""

    def __init__(self, problem: Problem) -> None:
        self.origin = problem.start
        self.seconds = math.gcd(60, *_durations(problem))

    def length(self, seconds: int) -> int:
        return seconds // self.seconds

    def at(self, moment: int) -> int:
        return (moment - self.origin) // self.seconds

    def moment(self, ticks: int) -> datetime:
        return to_datetime(self.origin + ticks * self.seconds)


def _durations(problem: Problem) -> Iterator[int]:
    shop = problem.shop
    yield problem.start  # shifts begin on whole minutes of the clock
    for table in shop.setups.values():
        yield from map(shop.seconds, (table.default, *(time for row in table.time.values() for time in row.values())))
    for job in problem.jobs:
        yield from (job.release, job.due or 0)
        for operation in job.operations:
            yield from operation.work.values()
            yield from (bound or 0 for lag in operation.lags.values() for bound in lag)
            yield from (shop.seconds(need.first or 0) for needs in operation.needs.values() for need in needs)


def term_weights(problem: Problem) -> dict[str, int]:
    level = {str(term): weight for term, weight in problem.shop.objective[0].items() if weight}
    if lacking := sorted(level.keys() - TERMS):
        raise InputError(f"CP-SAT's models have no term {lacking[0]}")
    return {term: whole(level.get(term, 0)) for term in TERMS}


def whole(weight: float) -> int:
    if weight != round(weight):
        raise InputError(f"CP-SAT's models take whole weights only, not {weight:g}")
    return round(weight)


def predecessors(job: Job, operation: Operation) -> list[Step]:
    """The steps that must end first, without those that follow from the others and have no wait."""
    implied = {step for other in job.operations if other.step in operation.after for step in other.after}
    return sorted(operation.after - implied | operation.lags.keys())
