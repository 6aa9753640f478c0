"""List scheduling on stages of identical machines.

A flow shop run from its last stage to its first has the same plans, mirrored. Kernels take `work` in either
direction. A stage's "width" is its number of machines.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import subroutine
from aco_core.kernels.tables import NEVER, ROW, ProblemData, Table

JOB_BITS = 20  # a queue entry is a time with the order's number below it, so that entries sort as integers
JOB_MASK = (1 << JOB_BITS) - 1
MOST_MACHINES = 16


class FlowPlan(NamedTuple):
    """A plan, by stage and job. After the jobs comes a column for each machine's start."""

    ends: Table
    before: Table  # on the same machine
    last: Table  # [stage, machine]

    @staticmethod
    def of(work: Table) -> "FlowPlan":
        stages, columns = len(work), work.shape[1] + MOST_MACHINES
        before = np.tile(np.arange(columns), (stages, 1))
        return FlowPlan(np.zeros((stages, columns), np.int64), before, np.zeros((stages, MOST_MACHINES), np.int64))


def is_flow_shop(data: ProblemData) -> bool:
    """Whether all orders pass the same stages of identical machines, within the sizes that the kernels can hold."""
    ops, modes, jobs = data.ops, data.modes, len(data.jobs)
    if not len(ops) or not np.array_equal(ops["stage"], np.tile(np.arange(ops["stage"].max() + 1), jobs)):
        return False
    widths = np.array([len(machines) for machines in machines_by_stage(data)])
    whole_stages = (ops["end_mode"] - ops["first_mode"] == widths[ops["stage"]]).all()
    equal = (modes["work"] == modes["work"][ops["first_mode"][modes["op"]]]).all()
    fits = jobs + MOST_MACHINES <= JOB_MASK and widths.max() <= MOST_MACHINES and modes["work"].sum() < NEVER >> 10
    return bool(whole_stages and equal and fits and (ops["job"] == np.arange(len(ops)) // len(widths)).all())


def machines_by_stage(data: ProblemData) -> list[Table]:
    stage = data.ops["stage"][data.modes["op"]]
    return [np.unique(data.modes["machine"][stage == number]) for number in range(stage.max() + 1)]


def work_of(data: ProblemData) -> Table:
    """The seconds of work, by stage and job."""
    return np.ascontiguousarray(data.modes["work"][data.ops["first_mode"]].reshape(len(data.jobs), -1).T)


def rows_of(work: Table, stage_machines: list[Table], plan: FlowPlan, mirrored: bool) -> Table:
    """The plan as the untimed rows of a timetable."""
    (stages, jobs), step = work.shape, -1 if mirrored else 1
    ends, starts = plan.ends[::step, :jobs], plan.before[::step]
    for _ in range(jobs.bit_length()):
        starts = np.take_along_axis(starts, starts, axis=1)
    rows = np.zeros(work.shape, ROW)
    rows["op"], rows["work"] = np.arange(work.size).reshape(jobs, stages).T, work
    rows["machine"] = [machines[first[:jobs] - jobs] for machines, first in zip(stage_machines, starts, strict=True)]
    return np.take_along_axis(rows, np.argsort(step * ends, axis=1), axis=1).ravel()


@subroutine
def list_schedule(work: Table, widths: Table, sequence: Table, queue: Table, free: Table, plan: FlowPlan) -> int:
    """The first stage takes the orders in sequence, and each later one as they come. Returns the makespan.

    The order that leaves the first free machine is also the next to reach the next stage, so nothing needs sorting.
    """
    count = len(sequence)
    for at in range(count):
        queue[MOST_MACHINES + at] = sequence[at]
    for stage in range(len(work)):
        width, ends, before, stage_work = widths[stage], plan.ends[stage], plan.before[stage], work[stage]
        for machine in range(width):
            free[machine] = count + machine
        for at in range(MOST_MACHINES, MOST_MACHINES + count):
            job, leaving = queue[at] & JOB_MASK, free[0]
            end = (max(queue[at], leaving) >> JOB_BITS) + stage_work[job]
            queue[at - width], ends[job], before[job], entry = leaving, end, leaving & JOB_MASK, end << JOB_BITS | job
            for machine in range(1, width):
                free[machine - 1], entry = min(free[machine], entry), max(free[machine], entry)
            free[width - 1] = entry
        for machine in range(width):
            queue[MOST_MACHINES + count - width + machine], plan.last[stage, machine] = (
                free[machine],
                free[machine] & JOB_MASK,
            )
    return int(queue[MOST_MACHINES + count - 1] >> JOB_BITS)
