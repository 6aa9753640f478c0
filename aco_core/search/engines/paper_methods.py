"""The papers' methods and the search for lots: how each is started, and what each supports."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.incumbent import Incumbent
from aco_core.kernels.lot_splitting import annealing
from aco_core.kernels.papers import ant_system, exact, look_ahead, moaco, nested
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.tables import ROW, Record, Table, padded_copy, record
from aco_core.model.errors import InputError
from aco_core.search.engines.choice import ENGINES, TIMING
from aco_core.search.engines.colonies import ParallelMachinesColony
from aco_core.search.engines.features import Support, machines_in_use, operation_counts
from aco_core.search.engines.kernel_threads import Search, SearchInput
from aco_core.search.plans.lots import most_rows, split_rules, split_rules_for_search
from aco_core.search.tables.arrays import copied
from aco_core.search.tables.instance import Instance

COLDEST = 1e-4  # the lowest temperature, in units of the objective's last level


def cut_lots(given: SearchInput, incumbent: Incumbent) -> None:
    """Improve a plan by splitting its operations into lots."""
    instance, objective, rows = given.evaluator.instance, given.evaluator.objective, given.start.rows
    buffers = np.zeros((2, most_rows(instance)), ROW)
    buffers[0, : len(rows)] = rows[np.lexsort((rows["machine"], rows["start"]))]
    dominance = objective.dominance(len(objective) - 1)
    units = objective.units * dominance / dominance[first := objective.searched_levels()[0]]
    annealing.anneal(
        instance.data,
        split_rules_for_search(instance),
        incumbent,
        buffers,
        len(rows),
        COLDEST * units[-1],
        units[first],
    )


def _moaco(given: SearchInput, incumbent: Incumbent) -> None:
    data, parameters = given.evaluator.instance.data, _parameters(given)
    moaco.run_colony(data, incumbent, moaco.ColonyState.of(data, parameters), parameters)


def _ant_system(given: SearchInput, incumbent: Incumbent) -> None:
    data, parameters = given.evaluator.instance.data, _parameters(given)
    ant_system.run_colony(
        data, incumbent, ant_system.ColonyState.of(data, parameters, given.evaluator.limits(given.start)[1]), parameters
    )


def _look_ahead(given: SearchInput, incumbent: Incumbent) -> None:
    data, parameters = given.evaluator.instance.data, _parameters(given)
    weights = SearchWeights(incumbent.blend, float(given.evaluator.objective.units[0]), cap=incumbent.cap)
    tau0 = 1 / (len(data.ops) * max(1.0, float(incumbent.blend @ given.start.terms)))
    look_ahead.run_colony(data, weights, incumbent, look_ahead.ColonyState.of(data, parameters, tau0), parameters)


def _nested(given: SearchInput, incumbent: Incumbent) -> None:
    splits, parameters = split_rules(given.evaluator.instance), _parameters(given)
    nested.run_colony(
        given.evaluator.instance.data,
        splits,
        incumbent,
        padded_copy(nested.ColonyState.of(splits, parameters)),
        parameters,
    )


def _exact(given: SearchInput, incumbent: Incumbent) -> Table | None:
    data, levels = given.evaluator.instance.data, given.evaluator.objective.shop_levels
    incumbent = incumbent._replace(
        levels=incumbent.levels[:levels], score=incumbent.score[:levels], best_score=incumbent.best_score[:levels]
    )
    exact.search(data, incumbent, tree := exact.Tree.of(data, levels), copied(given.start.rows))
    return tree.lower_bound if incumbent.status[0].finished else None


def _parameters(given: SearchInput) -> Record:
    """The method's parameters as a record that a kernel can read."""
    values, fields = given.parameters.model_dump(), type(given.parameters).model_fields
    reals = [name for name, field in fields.items() if field.annotation is float]
    row = np.zeros(1, record(" ".join(name for name in values if name not in reals), " ".join(reals)))
    for name, value in values.items():
        row[name] = value
    return row[0]


class PaperMethod(NamedTuple):
    search: Search
    support: Support
    size: Callable[[Instance], int]  # its tables grow with the square of this
    most: int
    counted: str  # what `size` counts


# A search that scores whole timetables through its incumbent has every term that the timing code measures.
LOT_SPLITTING = TIMING
_ONE_OPERATION = replace(TIMING, features=ENGINES[ParallelMachinesColony].features | {"partly running orders"})
_ONE_MACHINE = replace(_ONE_OPERATION, features=_ONE_OPERATION.features - {"several machines"})
# The terms whose value on part of a plan is a lower bound, or for which `exact._bound` has another.
_BOUNDED_TERMS = (
    *t.COMPLETION_TERMS,
    t.SPAN,
    t.LATE_QUANTITY,
    t.SETUP_TIME,
    t.SETUP_COST,
    t.PIN_DELAY,
    t.CHURN,
    t.MACHINE_TIME,
)

PAPER_METHODS = {
    "moaco": PaperMethod(
        _moaco,
        TIMING,
        size=lambda instance: int(np.bincount(instance.data.ops["stage"]).max(initial=0)),
        most=1500,
        counted="operations in a stage",
    ),
    "ant-system": PaperMethod(
        _ant_system,
        _ONE_OPERATION,
        size=lambda instance: len(instance.data.modes),
        most=4000,
        counted="pairs of an order and a machine",
    ),
    "look-ahead": PaperMethod(
        _look_ahead,
        replace(_ONE_MACHINE, terms=ENGINES[ParallelMachinesColony].terms),  # it uses that engine's local search
        size=lambda instance: len(instance.data.ops),
        most=1000,
        counted="orders",
    ),
    "nested": PaperMethod(_nested, _ONE_MACHINE, size=most_rows, most=1000, counted="possible lots"),
    "exact": PaperMethod(
        _exact,
        Support.of(_ONE_OPERATION.features, _BOUNDED_TERMS),
        size=lambda instance: len(instance.data.modes),
        most=1500,
        counted="pairs of an order and a machine",
    ),
}
SEARCHES = {name: method.search for name, method in PAPER_METHODS.items()}


def require_paper_support(name: str, instance: Instance, terms: frozenset[str], by_size: bool = True) -> None:
    """Refuse a problem that this method does not support or, with `by_size`, that is too large for it."""
    method = PAPER_METHODS[name]
    if missing := method.support.first_missing(instance.data, terms):
        reason = _explain(missing, instance)
    elif by_size and (size := method.size(instance)) > method.most:
        reason = f"takes at most {method.most:,} {method.counted}, not {size:,}"
    else:
        return
    raise InputError(f"method: {name} {reason}; the method colony plans any shop")


def _explain(missing: str, instance: Instance) -> str:
    """Say what the method lacks, and if possible where the problem needs it."""
    counts, used = operation_counts(instance.data), machines_in_use(instance.data)
    if missing == "several operations":
        job = int(np.argmax(counts > 1))
        return f"plans orders of one operation, and {instance.problem.jobs[job].product!r} has {counts[job]}"
    if missing == "batches":
        machine = used[np.argmax(instance.data.machines["capacity"][used] > 1)]
        return f"makes no batches, and {instance.machines[machine]!r} takes them"
    if missing == "several machines":
        return f"plans one machine, and the orders can use {len(used)}"
    return f"does not support {missing}"
