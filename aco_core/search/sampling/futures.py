"""Sampling what may yet happen to a problem: how long its work really takes, and which orders come next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from aco_core.kernels.sampling.tables import ENTRY, QUEUE, Futures
from aco_core.kernels.tables import NEVER, Table
from aco_core.model.orders import Job
from aco_core.model.values import DAY
from aco_core.search.plans.initial_plans import RULES
from aco_core.search.tables.arrays import ranges
from aco_core.search.tables.instance import Instance, build_instance


class PastArrival(NamedTuple):
    """An order that came lately, as a pattern for one that may come. Its `job` is whole, undated and released."""

    job: Job
    at: int
    lead: int  # seconds from its arrival to its release
    allowance: int | None  # and to its due date


@dataclass(frozen=True)
class Uncertainty:
    """Spreads are standard deviations of the logarithm of a duration."""

    noise: float = 0  # of one operation
    drift: Mapping[str, float] = field(default_factory=dict)  # of what all operations of a process have in common
    arrivals: Sequence[PastArrival] = ()  # in order of time
    period: int = 0  # the seconds in which those came
    is_observed: bool = False  # if not, it is only supposed, and no plan is changed for it


class FutureSampler:
    """Its `instance` is the problem with a copy of each past arrival, of which a sample brings some.

    A sample replays the past arrivals from a random moment on, so it keeps their bursts and their mix.
    """

    def __init__(self, known: Instance, uncertainty: Uncertainty, until: int) -> None:
        """Orders are expected up to `until`, in seconds from the start."""
        self.uncertainty, self.until, self.known_jobs = uncertainty, until, len(known.problem.jobs)
        jobs = (*known.problem.jobs, *(arrival.job for arrival in uncertainty.arrivals))
        instance = build_instance(replace(known.problem, jobs=jobs))
        self.instance = instance.with_horizon(known.horizon) if instance.horizon < known.horizon else instance
        names, self._process_of = np.unique([step.process for _, step in self.instance.keys], return_inverse=True)
        self._drift = np.array([uncertainty.drift.get(name, 0.0) for name in names.tolist()])
        self._list_first(len(known.keys))

    def leave_all_to_the_rule(self) -> None:
        """Later samples rank the known work as they do new orders, and go with an empty priority list."""
        self._list_first(0)

    def _list_first(self, count: int) -> None:
        tasks, options = self.instance.booking.data.tasks, self.instance.booking.data.options
        ops, numbers = ranges(tasks["first_option"], tasks["end_option"] - tasks["first_option"])
        is_known = ops < count
        self._entries = np.rec.fromarrays([ops[~is_known], numbers[~is_known]], dtype=ENTRY).view(np.ndarray)
        self._queues = _queues(self.instance, options["machine"][is_known], options["machine"][~is_known])

    def sample(self, count: int, random: np.random.Generator) -> Futures:
        """Samples come in pairs with opposite luck in their durations, which makes their mean steadier."""
        half, noise = (count + 1) // 2, self.uncertainty.noise
        logs = noise * random.standard_normal((half, len(self._process_of)))
        logs += (self._drift * random.standard_normal((half, len(self._drift))))[:, self._process_of]
        spread = noise**2 + self._drift[self._process_of] ** 2
        factors = np.exp(np.concatenate([logs, -logs])[:count] - spread / 2)
        return self._futures(factors, self._arrival_times(count, random))

    def expected(self) -> Futures:
        """One future in which everything takes its expected time, and no order comes."""
        return self._futures(np.ones((1, len(self._process_of))), np.full((1, len(self.uncertainty.arrivals)), NEVER))

    def _arrival_times(self, count: int, random: np.random.Generator) -> Table:
        period, start = max(1, self.uncertainty.period), self.instance.problem.start
        times = np.array([arrival.at - start for arrival in self.uncertainty.arrivals], np.int64)
        shifts = (period * (np.arange(count) + random.random(count)) / count).astype(np.int64)
        if period > 3 * DAY:  # orders keep their time of day
            period, shifts = -(-period // DAY) * DAY, shifts // DAY * DAY
        times = (times + random.permutation(shifts)[:, None]) % period
        return np.where(times < self.until, times, NEVER)

    def _futures(self, factors: Table, times: Table) -> Futures:
        arrivals, data = self.uncertainty.arrivals, self.instance.data
        jobs = np.tile(data.jobs, (len(factors), 1))
        allowances = np.array([NEVER if arrival.allowance is None else arrival.allowance for arrival in arrivals], int)
        leads = np.array([arrival.lead for arrival in arrivals], int)
        jobs["release"][:, self.known_jobs :] = np.minimum(NEVER, times + leads)
        jobs["due"][:, self.known_jobs :] = np.minimum(NEVER, times + allowances)
        releases = jobs["release"][:, data.ops["job"][self._entries["op"]]]
        machines = self.instance.booking.data.options["machine"][self._entries["option"]]
        by_machine = np.lexsort((releases, np.broadcast_to(machines, releases.shape)))
        return Futures(factors, jobs, np.ascontiguousarray(self._entries.take(by_machine)), self._queues)


def _queues(instance: Instance, known_machines: Table, arrival_machines: Table) -> Table:
    data, rule, queues = instance.data, RULES["atcs"], np.zeros(len(instance.machines), QUEUE)
    known, arriving = (np.bincount(machines, minlength=len(queues)) for machines in (known_machines, arrival_machines))
    queues["first"], queues["end_arrival"] = np.cumsum(known) - known, np.cumsum(arriving)
    queues["first_arrival"] = queues["end_arrival"] - arriving
    modes = np.maximum(1, np.bincount(data.modes["machine"], minlength=len(queues)))
    work = np.bincount(data.modes["machine"], data.modes["work"], len(queues)) / modes
    queues["slack_unit"] = rule.slack_scale * np.maximum(1, work)
    queues["setup_unit"] = rule.setup_scale * np.maximum(1, data.setup_time.mean(axis=(1, 2)))[data.machines["setups"]]
    return queues
