"""What the general engine reads beside `ProblemData`: people, tools, waits and volumes; and the rows that it writes."""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.tables import NONE, ROW, Table, record

THROUGHOUT, TOOL = 0, -1  # what a use's `first` holds, if it is not a number of seconds

# Each `first_x` and `end_x` is a half-open range of rows in another table. `latest` is the last start that keeps a
# longest wait after work that is running or done. `ties` counts the longest waits after the operation, less those
# before it. Operations that longest waits join are a piece, and `next_in_piece` links each piece in a ring.
TASK = record(
    "release job tail family first_before end_before end_after first_option end_option latest ties next_in_piece",
    "volume",
)
# To an operation directly before or after: the least and the most time from the earlier end to the later start.
LINK = record("other least most")
# An option is a machine with a choice of people and tools. A `simple` one has no calendar, and its setups, if it has
# any, need no tool and at most one crew, which is always there.
OPTION = record("machine work staffing simple first_use end_use")
# The hours of one machine with one choice of people. A run must lie within one window of the calendar `unbroken`.
STAFFING = record("calendar pauses unbroken first_use end_use has_tool")
# `checked` is `amount` plus what the same run takes of this resource at the same time through its other uses.
USE = record("resource amount checked first")
# The staffings of a machine's setups, its setup table, the one use of a simple setup or NONE, and its volume.
STATION = record("first_crew end_crew setups crew_use", "volume")
# From `time` until the next step, so many are free.
STEP = record("time free")


def _with_fields(row: np.dtype[np.void], integers: str) -> np.dtype[np.void]:
    return np.dtype((np.record, [*row.descr, *record(integers).descr]), align=True)


# A `ROW`, with the choices made for it. `wanted` is the option that it must take, or NONE for the one that ends first;
# in a shop with longest waits it starts no sooner than `not_before`. `crew` is its setup's staffing.
# The other fields serve to book it again: see `booking.py`.
BOOKING = _with_fields(
    ROW, "wanted not_before option crew setup_start position held_until tries free_before family_before"
)


class BookingData(NamedTuple):
    """Resources are numbered with the machines first, and then the crews and tools."""

    tasks: Table  # by operation
    links: Table
    options: Table
    staffings: Table
    uses: Table
    stations: Table  # by machine
    supply: Table  # each resource's steps before anything is booked; the last of each lies beyond all time
    first_supply: Table  # by resource
    room: Table  # by resource: the most steps that its profile can come to have
    windows: Table  # as in `ProblemData`, for the staffings' calendars
    buckets: Table
    has_ties: bool


def as_bookings(rows: Table) -> Table:
    """Plain rows, with their choice of people left open."""
    bookings = np.zeros(len(rows), BOOKING)
    for name in ROW.names or ():
        bookings[name] = rows[name]
    bookings["wanted"], bookings["setup_start"] = NONE, rows["start"] - rows["setup"]
    return bookings


def as_plain_rows(bookings: Table) -> Table:
    """In order of time, which is an order in which plain timing gives no later start."""
    rows, order = np.zeros(len(bookings), ROW), np.lexsort((bookings["machine"], bookings["start"]))
    for name in ROW.names or ():
        rows[name] = bookings[name][order]
    return rows
