"""Checking a schedule: its faults, and its objective and KPIs."""

from collections.abc import Iterator
from dataclasses import dataclass

from aco_core.checker.hours import Hours
from aco_core.checker.machine_rules import machine_faults
from aco_core.checker.order_rules import order_faults
from aco_core.checker.resource_rules import resource_faults
from aco_core.checker.rows import Row, batches_by_machine, read_rows
from aco_core.checker.terms import measure
from aco_core.model.problem import Problem
from aco_core.model.schedule import Schedule


@dataclass(frozen=True)
class Verdict:
    """What `check` found.

    `faults` has a sentence for each rule that the schedule breaks. If there are none, `objective` has the value of each
    level of the shop's objective, and `kpis` the value of every term. Otherwise both are empty.
    """

    faults: list[str]
    objective: list[float]
    kpis: dict[str, float]


def check(problem: Problem, schedule: Schedule) -> Verdict:
    """Check that a schedule plans all of the problem's orders within the shop's rules, and measure what it costs."""
    rows, faults = read_rows(problem, schedule)
    faults += _broken_rules(problem, rows)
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


def _broken_rules(problem: Problem, rows: list[Row]) -> Iterator[str]:
    hours, batches = Hours(problem.shop), batches_by_machine(problem, rows)
    yield from order_faults(problem, rows)
    for machine, on_machine in batches.items():
        yield from machine_faults(problem, hours, machine, on_machine)
    yield from resource_faults(problem, hours, [batch for on_machine in batches.values() for batch in on_machine])
