"""A rollout: the floor follows a priority list through one sampled future, in order of time.

It must be quick rather than exact. People and tools need only be free when work begins, longest waits are not kept,
and a new order competes with the head of a machine's list by the rule of apparent tardiness cost. A plan that comes
of it is timed again by the booking.
"""

import math

from aco_core.kernels import terms as t
from aco_core.kernels.clock import next_open
from aco_core.kernels.dispatch import TAIL_STRETCH
from aco_core.kernels.general.placing import within_hours
from aco_core.kernels.general.profiles import copy_timeline, first_fit, take
from aco_core.kernels.general.tables import TOOL, BookingData
from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.sampling.tables import Floor, Futures, Prices, PriorityList
from aco_core.kernels.tables import NEVER, NO_FAMILY, NONE, ProblemData, Record
from aco_core.kernels.terms import add_completion, clear_terms, tardiness_rate, weighted_sum


@subroutine
def line_up(booking: BookingData, futures: Futures, priorities: PriorityList, floor: Floor) -> None:
    """Write each machine's queue. Rollouts of one list share it."""
    for machine in range(len(floor.machines)):
        floor.queue_ends[machine] = futures.queues[machine].first
    for position in range(len(priorities.order)):
        op = priorities.order[position]
        floor.ops[op].position, wanted = position, priorities.choices[op].machine
        for number in range(booking.tasks[op].first_option, booking.tasks[op].end_option):
            machine = booking.options[number].machine
            if wanted in (NONE, machine):
                entry = floor.entries[floor.queue_ends[machine]]
                entry.op, entry.option = op, number
                floor.queue_ends[machine] += 1


@subroutine
def roll_out(
    data: ProblemData,
    booking: BookingData,
    prices: Prices,
    futures: Futures,
    sample: int,
    priorities: PriorityList,
    floor: Floor,
) -> float:
    """The cost of that future. Call `line_up` first."""
    _reset(data, booking, futures, sample, floor)
    while True:
        now, best = NEVER, NONE
        for machine in range(len(floor.machines)):
            now = min(now, floor.machines[machine].wakes)
        if now == NEVER:
            return _cost(futures, sample, prices, floor)
        for machine in range(len(floor.machines)):
            state = floor.machines[machine]
            if state.wakes == now:
                _choose(data, booking, futures, sample, priorities, floor, machine)
                if state.op != NONE and (best == NONE or state.rank < floor.machines[best].rank):
                    best = machine
        if best != NONE:
            op, option = floor.machines[best].op, floor.machines[best].option
            if op >= len(priorities.order) or priorities.choices[op].machine == NONE:
                option = _quickest_option(data, booking, floor, op, option, now)
            setup = _setup(data, booking, floor, op, booking.options[option].machine)
            floor.near_setups[0] += setup / (1 + (now / prices.setup_reach) ** 2)
            _start(data, booking, futures, sample, floor, op, booking.options[option], now)


@inline
def _reset(data: ProblemData, booking: BookingData, futures: Futures, sample: int, floor: Floor) -> None:
    copy_timeline(floor.empty, 0, floor.timeline, 0)
    clear_terms(floor.terms)
    floor.near_setups[0] = 0.0
    for job in range(len(floor.job_ends)):
        floor.job_ends[job] = futures.jobs[sample, job].ended
    for op in range(len(floor.ops)):
        task, state = booking.tasks[op], floor.ops[op]
        state.blockers = task.end_before - task.first_before
        state.ready = max(task.release, futures.jobs[sample, task.job].release)
    for machine in range(len(floor.machines)):
        state, queue, settings = floor.machines[machine], futures.queues[machine], data.machines[machine]
        state.free, state.family, state.wakes = settings.free, settings.family, next_open(data, settings, settings.free)
        state.first, state.end = queue.first, floor.queue_ends[machine]
        state.first_arrival, state.end_arrival = queue.first_arrival, queue.end_arrival


@inline
def _cost(futures: Futures, sample: int, prices: Prices, floor: Floor) -> float:
    cost = prices.setup * floor.near_setups[0]
    for number in range(len(floor.job_ends)):
        job, end = futures.jobs[sample, number], floor.job_ends[number]
        if job.release != NEVER:
            add_completion(floor.terms, job, end)
            # An end that is spread evenly over `spread` either way is so much later on average than its middle is.
            spread = prices.doubt * end
            if abs(end - job.due) < spread:
                cost += tardiness_rate(prices.by_term, job) * (spread - abs(end - job.due)) ** 2 / (4 * spread)
    return float(cost + weighted_sum(prices.by_term, floor.terms))


@inline
def _choose(
    data: ProblemData,
    booking: BookingData,
    futures: Futures,
    sample: int,
    priorities: PriorityList,
    floor: Floor,
    machine: int,
) -> None:
    """Set what the machine would start now; or, if there is nothing, when to look again."""
    state = floor.machines[machine]
    now, soonest, state.op = state.wakes, NEVER, NONE
    while state.first < state.end and floor.ops[floor.entries[state.first].op].blockers == NONE:
        state.first += 1
    for at in range(state.first, state.end):
        entry = floor.entries[at]
        if floor.ops[entry.op].blockers == 0:
            begin = _begin(data, booking, floor, entry, _batch_ready(priorities, floor, entry.op, now))
            if begin == now:
                state.op, state.option, state.rank = entry.op, entry.option, floor.ops[entry.op].position
                break
            soonest = min(soonest, begin)
            if priorities.choices[entry.op].held:
                break
    if state.first_arrival < state.end_arrival:
        soonest = min(soonest, _choose_arrival(data, booking, futures, sample, floor, machine))
    if state.op == NONE:
        state.wakes = NEVER if soonest == NEVER else next_open(data, data.machines[machine], soonest)


@inline
def _choose_arrival(
    data: ProblemData, booking: BookingData, futures: Futures, sample: int, floor: Floor, machine: int
) -> int:
    """Let new work take the place of the known work that was chosen. Returns when more of it can begin."""
    state, soonest, best_rank = floor.machines[machine], NEVER, math.inf
    if state.op == NONE:
        state.rank = len(floor.ops)
    while state.first_arrival < state.end_arrival:
        if floor.ops[futures.arrivals[sample, state.first_arrival].op].blockers != NONE:
            break
        state.first_arrival += 1
    for at in range(state.first_arrival, state.end_arrival):
        entry = futures.arrivals[sample, at]
        release = futures.jobs[sample, booking.tasks[entry.op].job].release
        if release > state.wakes:
            return min(soonest, int(release))
        if floor.ops[entry.op].blockers == 0:
            if state.op != NONE and best_rank == math.inf:
                best_rank = _rank(data, booking, futures, sample, state, state.op, state.option)
            rank = _rank(data, booking, futures, sample, state, entry.op, entry.option)
            if rank < best_rank:
                begin = _begin(data, booking, floor, entry, max(state.wakes, floor.ops[entry.op].ready))
                if begin == state.wakes:
                    state.op, state.option, best_rank = entry.op, entry.option, rank
                soonest = min(soonest, begin)
    return soonest


@inline
def _rank(
    data: ProblemData, booking: BookingData, futures: Futures, sample: int, state: Record, op: int, number: int
) -> float:
    task, option = booking.tasks[op], booking.options[number]
    job, queue = futures.jobs[sample, task.job], futures.queues[option.machine]
    slack = max(0.0, job.due - option.work - TAIL_STRETCH * task.tail - state.wakes) / queue.slack_unit
    setup = data.setup_time[data.machines[option.machine].setups, state.family, task.family] / queue.setup_unit
    return float(math.log(option.work / max(job.weight, 1e-12)) + slack + setup)


@inline
def _batch_ready(priorities: PriorityList, floor: Floor, op: int, now: int) -> int:
    ready, batch = max(now, int(floor.ops[op].ready)), priorities.choices[op].batch
    for position in range(floor.ops[op].position + 1, len(priorities.order) if batch != NONE else 0):
        mate = priorities.order[position]
        if priorities.choices[mate].batch != batch:
            break
        if floor.ops[mate].blockers == 0:
            ready = max(ready, floor.ops[mate].ready)
    return ready


@inline
def _begin(data: ProblemData, booking: BookingData, floor: Floor, entry: Record, ready: int) -> int:
    """No sooner than this are its people and tools there, and the people for its setup."""
    option, profiles, steps = booking.options[entry.option], floor.timeline.profiles, floor.timeline.steps
    for number in range(option.first_use, option.end_use):
        use = booking.uses[number]
        ready = first_fit(profiles[use.resource], steps, booking.supply, ready, 1, use.checked)
    station = booking.stations[option.machine]
    if station.crew_use != NONE and _setup(data, booking, floor, entry.op, option.machine):
        use = booking.uses[station.crew_use]
        ready = first_fit(profiles[use.resource], steps, booking.supply, ready, 1, use.amount)
    return ready


@inline
def _setup(data: ProblemData, booking: BookingData, floor: Floor, op: int, machine: int) -> int:
    return int(data.setup_time[data.machines[machine].setups, floor.machines[machine].family, booking.tasks[op].family])


@inline
def _quickest_option(data: ProblemData, booking: BookingData, floor: Floor, op: int, chosen: int, now: int) -> int:
    """Of the machines that would start this operation now, the one that is done first."""
    option = booking.options[chosen]
    least = option.work + _setup(data, booking, floor, op, option.machine)
    for number in range(booking.tasks[op].first_option, booking.tasks[op].end_option):
        option, state = booking.options[number], floor.machines[booking.options[number].machine]
        if state.wakes == now and state.op == op and state.option == number:
            time = option.work + _setup(data, booking, floor, op, option.machine)
            chosen, least = (number, time) if time < least else (chosen, least)
    return chosen


@inline
def _start(
    data: ProblemData,
    booking: BookingData,
    futures: Futures,
    sample: int,
    floor: Floor,
    op: int,
    option: Record,
    now: int,
) -> None:
    state, station, family = floor.machines[option.machine], booking.stations[option.machine], booking.tasks[op].family
    setup, start = _setup(data, booking, floor, op, option.machine), now
    if setup:
        start = within_hours(booking, booking.staffings[station.first_crew], now, setup)[1]
        floor.terms[t.SETUP_TIME] += setup
        if station.crew_use != NONE:
            _take(booking, floor, booking.uses[station.crew_use], now, start)
    floor.terms[t.SETUP_COST] += data.setup_cost[station.setups, state.family, family]
    work = max(1, int(option.work * futures.factors[sample, op]))
    start, end = within_hours(booking, booking.staffings[option.staffing], start, work)
    for number in range(option.first_use, option.end_use):
        use = booking.uses[number]
        until = min(end, start + use.first) if use.first > 0 else end
        _take(booking, floor, use, now if use.first == TOOL else start, until)
    state.free, state.family = end, state.family if family == NO_FAMILY else family
    state.wakes = next_open(data, data.machines[option.machine], end)
    _place(data, booking, floor, op, option.machine, start, end)
    if data.machines[option.machine].capacity > 1:
        _fill_batch(data, booking, futures, sample, floor, op, now)


@inline
def _take(booking: BookingData, floor: Floor, use: Record, since: int, until: int) -> None:
    take(floor.timeline.profiles[use.resource], floor.timeline.steps, booking.supply, since, until, use.amount)


@subroutine
def _fill_batch(
    data: ProblemData, booking: BookingData, futures: Futures, sample: int, floor: Floor, leader: int, now: int
) -> None:
    """Whatever is ready and fits joins the leader, the known work first."""
    run = floor.ops[leader]
    state, places = floor.machines[run.machine], data.machines[run.machine].capacity - 1
    room, known = booking.stations[run.machine].volume - booking.tasks[leader].volume, state.end - state.first
    for at in range(known + state.end_arrival - state.first_arrival):
        op = (
            floor.entries[state.first + at]
            if at < known
            else futures.arrivals[sample, state.first_arrival + at - known]
        ).op
        is_ready = floor.ops[op].blockers == 0 and floor.ops[op].ready <= now
        if places and is_ready and data.ops[op].kind == data.ops[leader].kind and booking.tasks[op].volume <= room:
            places, room = places - 1, room - booking.tasks[op].volume
            _place(data, booking, floor, op, run.machine, run.start, run.end)


@subroutine
def _place(data: ProblemData, booking: BookingData, floor: Floor, op: int, machine: int, start: int, end: int) -> None:
    task, state = booking.tasks[op], floor.ops[op]
    state.blockers, state.machine, state.start, state.end = NONE, machine, start, end
    floor.job_ends[task.job] = max(floor.job_ends[task.job], end)
    for number in range(task.end_before, task.end_after):
        link = booking.links[number]
        later, later_task = floor.ops[link.other], booking.tasks[link.other]
        later.blockers, later.ready = later.blockers - 1, max(later.ready, end + link.least)
        for option in range(later_task.first_option, later_task.end_option if later.blockers == 0 else 0):
            other = booking.options[option].machine
            wakes = next_open(data, data.machines[other], max(later.ready, floor.machines[other].free))
            floor.machines[other].wakes = min(floor.machines[other].wakes, wakes)
