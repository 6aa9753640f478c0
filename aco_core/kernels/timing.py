"""Timing a whole timetable, as early or as late as its order allows, and measuring it."""

from aco_core.kernels import tables as t
from aco_core.kernels.clock import place_early, place_late, setup_start, working_time
from aco_core.kernels.jit import inline, kernel, routine
from aco_core.kernels.tables import NEVER, NO_FAMILY, NONE, Plant, Record, Scratch, Table


@inline
def ready_time(plant: Plant, ends: Table, op: int) -> int:
    ready: int = plant.ops[op].release
    for link in range(plant.ops[op].first_before, plant.ops[op].end_before):
        ready = max(ready, ends[plant.links[link]])
    return ready


@inline
def reset_standing(plant: Plant, standings: Table, machine: int) -> None:
    standings[machine].free = plant.machines[machine].free
    standings[machine].family, standings[machine].turn = plant.machines[machine].family, 0


@inline
def churn(op: Record, machine: int, turn: int) -> float:
    return float(op.anchor_weight) if machine != op.anchor_machine or turn > op.anchor_turn else 0.0


@inline
def run_batch(plant: Plant, rows: Table, first: int, end: int, standing: Record, ready: int, ends: Table) -> None:
    """Time rows `first` to `end` as one batch, next on their machine."""
    machine, family = plant.machines[rows[first].machine], plant.ops[rows[first].op].family
    work = rows[first].work
    for at in range(first + 1, end):
        work = max(work, rows[at].work)
    setup, cost = 0, 0.0
    if machine.setups != 0:
        setup = int(plant.setup_time[machine.setups, standing.family, family])
        cost = float(plant.setup_cost[machine.setups, standing.family, family])
        if family != NO_FAMILY:
            standing.family = family
    start, standing.free = place_early(plant, machine, standing.free, setup, ready, work)
    for at in range(first, end):
        row = rows[at]
        row.joins, row.setup, row.setup_cost, row.start, row.end = at > first, setup, cost, start, standing.free
        ends[row.op], row.turn = row.end, standing.turn
    standing.turn += 1


@routine
def time_early(plant: Plant, rows: Table, scratch: Scratch) -> None:
    for machine in range(len(plant.machines)):
        reset_standing(plant, scratch.standings, machine)
    for op in range(len(plant.ops)):
        scratch.op_time[op] = 0
    first = 0
    while first < len(rows):
        end, ready = first + 1, ready_time(plant, scratch.op_time, rows[first].op)
        while end < len(rows) and rows[end].joins:
            ready = max(ready, ready_time(plant, scratch.op_time, rows[end].op))
            end += 1
        other_lots_end = scratch.op_time[rows[first].op]
        run_batch(plant, rows, first, end, scratch.standings[rows[first].machine], ready, scratch.op_time)
        scratch.op_time[rows[first].op] = max(other_lots_end, rows[first].end)
        first = end


@inline
def _find_job_ends(plant: Plant, rows: Table, job_ends: Table) -> None:
    for job in range(len(plant.jobs)):
        job_ends[job] = plant.jobs[job].ended
    for at in range(len(rows)):
        job = plant.ops[rows[at].op].job
        job_ends[job] = max(job_ends[job], rows[at].end)


@routine
def time_late(plant: Plant, rows: Table, scratch: Scratch, cap: int, keep_output: bool) -> None:
    """Move timed rows as late as they can go, with no order ending later than its due date or `cap` unless it
    already does. With `keep_output`, no operation's output moves past the due date either."""
    _find_job_ends(plant, rows, scratch.job_time)
    for machine in range(len(plant.machines)):
        scratch.standings[machine].free = NEVER
    for op in range(len(plant.ops)):
        scratch.op_time[op] = NEVER
    end = len(rows)
    while end > 0:
        first = end - 1
        while rows[first].joins:
            first -= 1
        standing, machine = scratch.standings[rows[first].machine], plant.machines[rows[first].machine]
        deadline, work = standing.free, 0
        for at in range(first, end):
            deadline = min(deadline, _deadline(plant, rows[at], scratch, cap, keep_output))
            work = max(work, rows[at].work)
        start, finish = place_late(plant, machine, deadline, work)
        standing.free = setup_start(plant, machine, start, rows[first].setup)
        for at in range(first, end):
            rows[at].start, rows[at].end = start, finish
            scratch.op_time[rows[at].op] = min(start, scratch.op_time[rows[at].op])
        end = first


@inline
def _deadline(plant: Plant, row: Record, scratch: Scratch, cap: int, keep_output: bool) -> int:
    op = plant.ops[row.op]
    if op.pin != NONE:
        return int(row.end)
    due = plant.jobs[op.job].due
    deadline: int = max(scratch.job_time[op.job], min(due, cap))
    if keep_output:
        deadline = min(deadline, max(row.end, due))
    for link in range(op.first_after, op.end_after):
        deadline = min(deadline, scratch.op_time[plant.links[link]])
    return deadline


@routine
def measure(plant: Plant, rows: Table, scratch: Scratch, terms: Table) -> None:
    """Every term of the objective, with times in seconds."""
    for term in range(len(terms)):
        terms[term] = 0.0
    _find_job_ends(plant, rows, scratch.job_time)
    for number in range(len(plant.jobs)):
        scratch.job_late[number] = plant.jobs[number].late_quantity
    for number in range(len(plant.ops)):
        scratch.op_late[number] = NONE
    first_start, last_end = plant.running_since, 0
    for at in range(len(rows)):
        row = rows[at]
        op, machine = plant.ops[row.op], plant.machines[row.machine]
        if scratch.op_late[row.op] == NONE:  # the operation's first lot
            scratch.op_late[row.op] = op.made_late
            terms[t.CHURN] += churn(op, row.machine, row.turn)
        scratch.op_late[row.op] += (row.quantity or op.quantity) * _late_share(plant, row, machine, plant.jobs[op.job])
        scratch.job_late[op.job] = max(scratch.job_late[op.job], scratch.op_late[row.op])
        if op.pin != NONE:
            terms[t.PIN_DELAY] += row.start - op.pin
        if not row.joins:
            terms[t.MACHINE_TIME] += row.work
            terms[t.SETUP_TIME] += row.setup
            terms[t.SETUP_COST] += row.setup_cost
            first_start = min(first_start, setup_start(plant, machine, row.start, row.setup))
    for number in range(len(plant.jobs)):
        job, end = plant.jobs[number], scratch.job_time[number]
        last_end = max(last_end, end)
        terms[t.FLOW_TIME] += end - job.release
        terms[t.TARDINESS] += max(0, end - job.due)
        terms[t.WEIGHTED_TARDINESS] += job.weight * max(0, end - job.due)
        terms[t.EARLINESS] += max(0, job.due - end) if job.due != NEVER else 0
        terms[t.LATE_QUANTITY] += job.weight * scratch.job_late[number]
    terms[t.MAKESPAN], terms[t.SPAN] = last_end, max(0, last_end - first_start)


@inline
def _late_share(plant: Plant, row: Record, machine: Record, job: Record) -> float:
    if row.end <= job.due:
        return 0.0
    if row.start >= job.due:
        return 1.0
    whole = working_time(plant, machine, row.start, row.end)
    return working_time(plant, machine, job.due, row.end) / whole


@kernel
def settle(plant: Plant, rows: Table, scratch: Scratch, cap: int, keep_output: bool, terms: Table) -> None:
    """Time the rows early and then, unless `cap` is NONE, late; and measure them."""
    time_early(plant, rows, scratch)
    if cap != NONE:
        time_late(plant, rows, scratch, cap, keep_output)
    measure(plant, rows, scratch, terms)


@kernel
def find_setup_starts(plant: Plant, rows: Table, starts: Table) -> None:
    for at in range(len(rows)):
        starts[at] = setup_start(plant, plant.machines[rows[at].machine], rows[at].start, rows[at].setup)
