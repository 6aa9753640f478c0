"""The objective terms of a valid schedule, straight from their definitions."""

from aco_core.checker.rows import Row, batches_by_machine, lots_by_order
from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS, TERMS_WITHOUT_UNIT, Term


def measure(problem: Problem, rows: list[Row]) -> dict[Term, float]:
    shop, lots = problem.shop, lots_by_order(rows)
    terms = dict.fromkeys(TERMS, 0.0)
    for job in problem.jobs:
        steps = lots[job.order].values()
        done = max(row.end for step in steps for row in step)
        terms["flow_time"] += done - job.release
        if job.due is not None:
            terms["tardiness"] += max(0, done - job.due)
            terms["weighted_tardiness"] += job.weight * max(0, done - job.due)
            terms["earliness"] += max(0, job.due - done)
            late = max(sum(_made_after(shop, row, job.due) for row in step) for step in steps)
            terms["late_quantity"] += job.weight * late
    for machine, batches in batches_by_machine(rows).items():
        family = problem.machine_state(machine).family
        for first, *_ in batches:
            terms["setup_time"] += shop.setup_seconds(machine, family, first.job.family)
            terms["setup_cost"] += shop.setup_cost(machine, family, first.job.family)
            family = first.job.family or family
    if rows:
        last = max(row.end for row in rows)
        terms["makespan"], terms["span"] = last - problem.start, last - min(row.begins for row in rows)
    return {term: value if term in TERMS_WITHOUT_UNIT else value / shop.unit for term, value in terms.items()}


def _made_after(shop: Shop, row: Row, due: int) -> float:
    """A lot's output is even over its working time."""
    if row.end <= due:
        return 0
    hours = shop.clock(row.machine).working_hours
    whole = hours.between(row.start, row.end)
    return row.quantity * hours.between(max(due, row.start), row.end) / whole if whole else row.quantity
