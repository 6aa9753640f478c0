"""What the service is told when an export shows that an open order, or some of its steps, are done."""

from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from typing import Protocol

from aco_core.model.errors import InputError
from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Order, Step
from aco_core.model.shop import Shop
from aco_core.model.shop_file import RouteStep
from aco_core.model.spelling import loosely
from aco_core.model.values import Json
from services.contract.order_book import OpenOrder


class LeftOut(Protocol):
    """What a table of orders has left out, by the orders' ids."""

    @property
    def closed(self) -> Mapping[str, str]:
        """Whether each closed order is done or cancelled."""

    @property
    def filtered(self) -> Mapping[str, object]:
        """The orders that a filter has dropped."""

    @property
    def done_steps(self) -> Mapping[str, Sequence[str]]:
        """For each open order that is given as rows of steps, the processes of those that are done."""


def completions(shop: Shop, held: OpenOrder) -> list[Json]:
    """The data of the `operation.completed` events that finish the order. One that is told twice does no harm."""
    if (job := _job(shop, held)) is None:
        return []
    finished = _finished(job, held)
    return [data for op in job.operations if op.step not in finished for data in _completing(job, held, op.step)]


def with_done_steps(shop: Shop, order: Order, done_steps: Sequence[str], held: OpenOrder) -> tuple[Order, list[Json]]:
    """The order with the done steps that the service has at the head of its route, and the completions that it lacks.

    To take those steps off the route would lose their history, and make a second visit to a process the first, which
    the service knows as finished.
    """
    names = {loosely(step.process): step.process for step in held.route}
    route = tuple(
        step.model_copy(update={"process": names.get(loosely(step.process), step.process)}) for step in order.route
    )
    if not route or route == held.route or (job := _job(shop, held)) is None:
        return order.model_copy(update={"route": route}), []
    done = Counter(map(loosely, done_steps))
    finished, visits, kept, events = _finished(job, held), Counter[str](), [], []
    for step in held.route[: _steps_before(held.route, route)]:
        visits[step.process] += 1
        done[loosely(step.process)] -= 1
        name = Step(step.process, visits[step.process])
        if name in finished or done[loosely(step.process)] >= 0:
            kept.append(step)
            events += [] if name in finished or step.process in held.skip.split("+") else _completing(job, held, name)
        else:
            visits[step.process] -= 1
    return order.model_copy(update={"route": (*kept, *route)}), events


def _steps_before(held: Sequence[RouteStep], wanted: Sequence[RouteStep]) -> int:
    """How many steps can go from the head of `held`, and leave it as much in common with `wanted`."""
    old, new = ([step.process for step in route] for route in (held, wanted))

    def in_common(count: int) -> int:
        return sum(block.size for block in SequenceMatcher(None, old[count:], new, False).get_matching_blocks())

    return max(range(len(old), -1, -1), key=in_common)


def _job(shop: Shop, held: OpenOrder) -> Job | None:
    try:
        return make_job(shop, held.as_order(), int(held.arrived.timestamp()))
    except InputError:
        return None  # the shop can no longer make it, so the service would reject any report on it


def _finished(job: Job, held: OpenOrder) -> set[Step]:
    """The steps that are surely finished: those before work that is ready or running, and after none that is."""
    active = {Step(step.process, step.visit) for step in (*held.ready, *held.running)}
    before = {step for op in job.operations if op.step in active for step in op.after}
    unfinished = active | {op.step for op in job.operations if op.after & active}
    return before - unfinished | {Step(step.process, step.visit) for step in held.finished}


def _completing(job: Job, held: OpenOrder, step: Step) -> list[Json]:
    """Each running lot ends, and then whatever has not been started, as one more lot."""
    data: Json = {"order": held.order, "process": step.process} | ({"visit": step.visit} if _recurs(job, step) else {})
    running = [lot for lot in held.running if (lot.process, lot.visit) == step]
    if not job.split or not running:
        return [data]
    last = max(job.split.max_lots, *(lot.lot for lot in running))
    return [data | {"lot": number} for number in (*(lot.lot for lot in running), last + 1)]


def _recurs(job: Job, step: Step) -> bool:
    return sum(operation.step.process == step.process for operation in job.operations) > 1
