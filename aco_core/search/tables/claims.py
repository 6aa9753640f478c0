"""What ATCS knows of crews and tools: the busiest of them is a bottleneck, as a machine is."""

import numpy as np

from aco_core.kernels.general.dispatch import CLAIM
from aco_core.kernels.tables import NEVER, Table
from aco_core.model.orders import FURTHEST_AHEAD
from aco_core.search.tables.arrays import ranges
from aco_core.search.tables.instance import Instance
from aco_core.search.tables.supply import peak_supply

NO_CLAIMS = np.zeros(0, CLAIM)


def claims_of(instance: Instance) -> Table:
    """By option. The members of a full batch share what it takes, and an operation's options share its load."""
    data, booking = instance.data, instance.booking.data
    options, tasks = booking.options, booking.tasks
    owners, numbers = ranges(options["first_use"], options["end_use"] - options["first_use"])
    if not len(owners):
        return NO_CLAIMS
    choices, uses, work = tasks["end_option"] - tasks["first_option"], booking.uses[numbers], options["work"][owners]
    ops, machines = np.repeat(np.arange(len(tasks)), choices)[owners], options["machine"][owners]
    share = 1 / np.minimum(data.machines["capacity"][machines], len(data.jobs))
    share = np.maximum(share, tasks["volume"][ops] / booking.stations["volume"][machines])
    seconds = np.where(uses["first"] > 0, np.minimum(work, uses["first"]), work) * share
    loads = seconds * uses["amount"] / peak_supply(booking)[uses["resource"]] / choices[ops]
    dues = data.jobs["due"][tasks["job"][ops]] - tasks["tail"][ops]
    urgent, longest = np.full(len(options), NEVER), np.zeros(len(options))
    np.minimum.at(urgent, owners, _latest_starts(uses["resource"], ops, loads, dues))
    np.maximum.at(longest, owners, seconds)
    claims = np.zeros(len(options), CLAIM)
    claims["urgent"], claims["seconds"] = urgent, longest
    return claims


def _latest_starts(resources: Table, ops: Table, loads: Table, dues: Table) -> Table:
    """When each load must begin, if its resource takes them in order of their due dates and is to meet them all."""
    order = np.lexsort((ops, dues, resources))
    ends = np.cumsum(loads[order])
    apart = resources[order] * (4.0 * FURTHEST_AHEAD + ends[-1])  # so that no minimum reaches another resource
    spare = np.clip(dues[order], -FURTHEST_AHEAD, 2 * FURTHEST_AHEAD) - ends + apart
    starts = np.empty(len(order), np.int64)
    starts[order] = np.minimum.accumulate(spare[::-1])[::-1] - apart + ends - loads[order]
    return np.where(dues > NEVER // 2, NEVER, starts)
