"""A problem as the kernels' tables, with the names that lead back."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from aco_core.kernels import tables as t
from aco_core.kernels.tables import NEVER, NONE, Plant, Table
from aco_core.orders import FURTHEST_AHEAD, Job, Operation, Step
from aco_core.problem import Problem
from aco_core.search.calendars import calendar_tables
from aco_core.search.changeovers import changeover_tables
from aco_core.search.stages import find_stages
from aco_core.values import DAY

OFF_SHIFT = {"pause": t.PAUSE, "run": t.RUN, "avoid": t.AVOID}
Links = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Instance:
    problem: Problem
    plant: Plant
    operations: list[tuple[Job, Operation]]  # those still to plan, as numbered in the plant
    machines: list[str]
    horizon: int  # the calendars are laid out this far

    def reaching(self, horizon: int) -> "Instance":
        windows, buckets = calendar_tables(self.problem, horizon)
        plant = self.plant._replace(windows=windows, buckets=buckets)
        return Instance(self.problem, plant, self.operations, self.machines, horizon)


def build_instance(problem: Problem) -> Instance:
    machines = list(problem.shop.machines)
    named = [*(job.family for job in problem.jobs), *(problem.standing(name).family for name in machines)]
    families = {family: number for number, family in enumerate(dict.fromkeys([None, *named]))}
    builder = _Builder(problem, families)
    for job in problem.jobs:
        builder.add(job)
    ops, modes, links = _table(builder.ops, t.OPERATION), _table(builder.modes, t.MODE), np.array(builder.links, int)
    ops["stage"] = find_stages(ops, modes, links, len(machines))
    jobs, starts = (
        _table(builder.jobs, t.JOB),
        [op.run.start for job in problem.jobs for op in job.operations if op.run],
    )
    running_since = min(starts) - problem.start if starts else NEVER
    machine_table = _machine_table(problem, families)
    horizon = _first_horizon(problem, ops, jobs)
    times, costs = changeover_tables(problem.shop, list(families))
    windows, buckets = calendar_tables(problem, horizon)
    plant = Plant(ops, modes, jobs, machine_table, links, times, costs, windows, buckets, running_since)
    return Instance(problem, plant, builder.operations, machines, horizon)


def _table(rows: list[tuple[Any, ...]], dtype: np.dtype[Any]) -> Table:
    return np.array(rows, dtype)


def _first_horizon(problem: Problem, ops: Table, jobs: Table) -> int:
    """A first guess, which grows if a plan comes near it."""
    if not any(machine.calendar for machine in problem.shop.machines.values()):
        return NEVER
    dues = jobs["due"][(jobs["due"] <= FURTHEST_AHEAD) & problem.shop.moves_late]
    return int(max(ops["release"].max(initial=0), np.max(dues, initial=0))) + 60 * DAY


def _machine_table(problem: Problem, families: dict[str | None, int]) -> Table:
    shop, rows = problem.shop, []
    for name, machine in shop.machines.items():
        free, family = problem.standing(name)
        setups = 1 + list(shop.setups).index(machine.setups) if machine.setups else 0
        calendar = list(shop.calendars).index(machine.calendar) if machine.calendar else NONE
        off_shift = OFF_SHIFT[machine.off_shift]
        rows.append((max(0, free - problem.start), families[family], machine.capacity, setups, calendar, off_shift))
    return _table(rows, t.MACHINE)


class _Builder:
    """Gathers the rows of the job, operation and mode tables."""

    def __init__(self, problem: Problem, families: dict[str | None, int]) -> None:
        self.problem, self.families = problem, families
        self.machines = {name: number for number, name in enumerate(problem.shop.machines)}
        self.kinds: dict[tuple[str, int], int] = {}
        self.operations: list[tuple[Job, Operation]] = []
        self.jobs: list[tuple[Any, ...]] = []
        self.ops: list[tuple[int, ...]] = []
        self.modes: list[tuple[int, ...]] = []
        self.links: list[int] = []

    def add(self, job: Job) -> None:
        start, first = self.problem.start, len(self.ops)
        planned = [operation for operation in job.operations if not operation.run]
        running = [(operation.step, operation.run.end) for operation in job.operations if operation.run]
        before, after = _direct_links(tuple((operation.step, operation.after) for operation in planned))
        least = [min(operation.work.values()) for operation in planned]
        heads, tails = _longest_paths(before, least, forward=True), _longest_paths(after, least, forward=False)
        for at, operation in enumerate(planned):
            waits = [end for step, end in running if step in operation.after]
            release = max(start, job.release, operation.pinned_start or start, *waits) - start
            links = ([first + other for other in before[at]], [first + other for other in after[at]])
            self._add_operation(job, operation, (release, heads[at], tails[at]), links)
        due = NEVER if job.due is None else job.due - start
        ended = max((end for _, end in running), default=start) - start
        late = self._running_late(job) if ended > due else 0
        self.jobs.append((job.release - start, due, ended, first, len(self.ops), job.weight, job.quantity, late))

    def _add_operation(
        self, job: Job, operation: Operation, times: tuple[int, int, int], links: tuple[list[int], list[int]]
    ) -> None:
        (release, head, tail), number, family = times, len(self.ops), self.families[job.family]
        kind = self.kinds.setdefault((operation.step.process, family), len(self.kinds))
        pin = NONE if operation.pinned_start is None else max(0, operation.pinned_start - self.problem.start)
        first_mode, first_link = len(self.modes), len(self.links)
        self.modes += [(number, self.machines[machine], work) for machine, work in operation.work.items()]
        self.links += links[0] + links[1]
        middle = first_link + len(links[0])
        ranges = (first_mode, len(self.modes), first_link, middle, middle, len(self.links))
        self.ops.append((len(self.jobs), family, kind, release, pin, head, tail, 0, *ranges, NONE, 0, 0))
        self.operations.append((job, operation))

    def _running_late(self, job: Job) -> float:
        """The most that any of the job's running operations makes after its due date."""
        shares = [0.0]
        for operation in job.operations:
            if (run := operation.run) and job.due is not None and run.end > job.due:
                hours = self.problem.shop.working_hours(run.machine)
                whole = hours.between(run.start, run.end)
                shares.append(hours.between(max(run.start, job.due), run.end) / whole if whole else 1)
        return job.quantity * max(shares)


@lru_cache(maxsize=4096)
def _direct_links(steps: tuple[tuple[Step, frozenset[Step]], ...]) -> tuple[Links, Links]:
    """For each step, the positions of those directly before it, and of those directly after it."""
    earlier = [{at for at, (step, _) in enumerate(steps) if step in after} for _, after in steps]
    before = tuple(tuple(sorted(own.difference(*(earlier[at] for at in own)))) for own in earlier)
    return before, tuple(tuple(at for at, own in enumerate(before) if step in own) for step in range(len(steps)))


def _longest_paths(links: Links, work: list[int], *, forward: bool) -> list[int]:
    lengths = [0] * len(work)
    for at in range(len(work)) if forward else reversed(range(len(work))):
        for other in links[at]:
            lengths[at] = max(lengths[at], lengths[other] + work[other])
    return lengths
