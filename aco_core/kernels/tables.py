"""The flat tables that every kernel reads: the problem, and a timetable for it."""

from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from aco_core.model.terms import TERMS

Table = NDArray[Any]
Record = Any  # one row of a table
T = TypeVar("T")
_CACHE_LINES = 256

NEVER = 1 << 50  # later than any time, with room to add to it
NONE = -1
NO_FAMILY = 0
PAUSE, RUN, AVOID = 0, 1, 2
BUCKET_BITS = 14  # calendars are indexed in steps of about four and a half hours

# The objective terms in the shop's order, then those that only steer the search.
MAKESPAN, SPAN, WEIGHTED_TARDINESS, TARDINESS, EARLINESS, FLOW_TIME, LATE_QUANTITY, SETUP_TIME, SETUP_COST = range(9)
ALL_TERMS = (*TERMS, "pin_delay", "churn", "machine_time")
PIN_DELAY, CHURN, MACHINE_TIME, TERM_COUNT = range(len(TERMS), len(ALL_TERMS) + 1)


def apart(tables: T) -> T:
    """A copy in which no table shares a cache line with anything else. Threads that write to neighbours in memory
    slow each other down."""
    if isinstance(tables, np.ndarray):
        room = np.zeros(tables.nbytes + 2 * _CACHE_LINES, np.uint8)
        copy = np.ndarray(tables.shape, tables.dtype, room, _CACHE_LINES)
        copy[...] = tables
        return cast(T, copy)
    return cast(T, type(tables)(*map(apart, tables))) if isinstance(tables, tuple) else tables


def record(integers: str = "", reals: str = "") -> np.dtype[Any]:
    """A row type whose fields read as attributes, in numba and in Python."""
    fields = [(name, np.int64) for name in integers.split()] + [(name, np.float64) for name in reals.split()]
    return np.dtype((np.record, fields), align=True)


# Each `first_x` and `end_x` is a half-open range of rows in another table.
OPERATION = record(
    "job family kind release pin head tail stage first_mode end_mode first_before end_before first_after end_after "
    "anchor_machine anchor_turn",
    "anchor_weight quantity made_late",  # `made_late` is what the step's running lots make after the due date
)
MODE = record("op machine work")
# `ended` and `late_quantity` are what the job's running work already amounts to.
JOB = record("release due ended first_op end_op", "weight late_quantity")
MACHINE = record("free family capacity setups calendar off_shift")
WINDOW = record("opens closes open_before")
# The rows of a timetable are in an order in which they can be timed. One that `joins` shares the batch before it.
# A row with a `quantity` is one of an operation's lots, and shares no batch.
ROW = record("op machine work joins turn setup start end", "setup_cost quantity")
STANDING = record("free family turn")  # `turn` counts the machine's runs so far


class Plant(NamedTuple):
    """A problem. Operations of one `kind` may share a batch; `head` and `tail` are the least work before and after."""

    ops: Table
    modes: Table
    jobs: Table
    machines: Table
    links: Table  # the operations directly before and after each one
    setup_time: Table  # [table, from, to]; table 0 is all zeros
    setup_cost: Table
    windows: Table  # [calendar, window]; the last window begins at the horizon and never closes
    buckets: Table  # [calendar, by clock or by open time, bucket]: the first window to look at
    running_since: int  # the first start of work under way


class Scratch(NamedTuple):
    """Working space for timing a timetable."""

    op_time: Table
    job_time: Table
    op_late: Table
    job_late: Table
    standings: Table

    @staticmethod
    def of(plant: Plant) -> "Scratch":
        ops, jobs = len(plant.ops), len(plant.jobs)
        standings = np.zeros(len(plant.machines), STANDING)
        return Scratch(np.zeros(ops, np.int64), np.zeros(jobs, np.int64), np.zeros(ops), np.zeros(jobs), standings)
