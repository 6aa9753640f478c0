"""Dispatching by a function that ranks the waiting work. All else is as for the built-in rules."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from aco_core.kernels.dispatch import FIFO, Rule, empty_queues
from aco_core.kernels.general.booking_list import BookingList
from aco_core.kernels.general.dispatch import Dispatcher
from aco_core.kernels.general.profiles import Timeline
from aco_core.kernels.general.tables import BOOKING
from aco_core.kernels.queues import Queues
from aco_core.kernels.stepwise import Steps, step, step_with_resources
from aco_core.kernels.tables import NONE, ROW, Scratch, Table
from aco_core.model.errors import shown
from aco_core.search.own.faults import USER_ERRORS, PolicyError, described
from aco_core.search.own.work import Work, WorkMaker
from aco_core.search.plans.booked_plans import NO_KEYS, bookable
from aco_core.search.tables.claims import NO_CLAIMS
from aco_core.search.tables.instance import Instance

Ranker = Callable[[Work], Any]
_FIXED = Rule(FIFO)  # it goes by `fixed_rank` alone


def ranked(rank: Ranker, instance: Instance, compiled: bool) -> Table:
    if instance.needs_booking:
        return ranked_with_resources(rank, instance, compiled)
    data, run = instance.data, step if compiled else step.py_func
    queues, rows = empty_queues(data, _FIXED, data.modes["machine"]), np.zeros(len(data.ops), ROW)
    _dispatch(rank, instance, queues, partial(run, data, _FIXED, queues, Scratch.of(data), rows))
    return rows


def ranked_with_resources(rank: Ranker, instance: Instance, compiled: bool) -> Table:
    data, booking = instance.data, instance.booking.data
    state = Dispatcher.of(data, booking, _FIXED, NO_KEYS, NO_CLAIMS)
    plan = BookingList.of(data, np.zeros(len(data.ops), BOOKING))
    run = step_with_resources if compiled else step_with_resources.py_func
    _dispatch(
        rank, instance, state.queues, partial(run, data, booking, _FIXED, state, plan, Timeline.of(data, booking))
    )
    return bookable(instance, plan.rows, compiled) if booking.has_ties else plan.rows


def _dispatch(rank: Ranker, instance: Instance, queues: Queues, advance: Callable[[Steps], int]) -> None:
    steps, make, fixed_ranks = Steps.of(queues), WorkMaker(instance), queues.entries["fixed_rank"]
    ranks: dict[tuple[int, ...], Any] = {}
    while (count := advance(steps)) != NONE:
        if count:
            rows = steps.waiting[:count].tolist()
            # Several machines often start at one moment, and what is unchanged need not be ranked again.
            keys = [row[1:] for row in rows]
            ranks = {key: ranks[key] if key in ranks else _rank_of(rank, make(*key)) for key in keys}
            places = _places(list(ranks.values()))
            fixed_ranks[[row[0] for row in rows]] = [places[ranks[key]] for key in keys]


def _rank_of(rank: Ranker, work: Work) -> Any:
    try:
        value = rank(work)
    except USER_ERRORS as error:
        raise PolicyError(f"for order {shown(work.order)}, it raised {described(error)}") from error
    if not _is_rank(value):
        advice = "; this order has no due date, so `due` and `slack` are infinite" * (work.due == np.inf)
        cause = "but a rank is a number, a text, or a tuple of those"
        raise PolicyError(f"for order {shown(work.order)}, it returned {shown(value)}, {cause}{advice}")
    return value


def _is_rank(value: object) -> bool:
    if isinstance(value, tuple):
        return bool(value) and all(map(_is_rank, value))
    return isinstance(value, float | int | str | Real | Decimal | np.bool_) and bool(value == value)  # NaN has no order


def _places(ranks: list[Any]) -> dict[Any, int]:
    """Each rank's place among them. Equal ranks share one, so the dispatcher breaks ties as it always does."""
    try:
        return {rank: place for place, rank in enumerate(sorted(ranks))}
    except (TypeError, ValueError) as error:
        raise PolicyError(f"it returned ranks that cannot be compared: {error}") from None
