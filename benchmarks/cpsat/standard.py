"""PyJobShop's standard model. It has no batches, so it is given those of a rule's plan."""

import itertools
from collections import defaultdict
from typing import Any

from pyjobshop import Model, SolveStatus

from aco_core import Problem, Schedule
from aco_core.model.orders import Job, Lag, Operation, Step
from aco_core.model.schedule import ScheduledOperation, ScheduledResource
from benchmarks.cpsat.units import Ticks, predecessors, term_weights, whole

Run = list[tuple[Job, Operation]]


def can_say(problem: Problem) -> bool:
    """Whether the shop is always open, has no volumes, and needs only fixed crews, for the whole of the work."""
    shop, operations = problem.shop, [operation for job in problem.jobs for operation in job.operations]
    needs = (need for operation in operations for needs in operation.needs.values() for need in needs)
    return not (
        shop.exceptions
        or any(machine.calendar or machine.volume or shop.setup_needs(name) for name, machine in shop.machines.items())
        or any(resource.shifts or resource.kind == "tool" for resource in shop.resources.values())
        or any(need.first or len(need.resource) > 1 for need in needs)
    )


def solve(problem: Problem, rule_plan: Schedule, seconds: float, threads: int) -> Schedule | None:
    built = _StandardModel(problem, _runs(problem, rule_plan))
    result = built.model.solve(time_limit=seconds, display=False, num_workers=threads)
    found = result.status in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE)
    return built.schedule(result.best.tasks) if found else None


def _runs(problem: Problem, plan: Schedule) -> list[Run]:
    known = {(job.order, operation.step): (job, operation) for job in problem.jobs for operation in job.operations}
    runs: dict[tuple[str, object], Run] = defaultdict(list)
    for row in plan.operations:
        runs[row.machine, row.start].append(known[row.order, Step(row.process, row.visit)])
    return list(runs.values())


class _StandardModel:
    def __init__(self, problem: Problem, runs: list[Run]) -> None:
        self.shop, self.runs, self.ticks, self.model = problem.shop, runs, Ticks(problem), Model()
        # The machines and the runs' tasks come first, so that the solution lists them first.
        self.machines = {name: self.model.add_machine() for name in self.shop.machines}
        self.crews = {name: self.model.add_renewable(crew.count or 1) for name, crew in self.shop.resources.items()}
        self.jobs = {job.order: self._add_job(job) for job in problem.jobs}
        self.tasks = [self._add_task(run) for run in runs]
        self._link_tasks()
        for name, machine in self.shop.machines.items():
            if machine.setups:
                self._add_setups(name)
        weights = term_weights(problem)
        self.model.set_objective(
            weight_makespan=weights["makespan"],
            weight_total_tardiness=weights["weighted_tardiness"],
            weight_max_tardiness=weights["max_tardiness"],
        )

    def _add_job(self, job: Job) -> Any:
        return self.model.add_job(whole(job.weight), due_date=None if job.due is None else self.ticks.at(job.due))

    def _add_task(self, run: Run) -> Any:
        (first_job, first), release = run[0], max(0, *(self.ticks.at(job.release) for job, _ in run))
        task = self.model.add_task(self.jobs[first_job.order] if len(run) == 1 else None, release)
        for name in first.work:
            needs, work = first.needs.get(name, ()), max(operation.work[name] for _, operation in run)
            resources = [self.machines[name], *(self.crews[need.resource[0]] for need in needs)]
            self.model.add_mode(task, resources, self.ticks.length(work), [0, *(need.count for need in needs)])
        return task

    def _link_tasks(self) -> None:
        members = [(run, task, *member) for run, task in zip(self.runs, self.tasks, strict=True) for member in run]
        task_of = {(job.order, operation.step): task for _, task, job, operation in members}
        dummy_resource = self.model.add_renewable(1)
        for run, task, job, operation in members:
            for step in predecessors(job, operation):
                self._add_wait(task_of[job.order, step], task, operation.lags.get(step, Lag(0, None)))
            if len(run) > 1:  # a task has one job, so each member's order gets a mark at the batch's end
                self.model.add_mode(mark := self.model.add_task(self.jobs[job.order]), dummy_resource, 0, 0)
                self.model.add_end_at_start(task, mark)

    def _add_wait(self, earlier: Any, later: Any, lag: Lag) -> None:
        self.model.add_end_before_start(earlier, later, self.ticks.length(lag.least))
        if lag.most is not None:
            self.model.add_start_before_end(later, earlier, -self.ticks.length(lag.most))

    def _add_setups(self, name: str) -> None:
        machine, leaders = self.machines[name], zip(self.tasks, (run[0] for run in self.runs), strict=True)
        users = [(task, job.family) for task, (job, operation) in leaders if name in operation.work]
        pairs = list(itertools.permutations(users, 2))
        if family := self.shop.machines[name].initial_family:
            self.model.add_mode(first := self.model.add_task(latest_start=0), machine, 0)  # the machine's first state
            pairs += [((first, family), user) for user in users]
        for (one, before), (other, after) in pairs:
            if seconds := self.shop.setup_seconds(name, before, after):
                self.model.add_setup_time(machine, one, other, self.ticks.length(seconds))

    def schedule(self, tasks: list[Any]) -> Schedule:
        shop, ticks, rows = self.shop, self.ticks, []
        families = {name: machine.initial_family for name, machine in shop.machines.items()}
        for run, task in sorted(zip(self.runs, tasks, strict=False), key=lambda pair: pair[1].start):
            machine, family = list(shop.machines)[task.resources[0]], run[0][0].family
            setup, families[machine] = ticks.length(shop.setup_seconds(machine, families[machine], family)), family
            needs = run[0][1].needs.get(machine, ())
            shared: dict[str, Any] = {
                "machine": machine,
                "setup_start": ticks.moment(task.start - setup),
                "start": ticks.moment(task.start),
                "end": ticks.moment(task.end),
                "resources": [ScheduledResource(resource=need.resource[0], count=need.count) for need in needs],
            }
            rows += [ScheduledOperation(order=job.order, **work.step._asdict(), **shared) for job, work in run]
        return Schedule(shop=shop.name, start=ticks.moment(0), operations=rows)
