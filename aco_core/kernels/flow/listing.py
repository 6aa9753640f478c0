"""List scheduling: the first stage takes orders in sequence, each later one as they come, on the machine that ends
them first."""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, routine
from aco_core.kernels.tables import NEVER, NONE, Plant, Table

JOB_BITS = 20  # a queue entry is a time with the order's number below it, so that entries sort as integers
JOB_MASK = (1 << JOB_BITS) - 1


class Banks(NamedTuple):
    work: Table  # [stage, job, machine of the bank]
    modes: Table  # likewise
    widths: Table
    opens: Table  # [stage, machine of the bank]
    releases: Table
    queue: Table
    free: Table

    @staticmethod
    def of(plant: Plant, mirrored: bool) -> "Banks":
        """`mirrored` runs the shop from its last stage to its first, which gives other plans for the same problem."""
        ops, machine = plant.ops[plant.modes["op"]], plant.modes["machine"]
        stages = plant.ops["stage"].max() + 1
        stage = stages - 1 - ops["stage"] if mirrored else ops["stage"]
        banks = [np.unique(machine[stage == number]) for number in range(stages)]
        widths, seats = np.array([len(bank) for bank in banks]), np.zeros(len(plant.machines), int)
        for bank in banks:
            seats[bank] = np.arange(len(bank))
        shape, places = (stages, len(plant.jobs), widths.max()), (stage, ops["job"], seats[machine])
        work, modes, opens = np.full(shape, NEVER), np.full(shape, NONE), np.zeros(shape[::2], np.int64)
        work[places], modes[places] = plant.modes["work"], np.arange(len(machine))
        opens[stage, seats[machine]] = 0 if mirrored else plant.machines["free"][machine]
        releases = plant.ops["release"][plant.jobs["first_op"]] * (not mirrored)
        return Banks(work, modes, widths, opens, releases, np.zeros_like(releases), np.zeros(widths.max(), np.int64))


def is_flow_shop(plant: Plant) -> bool:
    stages, jobs = plant.ops["stage"].max() + 1, len(plant.jobs)
    in_step = np.array_equal(plant.ops["stage"], np.tile(np.arange(stages), jobs))
    fits = jobs <= JOB_MASK and plant.modes["work"].sum() < NEVER >> 10
    return bool(in_step and fits and (plant.jobs["end_op"] - plant.jobs["first_op"] == stages).all())


@routine
def run_list(banks: Banks, sequence: Table, modes: Table, K: Table) -> float:
    """The makespan, plus a little for each last machine's end. Unless it is empty, `modes` receives the plan."""
    queue, free, count = banks.queue, banks.free, len(sequence)
    for at in range(count):
        queue[at] = banks.releases[sequence[at]] << JOB_BITS | sequence[at]
    thrift = int(K[10])
    for stage in range(len(banks.widths)):
        width = banks.widths[stage]
        for seat in range(width):
            free[seat] = banks.opens[stage, seat]
        for at in range(count):
            job, ready = queue[at] & JOB_MASK, queue[at] >> JOB_BITS
            seat = _quickest(banks.work[stage, job], free, width, ready, thrift)
            free[seat] = max(free[seat], ready) + banks.work[stage, job, seat]
            _sort_in(queue, at, free[seat] << JOB_BITS | job)
            if len(modes):
                modes[stage * count + at] = banks.modes[stage, job, seat]
    last, ends = banks.widths[-1], 0
    for seat in range(last):
        ends += free[seat]
    return float((queue[count - 1] >> JOB_BITS) * (1 - K[11]) + K[11] * ends / last)


@inline
def _quickest(work: Table, free: Table, width: int, ready: int, thrift: int) -> int:
    """Time spent counts beside the end, since it holds up those that follow."""
    best, best_price = 0, 64 * NEVER
    for seat in range(width):
        price = 4 * max(free[seat], ready) + thrift * work[seat]
        best, best_price = (seat, price) if price < best_price else (best, best_price)
    return best


@inline
def _sort_in(queue: Table, at: int, entry: int) -> None:
    while at > 0 and queue[at - 1] > entry:
        queue[at] = queue[at - 1]
        at -= 1
    queue[at] = entry
