"""The open orders, written as the payload of `orders`."""

from aco_core.model.orders import Job, Step
from aco_core.model.values import Json, to_datetime
from services.contract.encoding import to_json
from services.floor.progress import unstarted_quantity
from services.floor.state import OrderState, State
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
    """Cached on the order, since an event leaves most orders as they were."""
    if "unblocked" not in order_state.memo:
        order_state.memo["unblocked"] = _unblocked_steps(order_state)
    ready = [step for step, earliest in order_state.memo["unblocked"] if earliest <= now]
    if order_state.order.waits_for and not all(is_done(state, name) for name in order_state.order.waits_for):
        ready = []
    if "line" not in order_state.memo or order_state.memo["line"][0] != ready:
        order_state.memo["line"] = (ready, to_json(_order_fields(order_state, ready)))
    return bytes(order_state.memo["line"][1])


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
    return fields | {
        "weight": order_state.order.true_weight,
        "arrived": to_datetime(order_state.arrival),
        "pins": pins,
        "released": job and to_datetime(job.release),
        "ready": [step._asdict() for step in ready],
    }


def _unblocked_steps(order_state: OrderState) -> list[tuple[Step, int]]:
    """The steps that have work left to start and no open step before them, each with its earliest start."""
    if not isinstance(job := order_state.job, Job):
        return []
    ends = {step: progress.ended for step, progress in order_state.steps.items() if progress.ended is not None}
    return [
        (operation.step, max([job.release, *(ends[step] + lag.least for step, lag in operation.lags.items())]))
        for operation in job.operations
        if operation.after <= ends.keys() and unstarted_quantity(job, order_state.progress(operation.step))
    ]
