"""The papers' methods and the search for lots, as `runs` drives them; and which shops each can plan."""

import numpy as np

from aco_core.kernels.incumbent import Judge
from aco_core.kernels.lot_splitting import ants as lot_ants
from aco_core.kernels.papers import ant_system, exact, look_ahead, moaco, nested
from aco_core.kernels.search_weights import Guide
from aco_core.kernels.tables import ROW, Record, Table, apart, record
from aco_core.model.errors import InputError
from aco_core.search.arrays import copied
from aco_core.search.instance import Instance
from aco_core.search.kernel_threads import Search, Task
from aco_core.search.lots import cuts_of, cuts_to_make, most_rows

COLDEST = 1e-4  # of what it costs at the last level to move an operation by its own length


def cut_lots(task: Task, judge: Judge) -> None:
    instance, goal, rows = task.timer.instance, task.timer.goal, task.start.rows
    room = np.zeros((2, most_rows(instance)), ROW)
    room[0, : len(rows)] = rows[np.lexsort((rows["machine"], rows["start"]))]
    dominance = goal.dominance(len(goal) - 1)
    units = goal.units * dominance / dominance[first := goal.searched_levels()[0]]
    lot_ants.forage(instance.plant, cuts_to_make(instance), judge, room, len(rows), COLDEST * units[-1], units[first])


def _moaco(task: Task, judge: Judge) -> None:
    plant, own = task.timer.instance.plant, _parameters(task)
    moaco.forage(plant, judge, moaco.Nest.of(plant, own), own)


def _ant_system(task: Task, judge: Judge) -> None:
    plant, own = task.timer.instance.plant, _parameters(task)
    ant_system.forage(plant, judge, ant_system.Nest.of(plant, own, task.timer.limits(task.start)[1]), own)


def _look_ahead(task: Task, judge: Judge) -> None:
    plant, own = task.timer.instance.plant, _parameters(task)
    guide = Guide(judge.blend, float(task.timer.goal.units[0]), False, judge.cap, True, True)
    tau0 = 1 / (len(plant.ops) * max(1.0, float(judge.blend @ task.start.terms)))
    look_ahead.forage(plant, guide, judge, look_ahead.Nest.of(plant, own, tau0), own)


def _nested(task: Task, judge: Judge) -> None:
    cuts, own = cuts_of(task.timer.instance), _parameters(task)
    nested.forage(task.timer.instance.plant, cuts, judge, apart(nested.Nest.of(cuts, own)), own)


def _exact(task: Task, judge: Judge) -> Table | None:
    plant, levels = task.timer.instance.plant, task.timer.goal.own_levels
    judge = judge._replace(
        levels=judge.levels[:levels], score=judge.score[:levels], best_score=judge.best_score[:levels]
    )
    exact.search(plant, judge, tree := exact.Tree.of(plant, levels), copied(task.start.rows))
    return tree.floor if judge.tally[0].finished else None


SEARCHES: dict[str, Search] = {
    "moaco": _moaco,
    "ant-system": _ant_system,
    "look-ahead": _look_ahead,
    "nested": _nested,
    "exact": _exact,
}


def _parameters(task: Task) -> Record:
    values, fields = task.parameters.model_dump(), type(task.parameters).model_fields
    reals = [name for name, field in fields.items() if field.annotation is float]
    row = np.zeros(1, record(" ".join(name for name in values if name not in reals), " ".join(reals)))
    for name, value in values.items():
        row[name] = value
    return row[0]


def refuse_misfit(method: str, instance: Instance, by_size: bool = True) -> None:
    if reason := _wrong_shape(method, instance) or (by_size and _too_large(method, instance)):
        raise InputError(f"method: {method} {reason}; the method colony plans any shop")


def _wrong_shape(method: str, instance: Instance) -> str | None:
    plant, used = instance.plant, np.unique(instance.plant.modes["machine"])
    if method == "moaco":
        return None
    for job, size in zip(instance.problem.jobs, plant.jobs["end_op"] - plant.jobs["first_op"], strict=True):
        if size > 1:
            return f"plans orders of one operation, and {job.product!r} has {size}"
    if batching := [instance.machines[machine] for machine in used if plant.machines["capacity"][machine] > 1]:
        return f"makes no batches, and {batching[0]!r} takes them"
    if method in ("look-ahead", "nested") and len(used) > 1:
        return f"plans one machine, and the orders can use {len(used)}"
    return None


def _too_large(method: str, instance: Instance) -> str | None:
    """Its tables grow with the square of these."""
    plant = instance.plant
    size, most, things = {
        "moaco": (int(np.bincount(plant.ops["stage"]).max(initial=0)), 1500, "operations in a stage"),
        "ant-system": (len(plant.modes), 4000, "pairs of an order and a machine"),
        "look-ahead": (len(plant.ops), 1000, "orders"),
        "nested": (most_rows(instance), 1000, "possible lots"),
        "exact": (len(plant.modes), 1500, "pairs of an order and a machine"),
    }[method]
    return f"takes at most {most:,} {things}, not {size:,}" if size > most else None
