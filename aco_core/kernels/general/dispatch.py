"""The dispatch rules for shops with people, tools or volumes. They rank as in `kernels/dispatch.py`.

Of all that could start first, on any machine, the best ranked takes the people and tools. Work that finds them taken
waits, and its machine takes other work meanwhile. Longest waits are left to `booking.py`, which times the result.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.dispatch import Rule, empty_queues, rank_now, waits_to_fill, write_entry
from aco_core.kernels.general.booking_list import BookingList, ready_time
from aco_core.kernels.general.profiles import Timeline
from aco_core.kernels.general.runs import book_run, place_option, same_option
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.jit import inline, kernel
from aco_core.kernels.queues import Queues, drop, is_long, next_ready, refill
from aco_core.kernels.references import by_reference
from aco_core.kernels.tables import NEVER, NONE, ProblemData, Record, Table, record

WINDOW = 32  # narrower than in a plain shop, since a queue is ranked again whenever its best entry is postponed
# `best` is the entry that the machine would start when it wakes; `pinned` is the next start that is pinned to it. While
# it waits to fill a batch, `free` is later than its last end, `idle`.
CHOICE = record("free idle best pinned stale")
# What ATCS knows of an option's people and tools: the start by which they can still meet their due dates, and the
# seconds for which it takes them, or 0 if it needs none.
CLAIM = record("urgent", "seconds")


class Dispatcher(NamedTuple):
    queues: Queues  # an entry's `ready` rises when its people or tools turn out to be taken
    choices: Table  # by machine
    keys: Table  # by operation, to rank by in place of the rule; or empty
    claims: Table  # by option; or empty

    @staticmethod
    def of(data: ProblemData, booking: BookingData, rule: Rule, keys: Table, claims: Table) -> "Dispatcher":
        choices, machines = np.zeros(len(data.machines), CHOICE), booking.options["machine"]
        choices["free"] = choices["idle"] = data.machines["free"]
        queues = empty_queues(data, rule, machines, WINDOW)
        if len(claimants := np.flatnonzero(claims["seconds"])):
            # Machines compete for people and tools, so their ranks need one scale.
            queues.machines["slack_unit"][machines[claimants]] = rule.slack_scale * claims["seconds"][claimants].mean()
        return Dispatcher(queues, choices, keys, claims)


@kernel
def dispatch(
    data: ProblemData, booking: BookingData, rule: Rule, state: Dispatcher, plan: BookingList, timeline: Timeline
) -> None:
    """Fill `plan.rows`, in the order in which they start."""
    data, booking, state = by_reference(data), by_reference(booking), by_reference(state)
    plan, timeline = by_reference(plan), by_reference(timeline)
    line_up(data, booking, rule, state, plan)
    placed = 0
    while placed < len(plan.rows):
        placed = book_best(data, booking, rule, state, plan, timeline, placed)


@inline
def line_up(data: ProblemData, booking: BookingData, rule: Rule, state: Dispatcher, plan: BookingList) -> None:
    """Queue the work that waits for no other."""
    queues = state.queues
    for op in range(len(booking.tasks)):
        queues.blockers[op] = booking.tasks[op].end_before - booking.tasks[op].first_before
        if queues.blockers[op] == 0:
            _enqueue(data, booking, rule, state, plan, op)


@inline
def book_best(
    data: ProblemData,
    booking: BookingData,
    rule: Rule,
    state: Dispatcher,
    plan: BookingList,
    timeline: Timeline,
    placed: int,
) -> int:
    """Returns how many rows are then placed: no more, if the best work has to wait."""
    queues = state.queues
    machine = next_machine(data, rule, state, timeline)
    entry, now = queues.entries[state.choices[machine].best], queues.machines[machine].wakes
    choice = state.choices[machine]
    if rule.fill and data.machines[machine].capacity > 1:
        until = waits_to_fill(rule, queues, machine, now)
        if until > now:
            choice.free, choice.stale = until, True
            return placed
    option = _quickest_option(data, booking, timeline, state, plan, entry, now)
    if option == NONE:
        return placed
    end, ready = _fill_batch(data, booking, state, plan, placed, entry.op, option, now)
    book_run(data, booking, timeline, plan, placed, end, now if choice.free > choice.idle else ready)
    choice = state.choices[plan.rows[placed].machine]
    choice.free = choice.idle = plan.rows[placed].end
    for at in range(placed, end):
        task = booking.tasks[plan.rows[at].op]
        for number in range(task.first_option, task.end_option):
            state.choices[booking.options[number].machine].stale = True
        for number in range(task.end_before, task.end_after):
            queues.blockers[booking.links[number].other] -= 1
            if queues.blockers[booking.links[number].other] == 0:
                _enqueue(data, booking, rule, state, plan, booking.links[number].other)
    return end


@inline
def _enqueue(
    data: ProblemData, booking: BookingData, rule: Rule, state: Dispatcher, plan: BookingList, op: int
) -> None:
    task, ready = booking.tasks[op], ready_time(booking, plan.op_ends, op)
    for number in range(task.first_option, task.end_option):
        option = booking.options[number]
        queue, choice = state.queues.machines[option.machine], state.choices[option.machine]
        entry = state.queues.entries[queue.end]
        write_entry(data, rule, entry, op, option.work, ready)
        room = booking.stations[option.machine].volume
        entry.share = max(1 / data.machines[option.machine].capacity, task.volume / room)
        if len(state.claims) and state.claims[number].seconds:
            entry.urgent = min(entry.urgent, state.claims[number].urgent)
            entry.fixed_rank += math.log(state.claims[number].seconds / option.work)
        if len(state.keys) and data.ops[op].pin == NONE:
            entry.fixed_rank = state.keys[op]
        if task.latest != NEVER:  # its longest wait is already running
            entry.fixed_rank = task.latest - float(NEVER)
        entry.option, queue.end = number, queue.end + 1
        choice.free, choice.stale = max(choice.idle, min(choice.free, ready)), True


@inline
def next_machine(data: ProblemData, rule: Rule, state: Dispatcher, timeline: Timeline) -> int:
    """Of the machines that wake first, the one whose work ranks best."""
    queues, best, best_rank = state.queues, 0, math.inf
    for machine in range(len(state.choices)):
        if state.choices[machine].stale:
            _rank_queue(data, rule, state, machine, timeline.profiles[machine].family)
        wakes = queues.machines[machine].wakes
        if wakes != NEVER and wakes <= queues.machines[best].wakes:
            rank = queues.entries[state.choices[machine].best].rank
            if wakes < queues.machines[best].wakes or rank < best_rank:
                best, best_rank = machine, rank
    return best


@inline
def _rank_queue(data: ProblemData, rule: Rule, state: Dispatcher, machine: int, family: int) -> None:
    """Drop what has been placed, find when the machine can next start work, and rank what it could start then."""
    queue, entries, choice = state.queues.machines[machine], state.queues.entries, state.choices[machine]
    soonest = _drop_placed(state.queues, queue)
    if is_long(queue):
        soonest = min(soonest, next_ready(state.queues, machine))
        refill(state.queues, machine, choice.free if soonest == NEVER else max(soonest, choice.free))
        soonest = _drop_placed(state.queues, queue)
    queue.wakes, choice.best, choice.pinned, choice.stale = max(soonest, choice.free), NONE, NONE, False
    for at in range(queue.first, queue.end):
        entry = entries[at]
        entry.rank = math.inf
        if entry.ready <= queue.wakes:
            entry.rank = rank_now(data, rule, queue, entry, data.machines[machine].setups, family, queue.wakes)
            if choice.best == NONE or (entry.rank, entry.option) < (
                entries[choice.best].rank,
                entries[choice.best].option,
            ):
                choice.best = at
        elif entry.fixed_rank == -math.inf and (choice.pinned == NONE or entry.ready < entries[choice.pinned].ready):
            choice.pinned = at


@inline
def _drop_placed(queues: Queues, queue: Record) -> int:
    """Returns when the first of the other entries is ready."""
    at, soonest = queue.first, NEVER
    while at < queue.end:
        if queues.blockers[queues.entries[at].op] == NONE:
            drop(queues, queue, at)
        else:
            at, soonest = at + 1, min(soonest, queues.entries[at].ready)
    return soonest


@inline
def _quickest_option(
    data: ProblemData,
    booking: BookingData,
    timeline: Timeline,
    state: Dispatcher,
    plan: BookingList,
    entry: Record,
    now: int,
) -> int:
    """Of the operation's options that can begin now, the one that ends first. If the entry's own cannot, it is
    postponed, and the result is NONE."""
    task, ready, best, best_end = booking.tasks[entry.op], ready_time(booking, plan.op_ends, entry.op), NONE, 8 * NEVER
    for number in range(task.first_option, task.end_option):
        option = booking.options[number]
        choice, is_own = state.choices[option.machine], number == entry.option
        if is_own or (state.queues.machines[option.machine].wakes == now and choice.pinned == NONE):
            _, place = place_option(data, booking, timeline, option, task.family, option.work, max(ready, choice.free))
            begins = place.setup_start
            if choice.pinned != NONE and entry.fixed_rank != -math.inf:
                pinned = state.queues.entries[choice.pinned]
                setup = data.setup_time[data.machines[option.machine].setups, task.family, pinned.family]
                begins = max(begins, pinned.ready) if place.end + setup > pinned.ready else begins
            if is_own and begins > now:
                _postpone(booking, state, entry, begins)
                return NONE
            if begins <= now and place.end < best_end:
                best, best_end = number, place.end
    return best


@inline
def _postpone(booking: BookingData, state: Dispatcher, entry: Record, until: int) -> None:
    """Work of the same family that needs the same people, for at least as long, cannot begin any sooner."""
    option = booking.options[entry.option]
    queue, state.choices[option.machine].stale = state.queues.machines[option.machine], True
    for at in range(queue.first, queue.end):
        other = state.queues.entries[at]
        is_alike = other.family == entry.family and booking.options[other.option].staffing == option.staffing
        if is_alike and other.work >= entry.work and (other.fixed_rank != -math.inf or other.op == entry.op):
            other.ready = max(other.ready, until)


@inline
def _fill_batch(
    data: ProblemData,
    booking: BookingData,
    state: Dispatcher,
    plan: BookingList,
    first: int,
    op: int,
    number: int,
    now: int,
) -> tuple[int, int]:
    """Write the operation's row, then those of the best ranked that fit into its batch."""
    option, entries, blockers = booking.options[number], state.queues.entries, state.queues.blockers
    queue, room, kind = (
        state.queues.machines[option.machine],
        booking.stations[option.machine].volume,
        data.ops[op].kind,
    )
    end, ready = first, 0
    while op != NONE:
        row = plan.rows[end]
        row.op, row.wanted, row.joins, blockers[op] = op, same_option(booking, op, option), end > first, NONE
        end, ready, room = end + 1, max(ready, ready_time(booking, plan.op_ends, op)), room - booking.tasks[op].volume
        op, best_rank = NONE, math.inf
        for at in range(queue.first, queue.end if end - first < data.machines[option.machine].capacity else 0):
            entry = entries[at]
            if entry.rank < best_rank and blockers[entry.op] != NONE and data.ops[entry.op].kind == kind:
                fits = (
                    booking.options[entry.option].staffing == option.staffing and booking.tasks[entry.op].volume <= room
                )
                op, best_rank = (entry.op, entry.rank) if fits else (op, best_rank)
    return end, ready
