"""The service's loop: take events in, answer with a quick plan, and follow it with the colony's."""

import logging
import sqlite3
import time
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty, SimpleQueue

from aco_core.errors import InputError
from aco_core.shop import Shop
from aco_core.values import DAY
from services.clocks import Clock, now_of
from services.connection import Broker, Connection, Message
from services.intake import take_in
from services.journal import Journal
from services.plan import LARGEST_PLAN, Status
from services.planner import Planner
from services.publisher import Publisher
from services.quote_desk import QuoteDesk
from services.replanning import Policy, Replan
from services.topics import ROOT, Topics

LARGEST_BURST = 1000  # messages in one commit
QUIET = 0.002  # seconds without a message that end a burst
LONGEST_BURST = 0.05
REFRESH = 30.0  # on the wall clock, a plan grows stale by itself
RETRY = 1.0
log = logging.getLogger("antfloor")


@dataclass(frozen=True)
class Options:
    broker: Broker
    folder: Path
    clock: Clock = "wall"
    root: str = ROOT
    largest_plan: int = LARGEST_PLAN
    policy: Policy = field(default_factory=Policy)


class Service:
    def __init__(self, shop: Shop, options: Options) -> None:
        self.options, self.topics = options, Topics(shop.name, options.root)
        self.journal = Journal(options.folder)
        try:
            self.state = self.journal.restore(shop)
            if options.clock == "wall" and (self.state.now or 0) > time.time() + DAY:
                advice = "Pass --clock events if it was written so, or give another --state."
                raise InputError(f"{self.journal.path}: its events are dated after this computer's clock. {advice}")
        except BaseException:
            self.journal.close()
            raise
        self.inbox: SimpleQueue[Message | None] = SimpleQueue()  # None only wakes the loop
        self.waiting: list[Message] = []  # received, but not yet in the journal
        self.connection = Connection(
            options.broker,
            [self.topics["events/#"], self.topics["quotes/request"]],
            self.inbox.put,
            on_ready=self.wake,
            session=f"{options.root}-{shop.name}-service".replace("/", "-").replace(".", "-"),
            will=(self.topics["status"], Status(state="offline").model_dump_json().encode()),
        )
        self.publisher = Publisher(self.connection, self.topics, shop, options.largest_plan)
        self.planner = Planner(self.state, options.policy, self.wake)
        self.desk = QuoteDesk(self.publisher.quote, options.policy.learn)
        self.stopping, self.greeted = False, -1
        self.fault: str | None = None
        self.planned_at, self.planning_took = 0.0, 0.0

    def wake(self) -> None:
        self.inbox.put(None)

    def stop(self) -> None:
        """Safe from any thread, and from a signal handler."""
        self.stopping = True
        self.wake()

    def run(self) -> None:
        log.info("Serving %s with %d open orders", self.state.shop.name, len(self.state.orders))
        with closing(self.journal), self.connection:
            try:
                while not self.stopping:
                    self._turn()
            finally:
                self.planner.stop()
                self.desk.close()
                self.publisher.status(Status(state="offline"))
                self.publisher.drain(2)

    def _turn(self) -> None:
        try:
            self._take_burst()
            self._plan()
            self.fault = None
        except sqlite3.Error as error:
            self._note_fault(f"the journal cannot be written, so no event is taken in: {error}")
        except InputError as error:
            self._note_fault(f"no plan can be made: {error}")
        self._report()
        self._receive(0.05 if self.publisher.unsent else RETRY)

    def _note_fault(self, fault: str) -> None:
        if fault != self.fault:
            log.error("%s", fault)
        self.fault = fault

    def _receive(self, seconds: float) -> None:
        """Wait so long for a message or a wake-up call, and then take all that is there."""
        with suppress(Empty):
            item = self.inbox.get(timeout=seconds)
            while True:
                self.waiting += [item] if item else []
                item = self.inbox.get_nowait()

    def _take_burst(self) -> None:
        # Planning waits for a pause, but not for ever; nor may it take most of the time that a long burst needs.
        until = time.monotonic() + max(LONGEST_BURST, 4 * self.planning_took)
        while self.waiting:
            burst = self.waiting[:LARGEST_BURST]
            asking = self.topics["quotes/request"]
            events = [(message.topic, message.payload) for message in burst if message.topic != asking]
            intake = take_in(self.journal, self.state, self.options.clock, events)
            self.state, self.waiting = intake.state, self.waiting[len(burst) :]
            if intake.new:
                self.planner.interrupt()
            self.publisher.receipts(intake)
            for message in burst:
                self.connection.acknowledge(message)
                if message.topic == asking:
                    now = now_of(self.options.clock, self.state)
                    self.desk.ask(message.payload, self.state, now, self.planner.previous, self.planner.compiled)
            for rejection in intake.rejected[:10]:
                log.warning("Rejected %r from %r: %r", rejection["id"], rejection["source"], rejection["reason"])
            if time.monotonic() > until or self.stopping:
                self.wake()
                return
            self._receive(0 if self.waiting else QUIET)

    def _plan(self) -> None:
        began, current = time.monotonic(), self.planner.current
        stale = self.options.clock == "wall" and self.planner.settled and began > self.planned_at + REFRESH
        if stale or not current or current.state is not self.state:
            now = now_of(self.options.clock, self.state)
            replan = self.planner.replan(self.state, now or 0)
            self._publish(replan, self.planner.settled)
            self.publisher.past(self.state, now, self.planner.changes)
            self.planned_at, self.planning_took = began, time.monotonic() - began
        if settled := self.planner.advance(self.state):
            self._publish(settled, settled=True)

    def _publish(self, replan: Replan, settled: bool) -> None:
        """A quick plan goes out first. A settled one goes last, so whoever has it finds the other topics current."""
        plan = replan.plan(self.journal.next_revision(), settled)
        if settled:
            self.publisher.past(self.state, now_of(self.options.clock, self.state), self.planner.changes)
            self.publisher.machines(plan)
        self.publisher.plan(plan)
        if not settled:
            self.publisher.machines(plan)

    def _report(self) -> None:
        fault = self.fault or self.planner.fault
        self.publisher.status(
            Status(state="online", clock=self.options.clock, compiling=self.planner.compiling, fault=fault)
        )
        if self.connection.ready.is_set() and self.greeted != self.connection.epoch:
            self.greeted = self.connection.epoch
            log.info("Online at %s, listening on %s", self.options.broker, self.topics["events/#"])
            self.publisher.repeat_all()
        self.publisher.flush()
