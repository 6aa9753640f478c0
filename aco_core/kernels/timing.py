"""Timing a whole timetable, as early or as late as its order allows, and measuring it."""

from aco_core.kernels import terms as t
from aco_core.kernels.clock import place_early, place_late, setup_start, working_time
from aco_core.kernels.jit import inline, kernel, subroutine
from aco_core.kernels.tables import NEVER, NO_FAMILY, NONE, ProblemData, Record, Scratch, Table
from aco_core.kernels.terms import add_completion, churn, clear_terms


@inline
def ready_time(data: ProblemData, ends: Table, op: int) -> int:
    """When the operation is released and its predecessors have ended."""
    ready: int = data.ops[op].release
    for link in range(data.ops[op].first_before, data.ops[op].end_before):
        ready = max(ready, ends[data.links[link]])
    return ready


@inline
def reset_machine_state(data: ProblemData, machine_states: Table, machine: int) -> None:
    machine_states[machine].free = data.machines[machine].free
    machine_states[machine].family, machine_states[machine].turn = data.machines[machine].family, 0


@inline
def run_batch(data: ProblemData, rows: Table, first: int, end: int, state: Record, ready: int, ends: Table) -> None:
    """Time rows `first` to `end` as one batch, next on their machine."""
    machine, family = data.machines[rows[first].machine], data.ops[rows[first].op].family
    work = rows[first].work
    for at in range(first + 1, end):
        work = max(work, rows[at].work)
    setup, cost = 0, 0.0
    if machine.setups != 0:
        setup = int(data.setup_time[machine.setups, state.family, family])
        cost = float(data.setup_cost[machine.setups, state.family, family])
        if family != NO_FAMILY:
            state.family = family
    start, state.free = place_early(data, machine, state.free, setup, ready, work)
    for at in range(first, end):
        row = rows[at]
        row.joins, row.setup, row.setup_cost, row.start, row.end = at > first, setup, cost, start, state.free
        ends[row.op], row.turn = row.end, state.turn
    state.turn += 1


@subroutine
def time_early(data: ProblemData, rows: Table, scratch: Scratch) -> None:
    """Give each row its earliest start, keeping the rows' order and machines."""
    for machine in range(len(data.machines)):
        reset_machine_state(data, scratch.machine_states, machine)
    for op in range(len(data.ops)):
        scratch.op_time[op] = 0
    first = 0
    while first < len(rows):
        end, ready = first + 1, ready_time(data, scratch.op_time, rows[first].op)
        while end < len(rows) and rows[end].joins:
            ready = max(ready, ready_time(data, scratch.op_time, rows[end].op))
            end += 1
        other_lots_end = scratch.op_time[rows[first].op]
        run_batch(data, rows, first, end, scratch.machine_states[rows[first].machine], ready, scratch.op_time)
        scratch.op_time[rows[first].op] = max(other_lots_end, rows[first].end)
        first = end


@inline
def _find_job_ends(data: ProblemData, rows: Table, job_ends: Table) -> None:
    for job in range(len(data.jobs)):
        job_ends[job] = data.jobs[job].ended
    for at in range(len(rows)):
        job = data.ops[rows[at].op].job
        job_ends[job] = max(job_ends[job], rows[at].end)


@subroutine
def time_late(data: ProblemData, rows: Table, scratch: Scratch, cap: int, keep_output: bool) -> None:
    """Right-shift timed rows as far as they can go.

    No order ends later than its due date or `cap`, unless it already does. With `keep_output`, no operation's output
    moves past the due date either.
    """
    _find_job_ends(data, rows, scratch.job_time)
    for machine in range(len(data.machines)):
        scratch.machine_states[machine].free = NEVER
    for op in range(len(data.ops)):
        scratch.op_time[op] = NEVER
    end = len(rows)
    while end > 0:
        first = end - 1
        while rows[first].joins:
            first -= 1
        state, machine = scratch.machine_states[rows[first].machine], data.machines[rows[first].machine]
        deadline, work = state.free, 0
        for at in range(first, end):
            deadline = min(deadline, _deadline(data, rows[at], scratch, cap, keep_output))
            work = max(work, rows[at].work)
        start, finish = place_late(data, machine, deadline, work)
        state.free = setup_start(data, machine, start, rows[first].setup)
        for at in range(first, end):
            rows[at].start, rows[at].end = start, finish
            scratch.op_time[rows[at].op] = min(start, scratch.op_time[rows[at].op])
        end = first


@inline
def _deadline(data: ProblemData, row: Record, scratch: Scratch, cap: int, keep_output: bool) -> int:
    op = data.ops[row.op]
    if op.pin != NONE:
        return int(row.end)
    due = data.jobs[op.job].due
    deadline: int = max(scratch.job_time[op.job], min(due, cap))
    if keep_output:
        deadline = min(deadline, max(row.end, due))
    for link in range(op.first_after, op.end_after):
        deadline = min(deadline, scratch.op_time[data.links[link]])
    return deadline


@subroutine
def measure(data: ProblemData, rows: Table, scratch: Scratch, terms: Table) -> None:
    """Write every term of `MEASURED_TERMS` for these timed rows, with times in seconds."""
    first_start = measure_rows(data, rows, scratch, terms)
    for job in range(len(data.jobs)):
        add_completion(terms, data.jobs[job], scratch.job_time[job])
    terms[t.SPAN] = max(0.0, terms[t.MAKESPAN] - first_start)


@inline
def measure_rows(data: ProblemData, rows: Table, scratch: Scratch, terms: Table) -> int:
    """Write the terms that are sums over rows, and each order's end in `scratch.job_time`. Returns the first start."""
    clear_terms(terms)
    _find_job_ends(data, rows, scratch.job_time)
    for number in range(len(data.jobs)):
        scratch.job_late[number] = data.jobs[number].late_quantity
    for number in range(len(data.ops)):
        scratch.op_late[number] = NONE
    first_start = data.running_since
    for at in range(len(rows)):
        row = rows[at]
        op, machine = data.ops[row.op], data.machines[row.machine]
        step = row.op - op.lot_index
        if scratch.op_late[step] == NONE:  # the operation's first lot
            scratch.op_late[step] = op.made_late
            terms[t.CHURN] += churn(op, row.machine, row.turn)
        scratch.op_late[step] += (row.quantity or op.quantity) * _late_share(data, row, machine, data.jobs[op.job])
        scratch.job_late[op.job] = max(scratch.job_late[op.job], scratch.op_late[step])
        if op.pin != NONE:
            terms[t.PIN_DELAY] += row.start - op.pin
        if not row.joins:
            terms[t.MACHINE_TIME] += row.work
            terms[t.SETUP_TIME] += row.setup
            terms[t.SETUP_COST] += row.setup_cost
            first_start = min(first_start, setup_start(data, machine, row.start, row.setup))
    for number in range(len(data.jobs)):
        terms[t.LATE_QUANTITY] += data.jobs[number].weight * scratch.job_late[number]
    return first_start


@inline
def _late_share(data: ProblemData, row: Record, machine: Record, job: Record) -> float:
    """The share of the row's output that is made after the due date."""
    if row.end <= job.due:
        return 0.0
    if row.start >= job.due:
        return 1.0
    whole = working_time(data, machine, row.start, row.end)
    return working_time(data, machine, job.due, row.end) / whole


@kernel
def time_and_measure(
    data: ProblemData, rows: Table, scratch: Scratch, cap: int, keep_output: bool, terms: Table
) -> None:
    """Time the rows early and then, unless `cap` is NONE, late; and measure them."""
    time_early(data, rows, scratch)
    if cap != NONE:
        time_late(data, rows, scratch, cap, keep_output)
    measure(data, rows, scratch, terms)


@kernel
def find_setup_starts(data: ProblemData, rows: Table, starts: Table) -> None:
    for at in range(len(rows)):
        starts[at] = setup_start(data, data.machines[rows[at].machine], rows[at].start, rows[at].setup)
