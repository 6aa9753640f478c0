"""Timing and measuring rows with the general engine's booking, which knows every constraint."""

import numpy as np

from aco_core.kernels.general.booking_list import BookingList
from aco_core.kernels.general.finishing import Finish, book_and_measure
from aco_core.kernels.general.profiles import Timeline
from aco_core.kernels.general.tables import BOOKING, as_bookings
from aco_core.kernels.tables import NEVER, NONE, Table
from aco_core.search.tables.arrays import copied, ranges
from aco_core.search.tables.instance import Instance


def booked(instance: Instance, rows: Table, cap: int, keep_output: bool, compiled: bool) -> tuple[Table, Table] | None:
    """The rows booked in their order, and their terms; or None if one of their batches fits no machine."""
    data, booking = instance.data, instance.booking.data
    plan, finish = BookingList.of(data, copied(rows)), Finish.of(data, len(rows))
    run = book_and_measure if compiled else book_and_measure.py_func
    fits = run(data, booking, plan, Timeline.of(data, booking), finish, cap, keep_output)
    return (finish.rows, finish.terms) if fits else None


def on_their_machines(instance: Instance, rows: Table) -> Table:
    """Plain rows as bookings that want the first option on the machine that they have."""
    if rows.dtype == BOOKING:
        return rows
    tasks, options, bookings = instance.booking.data.tasks[rows["op"]], instance.booking.data.options, as_bookings(rows)
    row_of, numbers = ranges(tasks["first_option"], tasks["end_option"] - tasks["first_option"])
    matches = np.flatnonzero(options["machine"][numbers] == rows["machine"][row_of])[::-1]
    bookings["wanted"][row_of[matches]] = bookings["option"][row_of[matches]] = numbers[matches]
    return bookings


def wait_overruns(instance: Instance, rows: Table) -> Table:
    """For each row, the seconds by which it starts later than its longest waits allow."""
    tasks, links = instance.booking.data.tasks, instance.booking.data.links
    latest = tasks["latest"].copy()
    if instance.booking.data.has_ties:
        ends = np.full(len(tasks), NONE)
        ends[rows["op"]] = rows["end"]
        ops, numbers = ranges(tasks["first_before"], tasks["end_before"] - tasks["first_before"])
        np.minimum.at(latest, ops, np.minimum(NEVER, ends[links["other"][numbers]] + links["most"][numbers]))
    overruns: Table = np.maximum(0, rows["start"] - latest[rows["op"]])
    return overruns
