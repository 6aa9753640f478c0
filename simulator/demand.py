"""The orders that a scenario brings, and when."""

import itertools
from collections.abc import Iterator
from random import Random
from statistics import fmean
from typing import NamedTuple

from aco_core.model.calendars import WEEK
from aco_core.model.errors import InputError, shown
from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Order
from aco_core.model.plannable import plannable
from aco_core.model.shop import Shop
from aco_core.model.values import to_datetime, to_seconds
from simulator.past import History, PastOrder
from simulator.random_streams import random_stream
from simulator.scenario import Scenario
from simulator.workload import Workload

# For a scenario that leaves the arrivals or the due dates open.
DEFAULT_LOAD = 0.85  # of the busiest machine, crew or tool
DEFAULT_ALLOWANCE = (2, 6)  # times the work of an ordinary order
SAMPLE_SIZE = 200
MOST_PAST_ORDERS = 100_000


class Arrival(NamedTuple):
    at: int
    order: Order
    cancelled_at: int | None


class Demand:
    """An endless, seeded stream of arrivals."""

    def __init__(self, shop: Shop, scenario: Scenario, seed: int) -> None:
        self.shop, self.scenario, self.seed = shop, scenario, seed
        self.start = to_seconds(scenario.start, shop.zone)
        self.past: dict[str, PastOrder] = {}
        calendar = scenario.arrivals.calendar
        self.hours = shop.availability.calendars[calendar]
        sample = [
            self._job(self._draw_order("sample", random_stream(0, number)), self.start) for number in range(SAMPLE_SIZE)
        ]
        workload = Workload(shop, self.start, sample)
        self.gap = (shop.unit * (scenario.arrivals.every or 0) or self._default_gap(workload)) / scenario.load
        self.allowance = scenario.orders.due or self._default_allowance(workload)
        if self.gap < 0.1:
            raise InputError("the scenario brings more than ten orders a second; raise arrivals.every")

    def __iter__(self) -> Iterator[Arrival]:
        return (self._arrival(number, at) for number, at in enumerate(self._arrival_times(), 1))

    def _arrival_times(self) -> Iterator[int]:
        yield from itertools.repeat(self.start, self.scenario.backlog)
        rng, group, at, exact = random_stream(self.seed, "arrivals"), self.scenario.arrivals.group, self.start, 0.0
        while True:
            before, exact = exact, exact + min(rng.expovariate(1 / (self.gap * group)), 5000 * WEEK)
            at = self.hours.after(at, round(exact) - round(before))
            yield from itertools.repeat(at, group)

    def _arrival(self, number: int, at: int) -> Arrival:
        scenario, rng = self.scenario, random_stream(self.seed, "order", number)
        order = self._draw_order(f"{self.shop.name[0].upper()}{number:03}", rng)
        allowance = self.allowance
        if rng.random() < scenario.rush.share:
            order = order.model_copy(update={"priority": "high"})
            allowance = scenario.rush.due or (allowance[0] / 2, allowance[0])
        seconds = min(self.shop.seconds(rng.uniform(*allowance)), 5000 * WEEK)
        due = self.hours.after(self._job(order, at).release, seconds)
        cancelled_at = at + 1 + int(rng.random() * (due - at) / 2)
        order = order.model_copy(update={"due": to_datetime(due)})
        return Arrival(at, order, cancelled_at if rng.random() < scenario.cancellations else None)

    def _draw_order(self, name: str, rng: Random) -> Order:
        mix = self.scenario.orders
        products = mix.products or dict.fromkeys(self.shop.products, 1.0)
        chosen = rng.choices(list(products), list(products.values()))
        chosen += [extra for extra, share in mix.extras.items() if rng.random() < share and extra not in chosen]
        quantity = rng.uniform(*(bounds := mix.quantities.get(chosen[0], mix.quantity)))
        return Order(
            order=name,
            product="+".join(chosen),
            quantity=round(quantity) if all(float(bound).is_integer() for bound in bounds) else quantity,
            priority=rng.choices(list(mix.priorities), list(mix.priorities.values()))[0],
            skip="+".join(mix.skip.processes) if rng.random() < mix.skip.share else "",
        )

    def _job(self, order: Order, at: int) -> Job:
        try:
            return plannable(self.shop, make_job(self.shop, order, at), at)
        except InputError as error:
            raise InputError(f"the scenario orders {order.quantity:g} of {order.product}, but {error}") from None

    def _default_gap(self, workload: Workload) -> float:
        """The mean time between arrivals that gives the default load."""
        return workload.bottleneck_seconds() * workload.open_share(self.hours) / DEFAULT_LOAD

    def _default_allowance(self, workload: Workload) -> tuple[float, float]:
        opened = fmean(workload.open_share(self.shop.hours(name)) for name in self.shop.machines)
        work = workload.work_seconds() / self.shop.unit * workload.open_share(self.hours) / opened
        waits = workload.wait_seconds() / self.shop.unit * workload.open_share(self.hours)
        return DEFAULT_ALLOWANCE[0] * work + waits, DEFAULT_ALLOWANCE[1] * work + waits


class PastDemand:
    """A history's orders, each on its date. A `load` other than 1 leaves some out or repeats some, by lot."""

    def __init__(self, shop: Shop, history: History, load: float, seed: int) -> None:
        if load * len(history.orders) > MOST_PAST_ORDERS:
            raise InputError(f"the history, at a load of {load:g}, has more than {MOST_PAST_ORDERS:,} orders")
        self.start, names = history.start, {past.order.order for past in history.orders}
        self.past: dict[str, PastOrder] = {}  # by the name under which it is played
        for past in history.orders:
            name, at = past.order.order, max(past.arrival, self.start)
            try:
                plannable(shop, make_job(shop, past.order, at), at)
            except InputError as error:
                raise InputError(f"the history has the order {shown(name)}, but {error}") from None
            copies = int(load + random_stream(seed, "copies", name).random())
            spare = (copy for number in itertools.count(2) if (copy := f"{name[:190]} ({number})") not in names)
            self.past |= dict.fromkeys(itertools.islice(itertools.chain([name], spare), copies), past)

    def __iter__(self) -> Iterator[Arrival]:
        arrivals = {name: max(past.arrival, self.start) for name, past in self.past.items()}
        for name, past in self.past.items():
            awaited = tuple(other for other in past.order.waits_for if other in self.past)
            # An order cannot be planned before those that it waits for are known.
            arrivals[name] = max([arrivals[name], *(arrivals[other] for other in awaited)])
        for name in sorted(arrivals, key=lambda name: (arrivals[name], bool(self.past[name].order.waits_for))):
            past, at = self.past[name], arrivals[name]
            awaited = tuple(other for other in past.order.waits_for if other in self.past)
            order = past.order.model_copy(update={"order": name, "waits_for": awaited})
            yield Arrival(at, order, past.cancelled and max(at + 1, past.cancelled))


def demand_of(shop: Shop, scenario: Scenario, seed: int) -> Demand | PastDemand:
    return PastDemand(shop, scenario.history, scenario.load, seed) if scenario.history else Demand(shop, scenario, seed)
