"""A problem as the kernels' tables, with the names that lead back."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from aco_core.kernels import tables as t
from aco_core.kernels.tables import NEVER, NONE, Plant, Table
from aco_core.model.orders import FURTHEST_AHEAD, Job, Operation, OperationKey
from aco_core.model.problem import Problem
from aco_core.model.values import DAY
from aco_core.search.calendars import calendar_tables
from aco_core.search.changeovers import changeover_tables
from aco_core.search.job_tables import Part, part_of
from aco_core.search.stages import find_stages

OFF_SHIFT = {"pause": t.PAUSE, "run": t.RUN, "avoid": t.AVOID}
Families = dict[str | None, int]


@dataclass(frozen=True)
class Instance:
    problem: Problem
    plant: Plant
    operations: list[tuple[Job, Operation]]  # those still to plan, as numbered in the plant
    keys: list[OperationKey]
    machines: list[str]
    horizon: int  # the calendars are laid out this far

    def reaching(self, horizon: int) -> "Instance":
        windows, buckets = calendar_tables(self.problem, horizon)
        return replace(self, plant=self.plant._replace(windows=windows, buckets=buckets), horizon=horizon)


def build_instance(problem: Problem) -> Instance:
    machines = list(problem.shop.machines)
    named = [*(job.family for job in problem.jobs), *(problem.machine_state(name).family for name in machines)]
    families = {family: number for number, family in enumerate(dict.fromkeys([None, *named]))}
    parts = [part_of(problem.shop, job) for job in problem.jobs]
    jobs = _job_table(problem, parts)
    ops, modes, links = _operation_tables(problem, parts, jobs, families)
    ops["stage"] = find_stages(ops, modes, links, len(machines))
    starts = [op.run.start for job in problem.jobs for op in job.operations if op.run]
    running_since = min(starts) - problem.start if starts else NEVER
    machine_table = _machine_table(problem, families)
    horizon = _first_horizon(problem, ops, jobs)
    times, costs = changeover_tables(problem.shop, list(families))
    windows, buckets = calendar_tables(problem, horizon)
    plant = Plant(ops, modes, jobs, machine_table, links, times, costs, windows, buckets, running_since)
    operations = [(job, own) for job, part in zip(problem.jobs, parts, strict=True) for own in part.operations]
    return Instance(problem, plant, operations, [key for part in parts for key in part.keys], machines, horizon)


def _job_table(problem: Problem, parts: list[Part]) -> Table:
    start, first, rows = problem.start, 0, []
    for job, part in zip(problem.jobs, parts, strict=True):
        due, ended = NEVER if job.due is None else job.due - start, max(0, part.ended - start)
        end = first + len(part.keys)
        rows.append((job.release - start, due, ended, first, end, job.weight, part.made_late))
        first = end
    return np.array(rows, t.JOB)


def _operation_tables(problem: Problem, parts: list[Part], jobs: Table, families: Families) -> tuple[Table, ...]:
    """The parts' operations, modes and links, numbered through, and timed from the plan's start."""
    ops, job_of_op, _ = _joined((part.ops for part in parts), t.OPERATION)
    modes, job_of_mode, first_modes = _joined((part.modes for part in parts), t.MODE)
    links, job_of_link, first_links = _joined((part.links for part in parts), np.dtype(np.int64))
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


def _joined(pieces: Iterable[bytes], row: np.dtype[Any]) -> tuple[Table, Table, Table]:
    """One table of all pieces; for each of its rows, the piece; and for each piece, its first row."""
    pieces = list(pieces)
    sizes = np.fromiter(map(len, pieces), np.int64, len(pieces)) // row.itemsize
    table = np.frombuffer(bytearray().join(pieces), row)
    return table, np.repeat(np.arange(len(pieces)), sizes), np.cumsum(sizes) - sizes


def _first_horizon(problem: Problem, ops: Table, jobs: Table) -> int:
    """A first guess, which grows if a plan comes near it."""
    if not any(machine.calendar for machine in problem.shop.machines.values()):
        return NEVER
    dues = jobs["due"][(jobs["due"] <= FURTHEST_AHEAD) & problem.shop.moves_late]
    return int(max(ops["release"].max(initial=0), np.max(dues, initial=0))) + 60 * DAY


def _machine_table(problem: Problem, families: Families) -> Table:
    shop, rows = problem.shop, []
    for name, machine in shop.machines.items():
        free, family = problem.machine_state(name)
        setups = 1 + list(shop.setups).index(machine.setups) if machine.setups else 0
        calendar = list(shop.calendars).index(machine.calendar) if machine.calendar else NONE
        off_shift = OFF_SHIFT[machine.off_shift]
        rows.append((max(0, free - problem.start), families[family], machine.capacity, setups, calendar, off_shift))
    return np.array(rows, t.MACHINE)
