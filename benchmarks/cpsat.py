"""CP-SAT, through PyJobShop, on a shop without calendars. It has no batches, so it is given those of a rule's plan."""

import itertools
from collections import defaultdict
from typing import Any

from pyjobshop import Model, SolveStatus

from aco_core import InputError, Problem, Schedule
from aco_core.model.orders import Job, Operation, Step
from aco_core.model.schedule import ScheduledOperation
from aco_core.model.values import to_datetime

MINUTE = 60  # every case is in whole minutes
Run = list[tuple[Job, Operation]]


def solve_with_cpsat(problem: Problem, rule_plan: Schedule, seconds: float, threads: int) -> Schedule | None:
    """`seconds` is CP-SAT's own limit; building the model comes on top."""
    shop, model, runs = problem.shop, Model(), _runs(problem, rule_plan)
    if any(machine.calendar for machine in shop.machines.values()):
        raise InputError("CP-SAT's model has no calendars")
    machines = {name: model.add_machine() for name in shop.machines}
    jobs = {job.order: _add_job(model, problem, job) for job in problem.jobs}
    # The runs' tasks come first, so that the solution lists them first.
    tasks = [model.add_task(jobs[run[0][0].order] if len(run) == 1 else None, _release(problem, run)) for run in runs]
    task_of = {
        (job.order, operation.step): task for run, task in zip(runs, tasks, strict=True) for job, operation in run
    }
    users: dict[str, list[tuple[Any, str | None]]] = defaultdict(list)
    dummy_resource = model.add_renewable(1)
    for run, task in zip(runs, tasks, strict=True):
        for name in run[0][1].work:
            model.add_mode(task, machines[name], max(operation.work[name] for _, operation in run) // MINUTE)
            users[name].append((task, run[0][0].family))
        for job, operation in run:
            implied = {step for other in job.operations if other.step in operation.after for step in other.after}
            for step in sorted(operation.after - implied):
                model.add_end_before_start(task_of[job.order, step], task)
            if len(run) > 1:  # a task has one job, so each member's order gets a mark at the batch's end
                model.add_mode(mark := model.add_task(jobs[job.order]), dummy_resource, 0, 0)
                model.add_end_at_start(task, mark)
    for name, machine in shop.machines.items():
        if machine.setups:
            _add_setups(model, problem, name, machines[name], users[name])
    weights = {term: round(weight) for term, weight in shop.objective[0].items()}
    model.set_objective(weights.get("makespan", 0), weight_total_tardiness=weights.get("weighted_tardiness", 0))
    result = model.solve(time_limit=seconds, display=False, num_workers=threads)
    found = result.status in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE)
    return _schedule(problem, runs, result.best.tasks) if found else None


def _runs(problem: Problem, plan: Schedule) -> list[Run]:
    known = {(job.order, operation.step): (job, operation) for job in problem.jobs for operation in job.operations}
    runs: dict[tuple[str, object], Run] = defaultdict(list)
    for row in plan.operations:
        runs[row.machine, row.start].append(known[row.order, Step(row.process, row.visit)])
    return list(runs.values())


def _release(problem: Problem, run: Run) -> int:
    return max(0, *((job.release - problem.start) // MINUTE for job, _ in run))


def _add_job(model: Any, problem: Problem, job: Job) -> Any:
    return model.add_job(round(job.weight), due_date=None if job.due is None else (job.due - problem.start) // MINUTE)


def _add_setups(model: Any, problem: Problem, name: str, machine: Any, users: list[tuple[Any, str | None]]) -> None:
    pairs = list(itertools.permutations(users, 2))
    if family := problem.shop.machines[name].initial_family:
        model.add_mode(first := model.add_task(latest_start=0), machine, 0)  # stands for the machine's first state
        pairs += [((first, family), user) for user in users]
    for (one, before), (other, after) in pairs:
        if seconds := problem.shop.setup_seconds(name, before, after):
            model.add_setup_time(machine, one, other, seconds // MINUTE)


def _schedule(problem: Problem, runs: list[Run], tasks: list[Any]) -> Schedule:
    shop, rows = problem.shop, []
    families = {name: machine.initial_family for name, machine in shop.machines.items()}
    for run, task in sorted(zip(runs, tasks, strict=False), key=lambda pair: pair[1].start):
        machine, family = list(shop.machines)[task.resources[0]], run[0][0].family
        start, end = (problem.start + MINUTE * minute for minute in (task.start, task.end))
        begins, families[machine] = start - shop.setup_seconds(machine, families[machine], family), family
        times = {"setup_start": to_datetime(begins), "start": to_datetime(start), "end": to_datetime(end)}
        for job, operation in run:
            rows.append(ScheduledOperation(order=job.order, machine=machine, **operation.step._asdict(), **times))
    return Schedule(shop=shop.name, start=to_datetime(problem.start), operations=rows)
