"""What a start or an end does to people and tools: who is taken, and what they have done."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from aco_core.model.intervals import Interval, complement, intersection
from aco_core.model.orders import Job, Operation, Run
from aco_core.model.resources import Needs, Staffing
from aco_core.model.shop import Shop
from aco_core.model.work_clock import WorkClock
from services.contract.event_types import ResourceInUse
from services.floor.handlers.lookups import find_resource
from services.floor.progress import batch_of, lot_clock, restaffed_lot, running_lots, timed_at
from services.floor.quantities import unstarted_quantity
from services.floor.staffing import Named, in_use, likeliest, needs_on, possible_staffings, times_needed
from services.floor.state import Holding, Lot, ResourceSums, State


def named_for_work(state: State, resources: Sequence[ResourceInUse]) -> tuple[Named, ...]:
    return _named(entry for entry in _known(state, resources) if entry.during != "setup")


def staffed_lot(state: State, operation: Operation, lot: Lot, at: int) -> Lot:
    """The lot with its people and tools: those that were named, or its batch's, or else some that are free."""
    needs = needs_on(operation, lot.machine)
    if not needs and not lot.named:
        return lot
    mates = batch_of(state, operation.step.process, lot.machine)
    named = lot.named or next((mate.named for mate in mates), ())
    options = possible_staffings(state.shop, lot.machine, needs, named)
    shared = next((mate.staffing for mate in mates if mate.staffing in options), None)
    staffing = shared or _free_staffing(state, lot.machine, options, at)
    return replace(lot, named=named, staffing=staffing, assumed=len(options) > 1)


def share_with_batch(state: State, operation: Operation, lot: Lot) -> State:
    """A batch has its people and tools once, so what is named for one member holds for all."""
    if state.shop.machines[lot.machine].capacity == 1:
        return state
    for name, other, mate in list(running_lots(state)):
        if (mate.machine, other.step.process) == (lot.machine, operation.step.process) and mate.named != lot.named:
            shared = replace(timed_at(state.shop, mate, lot.timed), named=lot.named, staffing=lot.staffing)
            state = state.with_order(state.orders[name].with_lot(other.step, restaffed_lot(state.shop, other, shared)))
    return state


def setup_holding(state: State, machine: str, family: str, resources: Sequence[ResourceInUse], at: int) -> Holding:
    """A setup has its table's people and tools, and mounts the tools of the work that it prepares for."""
    shop, needs = state.shop, state.shop.setup_needs(machine)
    mounts = [entry for entry in _known(state, resources) if _is_for_the_work(shop, needs, entry)]
    named, tools = _named(entry for entry in resources if entry not in mounts), _named(mounts)
    staffing = _free_staffing(state, machine, possible_staffings(shop, machine, needs, named), at)
    tools = tuple(entry for entry in tools if shop.is_tool(entry.resource))
    options = possible_staffings(shop, machine, _next_tools(state, machine, family), tools)
    return Holding(at, "setup", staffing, named, _free_staffing(state, machine, options, at), bool(tools))


def record_use(state: State, clock: WorkClock, staffing: Staffing, run: Run) -> State:
    """Add a run or a setup to the sums of its resources. People do no work while the machine is down."""
    if not staffing:
        return state
    sums, working = dict(state.resource_use), complement(_breakdowns(state, run), run.start, run.end)
    seconds = Counter[str]()
    for use in staffing:
        times = times_needed(state.shop, clock, use, run)
        times = times if state.shop.is_tool(use.resource) else intersection(times, working)
        seconds[use.resource] += use.amount * sum(until - since for since, until in times)
    for name, busy in seconds.items():
        before = sums.get(name, ResourceSums())
        sums[name] = ResourceSums(before.runs + 1, before.seconds + busy)
    return replace(state, resource_use=sums)


def record_run(state: State, process: str, lot: Lot, at: int) -> State:
    """Record what a lot that ends now has used. A batch counts once, when its last member ends."""
    if not lot.staffing or len(batch_of(state, process, lot.machine)) > 1:
        return state
    clock = lot_clock(state.shop, lot)
    return record_use(state, clock, lot.staffing, Run(lot.machine, lot.start, max(lot.start, at)))


def _known(state: State, resources: Sequence[ResourceInUse]) -> Sequence[ResourceInUse]:
    for number, entry in enumerate(resources):
        find_resource(state, entry.resource, f"resources[{number}]")
    return resources


def _named(resources: Iterable[ResourceInUse]) -> tuple[Named, ...]:
    return tuple(Named(entry.resource, entry.count) for entry in resources)


def _is_for_the_work(shop: Shop, setup_needs: Needs, entry: ResourceInUse) -> bool:
    if entry.during:
        return entry.during == "work"
    return shop.is_tool(entry.resource) and not any(entry.resource in need.resource for need in setup_needs)


def _next_tools(state: State, machine: str, family: str) -> Needs:
    """The tools of the most urgent waiting work of this family that the machine can do."""
    shop = state.shop
    waiting = [
        (job.due is None, job.due or 0, operation.needs.get(machine, ()))
        for order_state in (state.orders.values() if any(map(shop.is_tool, shop.resources)) else ())
        if isinstance(job := order_state.job, Job) and job.family == family
        for operation in job.operations
        if machine in operation.modes and unstarted_quantity(order_state, operation.step)
    ]
    needs = min(waiting, key=lambda entry: entry[:2])[2] if waiting else ()
    return tuple(need for need in needs if all(map(shop.is_tool, need.resource)))


def _free_staffing(state: State, machine: str, options: list[Staffing], at: int) -> Staffing:
    if len(options) == 1:
        return options[0]
    # A machine does one thing at a time, so this counts a batch once, and leaves out what this start replaces.
    busy = {lot.machine: (lot.start, lot.staffing) for _, _, lot in running_lots(state)}
    for name, status in state.machine_statuses.items():
        if (holding := status.holding) and (status.busy_until or 0) > at:
            busy[name] = (holding.since, holding.staffing + holding.mounted)
    busy.pop(machine, None)
    holding = state.machine_status(machine).holding
    mounted = [option for option in options if holding and holding.mounted and {*holding.mounted} <= {*option}]
    return likeliest(state.shop, mounted or options, in_use(busy.values(), at), at)


def _breakdowns(state: State, run: Run) -> list[Interval]:
    status = state.machine_status(run.machine)
    if status.down_since is None and (status.changed or 0) <= run.start:
        return []
    past = [record for record in state.history if record.kind == "breakdown" and record.machine == run.machine]
    lasting = [] if status.down_since is None else [(status.down_since, run.end)]
    return [*((record.start or record.end, record.end) for record in past), *lasting]
