"""The open orders, written as the payload of `orders`."""

from aco_core.model.orders import Job, Step
from aco_core.model.values import Json, to_datetime
from services.contract.encoding import to_json
from services.floor.progress import not_started
from services.floor.state import State, Ticket


def encode_book(state: State, now: int, largest: int) -> bytes:
    """Keeps the oldest orders, where the message would have more than `largest` bytes."""
    lines, room = [], largest - 50
    for ticket in state.orders.values():
        if (room := room - len(line := _encode_order(ticket, now)) - 1) < 0:
            break
        lines.append(line)
    return b'{"orders":[%s],"truncated":%s}' % (b",".join(lines), to_json(room < 0))


def _encode_order(ticket: Ticket, now: int) -> bytes:
    """Cached on the order, since an event leaves most orders as they were."""
    is_released = isinstance(ticket.job, Job) and ticket.job.release <= now
    key = "released line" if is_released else "line"
    if key not in ticket.memo:
        ticket.memo[key] = to_json(_order_fields(ticket, is_released))
    return bytes(ticket.memo[key])


def _order_fields(ticket: Ticket, is_released: bool) -> Json:
    job = ticket.job if isinstance(ticket.job, Job) else None
    pins = [
        step._asdict() | {"machine": pin.machine, "start": pin.start and to_datetime(pin.start)}
        for step, progress in ticket.steps.items()
        if (pin := progress.pin)
    ]
    return {name: value for name, value in ticket.order if name != "priority"} | {
        "weight": ticket.order.true_weight,
        "arrived": to_datetime(ticket.arrival),
        "pins": pins,
        "released": job and to_datetime(job.release),
        "ready": [step._asdict() for step in _unblocked_steps(ticket, job)] if job and is_released else [],
    }


def _unblocked_steps(ticket: Ticket, job: Job) -> list[Step]:
    """The steps that have work left to start, and no open step before them."""
    done = {step for step, progress in ticket.steps.items() if progress.ended is not None}
    return [
        operation.step
        for operation in job.operations
        if operation.after <= done and not_started(job, ticket.progress(operation.step))
    ]


import services.contract.order_book as _moved  # noqa: E402 TEMP-ALIAS

Book = _moved.OrderBook  # TEMP-ALIAS
OpenOrder = _moved.OpenOrder  # TEMP-ALIAS
