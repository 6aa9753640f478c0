"""The open orders, written as the payload of `orders`."""

from aco_core.model.orders import Job, Step
from aco_core.model.values import Json, to_datetime
from services.contract.encoding import to_json
from services.floor.progress import unstarted_quantity
from services.floor.state import OrderState, State


def encode_book(state: State, now: int, largest: int) -> bytes:
    """Keeps the oldest orders, where the message would have more than `largest` bytes."""
    lines, room = [], largest - 50
    for order_state in state.orders.values():
        if (room := room - len(line := _encode_order(order_state, now)) - 1) < 0:
            break
        lines.append(line)
    return b'{"orders":[%s],"truncated":%s}' % (b",".join(lines), to_json(room < 0))


def _encode_order(order_state: OrderState, now: int) -> bytes:
    """Cached on the order, since an event leaves most orders as they were."""
    is_released = isinstance(order_state.job, Job) and order_state.job.release <= now
    key = "released line" if is_released else "line"
    if key not in order_state.memo:
        order_state.memo[key] = to_json(_order_fields(order_state, is_released))
    return bytes(order_state.memo[key])


def _order_fields(order_state: OrderState, is_released: bool) -> Json:
    job = order_state.job if isinstance(order_state.job, Job) else None
    pins = [
        step._asdict() | {"machine": pin.machine, "start": pin.start and to_datetime(pin.start)}
        for step, progress in order_state.steps.items()
        if (pin := progress.pin)
    ]
    return {name: value for name, value in order_state.order if name != "priority"} | {
        "weight": order_state.order.true_weight,
        "arrived": to_datetime(order_state.arrival),
        "pins": pins,
        "released": job and to_datetime(job.release),
        "ready": [step._asdict() for step in _unblocked_steps(order_state, job)] if job and is_released else [],
    }


def _unblocked_steps(order_state: OrderState, job: Job) -> list[Step]:
    """The steps that have work left to start, and no open step before them."""
    done = {step for step, progress in order_state.steps.items() if progress.ended is not None}
    return [
        operation.step
        for operation in job.operations
        if operation.after <= done and unstarted_quantity(job, order_state.progress(operation.step))
    ]
