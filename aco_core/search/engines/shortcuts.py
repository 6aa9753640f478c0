"""Shortcuts: a specialist searches a simpler problem, and each of its plans is timed and scored on the true one.

So a feature or a term that hardly matters does not cost a shop its specialist. A shortcut's "loss" is the share by
which a plan is worse than the simpler problem made it seem. The search leaves a shortcut whose loss is too great, and
ends with the engine that supports the whole problem, unless the simpler one is exactly equivalent.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import takewhile

import numpy as np

from aco_core.kernels import tables
from aco_core.kernels import terms as t
from aco_core.kernels.general.tables import as_plain_rows
from aco_core.kernels.tables import NEVER, ProblemData, Table
from aco_core.search.engines.choice import ENGINES, Engine, engine_for
from aco_core.search.engines.colonies import ParallelMachinesColony
from aco_core.search.engines.features import features_of
from aco_core.search.plans.booked_plans import bookable
from aco_core.search.plans.booked_timing import on_their_machines
from aco_core.search.plans.initial_plans import RULES, dispatched
from aco_core.search.plans.objective import Score, typical_work, weighted_terms
from aco_core.search.plans.timetable import Evaluator, Timetable
from aco_core.search.tables.arrays import copied
from aco_core.search.tables.instance import Instance
from aco_core.search.tables.no_wait import NoWaitLine
from aco_core.search.tables.working_time import with_even_hours

# The greatest loss that is borne. People and waits that bind at all change which plans are good; a break only shifts
# them, so it is given more room.
LOSS_TO_CONSTRAINTS, LOSS_TO_THE_REST = 0.02, 0.06
NO_LOSS = 0.003
# Of a level's budget, for the engine that supports everything: where no loss is expected, and where some is.
LAST_SHARE_WITHOUT_LOSS, LAST_SHARE = 0.04, 0.25
# A short search for each price, in the cost of a second's delay to one order; and its share of the budget that is left.
SETUP_PRICES, SETUP_CREW_SHARE = (2.0, 1.0, 1.5), 0.17
_COMPLETION_TERMS = frozenset({"makespan", "weighted_tardiness", "tardiness", "flow_time"})


def _without_setups(data: ProblemData) -> ProblemData:
    machines = copied(data.machines)
    machines["setups"] = 0
    empty = {name: np.zeros_like(getattr(data, name)[:1]) for name in ("setup_time", "setup_cost")}
    return data._replace(machines=machines, **empty)


# The features that a shortcut may leave out, beside those which only booking knows.
SIMPLIFICATIONS: dict[str, Callable[[ProblemData], ProblemData]] = {
    "uneven hours": with_even_hours,
    "setups": _without_setups,
}


class Shortcut:
    """For one level of the objective. `simpler` times and scores the plans of `engine`."""

    only_seeds = False  # whether it is just a quick way to a better first plan, so that another may follow it

    def __init__(self, engine: Engine, exact: Evaluator, data: ProblemData, terms: frozenset[str], level: int) -> None:
        self.engine, self.exact, self.level = engine, exact, level
        instance = replace(exact.instance, data=data, _booking=[])
        self.simpler = Evaluator(instance, exact.objective.simplified(data, terms), exact.compiled)
        self.most_loss = LOSS_TO_CONSTRAINTS if exact.instance.needs_booking else LOSS_TO_THE_REST
        self.first_loss = 0.0

    @property
    def last_share(self) -> float:
        return LAST_SHARE_WITHOUT_LOSS if self.first_loss <= NO_LOSS else LAST_SHARE

    def simplify(self, plan: Timetable) -> Timetable:
        """A plan of the true problem as one of the simpler."""
        return self.simpler.evaluate(plan.rows)

    def restore(self, plan: Timetable) -> Timetable:
        """A plan of the simpler problem, timed and scored on the true one."""
        instance, rows = self.exact.instance, as_plain_rows(plan.rows)
        if instance.data.omitted & tables.DEPENDENCIES:  # an order may have been put before one that it waits for
            return self.exact.evaluate(bookable(instance, on_their_machines(instance, rows), self.exact.compiled))
        return replace(self.exact.evaluate(rows), from_shortcut=True)

    def is_worth_keeping(self, promised: Score, achieved: Score, progress: float) -> bool:
        """Near the end any loss is too much, since the engine that can win it back needs time."""
        return self.loss(promised, achieved) <= (self.most_loss if progress < 1 - LAST_SHARE else NO_LOSS)

    def loss(self, seemed: Score, exact: Score) -> float:
        """Any loss at an earlier level outweighs all of this one. Near a cost of 0, the scale is the level's unit."""
        if any(true > simple for true, simple in zip(exact[: self.level], seemed, strict=False)):
            return math.inf
        scale = max(seemed[self.level], float(self.simpler.objective.units[self.level]))
        return (exact[self.level] - seemed[self.level]) / scale


class NoWaitShortcut(Shortcut):
    def __init__(self, line: NoWaitLine, exact: Evaluator, level: int) -> None:
        super().__init__(ParallelMachinesColony, exact, line.one_machine(), _COMPLETION_TERMS, level)
        self.line, self.most_loss = line, LOSS_TO_THE_REST
        self.simpler.instance = replace(self.simpler.instance, horizon=NEVER)

    @property
    def last_share(self) -> float:
        """Nothing is left to search for if the one machine is the whole problem."""
        if self.line.is_exact and self.exact.objective.terms <= _COMPLETION_TERMS | {"wait_overrun"}:
            return 0.0
        return LAST_SHARE

    def simplify(self, plan: Timetable) -> Timetable:
        return self.simpler.evaluate(self.line.sequence(plan.rows, self.simpler.instance.data))

    def restore(self, plan: Timetable) -> Timetable:
        """Each operation is released at its start, so that booking need not try every gap before it."""
        rows = self.line.bookings(self.simpler.timed_early(plan.rows).rows)
        instance = self.exact.instance
        if instance.data.omitted & tables.DEPENDENCIES:
            rows = bookable(instance, rows, self.exact.compiled)
        else:
            instance = _released_at_starts(instance, rows)
        return Evaluator(instance, self.exact.objective, self.exact.compiled).evaluate(rows)


class SetupCrewShortcut(Shortcut):
    """Where machines queue for the people who set them up, each second of setup delays other machines too.

    So the people are left out, and setups get a price in their place. Such plans promise nothing about the true score.
    """

    only_seeds = True

    def __init__(self, exact: Evaluator, level: int, price: float) -> None:
        data, support = exact.instance.data._replace(omitted=0), ENGINES[ParallelMachinesColony]
        super().__init__(ParallelMachinesColony, exact, data, support.terms, level)
        objective = self.simpler.objective
        objective.weights[level, t.SETUP_TIME] += price * objective.units[level] / typical_work(data)

    @property
    def last_share(self) -> float:
        return 1 - SETUP_CREW_SHARE

    def is_worth_keeping(self, promised: Score, achieved: Score, progress: float) -> bool:
        return True


def _released_at_starts(instance: Instance, rows: Table) -> Instance:
    booking = instance.booking
    tasks = copied(booking.data.tasks)
    tasks["release"][rows["op"]] = rows["start"]
    return replace(instance, _booking=[booking._replace(data=booking.data._replace(tasks=tasks))])


def shortcuts_for(exact: Evaluator, seed: Timetable, level: int) -> list[Shortcut]:
    """The shortcuts to try at this level, in turn."""
    close = _close_shortcut(exact, seed, level)
    prices = SETUP_PRICES if _has_setup_crew(exact, level) else ()
    return [*([close] if close else []), *(SetupCrewShortcut(exact, level, price) for price in prices)]


def _has_setup_crew(exact: Evaluator, level: int) -> bool:
    """Whether it is parallel machines but for people and tools, and setups need some. At a later level a price is of
    no use, since it cannot keep the earlier ones."""
    data, objective, support = exact.instance.data, exact.objective, ENGINES[ParallelMachinesColony]
    has_crew = data.omitted == tables.RESOURCES and any(
        each.needs for each in exact.instance.problem.shop.setups.values()
    )
    if not (has_crew and data.setup_time.any() and level == objective.searched_levels()[0]):
        return False
    return not support.first_missing(data._replace(omitted=0), weighted_terms(objective.blend(level)))


def _close_shortcut(exact: Evaluator, seed: Timetable, level: int) -> Shortcut | None:
    """The first shortcut that loses little on this plan. So a constraint that plainly binds costs no search."""
    for shortcut in _candidates(exact, level):
        if shortcut.simpler.objective.weights[level].any():
            trials = _trial_plans(shortcut, seed)
            shortcut.first_loss = max(shortcut.loss(plan.score, shortcut.restore(plan).score) for plan in trials)
            if shortcut.first_loss <= shortcut.most_loss:
                return shortcut
    return None


def _trial_plans(shortcut: Shortcut, seed: Timetable) -> Iterator[Timetable]:
    """The seed's batches fit their volumes already, so only a plan that is made without those shows if they bind."""
    yield shortcut.simplify(seed)
    if shortcut.exact.instance.data.omitted & tables.VOLUMES:
        simpler = shortcut.simpler
        yield from map(simpler.evaluate, dispatched(simpler.instance, [RULES["fifo"]], simpler.compiled))


def _candidates(exact: Evaluator, level: int) -> Iterator[Shortcut]:
    """One for each engine that comes before the problem's own in the table, and lacks only what may be left out."""
    instance = exact.instance
    if line := NoWaitLine.of(instance):
        yield NoWaitShortcut(line, exact, level)
    full_engine = engine_for(instance.data, weighted_terms(exact.objective.blend(level)))
    for engine in takewhile(lambda engine: engine is not full_engine, ENGINES):
        support, data = ENGINES[engine], instance.data._replace(omitted=0)
        if not any(features_of(data, ignoring=support.features.union(SIMPLIFICATIONS))) and support.suits(data):
            for feature in list(features_of(data, ignoring=support.features)):
                data = SIMPLIFICATIONS[feature](data)
            yield Shortcut(engine, exact, data, support.terms, level)
