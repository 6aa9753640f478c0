"""The orders on the floor, and how far each has come."""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field, replace

from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Operation, OperationKey, Order, Step, split_names, work_seconds
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from simulator.floor.machines import Lot


@dataclass
class _Record:
    order: Order
    arrival: int
    ends: dict[Step, int] = field(default_factory=dict)  # of its finished steps
    scrap: dict[Step, float] = field(default_factory=dict)
    lots: dict[Step, set[int]] = field(default_factory=dict)  # the numbers that have been used


class OpenWork:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.jobs: dict[str, Job] = {}
        self.waiting: dict[OperationKey, Operation] = {}
        self.running: Counter[OperationKey] = Counter()  # lots
        self.attempts: Counter[OperationKey] = Counter()
        self.cancelled: set[str] = set()
        self.broken_waits: dict[OperationKey, int] = {}  # the seconds by which a start came after its longest wait
        self._records: dict[str, _Record] = {}

    def add(self, order: Order, now: int) -> Job:
        """An order that is already here keeps its arrival, and the ends of its steps."""
        record = self._records.setdefault(order.order, _Record(order, now))
        record.order = order
        job = self.jobs[order.order] = make_job(self.shop, order, record.arrival)
        self.waiting |= {(job.order, operation.step): operation for operation in job.operations}
        return job

    def cancel(self, order: str) -> None:
        self._drop_waiting(order)
        self._forget(order)
        self.cancelled.add(order)

    def _drop_waiting(self, order: str) -> None:
        for key in self.keys(order):
            self.waiting.pop(key, None)

    def _forget(self, order: str) -> None:
        del self.jobs[order], self._records[order]

    def keys(self, order: str) -> list[OperationKey]:
        return [(order, operation.step) for operation in self.jobs[order].operations] if order in self.jobs else []

    def learn(self, plan: Schedule, orders: Mapping[str, Order], now: int, untold: Container[str] = ()) -> None:
        """Take in the plan's orders that someone else has sent to the service, or has changed there.

        Of the `untold` orders the floor knows more than the plan, which may list work that is done.
        """
        products = {
            entry.order: entry.product
            for entry in plan.orders
            if entry.order not in untold and self._is_news(entry.order, orders)
        }
        planned: dict[str, dict[Step, float]] = defaultdict(lambda: defaultdict(float))
        for row in plan.operations if products else ():
            if row.order in products and row.state == "planned":
                planned[row.order][Step(row.process, row.visit)] += row.quantity or 1
        for name, quantities in planned.items():
            if name in orders:
                self._add_planned(orders[name], quantities, now)
            elif set(split_names(products[name]) or [""]) <= self.shop.products.keys():
                # A very long order book is published only in part, and then the plan's word must do.
                order = Order(order=name, product=products[name], quantity=max(quantities.values()), release=0)
                self._add_planned(order, quantities, now)

    def _is_news(self, name: str, orders: Mapping[str, Order]) -> bool:
        if name not in self.jobs:
            return True
        return name in orders and _work_of(orders[name]) != _work_of(self._records[name].order)

    def _add_planned(self, order: Order, quantities: Mapping[Step, float], now: int) -> None:
        """What the plan leaves out has been done."""
        self._drop_waiting(order.order)
        job = self.add(order, now)
        for key in self.keys(order.order):
            if key[1] not in quantities:
                del self.waiting[key]
            elif job.split:
                self.waiting[key] = replace(self.waiting[key], quantity=quantities[key[1]])
        if not job.split:  # the plan's lots allow for scrap already
            self._shrink_waiting(order.order, {operation.step: job.quantity for operation in job.operations})

    def upstream(self, key: OperationKey) -> Iterator[OperationKey]:
        """What must end before this waiting operation starts."""
        yield from ((key[0], step) for step in self.waiting[key].after)
        for order in self.jobs[key[0]].waits_for:
            yield from self.keys(order)

    def is_ready(self, key: OperationKey) -> bool:
        if self.cancelled.intersection(self.jobs[key[0]].waits_for):
            return False
        return not any(other in self.waiting or other in self.running for other in self.upstream(key))

    def waits_for_unstarted_work(self, key: OperationKey) -> bool:
        return any(other in self.waiting for other in self.upstream(key))

    def earliest_start(self, key: OperationKey) -> int:
        """By its release, and by its least waits after the steps that have ended."""
        ends, lags = self._records[key[0]].ends, self.waiting[key].lags
        return max([self.jobs[key[0]].release, *(ends[step] + lag.least for step, lag in lags.items() if step in ends)])

    def quantity(self, key: OperationKey, lot: Lot | None = None) -> float:
        """What is left of the waiting operation, or as much of that as the lot takes."""
        rest = self.waiting[key].quantity or self.jobs[key[0]].quantity
        return min(lot.quantity, rest) if lot else rest

    def part(self, key: OperationKey, lot: Lot | None) -> Operation:
        """The part of the waiting operation that this lot makes, or all of it if there is no lot."""
        rest = self.waiting[key]
        if not lot:
            return rest
        quantity = self.quantity(key, lot)
        return replace(rest, lot=lot.number, quantity=quantity, work=work_seconds(self.shop, rest.modes, quantity))

    def numbered(self, key: OperationKey, lot: Lot) -> Lot:
        """Give a lot its number. A planner that has not heard of an earlier lot gives that one's number out again."""
        used = self._records[key[0]].lots.setdefault(key[1], set())
        number = max(used) + 1 if lot.number in used else lot.number
        used.add(number)
        return lot._replace(number=number)

    def scrap(self, key: OperationKey, part: Operation, loss: float, rounding: float) -> float | None:
        """Lose that share of a run, but never an order's last piece. Returns what is good, or None if all is.

        Where whole pieces are ordered, whole pieces are lost: `rounding`, from 0 to 1, is added before rounding down.
        """
        if not (job := self.jobs.get(key[0])):
            return None
        made, scrap, before = part.quantity or job.quantity, self._records[key[0]].scrap, self._supplies(key[0])
        left = before.get(key[1], 0) - scrap.get(key[1], 0)
        is_whole = job.quantity % 1 == 0
        pieces = min(made * loss + rounding * is_whole, made, left - 1)
        if (pieces := math.floor(pieces) if is_whole else pieces) <= 0:
            return None
        scrap[key[1]] = scrap.get(key[1], 0) + pieces
        self._shrink_waiting(key[0], before)
        return made - pieces

    def _supplies(self, order: str) -> dict[Step, float]:
        """How many pieces reach each step. Where branches join, the poorest decides."""
        job, scrap, supplies = self.jobs[order], self._records[order].scrap, dict[Step, float]()
        for operation in job.operations:
            passed_on = (supplies[step] - scrap.get(step, 0) for step in operation.after)
            supplies[operation.step] = min(passed_on, default=job.quantity)
        return supplies

    def _shrink_waiting(self, order: str, supplies_before: Mapping[Step, float]) -> None:
        for step, supply in self._supplies(order).items():
            if (lost := supplies_before[step] - supply) and (operation := self.waiting.get(key := (order, step))):
                if (rest := self.quantity(key) - lost) > 0:
                    work = work_seconds(self.shop, operation.modes, rest)
                    self.waiting[key] = replace(operation, quantity=rest, work=work)
                else:  # the order has been cut to less than was lost
                    del self.waiting[key]

    def start(self, key: OperationKey, part: Operation, now: int) -> None:
        self.running[key] += 1
        self._add_waiting(key, part, -1)
        ends = self._records[key[0]].ends
        for step, lag in part.lags.items():
            if lag.most is not None and step in ends and (over := now - ends[step] - lag.most) > 0:
                self.broken_waits[key] = max(over, self.broken_waits.get(key, 0))

    def end(self, key: OperationKey, part: Operation, now: int, failed: bool) -> None:
        self.running -= Counter([key])
        if key[0] not in self.jobs:
            return
        if failed:
            self.attempts[key] += 1
            self._add_waiting(key, part, 1)
        else:
            self._records[key[0]].ends[key[1]] = now
        if not any(other in self.waiting or other in self.running for other in self.keys(key[0])):
            self._forget(key[0])

    def _add_waiting(self, key: OperationKey, part: Operation, sign: int) -> None:
        """Add a lot's quantity to the waiting work, or with a `sign` of -1 take it away."""
        whole = self.jobs[key[0]].quantity
        rest = (self.waiting.pop(key).quantity or whole) if key in self.waiting else 0
        if (rest := rest + sign * (part.quantity or whole)) > 1e-6 * whole:
            self.waiting[key] = replace(part, quantity=rest if part.quantity else None)


def _work_of(order: Order) -> tuple[object, ...]:
    return order.product, order.quantity, order.release, order.skip, order.route, order.family, order.waits_for
