"""How much of a shop an ordinary order takes up. A scenario's default arrivals and due dates follow from that."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from aco_core.model.calendars import WEEK
from aco_core.model.open_hours import OpenHours
from aco_core.model.orders import Job, Operation
from aco_core.model.plannable import lots_that_fit
from aco_core.model.resources import Need
from aco_core.model.shop import Shop

PERIOD = 4 * WEEK  # over which hours are averaged


class Workload:
    def __init__(self, shop: Shop, start: int, sample: Sequence[Job]) -> None:
        self.shop, self.start, self.sample = shop, start, sample
        self._supplies: dict[tuple[str, str], float] = {}

    def open_share(self, hours: OpenHours) -> float:
        return max(1, hours.between(self.start, self.start + PERIOD)) / PERIOD

    def bottleneck_seconds(self) -> float:
        """The clock time that the busiest machine, crew or tool needs for an order, on average."""
        machines, resources = Counter[str](), Counter[str]()
        for before, job in itertools.pairwise([self.sample[-1], *self.sample]):
            for lot in (lot for operation in job.operations for lot in lots_that_fit(self.shop, job, operation)):
                setups = {name: self.shop.setup_seconds(name, before.family, job.family) for name in lot.work}
                # Machines share work in proportion to their speed.
                speeds = {
                    name: self._batch_size(job, lot, name) / (self._with_pauses(lot, name) + setups[name])
                    for name in lot.work
                }
                machines.update(dict.fromkeys(lot.work, 1 / sum(speeds.values()) / len(self.sample)))
                for name, speed in speeds.items():
                    runs = speed / sum(speeds.values()) / self._batch_size(job, lot, name) / len(self.sample)
                    for need, seconds in self._demands(lot, name, setups[name]):
                        resources.update(self._clock_seconds(need, name, runs * seconds))
        machine_seconds = (load / self.open_share(self.shop.hours(name)) for name, load in machines.items())
        return max([*machine_seconds, *resources.values()])

    def work_seconds(self) -> float:
        """An order's work, on average."""
        return fmean(sum(fmean(operation.work.values()) for operation in job.operations) for job in self.sample)

    def wait_seconds(self) -> float:
        """An order's least waits, on average."""
        waits = (operation.lags.values() for job in self.sample for operation in job.operations)
        return sum(max((lag.least for lag in lags), default=0) for lags in waits) / len(self.sample)

    def _batch_size(self, job: Job, lot: Operation, name: str) -> int:
        """How many such lots the machine takes at once."""
        machine = self.shop.machines[name]
        if not machine.volume:
            return machine.capacity
        fitting = machine.volume / ((lot.quantity or job.quantity) * job.size)
        return max(1, math.floor(min(machine.capacity, fitting)))

    def _with_pauses(self, lot: Operation, machine: str) -> float:
        """The machine's open seconds that the work takes, with those in which its people are off shift."""
        if machine not in lot.needs:
            return lot.work[machine]
        ways = self.shop.staffings.of(machine, lot.needs[machine])
        staffed = max(self.open_share(self.shop.clock(machine, way).hours) for way in ways)
        return lot.work[machine] * self.open_share(self.shop.hours(machine)) / staffed

    def _demands(self, lot: Operation, machine: str, setup: int) -> Iterator[tuple[Need, float]]:
        """Each need of one run, and for how many seconds."""
        work = lot.work[machine]
        for need in lot.needs.get(machine, ()):
            if self.shop.is_tool(need.resource[0]):
                yield need, setup + self._with_pauses(lot, machine)
            else:
                yield need, min(work, self.shop.seconds(need.first)) if need.first else work
        yield from ((need, setup) for need in self.shop.setup_needs(machine))

    def _clock_seconds(self, need: Need, machine: str, seconds: float) -> Mapping[str, float]:
        """Those who can meet a need share it in proportion to their hours, so it takes each of them equally long."""
        supply = sum(self._supply(name, machine) for name in set(need.resource))
        return dict.fromkeys(need.resource, seconds * need.count / supply)

    def _supply(self, resource: str, machine: str) -> float:
        """How many are there on average, where those count for nothing who are there while the machine is closed."""
        if (resource, machine) not in self._supplies:
            headcounts = self.shop.presence(resource).headcounts(self.start, self.start + PERIOD)
            seconds = sum(
                present * self.shop.hours(machine).between(since, until) for since, until, present in headcounts
            )
            self._supplies[resource, machine] = max(1, seconds) / PERIOD
        return self._supplies[resource, machine]
