"""The floor's loop: let time pass, take the newest plan, and start what can start.

Arrivals, cancellations and breakdowns run beside it, as SimPy processes.
Unlike the planner, the floor knows how long work really takes.
"""

import math
from collections.abc import Iterable

import simpy

from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from aco_core.model.values import to_datetime
from simulator.demand import Arrival, demand_of
from simulator.floor.absences import Absences
from simulator.floor.dispatcher import Dispatcher
from simulator.floor.durations import Durations
from simulator.floor.link import Link
from simulator.floor.machines import Machine
from simulator.floor.open_work import OpenWork
from simulator.floor.piece_counter import PieceCounter
from simulator.floor.queues import make_queues
from simulator.floor.reporter import Reporter, Witness
from simulator.floor.resources import Resources
from simulator.floor.signals import Process, Signal
from simulator.past import PastBreakdown
from simulator.random_streams import duration_factor, random_stream
from simulator.scenario import Breakdowns, Scenario

TICK_SECONDS = 1800  # after this long without an event, the floor says that time has passed


class Floor:
    def __init__(self, shop: Shop, scenario: Scenario, seed: int, link: Link, witness: Witness | None = None) -> None:
        self.shop, self.seed, self.link = shop, seed, link
        self.demand = demand = demand_of(shop, scenario, seed)
        self.start, self.env = demand.start, simpy.Environment(demand.start)
        self.machines = {
            name: Machine(name, machine.initial_family, Signal(self.env)) for name, machine in shop.machines.items()
        }
        self.work, self.resources = OpenWork(shop), Resources(self.env, shop)
        self._report = Reporter(self.env, shop, scenario.reports, seed, link.send, witness)
        every = scenario.reports.progress_every
        counter = PieceCounter(self.work, self.start, max(60, shop.seconds(every)), self._report) if every else None
        # Months of history would take too long with a new plan for every half hour in which nothing happens.
        self._tick_seconds = max(TICK_SECONDS, counter.every) if counter and scenario.history else TICK_SECONDS
        durations = Durations(scenario, seed, demand.past)
        self.dispatcher = Dispatcher(self.machines, self.work, self.resources, durations, counter, self._report)
        self.absences = Absences(self.resources, scenario.absences, seed, self._report)
        self.last_arrival = math.inf
        self.env.process(self._arrivals(demand))
        if scenario.history and scenario.history.breakdowns:
            for name, machine in self.machines.items():
                stops = [stop for stop in scenario.history.breakdowns if stop.machine == name]
                self.env.process(self._past_breakdowns(machine, stops))
        elif breakdowns := scenario.breakdowns:
            for name in breakdowns.machines or shop.machines:
                self.env.process(self._breakdowns(self.machines[name], breakdowns))

    @property
    def now(self) -> int:
        return int(self.env.now)

    @property
    def is_empty(self) -> bool:
        return not self.work.jobs and not self.work.running

    @property
    def _next_tick(self) -> int:
        return max(self.start, self._report.told_until + self._tick_seconds)

    def run(self, until: int) -> None:
        moment = self.now
        while True:
            self._advance(moment)
            if self.now >= min(until, self._next_tick):
                self._report("clock.tick")
            if plan := self.link.new_plan():
                self._adopt(plan)
            if self.now >= until:
                return
            next_start = self.dispatcher.start_what_can_start()
            self._advance(self.now)
            moment = self.link.wait(self.now, int(min(until, next_start, self.env.peek(), self._next_tick)))

    def _advance(self, moment: int) -> None:
        self.env.timeout(moment - self.now)
        while self.env.peek() <= moment:
            self.env.step()

    def _adopt(self, plan: Schedule) -> None:
        """With the plan come the orders and hours that others have sent to the service."""
        self.work.learn(plan, self.link.open_orders(), self.now, self._report.untold_orders())
        for name, queue in make_queues(plan, self.work, self.resources).items():
            self.machines[name].queue = queue
        self.resources.change_hours(self.absences.added_to(self.link.exceptions()))
        self._advance(self.now)

    def _arrivals(self, arrivals: Iterable[Arrival]) -> Process:
        for at, order, cancelled_at in arrivals:
            yield self.env.timeout(at - self.now)
            if at > self.last_arrival:
                return
            self.work.add(order, at)
            self._report("order.arrived", **order.model_dump(mode="json", exclude_defaults=True))
            if cancelled_at:
                self.env.process(self._cancellation(order.order, cancelled_at))

    def _cancellation(self, order: str, at: int) -> Process:
        yield self.env.timeout(at - self.now)
        if order in self.work.jobs:
            self.work.cancel(order)
            self._report("order.cancelled", order=order)

    def _breakdowns(self, machine: Machine, breakdowns: Breakdowns) -> Process:
        rng, mean_repair = random_stream(self.seed, "breakdowns", machine.name), self.shop.seconds(breakdowns.repair)
        while True:
            yield self.env.timeout(1 + self.shop.seconds(rng.expovariate(1 / breakdowns.every)))
            seconds = 1 + round(mean_repair * duration_factor(rng, 0.5))
            yield from self._stop(machine, seconds, until=to_datetime(self.now + mean_repair).isoformat())

    def _past_breakdowns(self, machine: Machine, stops: Iterable[PastBreakdown]) -> Process:
        for stop in stops:
            yield self.env.timeout(max(0, stop.since - self.now))
            if stop.until > self.now:
                yield from self._stop(machine, stop.until - self.now)

    def _stop(self, machine: Machine, seconds: int, **estimate: str) -> Process:
        machine.repaired = self.env.timeout(seconds)
        machine.broke.fire()
        self._report("machine.down", machine=machine.name, **estimate)
        yield machine.repaired
        machine.repaired = None
        self._report("machine.up", machine=machine.name)
