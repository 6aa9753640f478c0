"""Booking one run, which is an operation or a batch, on the best of its options."""

from aco_core.kernels.general.booking_list import BookingList
from aco_core.kernels.general.placing import (
    Place,
    place_run,
    place_simple,
    take_run,
    take_simple,
)
from aco_core.kernels.general.profiles import Timeline
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline
from aco_core.kernels.tables import NEVER, NO_FAMILY, NONE, ProblemData, Record


@inline
def book_run(
    data: ProblemData, booking: BookingData, timeline: Timeline, plan: BookingList, first: int, end: int, ready: int
) -> bool:
    """Book one run on the option that its first row wants, or else on the one that ends it first."""
    leader = plan.rows[plan.order[first]]
    task = booking.tasks[leader.op]
    low, high = (task.first_option, task.end_option) if leader.wanted == NONE else (leader.wanted, leader.wanted + 1)
    best, best_setup, place = NONE, 0, Place(0, 0, 8 * NEVER, NONE)
    for number in range(low, high):
        option = booking.options[number]
        work = leader.work if leader.quantity else option.work
        if end > first + 1:
            work = batch_work(data, booking, plan, first, end, option)
        if work != NONE and ready + work < place.end:
            setup, found = place_option(data, booking, timeline, option, task.family, work, ready)
            if found.end < place.end:
                best, best_setup, place = number, setup, found
    if best == NONE:
        return False
    _write_run(data, booking, timeline, plan, first, end, best, best_setup, place)
    return True


@inline
def place_option(
    data: ProblemData, booking: BookingData, timeline: Timeline, option: Record, family: int, work: int, ready: int
) -> tuple[int, Place]:
    """The setup's length, and the earliest place. A machine with setups takes work only after all that it has."""
    station, state = booking.stations[option.machine], timeline.profiles[option.machine]
    setup = int(data.setup_time[station.setups, state.family, family]) if station.setups else 0
    if option.simple:
        return setup, place_simple(booking, timeline, option, work, setup, ready)
    machine = NONE if station.setups else option.machine
    return setup, place_run(booking, timeline, station, machine, option.staffing, work, setup, state.free, ready)


@inline
def same_option(booking: BookingData, op: int, option: Record) -> int:
    """The operation's option on the same machine with the same people, or NONE."""
    for number in range(booking.tasks[op].first_option, booking.tasks[op].end_option):
        if booking.options[number].staffing == option.staffing:
            return number
    return NONE


@inline
def batch_work(data: ProblemData, booking: BookingData, plan: BookingList, first: int, end: int, option: Record) -> int:
    """The work of the batch's longest member, or NONE if they cannot all share this option."""
    work, volume = 0, 0.0
    for at in range(first, end):
        op = plan.rows[plan.order[at]].op
        number = same_option(booking, op, option)
        if number == NONE:
            return NONE
        work, volume = max(work, booking.options[number].work), volume + booking.tasks[op].volume
    fits = end - first <= data.machines[option.machine].capacity and volume <= booking.stations[option.machine].volume
    return work if fits else NONE


@inline
def _write_run(
    data: ProblemData,
    booking: BookingData,
    timeline: Timeline,
    plan: BookingList,
    first: int,
    end: int,
    number: int,
    setup: int,
    place: Place,
) -> None:
    option, leader = booking.options[number], plan.rows[plan.order[first]]
    for at in range(first, end):
        row = plan.rows[plan.order[at]]
        row.option = number if at == first else same_option(booking, row.op, option)
        row.machine, row.setup, row.setup_cost = option.machine, setup, 0.0
        row.setup_start, row.start, row.end, row.crew = place
        if row.quantity:
            plan.op_ends[row.op] = max(plan.op_ends[row.op], row.end)
        else:
            plan.op_ends[row.op], row.work = row.end, booking.options[row.option].work
    occupy(data, booking, timeline, option, leader)


@inline
def occupy(data: ProblemData, booking: BookingData, timeline: Timeline, option: Record, row: Record) -> None:
    table, state = booking.stations[option.machine].setups, timeline.profiles[option.machine]
    if option.simple:
        take_simple(booking, timeline, option, row, 1)
    else:
        take_run(booking, timeline, row, NONE if table else option.machine, option.staffing, 1)
    if table:
        family = booking.tasks[row.op].family
        row.setup_cost = data.setup_cost[table, state.family, family]
        row.free_before, row.family_before = state.free, state.family
        state.free, state.family = row.end, state.family if family == NO_FAMILY else family
