"""The payload of `orders`: the open orders as the service holds them."""

from datetime import datetime

from pydantic import BaseModel

from aco_core.model.orders import Order
from aco_core.model.shop_file import Route


class StepName(BaseModel):
    process: str
    visit: int


class FinishedStep(StepName):
    end: datetime


class RunningLot(StepName):
    """A completion's `good` counts out of `pieces`, and `done` of those have been reported made.

    To report a new count of them, add `earlier`: the other pieces that the `done` of an event takes in.
    """

    lot: int
    pieces: float
    done: float
    earlier: float


class Pinned(BaseModel):
    process: str
    visit: int
    machine: str
    start: datetime | None


class OpenOrder(BaseModel):
    """`release` is what the sender gave. `released` is when work may begin, with any lead time counted.

    `ready` lists the steps that could start now: the order is released, the orders that it waits for and every earlier
    step are done, and any least wait has passed. `finished` lists the finished steps from which a wait counts.
    """

    order: str
    product: str
    quantity: float
    release: datetime | None
    due: datetime | None
    weight: float
    skip: str
    arrived: datetime
    pins: list[Pinned]
    released: datetime | None = None
    ready: list[StepName] = []
    waits_for: tuple[str, ...] = ()
    route: Route = ()
    family: str | None = None
    finished: list[FinishedStep] = []
    running: list[RunningLot] = []
    shortfall: float = 0  # so many of `quantity` will be missing, because of scrap

    def as_order(self) -> Order:
        return Order.model_validate(self.model_dump(include=set(Order.model_fields)))


class OrderBook(BaseModel):
    """`truncated` if only the oldest fit into the message."""

    orders: list[OpenOrder] = []
    truncated: bool = False
