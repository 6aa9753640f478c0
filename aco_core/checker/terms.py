"""The objective terms of a valid schedule, straight from their definitions. It shares no arithmetic with the search."""

from aco_core.checker.hours import Hours, seconds_in
from aco_core.checker.rows import Row, batches_by_machine, lots_by_order
from aco_core.model.problem import Problem
from aco_core.model.terms import TERMS, TERMS_WITHOUT_UNIT, Term


def measure(problem: Problem, rows: list[Row]) -> dict[Term, float]:
    """Every term that a shop can name, with times in the shop's unit."""
    values, unit = _definitions(problem, rows), problem.shop.unit
    return {term: values[term] / (1 if term in TERMS_WITHOUT_UNIT else unit) for term in TERMS}


def _definitions(problem: Problem, rows: list[Row]) -> dict[Term, float]:
    """One line for each term, with times in seconds."""
    shop, hours, lots = problem.shop, Hours(problem.shop), lots_by_order(rows)
    batches = [batch for on_machine in batches_by_machine(problem, rows).values() for batch in on_machine]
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
            job.weight * max(sum(_made_after(hours, row, job.due) for row in step) for step in lots[job.order].values())
            for job in problem.jobs
            if job.due is not None
        ),
        "setup_time": sum(batch.setup for batch in batches),
        "setup_cost": sum(
            shop.setup_cost(batch.first.machine, batch.family_before, batch.first.job.family) for batch in batches
        ),
        "late_orders": sum(job.weight for job, late in lateness if late > 0),
        "max_tardiness": max((late for _, late in lateness if late > 0), default=0),
    }


def _made_after(hours: Hours, row: Row, due: int) -> float:
    """A lot's output is even over the working time of its machine, whoever is on shift."""
    if row.end <= due:
        return 0
    whole = seconds_in(hours.working(row.machine, (), row.start, row.end))
    late = seconds_in(hours.working(row.machine, (), max(due, row.start), row.end))
    return row.quantity * late / whole if whole else row.quantity
