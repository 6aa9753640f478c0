"""A shop floor in SimPy, which follows the plan and reports what happens as events.

Unlike the planner, it knows how long work really takes.
"""

import itertools
import math
from collections import Counter, defaultdict, deque
from collections.abc import Generator, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import simpy

from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Operation, OperationKey, Order, Step, work_seconds
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from aco_core.model.values import to_datetime
from aco_core.model.work_clock import WorkClock
from services.contract.events import Event, new_event
from simulator.demand import Arrival, Demand
from simulator.random_streams import duration_factor, random_stream
from simulator.scenario import Breakdowns, Scenario

TICK_SECONDS = 1800  # after this long without an event, the floor says that time has passed
EXPECTED_EVENTS = ("operation.started", "setup.started")  # these events call for no new plan
Process = Generator[simpy.Event, Any, None]


class Link(Protocol):
    """The floor's connection to its planner."""

    def send(self, event: Event) -> None: ...

    def new_plan(self) -> Schedule | None:
        """A plan that takes in all that was sent, or None to go on with the last one."""

    def wait(self, now: int, until: int) -> int:
        """Let time pass, and return the moment reached: sooner than `until` if a new plan has come."""


class Lot(NamedTuple):
    number: int
    quantity: float


class QueuedRun(NamedTuple):
    """One run in a machine's queue: an operation, or a batch."""

    keys: list[OperationKey]
    setup_start: int
    start: int
    lots: dict[OperationKey, Lot]  # only for operations that may be split


@dataclass
class Machine:
    name: str
    family: str | None
    broke: simpy.Event
    repaired: simpy.Event | None = None  # while it is down
    busy: bool = False
    just_set_up: bool = False  # set up, and not used since
    queue: deque[QueuedRun] = field(default_factory=deque)


class Floor:
    def __init__(self, shop: Shop, scenario: Scenario, seed: int, link: Link) -> None:
        self.shop, self.scenario, self.seed, self.link = shop, scenario, seed, link
        demand = Demand(shop, scenario, seed)
        self.start, self.env = demand.start, simpy.Environment(demand.start)
        self.machines = {
            name: Machine(name, machine.initial_family, self.env.event()) for name, machine in shop.machines.items()
        }
        self.jobs: dict[str, Job] = {}
        self.waiting: dict[OperationKey, Operation] = {}
        self.running: Counter[OperationKey] = Counter()  # lots
        self.attempts: Counter[OperationKey] = Counter()
        self.numbers, self.reported_at = itertools.count(1), self.start - TICK_SECONDS
        self.last_arrival = math.inf
        self.env.process(self._arrivals(demand))
        if breakdowns := scenario.breakdowns:
            for name in breakdowns.machines or shop.machines:
                self.env.process(self._breakdowns(self.machines[name], breakdowns))

    @property
    def now(self) -> int:
        return int(self.env.now)

    def run(self, until: int) -> None:
        moment = self.now
        while True:
            self._advance(moment)
            if self.now >= min(until, self.reported_at + TICK_SECONDS):
                self._report("clock.tick")
            if plan := self.link.new_plan():
                self._adopt(plan)
            if self.now >= until:
                return
            next_start = min(map(self._start_next, self.machines.values()))
            self._advance(self.now)
            moment = self.link.wait(
                self.now, int(min(until, next_start, self.env.peek(), self.reported_at + TICK_SECONDS))
            )

    def _advance(self, moment: int) -> None:
        self.env.timeout(moment - self.now)
        while self.env.peek() <= moment:
            self.env.step()

    def _report(self, type: str, **data: Any) -> None:
        self.reported_at = self.now
        self.link.send(new_event("antfloor/simulator", f"e{next(self.numbers)}", type, self.now, data))

    def _report_operation(self, type: str, key: OperationKey, machine: Machine, lot: Lot | None) -> None:
        sizes = {"lot": lot.number} | ({"quantity": lot.quantity} if type == "operation.started" else {}) if lot else {}
        self._report(type, order=key[0], **key[1]._asdict(), machine=machine.name, **sizes)

    # Arrivals, cancellations and breakdowns

    def _arrivals(self, arrivals: Iterable[Arrival]) -> Process:
        for at, order, cancelled_at in arrivals:
            yield self.env.timeout(at - self.now)
            if at > self.last_arrival:
                return
            job = self.jobs[order.order] = make_job(self.shop, order, at)
            self.waiting |= {(job.order, operation.step): operation for operation in job.operations}
            self._report("order.arrived", **order.model_dump(mode="json", exclude_defaults=True))
            if cancelled_at:
                self.env.process(self._cancellation(job, cancelled_at))

    def _cancellation(self, job: Job, at: int) -> Process:
        yield self.env.timeout(at - self.now)
        if self.jobs.pop(job.order, None):
            for operation in job.operations:
                self.waiting.pop((job.order, operation.step), None)
            self._report("order.cancelled", order=job.order)

    def _breakdowns(self, machine: Machine, breakdowns: Breakdowns) -> Process:
        rng, mean_repair = random_stream(self.seed, "breakdowns", machine.name), self.shop.seconds(breakdowns.repair)
        while True:
            yield self.env.timeout(1 + self.shop.seconds(rng.expovariate(1 / breakdowns.every)))
            machine.repaired = self.env.timeout(1 + round(mean_repair * duration_factor(rng, 0.5)))
            machine.broke.succeed()
            machine.broke = self.env.event()
            self._report("machine.down", machine=machine.name, until=to_datetime(self.now + mean_repair).isoformat())
            yield machine.repaired
            machine.repaired = None
            self._report("machine.up", machine=machine.name)

    # Following the plan

    def _adopt(self, plan: Schedule) -> None:
        self._learn_orders(plan)
        for machine in self.machines.values():
            machine.queue.clear()
        for row in plan.operations:
            if row.state == "planned":
                queue, start = self.machines[row.machine].queue, int(row.start.timestamp())
                if not queue or queue[-1].start != start:
                    queue.append(QueuedRun([], int((row.setup_start or row.start).timestamp()), start, {}))
                queue[-1].keys.append(key := (row.order, Step(row.process, row.visit)))
                if row.quantity and row.order in self.jobs and self.jobs[row.order].split:
                    queue[-1].lots[key] = Lot(row.lot, row.quantity)

    def _learn_orders(self, plan: Schedule) -> None:
        """Add the orders that are in the plan but were sent to the service by someone else."""
        products = {order.order: order.product for order in plan.orders if order.order not in self.jobs}
        quantities: dict[OperationKey, float] = defaultdict(float)
        for row in plan.operations if products else ():
            quantities[row.order, Step(row.process, row.visit)] += row.quantity or 1
        for row in plan.operations if products else ():
            key = (row.order, Step(row.process, row.visit))
            if row.order in products and row.state == "planned":
                order = Order(order=row.order, product=products[row.order], quantity=quantities[key], release=0)
                job = self.jobs.setdefault(row.order, make_job(self.shop, order, self.now))
                self.waiting[key] = next(operation for operation in job.operations if operation.step == key[1])

    def _start_next(self, machine: Machine) -> float:
        """Begin the machine's next setup or run if its time has come. If not, return when to look again."""
        while machine.queue and not any(key in self.waiting for key in machine.queue[0].keys):
            machine.queue.popleft()
        if machine.busy or machine.repaired or not machine.queue:
            return math.inf
        run, hours = machine.queue[0], self.shop.hours(machine.name)
        keys = [key for key in run.keys if key in self.waiting]
        family = self.jobs[keys[0][0]].family
        setup = self.shop.setup_seconds(machine.name, machine.family, family)
        needs_setup = setup > 0 and not (machine.just_set_up and family == machine.family)
        release = max(self.jobs[order].release for order, _ in keys)
        begins = hours.next_open(max(self.now, run.setup_start if needs_setup else max(run.start, release)))
        if begins > self.now:
            return begins
        if needs_setup:
            self.env.process(self._set_up(machine, family, setup))
        elif all(map(self._is_ready, keys)):
            work = {key: self._lot_operation(key, run.lots.get(key)) for key in keys}
            standard = max(part.work[machine.name] for part in work.values())
            if self.shop.clock(machine.name).can_start(self.now, standard):
                self._start(machine, work, standard, family)
        return math.inf

    def _is_ready(self, key: OperationKey) -> bool:
        earlier = ((key[0], step) for step in self.waiting[key].after)
        return not any(other in self.waiting or other in self.running for other in earlier)

    def _lot_operation(self, key: OperationKey, lot: Lot | None) -> Operation:
        """The part of the waiting operation that this lot makes, or all of it if there is no lot."""
        rest = self.waiting[key]
        if not lot:
            return rest
        quantity = min(lot.quantity, rest.quantity or self.jobs[key[0]].quantity)
        return replace(rest, lot=lot.number, quantity=quantity, work=work_seconds(self.shop, rest.modes, quantity))

    def _add_waiting(self, key: OperationKey, part: Operation, sign: int) -> None:
        """Add a lot's quantity to the waiting work, or with a `sign` of -1 take it away."""
        whole = self.jobs[key[0]].quantity
        rest = (self.waiting.pop(key).quantity or whole) if key in self.waiting else 0
        if (rest := rest + sign * (part.quantity or whole)) > 1e-6 * whole:
            self.waiting[key] = replace(part, quantity=rest if part.quantity else None)

    def _set_up(self, machine: Machine, family: str | None, seconds: int) -> Process:
        machine.busy, machine.just_set_up, machine.family = True, True, family
        self._report("setup.started", machine=machine.name, family=family)
        # A setup pauses in closed hours, even on a machine whose work runs on.
        yield from self._work_for(machine, seconds, replace(self.shop.clock(machine.name), off_shift="pause"))
        machine.busy = False

    def _start(self, machine: Machine, work: dict[OperationKey, Operation], standard: int, family: str | None) -> None:
        first, lots = min(work), machine.queue.popleft().lots
        factor = duration_factor(
            random_stream(self.seed, "duration", *first, self.attempts[first]), self.scenario.noise
        )
        machine.busy, machine.just_set_up, machine.family = True, False, family or machine.family
        self.running.update(work.keys())
        for key, part in work.items():
            self._add_waiting(key, part, -1)
            self._report_operation("operation.started", key, machine, lots.get(key))
        self.env.process(self._run(machine, work, lots, max(1, round(standard * factor))))

    def _run(
        self, machine: Machine, work: dict[OperationKey, Operation], lots: dict[OperationKey, Lot], seconds: int
    ) -> Process:
        yield from self._work_for(machine, seconds, self.shop.clock(machine.name))
        machine.busy = False
        self.running -= Counter(work.keys())
        for key, part in work.items():
            failed = random_stream(self.seed, "failure", *key, self.attempts[key]).random() < self.scenario.failures
            if failed and key[0] in self.jobs:
                self.attempts[key] += 1
                self._add_waiting(key, part, 1)
            self._report_operation("operation.failed" if failed else "operation.completed", key, machine, lots.get(key))
            self._forget_if_done(key[0])

    def _forget_if_done(self, order: str) -> None:
        keys = [(order, operation.step) for operation in self.jobs[order].operations] if order in self.jobs else []
        if keys and not any(key in self.waiting or key in self.running for key in keys):
            del self.jobs[order]

    def _work_for(self, machine: Machine, seconds: int, clock: WorkClock) -> Process:
        """Let that much working time pass; none does while the machine is down."""
        while seconds > 0:
            if machine.repaired:
                yield machine.repaired
            began = self.now
            yield self.env.timeout(clock.end(began, seconds) - began) | machine.broke
            seconds -= clock.worked(began, self.now)
