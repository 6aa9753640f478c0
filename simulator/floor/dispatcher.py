"""Begins each machine's next setup or run, once its time has come and all that it needs is there."""

import math
from collections.abc import Mapping
from itertools import product

from aco_core.model.orders import Operation, OperationKey
from aco_core.model.resources import Staffing
from aco_core.model.values import Json
from simulator.floor.activity import Activity
from simulator.floor.durations import Durations
from simulator.floor.link import Report
from simulator.floor.machines import Lot, Machine, Mounted, QueuedRun
from simulator.floor.open_work import OpenWork
from simulator.floor.piece_counter import PieceCounter
from simulator.floor.resources import Claim, Resources
from simulator.floor.signals import Process
from simulator.random_streams import random_stream

Parts = dict[OperationKey, Operation]  # what one run makes


class Dispatcher:
    def __init__(
        self,
        machines: Mapping[str, Machine],
        work: OpenWork,
        resources: Resources,
        durations: Durations,
        counter: PieceCounter | None,
        report: Report,
    ) -> None:
        self.machines, self.work, self.resources = machines, work, resources
        self.scenario, self.seed, self.report = durations.scenario, durations.seed, report
        self.durations, self.counter = durations, counter

    def start_what_can_start(self) -> float:
        """Returns when to look again, if nothing happens before then."""
        machines = list(self.machines.values())
        for machine in machines:
            while machine.queue and not self._waiting(machine.queue[0]):
                machine.queue.popleft()
        if self.resources.pools:
            for machine in machines:
                if machine.mounted and not machine.busy and not self._keeps_tools(machine, machine.mounted):
                    self.resources.close(machine.mounted.tools)
                    machine.mounted = None
            # Where people or tools are short, they go to what the plan has first.
            machines.sort(key=lambda machine: machine.queue[0].setup_start if machine.queue else 0)
        return min(map(self._start_next, machines))

    def _waiting(self, run: QueuedRun) -> list[OperationKey]:
        return [key for key in run.keys if key in self.work.waiting]

    def _keeps_tools(self, machine: Machine, mounted: Mounted) -> bool:
        """A machine that is set up keeps its tools only while that cannot hold up the work that it waits for."""
        keys = self._waiting(machine.queue[0]) if machine.queue else []
        if set(keys).isdisjoint(mounted.run.keys) or any(map(self.work.waits_for_unstarted_work, keys)):
            return False
        if self.work.jobs[keys[0][0]].family != machine.family:  # the order has been changed
            return False
        run, names = machine.queue[0], {use.resource for use in mounted.tools.uses}
        if any(self.resources.pools[name].free < 0 for name in names):
            return False
        # A newer plan may have given them to another machine first.
        next_runs = (other.queue[0] for other in self.machines.values() if other.queue and other is not machine)
        return run is mounted.run or not any(
            other.setup_start < run.start and names.intersection(entry.resource for entry in other.resources)
            for other in next_runs
        )

    def _start_next(self, machine: Machine) -> float:
        if machine.busy or machine.repaired or not machine.queue or not (keys := self._waiting(machine.queue[0])):
            return math.inf
        run, shop, now = machine.queue[0], self.resources.shop, self.resources.now
        family = self.work.jobs[keys[0][0]].family
        setup = shop.setup_seconds(machine.name, machine.family, family)
        needs_setup = setup > 0 and not (machine.just_set_up and family == machine.family)
        # A planner that never heard of a setup leaves time for it in every new plan, so that wait would have no end.
        planned = run.start if self.scenario.reports.are_tidy else run.setup_start
        earliest = run.setup_start if needs_setup else max(planned, *map(self.work.earliest_start, keys))
        if (begins := shop.hours(machine.name).next_open(max(now, earliest))) > now:
            return begins
        if needs_setup:
            self._try_setup(machine, self._parts(run), family, setup)
        elif all(map(self.work.is_ready, keys)):
            self._try_run(machine, self._parts(run), family)
        return math.inf

    def _parts(self, run: QueuedRun) -> Parts:
        return {key: self.work.part(key, run.lots.get(key)) for key in self._waiting(run)}

    def _ways_to_staff(self, machine: Machine, parts: Parts) -> list[Staffing]:
        needs = next(iter(parts.values())).needs.get(machine.name, ())
        return self.resources.workable(machine.name, needs, _standard(machine, parts))

    def _try_setup(self, machine: Machine, parts: Parts, family: str | None, seconds: int) -> None:
        resources, run, standard = self.resources, machine.queue[0], _standard(machine, parts)
        setup_ways = resources.workable(machine.name, resources.shop.setup_needs(machine.name), seconds, setup=True)
        work_ways = resources.preferred(self._ways_to_staff(machine, parts), run.planned("work"))
        is_early = any(map(self.work.waits_for_unstarted_work, parts))
        for setup_way, work_way in product(resources.preferred(setup_ways, run.planned("setup")), work_ways):
            tools = resources.tools(work_way)
            if tools and is_early:  # the earlier work might need the same tools
                continue
            setup = Activity(resources, machine, setup_way, seconds, is_setup=True)
            clock = resources.shop.clock(machine.name, work_way)
            start = max(run.start, setup.expected_end)
            claim = Claim(tools, clock.end(clock.earliest_start(start, standard), standard) if tools else start)
            if setup.clock.can_start(resources.now, seconds) and resources.admit([*setup.claims, claim]):
                machine.mounted = Mounted(claim, run) if tools else None
                resources.env.process(self._set_up(setup, family, tools))
                return

    def _set_up(self, setup: Activity, family: str | None, tools: Staffing) -> Process:
        machine = setup.machine
        machine.busy, machine.just_set_up, machine.family = True, True, family
        self.report("setup.started", machine=machine.name, family=family, **_named(tools, setup.staffing))
        yield from setup.perform(setup.standard)
        machine.busy = False

    def _try_run(self, machine: Machine, parts: Parts, family: str | None) -> None:
        resources, ways = self.resources, self._ways_to_staff(machine, parts)
        if mounted := machine.mounted:  # the run takes these over
            ways = [way for way in ways if resources.tools(way) == mounted.tools.uses] or ways
            resources.close(mounted.tools)
        for way in resources.preferred(ways, machine.queue[0].planned("work")):
            activity = Activity(resources, machine, way, _standard(machine, parts))
            if activity.clock.can_start(resources.now, activity.standard) and resources.admit(activity.claims):
                self._start(activity, parts, family)
                return
        if mounted and not resources.admit([mounted.tools]):
            machine.mounted = None

    def _start(self, activity: Activity, parts: Parts, family: str | None) -> None:
        machine, first = activity.machine, min(parts)
        lots = {key: self.work.numbered(key, lot) for key, lot in machine.queue.popleft().lots.items() if key in parts}
        seconds = self.durations.seconds(parts, activity.standard, self.work.attempts[first])
        machine.busy, machine.just_set_up, machine.family, machine.mounted = True, False, family or machine.family, None
        for key, part in parts.items():
            self.work.start(key, part, self.resources.now)
            size = {"quantity": part.quantity} if key in lots else {}
            self.report("operation.started", **_about(key, machine, lots), **size, **_named(activity.staffing))
            if self.counter:
                quantity, about = part.quantity or self.work.jobs[key[0]].quantity, _about(key, machine, lots)
                self.resources.env.process(self.counter.follow(activity, seconds, part, quantity, about))
        self.resources.env.process(self._run(activity, parts, lots, seconds))

    def _run(self, activity: Activity, parts: Parts, lots: Mapping[OperationKey, Lot], seconds: int) -> Process:
        yield from activity.perform(seconds)
        activity.machine.busy = False
        for key, part in parts.items():
            failed = (
                random_stream(self.seed, "failure", *key, self.work.attempts[key]).random() < self.scenario.failures
            )
            good = {} if failed else self._scrap(key, part)
            self.work.end(key, part, self.resources.now, failed)
            outcome = "operation.failed" if failed else "operation.completed"
            self.report(outcome, **_about(key, activity.machine, lots), **good)

    def _scrap(self, key: OperationKey, part: Operation) -> Json:
        """The `good` of a completion, which leaves the key out if nothing is lost."""
        scrap = self.scenario.scrap
        if not scrap.share or (rng := random_stream(self.seed, "scrap", *key)).random() >= scrap.share:
            return {}
        good = self.work.scrap(key, part, rng.uniform(*scrap.loss), rng.random())
        return {} if good is None else {"good": good}


def _standard(machine: Machine, parts: Parts) -> int:
    return max(part.work[machine.name] for part in parts.values())


def _about(key: OperationKey, machine: Machine, lots: Mapping[OperationKey, Lot]) -> Json:
    lot = {"lot": lots[key].number} if key in lots else {}
    return {"order": key[0], **key[1]._asdict(), "machine": machine.name, **lot}


def _named(work: Staffing, setup: Staffing = ()) -> Json:
    """The `resources` of a report, which leaves the key out if there are none."""
    uses = [*((use, "work") for use in work), *((use, "setup") for use in setup)]
    named = [{"resource": use.resource, "count": use.amount, "during": during} for use, during in uses]
    return {"resources": named} if named else {}
