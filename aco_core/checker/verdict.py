"""Checking a schedule: its faults, and its objective and KPIs."""

from dataclasses import dataclass

from aco_core.checker.faults import find_faults
from aco_core.checker.rows import read_rows
from aco_core.checker.terms import measure
from aco_core.model.problem import Problem
from aco_core.model.schedule import Schedule


@dataclass(frozen=True)
class Verdict:
    """The rules that a schedule breaks and, if it breaks none, its objective and KPIs."""

    faults: list[str]
    objective: list[float]
    kpis: dict[str, float]


def check(problem: Problem, schedule: Schedule) -> Verdict:
    """Check a schedule against the problem that it claims to solve."""
    rows, faults = read_rows(problem, schedule)
    faults += find_faults(problem, rows)
    if faults:
        return Verdict(faults, [], {})
    terms = measure(problem, rows)
    return Verdict([], problem.shop.levels(terms), {str(term): value for term, value in terms.items()})


def check_and_measure(problem: Problem, schedule: Schedule) -> Verdict:
    """Like `check`, but a schedule that breaks rules is measured too, unless whole operations are missing."""
    verdict, (rows, _) = check(problem, schedule), read_rows(problem, schedule)
    planned = {(row.job.order, row.operation.step) for row in rows}
    if not verdict.faults or any(
        (job.order, operation.step) not in planned for job in problem.jobs for operation in job.operations
    ):
        return verdict
    terms = measure(problem, rows)
    return Verdict(verdict.faults, problem.shop.levels(terms), {str(term): value for term, value in terms.items()})
