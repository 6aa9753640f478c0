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
    return Verdict(faults, [], {}) if faults else _measured(problem, rows, [])


def check_and_measure(problem: Problem, schedule: Schedule) -> Verdict:
    """Like `check`, but a schedule that breaks rules is measured too, unless whole operations are missing."""
    rows, faults = read_rows(problem, schedule)
    faults += _broken_rules(problem, rows)
    planned = {(row.job.order, row.operation.step) for row in rows}
    is_whole = all((job.order, operation.step) in planned for job in problem.jobs for operation in job.operations)
    return _measured(problem, rows, faults) if is_whole else Verdict(faults, [], {})


def _measured(problem: Problem, rows: list[Row], faults: list[str]) -> Verdict:
    terms = measure(problem, rows)
    return Verdict(faults, problem.shop.levels(terms), {str(term): value for term, value in terms.items()})


def _broken_rules(problem: Problem, rows: list[Row]) -> Iterator[str]:
    hours, batches = Hours(problem.shop), batches_by_machine(problem, rows)
    yield from order_faults(problem, rows)
    for machine, on_machine in batches.items():
        yield from machine_faults(problem, hours, machine, on_machine)
    yield from resource_faults(problem, hours, [batch for on_machine in batches.values() for batch in on_machine])
