"""A problem as the kernels' tables, with the names that their row numbers stand for."""

from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import or_
from typing import Any

import numpy as np

from aco_core.kernels import tables as t
from aco_core.kernels.tables import NEVER, NONE, ProblemData, Table
from aco_core.model.orders import FURTHEST_AHEAD, Job, Operation, OperationKey
from aco_core.model.problem import Problem
from aco_core.model.values import DAY, YEAR
from aco_core.search.tables.arrays import joined
from aco_core.search.tables.booking_tables import BookingTables, booking_tables
from aco_core.search.tables.calendars import calendar_numbers, calendar_tables, machine_calendars
from aco_core.search.tables.changeovers import changeover_tables
from aco_core.search.tables.job_tables import JobTables, job_tables
from aco_core.search.tables.stages import find_stages

OFF_SHIFT = {"pause": t.PAUSE, "run": t.RUN, "avoid": t.AVOID}
# Times the busiest machine's work: a single shift is open a quarter of the week, and the solver wants room to spare.
HORIZON_IN_LOADS = 20
Families = dict[str | None, int]


@dataclass(frozen=True)
class Instance:
    problem: Problem
    data: ProblemData
    operations: list[tuple[Job, Operation]]  # those still to plan, as numbered in `data`
    keys: list[OperationKey]
    machines: list[str]
    horizon: int  # the calendars are laid out this far
    memo: dict[object, Any] = field(default_factory=dict, init=False)  # what the colonies of a search share
    _booking: list[BookingTables] = field(default_factory=list)  # shared by copies that differ only in their options

    @property
    def booking(self) -> BookingTables:
        """The general engine's tables, which are built when they are first needed."""
        if not self._booking:
            self._booking.append(booking_tables(self.problem, self.data, self.horizon))
        return self._booking[0]

    @cached_property
    def cut_to_fit(self) -> Table:
        """For each operation, whether it is one of the equal lots into which a step is cut to fit a volume."""
        is_later_lot: Table = self.data.ops["lot_index"] > 0
        return is_later_lot | np.roll(is_later_lot, -1)

    @property
    def needs_booking(self) -> bool:
        """Whether it has constraints that only the general engine can time."""
        return bool(self.data.omitted and self.operations)

    def with_horizon(self, horizon: int) -> "Instance":
        windows, buckets = calendar_tables(machine_calendars(self.problem.shop), self.problem.start, horizon)
        return replace(self, data=self.data._replace(windows=windows, buckets=buckets), horizon=horizon, _booking=[])


def build_instance(problem: Problem) -> Instance:
    machines = list(problem.shop.machines)
    named = [*(job.family for job in problem.jobs), *(problem.machine_state(name).family for name in machines)]
    families = {family: number for number, family in enumerate(dict.fromkeys([None, *named]))}
    parts = [job_tables(problem.shop, job) for job in problem.jobs]
    jobs = _job_table(problem, parts)
    ops, modes, links = _operation_tables(problem, parts, jobs, families)
    ops["stage"] = find_stages(ops, modes, links, len(machines))
    starts = [op.run.start for job in problem.jobs for op in job.operations if op.run]
    running_since = min(starts) - problem.start if starts else NEVER
    machine_table = _machine_table(problem, families)
    horizon = _first_horizon(problem, ops, modes, jobs, machine_table)
    times, costs = changeover_tables(problem.shop, list(families))
    windows, buckets = calendar_tables(machine_calendars(problem.shop), problem.start, horizon)
    data = ProblemData(
        ops=ops,
        modes=modes,
        jobs=jobs,
        machines=machine_table,
        links=links,
        setup_time=times,
        setup_cost=costs,
        windows=windows,
        buckets=buckets,
        running_since=running_since,
        omitted=_omitted(problem, parts),
    )
    return Instance(
        problem=problem,
        data=data,
        operations=[(job, op) for job, part in zip(problem.jobs, parts, strict=True) for op in part.operations],
        keys=[key for part in parts for key in part.keys],
        machines=machines,
        horizon=horizon,
    )


def problem_needs_booking(problem: Problem) -> bool:
    """As `Instance.needs_booking`, from the jobs' own tables, which are kept for the instance."""
    parts = [job_tables(problem.shop, job) for job in problem.jobs]
    return bool(_omitted(problem, parts)) and any(part.keys for part in parts)


def _omitted(problem: Problem, parts: list[JobTables]) -> int:
    """The flags of the constraints that the problem has, and that `ProblemData` leaves out."""
    shop, flags = problem.shop, reduce(or_, {part.omitted for part in parts}, 0)
    waited_for = {order for job in problem.jobs for order in job.waits_for}
    flags |= t.RESOURCES * any(table.needs for table in shop.setups.values())
    flags |= t.DEPENDENCIES * bool(waited_for and any(job.order in waited_for for job in problem.jobs))
    return flags | t.MAINTENANCE * shop.has_unattended_maintenance


def _job_table(problem: Problem, parts: list[JobTables]) -> Table:
    start, jobs, sizes = problem.start, np.zeros(len(parts), t.JOB), [len(part.keys) for part in parts]
    jobs["release"] = [job.release - start for job in problem.jobs]
    jobs["due"] = [NEVER if job.due is None else job.due - start for job in problem.jobs]
    jobs["weight"] = [job.weight for job in problem.jobs]
    jobs["ended"] = [max(0, part.ended - start) for part in parts]
    jobs["late_quantity"] = [part.made_late for part in parts]
    jobs["end_op"] = np.cumsum(sizes)
    jobs["first_op"] = jobs["end_op"] - sizes
    return jobs


def _operation_tables(problem: Problem, parts: list[JobTables], jobs: Table, families: Families) -> tuple[Table, ...]:
    """Join the jobs' operations, modes and links, renumber them, and count their times from the plan's start."""
    ops, job_of_op, _ = joined((part.ops for part in parts), t.OPERATION)
    modes, job_of_mode, first_modes = joined((part.modes for part in parts), t.MODE)
    links, job_of_link, first_links = joined((part.links for part in parts), np.dtype(np.int64))
    modes["op"] += jobs["first_op"][job_of_mode]
    links += jobs["first_op"][job_of_link]
    for name in ("first_mode", "end_mode"):
        ops[name] += first_modes[job_of_op]
    for name in ("first_before", "end_before", "first_after", "end_after"):
        ops[name] += first_links[job_of_op]
    ops["job"], ops["family"] = job_of_op, np.array([families[job.family] for job in problem.jobs], int)[job_of_op]
    ops["kind"] = ops["kind"] * len(families) + ops["family"]
    ops["release"] = np.maximum(0, ops["release"] - problem.start)
    ops["pin"] = np.where(ops["pin"] == NEVER, NONE, np.maximum(0, ops["pin"] - problem.start))
    return ops, modes, links


def _first_horizon(problem: Problem, ops: Table, modes: Table, jobs: Table, machines: Table) -> int:
    """How far to lay out the calendars at first. The solver extends it if a plan comes near it."""
    shop = problem.shop
    if not (machine_calendars(shop) or shop.exceptions or any(crew.shifts for crew in shop.resources.values())):
        return NEVER
    dues = jobs["due"][(jobs["due"] <= FURTHEST_AHEAD) & problem.shop.moves_late]
    shares = (ops["end_mode"] - ops["first_mode"])[modes["op"]] * machines["capacity"][modes["machine"]]
    load = np.bincount(modes["machine"], modes["work"] / shares).max(initial=0)
    room = min(max(60 * DAY, HORIZON_IN_LOADS * load), 10 * YEAR)
    return int(max(ops["release"].max(initial=0), np.max(dues, initial=0)) + room)


def _machine_table(problem: Problem, families: Families) -> Table:
    shop, rows = problem.shop, []
    for (name, machine), calendar in zip(shop.machines.items(), calendar_numbers(shop), strict=True):
        free, family = problem.machine_state(name)
        row = t.MachineRow(
            free=max(0, free - problem.start),
            family=families[family],
            capacity=machine.capacity,
            setups=1 + list(shop.setups).index(machine.setups) if machine.setups else 0,
            calendar=calendar,
            off_shift=OFF_SHIFT[machine.off_shift],
        )
        rows.append(row)
    return np.array(rows, t.MACHINE)
