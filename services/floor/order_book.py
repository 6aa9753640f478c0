"""The open orders as the service holds them, for whoever must show them or compare a file with them."""

from datetime import datetime

from pydantic import BaseModel

from aco_core.model.orders import Order
from aco_core.model.values import to_datetime
from services.contract.encoding import to_json
from services.floor.state import State, Ticket


class Pinned(BaseModel):
    process: str
    visit: int
    machine: str
    start: datetime | None


class OpenOrder(BaseModel):
    order: str
    product: str
    quantity: float
    release: datetime | None
    due: datetime | None
    weight: float
    skip: str
    arrived: datetime
    pins: list[Pinned]

    def as_order(self) -> Order:
        return Order.model_validate(self.model_dump(exclude={"arrived", "pins"}))


class Book(BaseModel):
    """`truncated` if only the oldest fit into the message."""

    orders: list[OpenOrder] = []
    truncated: bool = False


def encode_book(state: State, largest: int) -> bytes:
    lines, room = [], largest - 50
    for ticket in state.orders.values():
        if (room := room - len(line := _line(ticket)) - 1) < 0:
            break
        lines.append(line)
    return b'{"orders":[%s],"truncated":%s}' % (b",".join(lines), to_json(room < 0))


def _line(ticket: Ticket) -> bytes:
    if "line" not in ticket.memo:
        pins = [
            step._asdict() | {"machine": own.pin.machine, "start": own.pin.start and to_datetime(own.pin.start)}
            for step, own in ticket.steps.items()
            if own.pin
        ]
        fields = {name: value for name, value in ticket.order if name != "priority"}
        added = {"weight": ticket.order.true_weight, "arrived": to_datetime(ticket.arrival), "pins": pins}
        ticket.memo["line"] = to_json(fields | added)
    return bytes(ticket.memo["line"])
