"""A problem's people, tools, waits and volumes as the general engine's tables."""

from typing import NamedTuple

import numpy as np

from aco_core.kernels.general import tables as g
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.tables import NEVER, NONE, ProblemData, Table
from aco_core.model.plannable import VOLUME_TOLERANCE
from aco_core.model.problem import Problem
from aco_core.model.resources import Staffing
from aco_core.search.tables.arrays import joined, ranges
from aco_core.search.tables.calendars import calendar_tables
from aco_core.search.tables.job_links import EDGE, LIMITS, JobLinks, job_links
from aco_core.search.tables.staffing_tables import StaffingTables
from aco_core.search.tables.supply import supply_steps

MOST_LOTS = 50  # of one operation, whatever the shop allows


class BookingTables(NamedTuple):
    data: BookingData
    staffings: list[Staffing]  # what the rows of `data.staffings` stand for


def booking_tables(problem: Problem, data: ProblemData, horizon: int) -> BookingTables:
    parts, staffing = [job_links(problem.shop, job) for job in problem.jobs], StaffingTables(problem.shop)
    stations = _stations(staffing)
    stations["setups"] = data.machines["setups"]
    option_ops, options = _options(data, parts, staffing, stations)
    tasks, links = _tasks(problem, data, parts)
    counts = np.bincount(option_ops, minlength=len(tasks))
    tasks["end_option"] = np.cumsum(counts)
    tasks["first_option"] = tasks["end_option"] - counts
    staffings, uses = staffing.tables()
    hours = staffings.take(options["staffing"])
    options["first_use"], options["end_use"] = hours["first_use"], hours["end_use"]
    has_calendar = (hours["calendar"] >= 0) | (hours["unbroken"] >= 0)
    crews, has_setups = staffings[np.minimum(stations["first_crew"], len(staffings) - 1)], stations["setups"] > 0
    crew_uses, crew_choices = crews["end_use"] - crews["first_use"], stations["end_crew"] - stations["first_crew"]
    stations["crew_use"] = np.where(has_setups & (crew_uses > 0), crews["first_use"], NONE)
    hard_setups = has_setups & (
        (crew_choices > 1) | (crew_uses > 1) | (crews["calendar"] >= 0) | (crews["has_tool"] > 0)
    )
    mounts_tool = has_setups[options["machine"]] & (hours["has_tool"] > 0)
    options["simple"] = ~(has_calendar | hard_setups[options["machine"]] | mounts_tool)
    supply = supply_steps(problem, horizon)
    sizes = np.array([len(steps) for steps in supply])
    windows, buckets = calendar_tables(staffing.calendars, problem.start, horizon)
    lots = np.array([min(job.split.max_lots, MOST_LOTS) if job.split else 1 for job in problem.jobs], int)
    bookings = _most_bookings(options, lots[tasks["job"][option_ops]], staffings, uses, stations, len(sizes))
    pauses = np.where(np.arange(len(sizes)) < len(stations), 0, windows.size)
    booking = BookingData(
        tasks=tasks,
        links=links,
        options=options,
        staffings=staffings,
        uses=uses,
        stations=stations,
        supply=np.frombuffer(bytearray(np.concatenate(supply).tobytes()), g.STEP),
        first_supply=np.cumsum(sizes) - sizes,
        room=sizes + 2 * (bookings + pauses) + 4,
        windows=windows,
        buckets=buckets,
        has_ties=bool((links["most"] != NEVER).any()),
    )
    return BookingTables(booking, staffing.staffings)


def _stations(staffing: StaffingTables) -> Table:
    shop, rows = staffing.shop, []
    for name, machine in shop.machines.items():
        crews = staffing.numbers(name, shop.setup_needs(name), setup=True) if machine.setups else range(0)
        rows.append((crews.start, crews.stop, 0, NONE, (machine.volume or np.inf) * (1 + VOLUME_TOLERANCE)))
    return np.array(rows, g.STATION)


def _options(
    data: ProblemData, parts: list[JobLinks], staffing: StaffingTables, stations: Table
) -> tuple[Table, Table]:
    """Each option's operation, and the options. The smaller volume comes first, so that it wins a tie."""
    needs, machines = {key: found for part in parts for key, found in part.needs.items()}, list(staffing.shop.machines)
    ids, id_of_mode = np.unique(np.frombuffer(b"".join(part.need_ids for part in parts), np.int64), return_inverse=True)
    _, first_modes, pair_of_mode = np.unique(
        id_of_mode * len(machines) + data.modes["machine"], return_index=True, return_inverse=True
    )
    found = np.zeros((len(first_modes), 2), np.int64)
    for pair in np.argsort(first_modes).tolist():  # in an order that does not depend on the identities
        mode = first_modes[pair]
        numbers = staffing.numbers(machines[data.modes["machine"][mode]], needs[ids[id_of_mode[mode]]])
        found[pair] = numbers.start, len(numbers)
    mode_of_option, staffings = ranges(*found[pair_of_mode].T)
    modes = data.modes.take(mode_of_option)
    order = np.lexsort((stations["volume"][modes["machine"]], modes["op"]))
    order = order[(modes["work"] <= np.array(staffing.longest)[staffings])[order]]
    options = np.zeros(len(order), g.OPTION)
    options["machine"], options["work"], options["staffing"] = (
        modes["machine"][order],
        modes["work"][order],
        staffings[order],
    )
    return modes["op"][order], options


def _tasks(problem: Problem, data: ProblemData, parts: list[JobLinks]) -> tuple[Table, Table]:
    ops, first_ops = data.ops, data.jobs["first_op"]
    limits, tasks = joined((part.limits for part in parts), LIMITS)[0], np.zeros(len(ops), g.TASK)
    tasks["job"], tasks["family"], tasks["tail"], tasks["volume"] = (
        ops["job"],
        ops["family"],
        limits["tail"],
        limits["volume"],
    )
    tasks["release"] = np.maximum(ops["release"], limits["earliest"] - problem.start)
    tasks["latest"] = np.where(limits["latest"] == NEVER, NEVER, limits["latest"] - problem.start)
    tasks["next_in_piece"] = limits["next_in_piece"] + first_ops[ops["job"]]
    edges, job_of_edge, _ = joined((part.edges for part in parts), EDGE)
    edges["earlier"] += first_ops[job_of_edge]
    edges["later"] += first_ops[job_of_edge]
    return tasks, _link(tasks, np.concatenate([edges, _order_dependencies(problem, data, tasks)]))


def _order_dependencies(problem: Problem, data: ProblemData, tasks: Table) -> Table:
    """Edges from the last operations of each order to the first of those that wait for it. Its running work delays
    their release."""
    waiting = [(number, job.waits_for) for number, job in enumerate(problem.jobs) if job.waits_for]
    numbers, ops, edges = (
        {job.order: number for number, job in enumerate(problem.jobs if waiting else ())},
        data.ops,
        [],
    )
    for number, orders in waiting:
        job = data.jobs[number]
        firsts = [op for op in range(job.first_op, job.end_op) if ops[op].first_before == ops[op].end_before]
        for other in (data.jobs[numbers[order]] for order in orders if order in numbers):
            lasts = [op for op in range(other.first_op, other.end_op) if ops[op].first_after == ops[op].end_after]
            edges += [(last, first, 0, NEVER) for last in lasts for first in firsts]
            tasks["release"][firsts] = np.maximum(tasks["release"][firsts], other.ended)
    return np.array(edges, EDGE)


def _link(tasks: Table, edges: Table) -> Table:
    """List each operation's predecessors and then its successors, and write those ranges into `tasks`."""
    before, after = (np.bincount(edges[end], minlength=len(tasks)) for end in ("later", "earlier"))
    tasks["end_after"] = np.cumsum(before + after)
    tasks["end_before"] = tasks["end_after"] - after
    tasks["first_before"] = tasks["end_before"] - before
    tied = edges[edges["most"] != NEVER]
    tasks["ties"] = np.bincount(tied["earlier"], minlength=len(tasks)) - np.bincount(
        tied["later"], minlength=len(tasks)
    )
    order, links = (
        np.argsort(np.append(edges["later"], edges["earlier"]), kind="stable"),
        np.zeros(2 * len(edges), g.LINK),
    )
    links["other"] = np.append(edges["earlier"], edges["later"])[order]
    for name in ("least", "most"):
        links[name] = np.tile(edges[name], 2)[order]
    return links


def _most_bookings(options: Table, lots: Table, staffings: Table, uses: Table, stations: Table, count: int) -> Table:
    """For each resource, a bound on how often it can be booked."""
    by_machine = np.bincount(options["machine"], lots, count)
    by_staffing = np.bincount(options["staffing"], lots, len(staffings))
    machines, crews = ranges(stations["first_crew"], stations["end_crew"] - stations["first_crew"])
    by_staffing[crews] += by_machine[machines]
    by_use = np.repeat(by_staffing, staffings["end_use"] - staffings["first_use"])
    most: Table = (by_machine + np.bincount(uses["resource"], by_use, count)).astype(np.int64)
    return most
