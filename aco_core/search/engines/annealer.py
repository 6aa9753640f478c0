"""One thread's annealing kernel and its tables, as an ant of the general engine uses them."""

import math

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.general.annealing import AnnealingState, anneal
from aco_core.kernels.general.current import Search
from aco_core.kernels.general.sequence import order_by_keys
from aco_core.kernels.general.tables import BookingData
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import NEVER, ProblemData, Table, padded_copy
from aco_core.search.engines.pheromone import Genes, Trail
from aco_core.search.plans.booked_plans import mates_by_group
from aco_core.search.tables.arrays import copied
from aco_core.search.tables.instance import Instance
from aco_core.search.tables.supply import peak_supply

TURN_EVERY = 5  # calls of the kernel
PULL = 2.5  # what a second of the work's mean end costs, in seconds of makespan


class Annealer:
    """Where time could as well run backward, it turns the plan round every few milliseconds. Booking it from its other
    end closes gaps (forward-backward improvement), and what was its end becomes as easy to change as its start."""

    def __init__(self, instance: Instance, weights: SearchWeights, rows: Table, rng: Table, packs: bool) -> None:
        """With `packs`, early use of people and tools is rewarded, since most moves leave the longest end as it is."""
        self.data, self.weights, self.forward = instance.data, weights, instance.booking.data
        self.backward = _mirrored(self.data, self.forward) if _can_mirror(self.data, self.forward, weights) else None
        pulls = _loads(self.forward) * weights.by_term[t.MAKESPAN] * PULL * packs
        self.search = padded_copy(Search.of(self.data, self.forward, weights.by_term, rows, pulls))
        self.state = padded_copy(AnnealingState.of(self.data, self.forward, rows, rng))
        self.booking, self.calls, self._best = self.forward, 0, Trail(math.inf, rows)
        self._begin()

    @property
    def trials(self) -> int:
        return int(self.state.tally[0].trials)

    @property
    def best(self) -> Trail:
        """The best plan since the last `load`."""
        if self._best.cost > self.state.tally[0].best:
            rows = copied(self.state.best_rows)
            self._best = Trail(float(self.state.tally[0].best), rows if self.booking is self.forward else _turned(rows))
        return self._best

    def load(self, genes: Genes) -> bool:
        """Start again from these. Returns False if their batches wait for each other; then load others."""
        sequence = self.search.sequence
        sequence.genes["key"], sequence.queue[:] = genes.keys, np.argsort(genes.keys, kind="stable")
        sequence.genes["mate"] = mates_by_group(genes.runs)
        self.search.plan.rows["wanted"], self.booking = genes.wanted, self.forward
        is_bookable = order_by_keys(self.booking, self.search.plan, sequence)
        if is_bookable:
            self._begin()
        return is_bookable

    def anneal(self, temperature: float, slack: float) -> None:
        self.calls += 1
        if self.backward and self.calls % TURN_EVERY == 0:
            self._turn(self.backward)
        anneal(self.data, self.booking, self.weights, self.search, self.state, temperature, slack, False)

    def _begin(self) -> None:
        self.state.tally[0].best, self._best = math.inf, Trail(math.inf, self.state.best_rows)
        self._book()

    def _book(self) -> None:
        anneal(self.data, self.booking, self.weights, self.search, self.state, 1.0, 1.0, True)

    def _turn(self, backward: BookingData) -> None:
        self._best = self.best  # read while its direction is known
        rows, plan = self.search.current.rows, self.search.plan
        plan.order[:], plan.rows["wanted"] = np.argsort(-rows["end"], kind="stable"), rows["option"]
        self.booking = backward if self.booking is self.forward else self.forward
        self._book()


def _loads(booking: BookingData) -> Table:
    """Each operation's share of all the work of people and tools, where the scarcer ones count for more."""
    options, uses = booking.options[booking.tasks["first_option"]], booking.uses
    shares = np.append(0, np.cumsum(uses["amount"] / peak_supply(booking)[uses["resource"]]))
    loads: Table = options["work"] * (shares[options["end_use"]] - shares[options["first_use"]])
    return loads / (loads.sum() or 1)


def _can_mirror(data: ProblemData, booking: BookingData, weights: SearchWeights) -> bool:
    """Only makespan counts, and nothing is tied to a date or to one end of a run."""
    tasks, is_constant = booking.tasks, np.isin(booking.supply["time"], (-NEVER, 0, 16 * NEVER)).all()
    has_dates = tasks["release"].any() or data.jobs["ended"].any() or not is_constant
    has_one_way_runs = booking.stations["setups"].any() or (booking.uses["first"] > 0).any() or booking.has_ties
    is_simple = bool(booking.options["simple"].all() and data.machines["capacity"].max() == 1)
    return (
        np.flatnonzero(weights.by_term).tolist() == [t.MAKESPAN] and is_simple and not (has_dates or has_one_way_runs)
    )


def _mirrored(data: ProblemData, booking: BookingData) -> BookingData:
    """The same problem with every precedence turned round."""
    tasks, count = copied(booking.tasks), len(booking.links)
    for name, opposite in (("first_before", "end_after"), ("end_before", "end_before"), ("end_after", "first_before")):
        tasks[name] = count - booking.tasks[opposite]
    tasks["tail"] = data.ops["head"]
    return booking._replace(tasks=tasks, links=booking.links[::-1].copy())


def _turned(rows: Table) -> Table:
    """A mirrored plan as a forward one, in order of time."""
    rows = rows[np.argsort(-rows["end"], kind="stable")]
    rows["start"], rows["end"] = rows["end"].max() - rows["end"], rows["end"].max() - rows["start"]
    rows["setup_start"], rows["wanted"] = rows["start"], rows["option"]
    return rows
