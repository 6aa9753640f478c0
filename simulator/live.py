"""A simulated floor against a real service, through the broker."""

import time
from collections.abc import Callable, Mapping

from aco_core.model.dated_exceptions import DatedException
from aco_core.model.errors import InputError
from aco_core.model.orders import Order
from aco_core.model.shop import Shop
from services.client.client import ShopClient
from services.contract.events import Event
from services.contract.payloads import Plan
from simulator.floor import EXPECTED_EVENTS, Floor
from simulator.scenario import Scenario

PLAN_TIMEOUT = 180  # seconds for the service to answer; it may be compiling
CLOSED_SPEEDUP = 20  # times faster while every machine is closed


class BrokerLink:
    """At a `speed`, the floor goes on while the service plans. Without one, it waits for each settled plan."""

    def __init__(self, client: ShopClient, shop: Shop, speed: float | None, on_time: Callable[[int], object]) -> None:
        self.client, self.shop, self.speed, self.on_time = client, shop, speed, on_time
        self.revision, self.needs_replan = 0, False
        self._sent_ids: list[str] = []
        self._from_others = 0  # the events of others that the last current plan took in
        self._last_event: str | None = None  # of that plan
        self.paced_to = time.monotonic()

    @property
    def sent(self) -> int:
        return len(self._sent_ids)

    def send(self, event: Event) -> None:
        self.client.send(event, "simulator")
        self._sent_ids.append(event.id)
        self.needs_replan |= event.type not in EXPECTED_EVENTS

    def new_plan(self) -> Plan | None:
        plan = self.settled_plan() if self.speed is None and self.needs_replan else self._newer_plan()
        self.needs_replan = False
        if plan and (self.speed or plan.settled):
            self.revision = plan.revision
            if plan.exceptions != self.shop.exceptions:
                self.shop = self.shop.with_exceptions(plan.exceptions)
            return plan
        return None

    def settled_plan(self) -> Plan:
        if plan := self.client.wait_for(self._settled, PLAN_TIMEOUT):
            return plan
        status = self.client.status
        raise InputError(f"The service has sent no plan for {PLAN_TIMEOUT} s. It is {status.fault or status.state}.")

    def open_orders(self) -> Mapping[str, Order]:
        book = self.client.book
        return {order.order: order.as_order() for order in book.orders} if book else {}

    def exceptions(self) -> Mapping[str, DatedException]:
        return self.shop.exceptions

    def wait(self, now: int, until: int) -> int:
        self.on_time(now)
        if self.speed is None:
            return until
        closed = not any(self.shop.hours(machine).between(now, until) for machine in self.shop.machines)
        speed = self.speed * (CLOSED_SPEEDUP if closed else 1)
        # Time that was lost is not made up for: the floor would outrun its plans.
        began = max(self.paced_to, time.monotonic() - 0.2)
        self.client.wait_for(self._newer_plan, began + (until - now) / speed - time.monotonic())
        reached = min(until, now + int((time.monotonic() - began) * speed))
        self.paced_to = began + (reached - now) / speed
        return reached

    def _current(self) -> Plan | None:
        """The service's plan, if it takes in every event that was sent. Its count includes the events of others."""
        if not (plan := self.client.plan):
            return None
        rejected = self.client.rejected
        surplus = plan.event_count - (self.sent - len(rejected)) - self._from_others
        last_sent = next((name for name in reversed(self._sent_ids) if name not in rejected), None)
        if surplus < 0 or (surplus == 0 and plan.last_event not in (last_sent, self._last_event)):
            return None
        self._from_others, self._last_event = self._from_others + surplus, plan.last_event
        return plan

    def _settled(self) -> Plan | None:
        return plan if (plan := self._current()) and plan.settled else None

    def _newer_plan(self) -> Plan | None:
        return plan if (plan := self._current()) and plan.revision > self.revision else None


def run_live(link: BrokerLink, scenario: Scenario, seed: int, seconds: int) -> None:
    """Simulate that many seconds, and then wait until the service has taken in every event."""
    client = link.client
    floor = Floor(link.shop, scenario, seed, link)
    if client.wait_for_service(10).event_count:
        raise InputError("The service has already taken in events. Start it with an empty --state folder to simulate.")
    if client.status.clock != "events":
        raise InputError("The service runs on the computer's clock. Start it with --clock events to simulate.")
    floor.run(floor.start + seconds)
    link.settled_plan()
