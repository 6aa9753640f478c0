"""A model in plain OR-Tools, for what PyJobShop cannot say: shifts, volumes, crews for setups, and tools."""

import itertools
from collections.abc import Iterable
from datetime import datetime
from typing import Any, Literal

from ortools.sat.python import cp_model

from aco_core import InputError, Problem, Schedule
from aco_core.model.orders import Job, Lag, Operation
from aco_core.model.resources import Staffing
from aco_core.model.schedule import ScheduledOperation, ScheduledResource
from aco_core.model.work_clock import WorkClock
from benchmarks.cpsat.batches import add_batches
from benchmarks.cpsat.resources import add_resources
from benchmarks.cpsat.tasks import Choice, Task, Variable
from benchmarks.cpsat.timings import timings
from benchmarks.cpsat.units import Ticks, predecessors, term_weights, whole

HORIZON = 2  # times the length of the rule's plan


def solve(problem: Problem, rule_plan: Schedule, seconds: float, threads: int) -> Schedule | None:
    return DirectModel(problem, rule_plan).solve(seconds, threads)


class DirectModel:
    def __init__(self, problem: Problem, rule_plan: Schedule) -> None:
        self.shop, self.ticks, self.model = problem.shop, Ticks(problem), cp_model.CpModel()
        self.horizon = HORIZON * self._at(max(row.end for row in rule_plan.operations))
        by_job = [(job, self._add_job(job)) for job in problem.jobs]
        self.tasks = [task for _, tasks in by_job for task in tasks]
        add_batches(self.model, self.shop, self.tasks)
        for name in self.shop.machines:
            self._add_machine(name)
        for task in self.tasks:
            self.model.add_exactly_one([*task.on_machine.values(), *task.leaders.values()])
            self.model.add_exactly_one([task.no_setup, *_literals(itertools.chain(*task.setups.values()))])
        add_resources(self.model, self.shop, self.tasks, self.ticks, self.horizon)
        self._set_objective(by_job, term_weights(problem))

    def _add_job(self, job: Job) -> list[Task]:
        tasks = {operation.step: self._add_task(job, operation) for operation in job.operations}
        for task in tasks.values():
            for step in predecessors(job, task.operation):
                least, most = task.operation.lags.get(step, Lag(0, None))
                longest = self.horizon if most is None else self.ticks.length(most)
                self.model.add_linear_constraint(task.start - tasks[step].end, self.ticks.length(least), longest)
        return list(tasks.values())

    def _add_task(self, job: Job, operation: Operation) -> Task:
        model, shop, shortest = self.model, self.shop, self.ticks.length(min(operation.work.values()))
        start = self._time(max(0, self.ticks.at(job.release)))
        begin = self._time() if any(shop.machines[name].setups for name in operation.work) else start
        task = Task(job, operation, begin, start, self._time(), self._time(shortest), model.new_bool_var(""))
        model.add(task.end == begin + task.span)
        model.add(task.end >= start + shortest)
        model.add(begin == start).only_enforce_if(task.no_setup)
        for name, seconds in operation.work.items():
            if job.quantity * job.size > (shop.machines[name].volume or float("inf")):
                continue
            staffings = shop.staffings.of(name, operation.needs.get(name, ()))
            clocks = {staffing: shop.clock(name, staffing) for staffing in staffings}
            task.choices[name], task.on_machine[name] = self._choices(start, seconds, clocks), model.new_bool_var("")
            model.add(task.on_machine[name] == sum(_literals(task.choices[name])))
            for choice in task.choices[name]:
                model.add(task.end == start + choice.timing.length).only_enforce_if(choice.chosen)
        return task

    def _at(self, moment: datetime) -> int:
        return self.ticks.at(round(moment.timestamp()))

    def _time(self, least: int = 0) -> Variable:
        return self.model.new_int_var(least, self.horizon, "")

    def _choices(self, start: Variable, seconds: int, clocks: dict[Staffing, WorkClock]) -> list[Choice]:
        choices = []
        for staffing, clock in clocks.items():
            for timing in timings(clock, self.ticks.length(seconds), self.ticks, self.horizon):
                choices.append(choice := Choice(staffing, timing, self.model.new_bool_var("")))
                starts = cp_model.Domain.from_intervals([[since, until - 1] for since, until in timing.starts])
                self.model.add_linear_expression_in_domain(start, starts).only_enforce_if(choice.chosen)
        return choices

    def _add_machine(self, name: str) -> None:
        tasks = [task for task in self.tasks if name in task.on_machine]
        self.model.add_no_overlap([self._occupancy(task, name) for task in tasks])
        if self.shop.machines[name].setups and tasks:
            self._add_sequence(name, tasks)

    def _occupancy(self, task: Task, name: str) -> Variable:
        is_here, lengths = task.on_machine[name], {choice.timing.length for choice in task.choices[name]}
        if len(lengths) == 1 and not self.shop.machines[name].setups:
            return self.model.new_optional_fixed_size_interval_var(task.start, min(lengths), is_here, "")
        self.model.add(task.span >= min(lengths, default=0)).only_enforce_if(is_here)
        return self.model.new_optional_interval_var(task.begin, task.span, task.end, is_here, "")

    def _add_sequence(self, name: str, tasks: list[Task]) -> None:
        """A circuit through the machine's runs. Node 0 is the machine's first state."""
        model, nodes = self.model, list(enumerate(tasks, 1))
        if any(task.job.family is None for task in tasks):
            raise InputError(f"{name}: CP-SAT's model needs a family for all work on a machine with setups")
        staffings = self.shop.staffings.of(name, self.shop.setup_needs(name), setup=True)
        clocks = {staffing: self.shop.setup_clock(name, staffing) for staffing in staffings}
        arcs = [(0, 0, is_idle := model.new_bool_var(""))]
        for node, task in nodes:
            model.add_implication(is_idle, ~task.on_machine[name])
            arcs += [(node, node, ~task.on_machine[name]), (node, 0, model.new_bool_var(""))]
            arcs.append((0, node, is_first := model.new_bool_var("")))
            first_setup = self.shop.setup_seconds(name, self.shop.machines[name].initial_family, task.job.family)
            self._require_setup(task, first_setup, clocks, is_first)
        for (node, earlier), (next_node, task) in itertools.permutations(nodes, 2):
            arcs.append((node, next_node, follows := model.new_bool_var("")))
            model.add(task.begin >= earlier.end).only_enforce_if(follows)
            seconds = self.shop.setup_seconds(name, earlier.job.family, task.job.family)
            self._require_setup(task, seconds, clocks, follows)
        model.add_circuit(arcs)

    def _require_setup(self, task: Task, seconds: int, clocks: dict[Staffing, WorkClock], condition: Variable) -> None:
        if not seconds:
            self.model.add_implication(condition, task.no_setup)
            return
        key = (seconds, *clocks.items())  # machines that keep the same hours share a task's setups
        if key not in task.setups:
            task.setups[key] = self._choices(task.begin, seconds, clocks)
            for choice in task.setups[key]:
                self.model.add(task.begin + choice.timing.length <= task.start).only_enforce_if(choice.chosen)
        self.model.add_bool_or(_literals(task.setups[key])).only_enforce_if(condition)

    def _set_objective(self, by_job: list[tuple[Job, list[Task]]], weights: dict[str, int]) -> None:
        dues = {job.order: self.ticks.at(job.due) for job, _ in by_job if job.due is not None}
        latest = self.horizon - min([0, *dues.values()])
        makespan, greatest, weighted = self._time(), self.model.new_int_var(0, latest, ""), []
        for job, tasks in by_job:
            self.model.add_max_equality(done := self._time(), [task.end for task in tasks])
            self.model.add(makespan >= done)
            if job.order in dues:
                self.model.add_max_equality(late := self.model.new_int_var(0, latest, ""), [0, done - dues[job.order]])
                self.model.add(greatest >= late)
                weighted.append(whole(job.weight) * late)
        terms = {"makespan": makespan, "weighted_tardiness": sum(weighted), "max_tardiness": greatest}
        self.model.minimize(sum(weight * terms[term] for term, weight in weights.items()))

    def start_from(self, plan: Schedule) -> None:
        """CP-SAT makes little of a partial hint, so a first solve, with the plan's times fixed, completes it."""
        fixed, rows = self.model.clone(), {(row.order, row.process, row.visit): row for row in plan.operations}
        for task in self.tasks:
            row = rows[task.job.order, *task.operation.step]
            fixed.add(task.start == self._at(row.start))
            fixed.add(task.end == self._at(row.end))
            for name, is_here in task.on_machine.items():
                if name != row.machine:
                    fixed.add(is_here == 0)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        if solver.solve(fixed) != cp_model.OPTIMAL:
            raise AssertionError("CP-SAT's model does not allow a plan that the checker does")
        for index, value in enumerate(solver.response_proto.solution):
            self.model.add_hint(self.model.get_int_var_from_proto_index(index), value)

    def solve(self, seconds: float, threads: int) -> Schedule | None:
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, threads
        status = solver.solve(self.model)
        if status == cp_model.MODEL_INVALID:
            raise AssertionError(f"an invalid model: {self.model.validate()}")
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        rows = [self._row(solver, task) for task in self.tasks]
        return Schedule(shop=self.shop.name, start=self.ticks.moment(0), operations=rows)

    def _row(self, solver: Any, task: Task) -> ScheduledOperation:
        leader = next((other for other, joins in task.leaders.items() if solver.value(joins)), task)
        machine = next(name for name, is_here in leader.on_machine.items() if solver.value(is_here))
        has_setup = self.shop.machines[machine].setups and not solver.value(leader.no_setup)
        setups = itertools.chain(*leader.setups.values()) if has_setup else ()
        return ScheduledOperation(
            order=task.job.order,
            **task.operation.step._asdict(),
            machine=machine,
            setup_start=self.ticks.moment(solver.value(leader.begin)) if has_setup else None,
            start=self.ticks.moment(solver.value(leader.start)),
            end=self.ticks.moment(solver.value(leader.end)),
            resources=_named(solver, leader.choices[machine], "work") + _named(solver, setups, "setup"),
        )


def _literals(choices: Iterable[Choice]) -> list[Variable]:
    return [choice.chosen for choice in choices]


def _named(solver: Any, choices: Iterable[Choice], during: Literal["work", "setup"]) -> list[ScheduledResource]:
    uses = (use for choice in choices if solver.value(choice.chosen) for use in choice.staffing)
    return [ScheduledResource(resource=use.resource, count=use.amount, during=during) for use in uses]
