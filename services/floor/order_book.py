"""The open orders, written as the payload of `orders`."""

import math

from aco_core.model.orders import Job, Step
from aco_core.model.values import Json, to_datetime
from services.contract.encoding import to_json
from services.floor.quantities import rounded, shortfall, unstarted_quantity
from services.floor.state import Lot, OrderState, Progress, State
from services.floor.waits import finished_steps, is_done

_OPTIONAL = ("waits_for", "route", "family")  # written only where they are used


def encode_book(state: State, now: int, largest: int) -> bytes:
    """Keeps the oldest orders, where the message would have more than `largest` bytes."""
    lines, room = [], largest - 50
    for order_state in state.orders.values():
        if (room := room - len(line := _encode_order(state, order_state, now)) - 1) < 0:
            break
        lines.append(line)
    return b'{"orders":[%s],"truncated":%s}' % (b",".join(lines), to_json(room < 0))


def _encode_order(state: State, order_state: OrderState, now: int) -> bytes:
    """Cached on the order for as long as the same steps are ready, since an event leaves most orders as they were."""
    waits_for = order_state.order.waits_for
    must_wait = bool(waits_for) and not all(is_done(state, name) for name in waits_for)
    since, until, had_to_wait, line = order_state.memo.get("line", (0, 0, False, b""))
    if not since <= now < until or must_wait != had_to_wait:
        steps = [] if must_wait else _unblocked_steps(order_state)
        until = min((earliest for _, earliest in steps if earliest > now), default=math.inf)
        line = to_json(_order_fields(order_state, [step for step, earliest in steps if earliest <= now]))
        order_state.memo["line"] = (now, until, must_wait, line)
    return bytes(line)


def _order_fields(order_state: OrderState, ready: list[Step]) -> Json:
    job = order_state.job if isinstance(order_state.job, Job) else None
    pins = [
        step._asdict() | {"machine": pin.machine, "start": pin.start and to_datetime(pin.start)}
        for step, progress in order_state.steps.items()
        if (pin := progress.pin)
    ]
    fields = {
        name: value for name, value in order_state.order if name != "priority" and (value or name not in _OPTIONAL)
    }
    if job and (finished := finished_steps(order_state, job)):
        fields["finished"] = [step._asdict() | {"end": to_datetime(end)} for step, end in finished.items()]
    if job and (running := list(order_state.running())):
        fields["running"] = [
            step._asdict() | _counts(order_state.progress(step), lot, bool(job.split)) for step, lot in running
        ]
    if short := shortfall(order_state):
        fields["shortfall"] = short
    return fields | {
        "weight": order_state.order.true_weight,
        "arrived": to_datetime(order_state.arrival),
        "pins": pins,
        "released": job and to_datetime(job.release),
        "ready": [step._asdict() for step in ready],
    }


def _counts(progress: Progress, lot: Lot, can_split: bool) -> Json:
    """As the handlers read `good` and `done`: a lot with a size of its own vouches for no earlier pieces."""
    carried = 0 if lot.is_sized else lot.carried
    before = lot.carried if can_split else progress.made + sum(one.done for one in progress.running if one is not lot)
    counts = {"pieces": carried + lot.quantity, "done": carried + lot.done, "earlier": max(0, before - carried)}
    return {"lot": lot.number} | {name: rounded(count) for name, count in counts.items()}


def _unblocked_steps(order_state: OrderState) -> list[tuple[Step, int]]:
    """The steps that have work left to start and no open step before them, each with its earliest start."""
    if not isinstance(job := order_state.job, Job):
        return []
    ends = {step: progress.ended for step, progress in order_state.steps.items() if progress.ended is not None}
    return [
        (operation.step, max([job.release, *(ends[step] + lag.least for step, lag in operation.lags.items())]))
        for operation in job.operations
        if operation.after <= ends.keys() and unstarted_quantity(order_state, operation.step)
    ]
