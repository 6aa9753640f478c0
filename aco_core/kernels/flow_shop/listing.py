"""Banks of equal machines, and list scheduling on them.

A flow shop run from its last stage to its first has the same plans, mirrored. Kernels take `work` in either direction.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import routine
from aco_core.kernels.tables import NEVER, ROW, Plant, Table

JOB_BITS = 20  # a queue entry is a time with the order's number below it, so that entries sort as integers
JOB_MASK = (1 << JOB_BITS) - 1
WIDEST = 16


class Layout(NamedTuple):
    """A plan, by stage and job. After the jobs comes a column for each machine's start."""

    ends: Table
    before: Table  # on the same machine
    last: Table  # [stage, machine]

    @staticmethod
    def of(work: Table) -> "Layout":
        stages, columns = len(work), work.shape[1] + WIDEST
        before = np.tile(np.arange(columns), (stages, 1))
        return Layout(np.zeros((stages, columns), np.int64), before, np.zeros((stages, WIDEST), np.int64))


def is_flow_shop(plant: Plant) -> bool:
    """For a job shop: whether it also has banks of equal machines, passed in one order, and all can start at once."""
    ops, modes, jobs = plant.ops, plant.modes, len(plant.jobs)
    if not np.array_equal(ops["stage"], np.tile(np.arange(ops["stage"].max() + 1), jobs)):
        return False
    widths = np.array([len(bank) for bank in banks_of(plant)])
    whole_banks = (ops["end_mode"] - ops["first_mode"] == widths[ops["stage"]]).all()
    equal = (modes["work"] == modes["work"][ops["first_mode"][modes["op"]]]).all()
    at_once = not (ops["release"].any() or plant.machines["free"].any())
    fits = jobs + WIDEST <= JOB_MASK and widths.max() <= WIDEST and modes["work"].sum() < NEVER >> 10
    return bool(whole_banks and equal and at_once and fits and (ops["job"] == np.arange(len(ops)) // len(widths)).all())


def banks_of(plant: Plant) -> list[Table]:
    stage = plant.ops["stage"][plant.modes["op"]]
    return [np.unique(plant.modes["machine"][stage == number]) for number in range(stage.max() + 1)]


def work_of(plant: Plant) -> Table:
    return np.ascontiguousarray(plant.modes["work"][plant.ops["first_mode"]].reshape(len(plant.jobs), -1).T)


def rows_of(work: Table, banks: list[Table], layout: Layout, mirrored: bool) -> Table:
    (stages, jobs), step = work.shape, -1 if mirrored else 1
    ends, starts = layout.ends[::step, :jobs], layout.before[::step]
    for _ in range(jobs.bit_length()):
        starts = np.take_along_axis(starts, starts, axis=1)
    rows = np.zeros(work.shape, ROW)
    rows["op"], rows["work"] = np.arange(work.size).reshape(jobs, stages).T, work
    rows["machine"] = [bank[own[:jobs] - jobs] for bank, own in zip(banks, starts, strict=True)]
    return np.take_along_axis(rows, np.argsort(step * ends, axis=1), axis=1).ravel()


@routine
def run_list(work: Table, widths: Table, sequence: Table, queue: Table, free: Table, layout: Layout) -> int:
    """The first stage takes the orders in sequence, and each later one as they come. Returns the makespan.

    The order that leaves the first free machine is also the next to reach the next stage, so nothing needs sorting.
    """
    count = len(sequence)
    for at in range(count):
        queue[WIDEST + at] = sequence[at]
    for stage in range(len(work)):
        width, ends, before, own = widths[stage], layout.ends[stage], layout.before[stage], work[stage]
        for seat in range(width):
            free[seat] = count + seat
        for at in range(WIDEST, WIDEST + count):
            job, leaving = queue[at] & JOB_MASK, free[0]
            end = (max(queue[at], leaving) >> JOB_BITS) + own[job]
            queue[at - width], ends[job], before[job], entry = leaving, end, leaving & JOB_MASK, end << JOB_BITS | job
            for seat in range(1, width):
                free[seat - 1], entry = min(free[seat], entry), max(free[seat], entry)
            free[width - 1] = entry
        for seat in range(width):
            queue[WIDEST + count - width + seat], layout.last[stage, seat] = free[seat], free[seat] & JOB_MASK
    return int(queue[WIDEST + count - 1] >> JOB_BITS)
