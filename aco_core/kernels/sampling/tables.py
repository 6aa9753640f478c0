"""What a rollout reads and writes. The known operations come first, and then those of the orders that may come."""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.general.profiles import Timeline
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.tables import ProblemData, Table, record
from aco_core.kernels.terms import TERM_COUNT

# `machine` is NONE to take whichever is free first. A machine waits for a `held` operation once its start is in sight,
# and for the others of its `batch`, which follow it in the list.
CHOICE = record("machine held batch")
ENTRY = record("op option")
# `blockers` is NONE once the operation has started, and `position` is its place in the list.
OPERATION_STATE = record("blockers ready position machine start end")
# Each `first_x` and `end_x` is a range of entries. `op` and `option` are what it would start when it `wakes`.
MACHINE_STATE = record("wakes free family first end first_arrival end_arrival op option rank")
# The room of a machine's queues, and the scales of the rule that ranks arrivals against known work.
QUEUE = record("first first_arrival end_arrival", "slack_unit setup_unit")


class Futures(NamedTuple):
    """The first index of each table but `queues` is the sample."""

    factors: Table  # by operation: its duration over the expected one
    jobs: Table  # an order that does not come in this sample is released NEVER
    arrivals: Table  # the options of the orders that may come, by machine and then by release
    queues: Table  # by machine


class Prices(NamedTuple):
    """What a rollout costs. The last three stand for the orders that are yet to come."""

    by_term: Table
    doubt: float = 0.0  # how far later plans may move an order's end, either way, as a share of the time until then
    setup: float = 0.0  # for each second of a setup that begins at once
    setup_reach: float = 1.0  # a setup that is so many seconds away costs half of that


class PriorityList(NamedTuple):
    """A way to dispatch the known operations: a free machine takes the first that it can start."""

    order: Table
    choices: Table  # by operation


class Floor(NamedTuple):
    """Working space, which holds the outcome of the last rollout."""

    ops: Table
    machines: Table
    entries: Table  # the known operations, by machine and then in the order of the list
    queue_ends: Table
    job_ends: Table
    terms: Table
    near_setups: Table  # one number: the seconds of setups, each counted for less the further away it is
    timeline: Timeline
    empty: Timeline

    @staticmethod
    def of(data: ProblemData, booking: BookingData) -> "Floor":
        return Floor(
            ops=np.zeros(len(data.ops), OPERATION_STATE),
            machines=np.zeros(len(data.machines), MACHINE_STATE),
            entries=np.zeros(len(booking.options), ENTRY),
            queue_ends=np.zeros(len(data.machines), np.int64),
            job_ends=np.zeros(len(data.jobs), np.int64),
            terms=np.zeros(TERM_COUNT),
            near_setups=np.zeros(1),
            timeline=Timeline.of(data, booking),
            empty=Timeline.of(data, booking),
        )
