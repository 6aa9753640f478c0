"""The machines that an operation may be dragged to."""

import logging
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import NamedTuple

from aco_core.model.errors import InputError
from aco_core.model.jobs import make_job
from aco_core.model.orders import Step
from aco_core.model.plannable import VOLUME_TOLERANCE
from aco_core.model.shop import Shop
from services.contract.order_book import OpenOrder
from ui.data.view import ShopView

log = logging.getLogger("antfloor")


def open_orders(view: ShopView) -> dict[str, OpenOrder]:
    return {order.order: order for order in view.orders.orders}


class Route(NamedTuple):
    machines: Mapping[Step, Collection[str]]
    volume: float  # of the smallest lots that it may be cut into


NO_ROUTE = Route({}, 0)


class Eligibility:
    """Making jobs is most of its time. So it makes one when asked, for all orders that are alike and for all plans."""

    def __init__(self, view: ShopView) -> None:
        self._shop, self._orders = view.shop, view.cached(open_orders)
        self._routes: dict[Hashable, Route] = view.of_shop.setdefault(Route, {})
        if len(self._routes) > 2 * len(self._orders):  # most are of orders that have closed
            self._routes = view.of_shop[Route] = {}

    def machines(self, run: Sequence[tuple[str, Step]]) -> tuple[str, ...]:
        """Those that can do every operation of a run, and hold them all at once."""
        able: list[str] | None = None
        volume = 0.0
        for order, step in run:
            route = self._route(order)
            machines = route.machines.get(step, ())
            able, volume = (
                [name for name in (machines if able is None else able) if name in machines],
                volume + route.volume,
            )
        return tuple(name for name in able or () if self._holds(name, len(run), volume))

    def _holds(self, name: str, count: int, volume: float) -> bool:
        machine = self._shop.machines[name]
        return count <= machine.capacity and (not machine.volume or volume <= machine.volume * (1 + VOLUME_TOLERANCE))

    def _route(self, name: str) -> Route:
        if not (order := self._orders.get(name)):
            return NO_ROUTE
        kind = order.model_dump_json() if order.route else (order.product, order.skip, order.quantity)
        if kind not in self._routes:
            self._routes[kind] = _route_of(self._shop, order)
        return self._routes[kind]


def _route_of(shop: Shop, order: OpenOrder) -> Route:
    try:
        job = make_job(shop, order.as_order(), 0)
    except InputError as error:  # a changed shop is published before its plan
        log.debug("The shop cannot make %r: %s", order.order, error)
        return NO_ROUTE
    lots = job.split.max_lots if job.split else 1
    return Route({operation.step: operation.modes for operation in job.operations}, job.quantity * job.size / lots)
