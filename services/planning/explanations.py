"""What a live plan says beside its times: why orders are late, and why a pin cannot hold."""

from collections import defaultdict
from collections.abc import Iterable

from aco_core.live import (
    Assignments,
    ShopHistory,
)
from aco_core.model.intervals import Interval
from aco_core.model.orders import Job, Operation, Run, Step
from aco_core.model.problem import Problem
from services.contract.payloads import BrokenPin
from services.floor.state import State


def shop_history(state: State, problem: Problem, late: Iterable[str]) -> ShopHistory:
    """The floor's past, as far as it is needed to explain why these orders are late."""
    jobs = {name: job for name in late if isinstance(job := state.orders[name].job, Job)}
    done, breakdowns = defaultdict[str, dict[Step, Run]](dict), defaultdict[str, list[Interval]](list)
    for past in state.history if jobs else ():
        if past.machine and past.start is not None and past.kind == "breakdown":
            breakdowns[past.machine].append((past.start, past.end))
        elif past.machine and past.kind == "completed" and past.order in jobs and past.process:
            run = Run(past.machine, past.start or past.end, past.end)
            done[past.order][Step(past.process, past.visit or 1)] = run
    for name, status in state.machine_statuses.items():
        if status.down_since is not None:
            breakdowns[name].append((status.down_since, max(problem.start, status.back_at or 0)))
    pins = {
        (name, step): progress.pin.start
        for name in jobs
        for step, progress in state.orders[name].steps.items()
        if progress.pin and progress.pin.start
    }
    return ShopHistory(state.shop, jobs, {name: state.orders[name].arrival for name in jobs}, done, breakdowns, pins)


def broken_pins(state: State, problem: Problem, assignments: Assignments) -> list[BrokenPin]:
    """The pinned starts that the plan does not keep, each with the reason. A pinned machine is always kept."""
    broken = []
    for job in problem.jobs:
        for operation in job.operations:
            assignment = assignments.get((job.order, operation.step))
            if assignment and operation.pinned_start is not None and assignment.start > operation.pinned_start:
                reason = _why_later(state, problem, job, operation, assignments)
                broken.append(BrokenPin(order=job.order, **operation.step._asdict(), reason=reason))
    return broken


def _why_later(state: State, problem: Problem, job: Job, operation: Operation, assignments: Assignments) -> str:
    wanted, (machine,) = operation.pinned_start or 0, operation.work
    if wanted < problem.start:
        return "its pinned start has passed"
    if wanted < job.release:
        return "the order is released only after its pinned start"
    if not state.shop.hours(machine).between(wanted, wanted + 1):
        return f"{machine} is closed at its pinned start"
    if wanted < problem.machine_state(machine).free:
        condition = "busy" if state.machine_status(machine).down_since is None else "down"
        return f"{machine} is {condition} past its pinned start"
    for earlier in reversed(job.operations):
        if earlier.step in operation.after and _end(state, job, earlier, assignments) > wanted:
            return f"{earlier.step} cannot end before its pinned start"
    return f"a setup, another pin or the end of a shift leaves {machine} no room at its pinned start"


def _end(state: State, job: Job, operation: Operation, assignments: Assignments) -> int:
    if operation.run:
        return operation.run.end
    machine, start = assignments[job.order, operation.step]
    return state.shop.clock(machine).end(start, operation.work[machine])
