"""The objective terms as the kernels see them: their numbers, and what an order's completion time adds to each.

A term that depends only on when orders are done needs its number, a place in `COMPLETION_TERMS` and a line in
`add_completion`. Any other term is computed in `timing.measure`, and listed in `MEASURED_TERMS`.
"""

from aco_core.kernels.jit import inline
from aco_core.kernels.tables import NEVER, Record, Table
from aco_core.model.terms import ALL_TERMS, TERMS_THAT_GAIN_FROM_DELAY

TERM_COUNT = len(ALL_TERMS)

MAKESPAN = ALL_TERMS.index("makespan")
SPAN = ALL_TERMS.index("span")
WEIGHTED_TARDINESS = ALL_TERMS.index("weighted_tardiness")
TARDINESS = ALL_TERMS.index("tardiness")
EARLINESS = ALL_TERMS.index("earliness")
FLOW_TIME = ALL_TERMS.index("flow_time")
LATE_QUANTITY = ALL_TERMS.index("late_quantity")
SETUP_TIME = ALL_TERMS.index("setup_time")
SETUP_COST = ALL_TERMS.index("setup_cost")
LATE_ORDERS = ALL_TERMS.index("late_orders")
MAX_TARDINESS = ALL_TERMS.index("max_tardiness")
WAIT_OVERRUN = ALL_TERMS.index("wait_overrun")
PIN_DELAY = ALL_TERMS.index("pin_delay")
CHURN = ALL_TERMS.index("churn")
MACHINE_TIME = ALL_TERMS.index("machine_time")

COMPLETION_TERMS = (MAKESPAN, WEIGHTED_TARDINESS, TARDINESS, EARLINESS, FLOW_TIME, LATE_ORDERS, MAX_TARDINESS)
MEASURED_TERMS = (*COMPLETION_TERMS, SPAN, LATE_QUANTITY, SETUP_TIME, SETUP_COST, PIN_DELAY, CHURN, MACHINE_TIME)
DELAY_TERMS = tuple(sorted(map(ALL_TERMS.index, TERMS_THAT_GAIN_FROM_DELAY)))
BROKEN_WAIT_SECONDS = 3600  # added for each, so that no gain elsewhere pays for breaking a wait by a little


@inline
def add_completion(terms: Table, job: Record, end: int) -> None:
    """Add to `terms` what one order contributes by being done at `end`."""
    tardiness = max(0, end - job.due)
    terms[MAKESPAN] = max(terms[MAKESPAN], end)
    terms[WEIGHTED_TARDINESS] += job.weight * tardiness
    terms[TARDINESS] += tardiness
    terms[EARLINESS] += max(0, job.due - end) if job.due != NEVER else 0
    terms[FLOW_TIME] += end - job.release
    terms[LATE_ORDERS] += job.weight * (tardiness > 0)
    terms[MAX_TARDINESS] = max(terms[MAX_TARDINESS], tardiness)


@inline
def delay_cost(weights: Table, job: Record, was: int, end: int) -> float:
    """What a later end adds to those terms of `add_completion` that are sums and never fall as the end rises."""
    cost = tardiness_rate(weights, job) * (max(end, job.due) - max(was, job.due)) + weights[FLOW_TIME] * (end - was)
    return float(cost + weights[LATE_ORDERS] * job.weight * ((was <= job.due) & (job.due < end)))


@inline
def tardiness_rate(weights: Table, job: Record) -> float:
    """The cost of each second after the due date: the slope of `add_completion`, for engines that cost moves by it."""
    return float(weights[TARDINESS] + weights[WEIGHTED_TARDINESS] * job.weight)


@inline
def churn(op: Record, machine: int, turn: int) -> float:
    """An operation's anchor weight if it leaves its anchor's machine or takes a later turn there, and otherwise 0."""
    return float(op.anchor_weight) if machine != op.anchor_machine or turn > op.anchor_turn else 0.0


@inline
def clear_terms(terms: Table) -> None:
    for term in range(len(terms)):
        terms[term] = 0.0


@inline
def weighted_sum(weights: Table, terms: Table) -> float:
    total = 0.0
    for term in range(len(terms)):
        total += weights[term] * terms[term]
    return total


@inline
def weighs_any(weights: Table, numbers: tuple[int, ...]) -> bool:
    """Whether any of these terms has a weight."""
    found = False
    for term in numbers:
        found |= weights[term] > 0
    return bool(found)
