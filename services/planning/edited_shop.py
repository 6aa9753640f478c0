"""What an edit of the shop means for work that is open, and for what the last plan hands on."""

from aco_core.live import Assignment, Assignments, PlanMemory, SplitAssignment
from aco_core.model.errors import InputError, shown
from aco_core.model.jobs import make_job
from aco_core.model.orders import Job
from aco_core.model.shop import Shop
from services.floor.state import Holding, OrderState, State
from services.planning.open_work.last_plan import LastPlan


def stranded_orders(state: State, shop: Shop) -> dict[str, str]:
    """The open orders that could not go on in this shop, each with the reason. Those that cannot now do not count."""
    reasons = ((name, _why_stranded(each, shop)) for name, each in state.orders.items() if isinstance(each.job, Job))
    return {name: reason for name, reason in reasons if reason}


def _why_stranded(order_state: OrderState, shop: Shop) -> str | None:
    try:
        job = make_job(shop, order_state.order, order_state.arrival)
    except InputError as error:
        return "; ".join(error.faults[:2])
    needed = {operation.step: operation for operation in job.operations}
    for step, lot in order_state.running():
        if lot.machine not in shop.machines:
            return f"{step} is running on {shown(lot.machine)}, which is gone"
        if step not in needed:
            return f"{step} is running, and is no longer on its route"
    waiting = [operation for step, operation in needed.items() if order_state.progress(step).ended is None]
    for operation in waiting:
        if (pin := order_state.progress(operation.step).pin) and pin.machine not in operation.work:
            return f"{operation.step} is pinned to {shown(pin.machine)}, which could no longer do it"
    return None if waiting else "it would have no step left whose completion could close it"


def fitted_memory(memory: PlanMemory, shop: Shop) -> PlanMemory:
    """Work on a machine that is gone counts as new."""

    def fitted(plan: Assignments) -> Assignments:
        return {key: place for key, place in plan.items() if _machines(place) <= shop.machines.keys()}

    return PlanMemory(
        fitted(memory.previous), fitted(memory.committed), [*map(fitted, memory.trails)], memory.priorities
    )


def _machines(place: Assignment) -> set[str]:
    return {lot.machine for lot in place.lots} if isinstance(place, SplitAssignment) else {place.machine}


def fitted_last_plan(last: LastPlan, shop: Shop) -> LastPlan:
    """Without the choices of people and tools that are gone."""

    def is_there(holding: Holding | None) -> bool:
        return not holding or all(use.resource in shop.resources for use in (*holding.staffing, *holding.mounted))

    rows = [row for row in last.rows if all(use["resource"] in shop.resources for use in row.get("resources", ()))]
    return LastPlan(rows, {name: status for name, status in last.machine_statuses.items() if is_there(status.holding)})
