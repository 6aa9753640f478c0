"""The cost of what is booked so far, added up row by row."""

from aco_core.kernels import terms as t
from aco_core.kernels.general.booking_list import BookingList
from aco_core.kernels.general.profiles import Timeline
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.general.waits import wait_overrun
from aco_core.kernels.jit import inline
from aco_core.kernels.tables import NONE, ProblemData, Record, Table
from aco_core.kernels.terms import BROKEN_WAIT_SECONDS, delay_cost


@inline
def add_costs(
    data: ProblemData, booking: BookingData, weights: Table, plan: BookingList, timeline: Timeline, first: int, end: int
) -> float:
    """Returns the least that the whole plan can now cost, since each order needs at least the work that it has left."""
    totals = timeline.totals[0]
    totals.booked = end
    for at in range(first, end):
        row = plan.rows[plan.order[at]]
        task = booking.tasks[row.op]
        job, was = data.jobs[task.job], timeline.job_ends[task.job]
        done = timeline.job_ends[task.job] = max(was, row.end + task.tail)
        totals.makespan, totals.max_tardiness = max(totals.makespan, done), max(totals.max_tardiness, done - job.due)
        cost = delay_cost(weights, job, was, done)
        if plan.has_row_costs:
            cost += _row_cost(data, booking, weights, plan, row)
        totals.cost += cost
        totals.pull += plan.pulls[row.op] * row.end
    return total_cost(weights, totals)


@inline
def _row_cost(data: ProblemData, booking: BookingData, weights: Table, plan: BookingList, row: Record) -> float:
    cost = 0.0
    if not row.joins:
        cost += weights[t.MACHINE_TIME] * row.work + weights[t.SETUP_TIME] * row.setup
        cost += weights[t.SETUP_COST] * row.setup_cost
    if weights[t.PIN_DELAY] > 0 and data.ops[row.op].pin != NONE:
        cost += weights[t.PIN_DELAY] * (row.start - data.ops[row.op].pin)
    if weights[t.WAIT_OVERRUN] > 0:
        over = wait_overrun(booking, plan.op_ends, row)
        cost += weights[t.WAIT_OVERRUN] * (over + BROKEN_WAIT_SECONDS * (over > 0))
    return cost


@inline
def total_cost(weights: Table, totals: Record) -> float:
    longest = weights[t.MAKESPAN] * totals.makespan + weights[t.MAX_TARDINESS] * totals.max_tardiness
    return float(totals.cost + totals.pull + longest)


# The terms that `add_costs` adds up. The others need the whole plan, and `finishing.py` measures them.
ROW_TERMS = (t.MACHINE_TIME, t.SETUP_TIME, t.SETUP_COST, t.PIN_DELAY, t.WAIT_OVERRUN)
BOOKED_TERMS = (t.MAKESPAN, t.MAX_TARDINESS, t.WEIGHTED_TARDINESS, t.TARDINESS, t.LATE_ORDERS, t.FLOW_TIME, *ROW_TERMS)
