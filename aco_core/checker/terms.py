"""The objective terms of a valid schedule, straight from their definitions. It shares no arithmetic with the search."""

from collections.abc import Iterator

from aco_core.checker.hours import working_seconds
from aco_core.checker.rows import Row, batches_by_machine, lots_by_order
from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS, TERMS_WITHOUT_UNIT, Term


def measure(problem: Problem, rows: list[Row]) -> dict[Term, float]:
    """Every term that a shop can name, with times in the shop's unit."""
    values, unit = _definitions(problem, rows), problem.shop.unit
    return {term: values[term] / (1 if term in TERMS_WITHOUT_UNIT else unit) for term in TERMS}


def _definitions(problem: Problem, rows: list[Row]) -> dict[Term, float]:
    """One line for each term, with times in seconds."""
    shop, lots, setups = problem.shop, lots_by_order(rows), list(_setups(problem, rows))
    ends = [(job, max(row.end for step in lots[job.order].values() for row in step)) for job in problem.jobs]
    lateness = [(job, end - job.due) for job, end in ends if job.due is not None]
    last_end = max((row.end for row in rows), default=problem.start)
    return {
        "makespan": last_end - problem.start,
        "span": last_end - min((row.begins for row in rows), default=last_end),
        "weighted_tardiness": sum(job.weight * max(0, late) for job, late in lateness),
        "tardiness": sum(max(0, late) for _, late in lateness),
        "earliness": sum(max(0, -late) for _, late in lateness),
        "flow_time": sum(end - job.release for job, end in ends),
        "late_quantity": sum(
            job.weight * max(sum(_made_after(shop, row, job.due) for row in step) for step in lots[job.order].values())
            for job in problem.jobs
            if job.due is not None
        ),
        "setup_time": sum(shop.setup_seconds(*setup) for setup in setups),
        "setup_cost": sum(shop.setup_cost(*setup) for setup in setups),
        "late_orders": sum(job.weight for job, late in lateness if late > 0),
        "max_tardiness": max((late for _, late in lateness if late > 0), default=0),
    }


def _setups(problem: Problem, rows: list[Row]) -> Iterator[tuple[str, str | None, str | None]]:
    """For each batch: its machine, the family that the machine was set up for, and the batch's family."""
    for machine, batches in batches_by_machine(rows).items():
        family = problem.machine_state(machine).family
        for first, *_ in batches:
            yield machine, family, first.job.family
            family = first.job.family or family


def _made_after(shop: Shop, row: Row, due: int) -> float:
    """A lot's output is even over its working time."""
    if row.end <= due:
        return 0
    whole = working_seconds(shop, row.machine, row.start, row.end)
    late = working_seconds(shop, row.machine, max(due, row.start), row.end)
    return row.quantity * late / whole if whole else row.quantity
