"""A setup or a run under way: how its time passes, and when it has its people and tools."""

from aco_core.model.resources import Staffing
from aco_core.model.work_clock import WorkClock
from simulator.floor.machines import Machine
from simulator.floor.resources import Claim, Resources
from simulator.floor.signals import Process


class Activity:
    """Work of `standard` seconds that would begin now. Have its `claims` admitted, and then `perform` it."""

    def __init__(
        self, resources: Resources, machine: Machine, staffing: Staffing, standard: int, is_setup: bool = False
    ) -> None:
        self.resources, self.env, self.machine = resources, resources.env, machine
        self.staffing, self.standard, self.is_setup = staffing, standard, is_setup
        self.expected_end = end = self.clock.end(resources.now, standard)
        self._tools = Claim(resources.tools(staffing), end)
        throughout = tuple(use for use in staffing if use.first is None and use not in self._tools.uses)
        self._crew = Claim(throughout, end, self.clock.working_hours)
        self._loaders = [Claim((use,), min(end, resources.now + use.first)) for use in staffing if use.first]
        self.claims = [self._tools, self._crew, *self._loaders]
        self._worked = 0  # before the stretch of work that is under way
        self._stretch: tuple[WorkClock, int] | None = None

    @property
    def clock(self) -> WorkClock:
        shop = self.resources.shop
        return (shop.setup_clock if self.is_setup else shop.clock)(self.machine.name, self.staffing)

    @property
    def worked(self) -> int:
        """The seconds of work that have been done so far."""
        return self._worked + (self._stretch[0].worked(self._stretch[1], self.resources.now) if self._stretch else 0)

    def perform(self, seconds: int) -> Process:
        """Let that much working time pass. None does while the machine is down, or its people are missing."""
        for claim in self._loaders:
            self.env.process(self._load(claim))
        while self._worked < seconds:
            if self.machine.repaired:
                self.resources.let_go(self._crew)
                self._crew.until = self.resources.now
                yield self.machine.repaired
            clock = self.clock
            self._expect(clock, self.standard - self._worked)
            if self._crew.uses and not self._has_crew(clock):
                yield from self._wait_for_crew(clock)
            else:
                self._stretch = clock, self.resources.now
                yield from self._work_until_interrupted(clock, seconds - self._worked)
                self._worked, self._stretch = self.worked, None
        for claim in self.claims:
            self.resources.close(claim)

    def _load(self, claim: Claim) -> Process:
        yield self.env.timeout(claim.uses[0].first or 0)
        self.resources.close(claim)

    def _expect(self, clock: WorkClock, seconds: int) -> None:
        if self.staffing:
            self._crew.until = self._tools.until = clock.end(self.resources.now, max(1, seconds))
            self._crew.hours = clock.working_hours

    def _has_crew(self, clock: WorkClock) -> bool:
        """Work that can pause asks for its people anew, as some may have to leave. Other work keeps them to its end."""
        if clock.off_shift == "pause":
            self.resources.let_go(self._crew)
        now = self.resources.now
        return clock.working_hours.next_open(now) == now and self.resources.take(self._crew)

    def _wait_for_crew(self, clock: WorkClock) -> Process:
        closed_for = clock.working_hours.next_open(self.resources.now) - self.resources.now
        chance = self.env.timeout(closed_for) if closed_for else self.resources.freed.next
        yield chance | self.resources.hours_changed.next

    def _work_until_interrupted(self, clock: WorkClock, seconds: int) -> Process:
        now = self.resources.now
        until, interruptions = clock.end(now, seconds), [self.machine.broke.next, self.resources.hours_changed.next]
        if self._crew.uses and clock.off_shift == "pause":
            _, until = clock.working_hours.intervals(now, until)[0]
            interruptions.append(self.resources.someone_left.next)
        yield self.env.any_of([self.env.timeout(until - now), *interruptions])
