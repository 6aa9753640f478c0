"""The floor's past, from which a live plan says why its orders are late."""

from collections import defaultdict
from collections.abc import Iterable

from aco_core.live import ShopHistory
from aco_core.model.intervals import Interval
from aco_core.model.orders import Job, Run, Step
from aco_core.model.problem import Problem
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
    past_work = (
        (Run(past.machine, past.start, past.end), past.staffing)
        for past in state.history
        if past.machine and past.start is not None and past.kind != "breakdown"
    )
    awaited = (state.closed[name] for job in jobs.values() for name in job.waits_for if name in state.closed)
    order_ends = {other.order.order: other.closed for other in awaited if other.closed is not None}
    arrivals = {name: state.orders[name].arrival for name in jobs}
    return ShopHistory(state.shop, jobs, arrivals, done, breakdowns, pins, problem, past_work, order_ends)
