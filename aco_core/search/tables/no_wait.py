"""A no-wait flow shop as one machine with sequence-dependent setups.

All orders take one route over single machines, and each operation starts a fixed time after the one before. So an
order is a rigid shape, and the least time from one order's end to the next one's depends on that pair alone.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from aco_core.kernels.general.tables import BOOKING
from aco_core.kernels.tables import MODE, NEVER, NO_FAMILY, NONE, OPERATION, ROW, WAITS, ProblemData, Table
from aco_core.search.tables.arrays import copied
from aco_core.search.tables.instance import Instance

MOST_ORDERS = 1500  # the table of setups grows with their square


@dataclass(frozen=True)
class NoWaitLine:
    """The tables are by order and step, and count from the order's start."""

    instance: Instance
    starts: Table
    ends: Table

    @classmethod
    def of(cls, instance: Instance) -> Self | None:
        """None if the problem is not such a line."""
        data = instance.data
        if not (data.omitted & WAITS and len(data.jobs) <= MOST_ORDERS and _has_one_route(data)):
            return None
        tasks, links = instance.booking.data.tasks, instance.booking.data.links
        shape = (len(data.jobs), -1)
        later = np.arange(len(tasks)).reshape(shape)[:, 1:]
        if ((tasks["end_before"] - tasks["first_before"])[later] != 1).any():
            return None
        before = links[tasks["first_before"][later]]
        if (before["other"] != later - 1).any() or (before["least"] != before["most"]).any():
            return None
        work = data.modes["work"].reshape(shape)
        ends = np.cumsum(work + np.pad(before["least"], ((0, 0), (1, 0))), axis=1)
        return cls(instance, ends - work, ends)

    @property
    def is_exact(self) -> bool:
        """Whether `one_machine` leaves nothing out. Where orders pause between steps, one could overtake another."""
        data, tasks = self.instance.data, self.instance.booking.data.tasks
        is_plain = data.omitted == WAITS and (data.machines["calendar"] == NONE).all() and not data.setup_time.any()
        return bool(is_plain and (tasks["latest"] == NEVER).all() and (self.starts[:, 1:] == self.ends[:, :-1]).all())

    def one_machine(self) -> ProblemData:
        """Each order is one operation, which ends when the order does. Calendars, setups and people are left out."""
        data, (count, steps) = self.instance.data, self.ends.shape
        numbers, gaps = np.arange(count), self._gaps()
        work = gaps.min(axis=0)  # as much as can be, so that a good pair of orders has a short setup
        releases = (self.instance.booking.data.tasks["release"].reshape(count, steps) - self.starts).max(axis=1)
        ops, modes, jobs = np.zeros(count, OPERATION), np.zeros(count, MODE), copied(data.jobs)
        ops["job"] = ops["first_mode"] = modes["op"] = jobs["first_op"] = numbers
        ops["family"] = ops["end_mode"] = jobs["end_op"] = numbers + 1
        ops["pin"] = ops["anchor_machine"] = NONE
        ops["release"], modes["work"] = np.where(releases > 0, releases + self.ends[:, -1] - work, 0), work
        machines = np.zeros(1, data.machines.dtype)
        machines["capacity"], machines["setups"], machines["calendar"], machines["family"] = 1, 1, NONE, count + 1
        setups = np.zeros((2, count + 2, count + 2), data.setup_time.dtype)
        setups[1, NO_FAMILY + 1 :, NO_FAMILY + 1 : -1] = gaps - work
        return data._replace(
            ops=ops,
            modes=modes,
            jobs=jobs,
            machines=machines,
            links=data.links[:0],
            setup_time=setups,
            setup_cost=np.zeros(setups.shape, data.setup_cost.dtype),
            omitted=0,
        )

    def _gaps(self) -> Table:
        """The least time from the end of one order to the end of the next. The last row is from the plan's start."""
        data, lengths = self.instance.data, self.ends[:, -1]
        free = data.machines["free"][data.modes["machine"][: self.ends.shape[1]]]
        leaves, needs = np.vstack([self.ends - lengths[:, None], free]), lengths[:, None] - self.starts
        gaps = np.full((len(leaves), len(needs)), -NEVER)
        for step in range(needs.shape[1]):
            np.maximum(gaps, leaves[:, step, None] + needs[:, step], out=gaps)
        return gaps

    def sequence(self, rows: Table, one_machine: ProblemData) -> Table:
        """A timed plan of the line, as untimed rows of the one machine."""
        firsts = rows[rows["op"] % self.ends.shape[1] == 0]
        sequence = np.zeros(len(firsts), ROW)
        sequence["op"] = firsts["op"][np.argsort(firsts["start"])] // self.ends.shape[1]
        sequence["work"] = one_machine.modes["work"][sequence["op"]]
        return sequence

    def bookings(self, sequence: Table) -> Table:
        """Timed rows of the one machine, as the line's rows with their starts, order by order."""
        orders, steps = sequence["op"], self.ends.shape[1]
        rows = np.zeros(self.ends.size, BOOKING)
        rows["op"], rows["wanted"] = (orders[:, None] * steps + np.arange(steps)).ravel(), NONE
        rows["start"] = ((sequence["end"] - self.ends[orders, -1])[:, None] + self.starts[orders]).ravel()
        return rows


def _has_one_route(data: ProblemData) -> bool:
    """Whether all orders pass the same two or more machines in the same order, with no choice, batch or pin."""
    steps = data.jobs["end_op"] - data.jobs["first_op"]
    if steps[0] < 2 or (steps != steps[0]).any() or len(data.modes) != len(data.ops):
        return False
    routes = data.modes["machine"].reshape(len(steps), -1)
    is_line = (routes == routes[0]).all() and len(set(routes[0].tolist())) == steps[0]
    return bool(is_line and (data.machines["capacity"][routes[0]] == 1).all() and (data.ops["pin"] == NONE).all())
