"""The service's loop: take events in, answer with a quick plan, and follow it with the colony's."""

import logging
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import dataclass, field
from pathlib import Path

from aco_core.model.errors import InputError
from aco_core.model.shop import Shop
from aco_core.model.values import DAY
from services.contract.payloads import LARGEST_PLAN, Clock, Status
from services.contract.topics import ROOT, Topics
from services.journal.database import DamageError, is_damage
from services.journal.journal import Journal
from services.mqtt.broker import Broker
from services.mqtt.connection import Connection, Message
from services.mqtt.inbox import Inbox
from services.mqtt.presence import PresenceWatch
from services.planning.policy import Policy
from services.runtime.broker_watch import BrokerWatch
from services.runtime.clock import now_of, wall_time
from services.runtime.ingest import ingest
from services.runtime.monitoring.crashes import watch_for_crashes
from services.runtime.monitoring.health import SHORTEST_INTERVAL
from services.runtime.monitoring.logs import RejectionLog
from services.runtime.monitoring.metrics import Monitor
from services.runtime.publisher import Publisher
from services.runtime.replanning.plan_cycle import PlanCycle
from services.runtime.replanning.plan_store import PlanStore
from services.runtime.replanning.planner import Planner
from services.runtime.replanning.questions import REPLIES, Questions
from services.runtime.shop_changes import ShopChanges
from services.runtime.shop_watch import ShopSource, ShopWatch

LARGEST_BURST = 1000  # messages in one commit
PAUSE_AFTER_EVENT, PAUSE_IN_BURST = 0.0003, 0.005  # seconds to wait for a further message before planning
LONGEST_BURST = 0.05  # seconds for which messages are taken in without a plan
RETRY = 1.0  # seconds between two steps of the loop, at the most
log = logging.getLogger("antfloor")


@dataclass(frozen=True)
class Options:
    broker: Broker
    folder: Path
    clock: Clock = "wall"
    root: str = ROOT
    largest_plan: int = LARGEST_PLAN
    policy: Policy = field(default_factory=Policy)
    hold_early: bool = False
    owns_process: bool = False
    shop_source: ShopSource | None = None  # with it, the service follows edits of the shop


class Service:
    def __init__(self, shop: Shop, options: Options) -> None:
        self.options, self.topics = options, Topics(shop.name, options.root)
        self.journal = _open_journal(shop, options)
        self.inbox, self.monitor, self.rejections = Inbox(), Monitor(), RejectionLog()
        self.presence_watch = PresenceWatch(options.broker, self.topics, self.inbox.wake)
        self.connection = _lasting_connection(options, self.topics, self.inbox)
        self.publisher = Publisher(self.connection, self.topics, self.journal.state.shop, options.largest_plan)
        self.notices = self.publisher.health_log.notices
        self.monitor.registry.register(self.notices.metric)
        has_events = self.journal.state.event_count > 0
        self.broker_watch = BrokerWatch(self.publisher, self.presence_watch, options.folder, has_events)
        self.publisher.forget(self.journal.former_machines, self.journal.former_resources)
        self.planner = Planner(self.journal.state, options.policy, self.inbox.wake, _past_crash(options))
        self.plan_store = PlanStore(options.folder, self.notices, self.inbox.wake)
        if saved := self.plan_store.load(self.journal.state):
            self.planner.restore(saved, self.journal.state.shop)
        self.shop_watch = watch = options.shop_source and ShopWatch(options.shop_source, shop, self.inbox.wake)
        self.shop_changes = watch and ShopChanges(watch, self.journal, self.planner, self.publisher)
        self.questions = Questions(self.publisher.reply, options.clock, self.journal.with_archived_orders)
        self.plans = PlanCycle(self.journal, self.planner, self.plan_store, self.publisher, self.monitor, options.clock)
        self.stopping = False
        self.fault: str | None = None
        self.plan_fault: str | None = None

    def stop(self) -> None:
        """Safe from any thread, and from a signal handler."""
        self.stopping = True
        self.inbox.wake()

    def run(self) -> None:
        log.info("Serving %s with %d open orders", self.topics.shop, len(self.journal.state.orders))
        with closing(self.journal), closing(self.questions), self.presence_watch.connection:
            if not self.presence_watch.claim(lambda: self.stopping):
                return
            with self.connection, self.plan_store, self.shop_watch or nullcontext():
                try:
                    while not self.stopping:
                        self._step()
                finally:
                    self.planner.stop()
                    if not self.presence_watch.rival:
                        self.publisher.status(Status(state="offline"))
                        self.publisher.outbox.drain(2)
                    self.broker_watch.gaps.save()
        log.info("Stopped after %d events", self.journal.state.event_count)

    def _step(self) -> None:
        self.presence_watch.raise_if_rival()
        if self.journal.damage:
            raise self.journal.damage
        self.plan_store.loop_is_idle.clear()
        shop_fault = self._attempt(self.shop_changes.take_up) if self.shop_changes else None
        ingest_fault = self._attempt(self._ingest_waiting)
        self.plan_fault = self._attempt(lambda: self.plans.step(has_failed=bool(self.plan_fault)))
        question_fault = self._attempt(self._start_answers)
        if (fault := ingest_fault or shop_fault or self.plan_fault or question_fault) != self.fault:
            log.log(logging.ERROR if fault else logging.INFO, "%s", f"Fault: {fault}" if fault else "The fault is gone")
        self.fault = fault
        self._report()
        self.plan_store.loop_is_idle.set()
        pause = SHORTEST_INTERVAL if self.publisher.health_log.has_news or self.questions.are_waiting else RETRY
        if not fault and self.planner.is_settled and not self.planner.background.is_compiling:
            pause = 0 if self._read_back() else pause
        self.inbox.receive(min(pause, 0.002) if self.publisher.outbox.is_behind and not fault else pause)

    def _read_back(self) -> bool:
        """The service can do without it. If the journal is at fault, the next event that needs it will say so."""
        try:
            return self.journal.read_back()
        except Exception:
            log.exception("The journal's earlier days could not be read")
            return False

    def _attempt(self, action: Callable[[], None]) -> str | None:
        """The fault that stopped the action, if any. It is tried again in the next step."""
        try:
            action()
        except sqlite3.Error as error:
            if is_damage(error):
                raise DamageError(self.journal.path, error) from None
            return f"the journal cannot be written, so no event is taken in: {error}"
        except Exception as error:
            if not self.fault:
                log.exception("The service's loop has met a fault")
            return f"the plan is out of date, because of a fault in antfloor: {error!r}"
        return None

    def _ingest_waiting(self) -> None:
        # Planning waits for a pause, but not for ever; nor may it take most of the time that a long burst needs.
        until, pause = time.monotonic() + max(LONGEST_BURST, 4 * self.plans.planning_took), self._pause()
        while burst := self.inbox.waiting[:LARGEST_BURST]:
            self._ingest(burst)
            del self.inbox.waiting[: len(burst)]
            if time.monotonic() > until or self.stopping:
                self.inbox.wake()
                return
            self.inbox.receive(0 if self.inbox.waiting else pause)

    def _pause(self) -> float:
        """How long to wait for more. Some brokers deliver a burst one by one, so it shows only as messages that
        arrived while the last plan was being made."""
        waiting = self.inbox.waiting
        is_burst = waiting and waiting[0].received < self.plans.planned_at + self.plans.planning_took
        return PAUSE_IN_BURST if is_burst else PAUSE_AFTER_EVENT

    def _ingest(self, burst: list[Message]) -> None:
        self.presence_watch.heard_at = max(self.presence_watch.heard_at, burst[-1].received)
        kinds, clock = {self.topics[f"{kind}/request"]: kind for kind in REPLIES}, self.options.clock
        events = (message for message in burst if message.topic not in kinds)
        result = ingest(self.journal, events, clock, self.options.hold_early, self.planner.interrupt)
        if result.new:
            self.plans.unplanned_since = self.plans.unplanned_since or burst[0].received
            if shown := self.questions.shown.completed_by([entry.event for entry in result.new.values()], result.state):
                self.planner.follow(shown)
        self.publisher.receipts(result)
        for message in burst:
            self.connection.acknowledge(message)
            if message.topic in kinds:
                self.questions.ask(kinds[message.topic], message.payload)
        self.monitor.record_ingest(result)
        self.publisher.health_log.record_ingest(result, now_of(clock, result.state))
        self.rejections.note(result.rejected)

    def _start_answers(self) -> None:
        """It follows planning, so that an answer knows of every event that came before its question."""
        if self.questions.are_waiting:
            now = now_of(self.options.clock, state := self.journal.state)
            self.questions.start(None if now is None else self.planner.standing(state, now))

    def _report(self) -> None:
        if is_new := self.publisher.outbox.reconnected():
            log.info("Online at %s, listening on %s", self.options.broker, self.topics["events/#"])
        self.broker_watch.step()
        fault = self.fault or self.planner.fault or self.broker_watch.fault
        compiling, gap = self.planner.background.is_compiling, self.broker_watch.gaps.latest
        status = Status(state="online", clock=self.options.clock, compiling=compiling, fault=fault, lost_session=gap)
        self.publisher.status(status, even_if_same=self.presence_watch.heard_offline() or is_new)
        self.publisher.health()
        self.publisher.outbox.flush()
        away = self.broker_watch.not_ready_reason
        self.monitor.not_ready_reason, self.monitor.last_step = self.fault or away, time.monotonic()
        self.monitor.fault.set(bool(fault))


def _lasting_connection(options: Options, topics: Topics, inbox: Inbox) -> Connection:
    """With a session in which the broker keeps events while the service is away."""
    connection = Connection(
        options.broker,
        [topics["events/#"], topics["quotes/request"]],
        inbox.put,
        optional=[topics["previews/request"], topics["remedies/request"]],
        on_ready=inbox.wake,
        session=f"{options.root}-{topics.shop}-service".replace("/", "-").replace(".", "-"),
        will=(topics["status"], Status(state="offline").model_dump_json().encode()),
    )
    connection.warns = True
    return connection


def _open_journal(shop: Shop, options: Options) -> Journal:
    journal = Journal(options.folder, shop)
    if (now := wall_time(options.clock)) and (journal.state.now or 0) > now + DAY:
        journal.close()
        advice = "Pass --clock events if it was written so, or give another --state."
        raise InputError(f"{journal.path}: its events are dated after this computer's clock. {advice}")
    return journal


def _past_crash(options: Options) -> str | None:
    if options.owns_process and (trace := watch_for_crashes(options.folder)):
        log.error("The last run crashed; see %s. Until the next start, plans come from a dispatch rule.", trace)
        return "the last run crashed, so plans come from a dispatch rule until the next start"
    return None
