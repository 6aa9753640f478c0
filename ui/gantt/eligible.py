"""The machines that an operation may be dragged to."""

import logging
from collections.abc import Sequence

from aco_core.model.errors import InputError
from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Step
from aco_core.model.plannable import VOLUME_TOLERANCE
from services.contract.order_book import OpenOrder
from ui.data.view import ShopView

log = logging.getLogger("antfloor")


def open_orders(view: ShopView) -> dict[str, OpenOrder]:
    return {order.order: order for order in view.orders.orders}


class Eligibility:
    """It makes an order's job only when asked, since most orders of a long plan are out of sight."""

    def __init__(self, view: ShopView) -> None:
        self._shop, self._orders = view.shop, view.cached(open_orders)
        self._jobs: dict[str, Job | None] = {}

    def machines(self, run: Sequence[tuple[str, Step]]) -> tuple[str, ...]:
        """Those that can do every operation of a run, and hold them all at once."""
        able: list[str] | None = None
        volume = 0.0
        for order, step in run:
            job = self._job(order)
            modes = next((operation.modes for operation in job.operations if operation.step == step), ()) if job else ()
            able = [name for name in (modes if able is None else able) if name in modes]
            volume += job.quantity * job.size / (job.split.max_lots if job.split else 1) if job else 0
        return tuple(name for name in able or () if self._holds(name, len(run), volume))

    def _holds(self, name: str, count: int, volume: float) -> bool:
        machine = self._shop.machines[name]
        return count <= machine.capacity and (not machine.volume or volume <= machine.volume * (1 + VOLUME_TOLERANCE))

    def _job(self, name: str) -> Job | None:
        if name not in self._jobs and (order := self._orders.get(name)):
            try:
                self._jobs[name] = make_job(self._shop, order.as_order(), 0)
            except InputError as error:  # a changed shop is published before its plan
                log.debug("The shop cannot make %r: %s", name, error)
                self._jobs[name] = None
        return self._jobs.get(name)
