"""How many pieces each step of an order gets, and how many of them are still to start.

What is still to start is never stored. It is what the step gets, less what is made and what runs, so the sum holds.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from aco_core.model.orders import Job, Step
from services.floor.state import OrderState, Progress

TOLERANCE = 1e-6  # of the order's quantity


def wanted_quantity(order_state: OrderState, step: Step) -> float:
    """What is ordered, less the scrap of earlier steps."""
    return _flow(order_state)[0].get(step, order_state.order.quantity)


def shortfall(order_state: OrderState) -> float:
    """By how many pieces the order will fall short, because of the scrap that has been reported."""
    return _flow(order_state)[1]


def spare_quantity(order_state: OrderState, step: Step) -> float:
    """What the step gets, less what it has taken on. It is negative if the order has shrunk below that."""
    spare = wanted_quantity(order_state, step) - _taken(order_state.progress(step))
    return rounded(spare) if abs(spare) > TOLERANCE * order_state.order.quantity else 0.0


def unstarted_quantity(order_state: OrderState, step: Step) -> float:
    """The quantity that is neither made nor running."""
    if not order_state.steps:  # as for most orders, in every plan
        return order_state.order.quantity
    return max(0.0, spare_quantity(order_state, step)) if order_state.progress(step).ended is None else 0.0


def rounded(quantity: float) -> float:
    return float(f"{quantity:.12g}")


def settled(order_state: OrderState, at: int) -> OrderState:
    """The order with each step ended if none of its work is left, and open if some is."""
    assert isinstance(order_state.job, Job)
    steps = dict(order_state.steps)
    for step in (operation.step for operation in order_state.job.operations):
        progress = order_state.progress(step)
        is_open = bool(progress.running) or spare_quantity(order_state, step) > 0
        if is_open and progress.ended is not None:
            steps[step] = replace(progress, ended=None)
        elif not is_open and progress.ended is None:
            end = max(lot.end for lot in progress.finished) if progress.finished and not progress.aside else at
            steps[step] = replace(progress, ended=end, pin=None, aside=())
    return replace(order_state, steps=steps)


def _taken(progress: Progress) -> float:
    return progress.made + progress.waived + sum(lot.quantity for lot in progress.running)


def _flow(order_state: OrderState) -> tuple[Mapping[Step, float], float]:
    """What each step gets, if there has been scrap, and the order's shortfall."""
    if not order_state.steps:
        return {}, 0.0
    if "flow" not in order_state.memo:
        job, has_scrap = order_state.job, any(progress.scrapped for progress in order_state.steps.values())
        order_state.memo["flow"] = _after_scrap(order_state, job) if has_scrap and isinstance(job, Job) else ({}, 0.0)
    return cast(tuple[Mapping[Step, float], float], order_state.memo["flow"])


def _after_scrap(order_state: OrderState, job: Job) -> tuple[dict[Step, float], float]:
    """Where branches join, the step gets what the poorest of them gives."""
    gets: dict[Step, float] = {}
    gives: dict[Step, float] = {}
    for operation in job.operations:
        step, progress = operation.step, order_state.progress(operation.step)
        gets[step] = min([job.quantity, *(gives[earlier] for earlier in operation.after)])
        # Pieces beyond an order that has shrunk make up for scrap.
        gives[step] = min(gets[step], max(gets[step], progress.made + progress.waived) - progress.scrapped)
    dropped = [progress for step, progress in order_state.steps.items() if step not in gets and progress.scrapped]
    lost, left = sum(step.scrapped for step in dropped), min((step.good for step in dropped), default=0.0)

    def without_lost(quantity: float) -> float:
        """Scrap stays scrap when its step is taken off the order."""
        return rounded(max(quantity - lost, min(quantity, left)))

    delivered = without_lost(min(gives.values()))
    return {step: without_lost(quantity) for step, quantity in gets.items()}, rounded(job.quantity - delivered)
