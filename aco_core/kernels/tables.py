"""The flat tables that every kernel reads: the problem, and a timetable for it."""

from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Table = NDArray[Any]
Record = Any  # one row of a table
T = TypeVar("T")
_CACHE_LINES = 256

NEVER = 1 << 50  # later than any time, with room to add to it
NONE = -1
NO_FAMILY = 0
PAUSE, RUN, AVOID = 0, 1, 2
RESOURCES, WAITS, VOLUMES, DEPENDENCIES, MAINTENANCE = 1, 2, 4, 8, 16  # flags for `ProblemData.omitted`
BUCKET_BITS = 14  # calendars are indexed in steps of about four and a half hours


def padded_copy(tables: T) -> T:
    """A copy of a table, or of a tuple of tables, with padding around each.

    It prevents false sharing: threads that write to the same cache line slow each other down.
    """
    if isinstance(tables, np.ndarray):
        room = np.zeros(tables.nbytes + 2 * _CACHE_LINES, np.uint8)
        copy = np.ndarray(tables.shape, tables.dtype, room, _CACHE_LINES)
        copy[...] = tables
        return cast(T, copy)
    return cast(T, type(tables)(*map(padded_copy, tables))) if isinstance(tables, tuple) else tables


def record(integers: str = "", reals: str = "") -> np.dtype[Any]:
    """A row type whose fields read as attributes, in numba and in Python."""
    fields = [(name, np.int64) for name in integers.split()] + [(name, np.float64) for name in reals.split()]
    return np.dtype((np.record, fields), align=True)


def record_of(row: type[tuple[Any, ...]]) -> np.dtype[Any]:
    """The row type of a NamedTuple of ints and floats, so that a list of those converts to a table."""
    fields = [(name, np.float64 if kind is float else np.int64) for name, kind in row.__annotations__.items()]
    return np.dtype((np.record, fields), align=True)


class OperationRow(NamedTuple):
    """Each `first_x` and `end_x` is a half-open range of rows in `modes` or `links`."""

    kind: int  # operations of one kind, which is a process and a family, may share a batch
    release: int
    pin: int  # the pinned start, or NONE
    head: int  # the least work of its order before it
    tail: int  # and after it
    first_mode: int
    end_mode: int
    first_before: int
    end_before: int
    first_after: int
    end_after: int
    quantity: float
    made_late: float  # what the step's running lots make after the due date
    lot_index: int = 0  # its place among the equal lots into which a step is cut to fit a volume
    job: int = 0
    family: int = NO_FAMILY
    stage: int = 0
    anchor_machine: int = NONE  # where the previous plan had it, for churn
    anchor_turn: int = 0
    anchor_weight: float = 0.0


class MachineRow(NamedTuple):
    free: int  # when it can take new work
    family: int  # what it is then set up for
    capacity: int
    setups: int  # its setup table, or 0
    calendar: int  # or NONE
    off_shift: int  # PAUSE, RUN or AVOID


OPERATION = record_of(OperationRow)
MACHINE = record_of(MachineRow)
# A mode is one way to do an operation: a machine, and the seconds of work there.
MODE = record("op machine work")
# `ended` and `late_quantity` are what the job's running work already amounts to.
JOB = record("release due ended first_op end_op", "weight late_quantity")
WINDOW = record("opens closes open_before")
# The rows of a timetable are in an order in which they can be timed. One that `joins` shares the batch before it.
# A row with a `quantity` is one of an operation's lots, and shares no batch.
ROW = record("op machine work joins turn setup start end", "setup_cost quantity")
MACHINE_STATE = record("free family turn")  # `turn` counts the machine's runs so far


class ProblemData(NamedTuple):
    """A problem as flat tables."""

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
    omitted: int  # the sum of the flags of the constraints that only `general.tables.BookingData` holds


class Scratch(NamedTuple):
    """Working space for timing a timetable."""

    op_time: Table
    job_time: Table
    op_late: Table
    job_late: Table
    machine_states: Table

    @staticmethod
    def of(data: ProblemData) -> "Scratch":
        ops, jobs = len(data.ops), len(data.jobs)
        return Scratch(
            op_time=np.zeros(ops, np.int64),
            job_time=np.zeros(jobs, np.int64),
            op_late=np.zeros(ops),
            job_late=np.zeros(jobs),
            machine_states=np.zeros(len(data.machines), MACHINE_STATE),
        )
