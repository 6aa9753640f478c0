"""A first plan that finishes whole orders one after another, for shops where one crew or tool holds up everything.

The dispatch rules rank an operation by its own length. Where an order needs the scarce people many times, its total
need of them matters more.
"""

import numpy as np

from aco_core.kernels.dispatch import FIFO, Rule
from aco_core.kernels.tables import RESOURCES, Table
from aco_core.search.plans.booked_plans import dispatched_with_resources
from aco_core.search.tables.arrays import ranges
from aco_core.search.tables.instance import Instance
from aco_core.search.tables.supply import peak_supply

MOST_ORDERS = 3000  # ranking them takes time that grows with the square
SLACK_WEIGHTS = (0.05, 0.5)  # how much an order's slack counts beside its need of the scarcest resource


def by_order_priority(instance: Instance, compiled: bool) -> list[Table]:
    """A plan for each of the `SLACK_WEIGHTS`, or none if the shop is not of that kind."""
    data = instance.data
    if not (data.omitted & RESOURCES and len(data.ops) > len(data.jobs) > 1) or len(data.jobs) > MOST_ORDERS:
        return []
    if instance.booking.data.has_ties or not len(instance.booking.data.uses):
        return []
    needs = _needs_of_the_scarcest(instance)
    keys = (ranks_on_one_machine(needs, data.jobs, weight)[data.ops["job"]] for weight in SLACK_WEIGHTS)
    return [dispatched_with_resources(instance, Rule(FIFO), compiled, ranks) for ranks in keys]


def _needs_of_the_scarcest(instance: Instance) -> Table:
    """For each order, the seconds for which it would keep all of the most loaded resource busy, in full batches."""
    data, booking = instance.data, instance.booking.data
    options = booking.options[booking.tasks["first_option"]]
    ops, numbers = ranges(options["first_use"], options["end_use"] - options["first_use"])
    uses, work = booking.uses[numbers], options["work"][ops]
    present = peak_supply(booking)[uses["resource"]]
    sharing = np.minimum(data.machines["capacity"][options["machine"][ops]], len(data.jobs))
    seconds = np.where(uses["first"] > 0, np.minimum(work, uses["first"]), work) * uses["amount"] / present / sharing
    is_scarcest = uses["resource"] == np.bincount(uses["resource"], seconds, 1).argmax()
    return np.bincount(data.ops["job"][ops], seconds * is_scarcest, len(data.jobs))


def ranks_on_one_machine(needs: Table, jobs: Table, slack_weight: float) -> Table:
    """A weighted modified due date rule, as if that resource were the only machine."""
    ranks, weights, now = np.full(len(jobs), np.inf), np.maximum(jobs["weight"], 1e-9), 0.0
    for rank in range(len(jobs)):
        urgency = np.maximum(needs, slack_weight * (jobs["due"] - now)) / weights
        job = np.where(ranks == np.inf, urgency, np.inf).argmin()
        ranks[job], now = rank, now + needs[job]
    return ranks
