"""First plans with full batches, for shops where longest waits tie other work to a batch.

There a dispatch rule cannot wait to fill a batch, and the search takes long to pack them and to find which orders must
give way. So the busiest batch process is planned alone, and the rest of each order follows its batch.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from aco_core.kernels.tables import NONE, Table
from aco_core.search.plans.booked_plans import keeping_waits, mates_by_group
from aco_core.search.plans.order_priorities import MOST_ORDERS, ranks_on_one_machine
from aco_core.search.tables.arrays import copied
from aco_core.search.tables.instance import Instance

SLACK_WEIGHTS = (0.3, 0.7)  # how much an order's slack counts beside its share of a batch
OUTPUTS = (0.6, 0.75)  # the share of its capacity that the process is supposed to reach
LOOK_AHEAD = 20  # operations, from which a batch is filled


def with_full_batches(instance: Instance, compiled: bool) -> list[Table]:
    """A few plans, or none if the shop is not of that kind, or has pinned starts."""
    data = instance.data
    if not (instance.needs_booking and instance.booking.data.has_ties and 1 < len(data.jobs) <= MOST_ORDERS):
        return []
    batches = _Batches(instance)
    rankings = batches.rankings() if len(batches.ops) and not (data.ops["pin"] != NONE).any() else ()
    return [keeping_waits(instance, *batches.packed(ranks), compiled) for ranks in rankings]


class _Batches:
    """The operations of the busiest stage that runs batches, and the seconds for which each would fill that stage."""

    def __init__(self, instance: Instance) -> None:
        self.data, self.booking = data, booking = instance.data, instance.booking.data
        of, machines = data.modes["op"], data.modes["machine"]
        capacities = data.machines["capacity"][machines]
        shares = np.maximum(1 / capacities, booking.tasks["volume"][of] / booking.stations["volume"][machines])
        needs = 1 / np.bincount(of, 1 / (shares * np.maximum(1, data.modes["work"])))
        needs *= np.bincount(of, capacities > 1) > 0
        self.ops = np.flatnonzero((data.ops["stage"] == np.bincount(data.ops["stage"], needs).argmax()) & (needs > 0))
        self.needs = needs[self.ops]

    def rankings(self) -> Iterator[Table]:
        """Ranks by order. An order's slack is that of an empty shop, less the time that the batches before it take."""
        ops, jobs = self.data.ops, copied(self.data.jobs)
        work = np.minimum.reduceat(self.data.modes["work"], ops["first_mode"])
        paths = np.zeros(len(jobs), np.int64)
        np.maximum.at(paths, ops["job"], ops["head"] + work + ops["tail"])
        jobs["due"] -= paths
        needs = np.bincount(ops["job"][self.ops], self.needs, len(jobs))
        for weight, output in product(SLACK_WEIGHTS, OUTPUTS):
            yield ranks_on_one_machine(needs / output, jobs, weight)

    def packed(self, ranks: Table) -> tuple[Table, Table, Table]:
        """The keys, options and mates of all operations. An order without a batch comes in at its rank."""
        job_of, count = self.data.ops["job"], len(self.data.ops)
        groups, wanted, places = np.arange(count), np.full(count, NONE), ranks.copy()
        waiting = self.ops[np.argsort(ranks[job_of[self.ops]], kind="stable")].tolist()
        free = self.data.machines["free"].tolist()
        while waiting:
            members = self._next_batch(waiting, free)
            ops = list(members)
            groups[ops], wanted[ops], places[job_of[ops]] = ops[0], list(members.values()), ranks[job_of[ops[0]]]
            waiting[:LOOK_AHEAD] = [op for op in waiting[:LOOK_AHEAD] if op not in members]
        return (places + ranks / len(ranks))[job_of], wanted, mates_by_group(groups)

    def _next_batch(self, waiting: list[int], free: list[int]) -> dict[int, int]:
        """The first operation takes the machine that is free first, with all that then fit. Gives each one's option."""
        booking, ops, leader = self.booking, self.data.ops, waiting[0]
        options = booking.options[booking.tasks[leader]["first_option"] : booking.tasks[leader]["end_option"]]
        machine, staffing = min(options[["machine", "staffing"]].tolist(), key=lambda option: free[option[0]])
        start = max(free[machine], int(ops[leader]["release"]))
        members, room, work = dict[int, int](), float(booking.stations[machine]["volume"]), 0
        for op in waiting[:LOOK_AHEAD]:
            task = booking.tasks[op]
            staffings = booking.options["staffing"][task["first_option"] : task["end_option"]].tolist()
            is_alike = ops[op]["kind"] == ops[leader]["kind"] and ops[op]["release"] <= start and staffing in staffings
            has_room = task["volume"] <= room and len(members) < self.data.machines[machine]["capacity"]
            if op == leader or (is_alike and has_room):
                members[op], room = task["first_option"] + staffings.index(staffing), room - task["volume"]
                work = max(work, int(booking.options[members[op]]["work"]))
        free[machine] = start + work
        return members
