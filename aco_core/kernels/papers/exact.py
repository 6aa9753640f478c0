"""Branch and bound for orders of one operation, depth first.

A branch puts one more order last on one machine. Orders are added by rising start, so each plan is met only once.
Bounds come from timing all work early, which no other timing of those sequences beats on the terms that they count.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels import tables as t
from aco_core.kernels.clock import place_early
from aco_core.kernels.incumbent import Judge, beats, copy, halted, price, weigh
from aco_core.kernels.jit import inline, kernel, routine
from aco_core.kernels.papers.steps import write_row
from aco_core.kernels.tables import NEVER, ROW, STANDING, Plant, Table, record
from aco_core.kernels.timing import measure, reset_standing, run_batch

CYCLE = 100  # branches
BRANCH = record("mode start", "cost")
FORK = record("count next")


class Tree(NamedTuple):
    """The path from the root. Row `depth` of the first three tables belongs to the node at that depth."""

    forks: Table
    branches: Table
    standings: Table
    rows: Table
    placed: Table
    least_setups: Table  # by mode
    busy: Table  # by machine
    floor: Table  # no plan has a lower score, once the whole tree has been seen

    @staticmethod
    def of(plant: Plant, levels: int) -> "Tree":
        count, modes, machines = len(plant.ops), plant.modes, plant.machines[plant.modes["machine"]]
        setups = np.zeros(len(modes), np.int64)
        for at, (op, machine) in enumerate(zip(modes["op"], machines, strict=True)):
            others = modes["op"][(modes["machine"] == modes["machine"][at]) & (modes["op"] != op)]
            before = np.append(plant.ops["family"][others], machine.family)
            setups[at] = plant.setup_time[machine.setups, before, plant.ops["family"][op]].min()
        path = (np.zeros(count + 1, FORK), np.zeros((count + 1, len(modes)), BRANCH))
        state = (np.zeros((count + 1, len(plant.machines)), STANDING), np.zeros(count, ROW), np.zeros(count, np.bool_))
        return Tree(*path, *state, setups, np.zeros(len(plant.machines), np.int64), np.full(levels, np.inf))


@kernel
def search(plant: Plant, judge: Judge, tree: Tree, incumbent: Table) -> None:
    price(plant, judge, incumbent)
    for machine in range(len(plant.machines)):
        reset_standing(plant, tree.standings[0], machine)
    depth, visits = 0, 0
    _branch(plant, judge, tree, 0)
    while not halted(judge) and visits // CYCLE < judge.cycles:
        fork = tree.forks[depth]
        if fork.next < fork.count:
            fork.next, visits = fork.next + 1, visits + 1
            if not _is_promising(plant, judge, tree, depth, tree.branches[depth, fork.next - 1].mode):
                continue
            if depth + 1 == len(plant.ops):
                copy(tree.rows, incumbent)
                price(plant, judge, incumbent)
                continue
            tree.placed[tree.rows[depth].op], depth = True, depth + 1
            _branch(plant, judge, tree, depth)
        elif depth > 0:
            depth -= 1
            tree.placed[tree.rows[depth].op] = False
        else:
            judge.tally[0].finished = True
            return


@routine
def _branch(plant: Plant, judge: Judge, tree: Tree, depth: int) -> None:
    """List the node's branches: the lowest bound first, and then the soonest start."""
    fork, branches = tree.forks[depth], tree.branches[depth]
    fork.count = fork.next = 0
    for mode in range(len(plant.modes)):
        if tree.placed[plant.modes[mode].op] or halted(judge) or not _is_promising(plant, judge, tree, depth, mode):
            continue
        row, at, cost = tree.rows[depth], fork.count, weigh(judge.blend, judge.terms)
        while at > 0 and (cost, row.start) < (branches[at - 1].cost, branches[at - 1].start):
            branches[at] = branches[at - 1]
            at -= 1
        branches[at].mode, branches[at].start, branches[at].cost = mode, row.start, cost
        fork.count += 1


@routine
def _is_promising(plant: Plant, judge: Judge, tree: Tree, depth: int, mode: int) -> bool:
    """Write the branch's row, and say whether a plan below it could beat the best."""
    row, standings = tree.rows[depth], tree.standings[depth + 1]
    write_row(plant, row, mode)
    copy(tree.standings[depth], standings)
    run_batch(
        plant, tree.rows, depth, depth + 1, standings[row.machine], plant.ops[row.op].release, judge.scratch.op_time
    )
    if depth > 0 and (row.start, row.machine) < (tree.rows[depth - 1].start, tree.rows[depth - 1].machine):
        return False
    _bound(plant, judge, tree, depth)
    for level in range(len(judge.score)):
        judge.score[level] = weigh(judge.levels[level], judge.terms)
    promising = beats(judge.score, judge.best_score)
    if (not promising or depth + 1 == len(plant.ops)) and beats(judge.score, tree.floor):
        copy(judge.score, tree.floor)
    return promising


@inline
def _bound(plant: Plant, judge: Judge, tree: Tree, depth: int) -> None:
    """The terms of the rows so far, with each other order as if it came next, and all their work spread evenly."""
    terms, standings, last, load = judge.terms, tree.standings[depth + 1], tree.rows[depth], 0
    measure(plant, tree.rows[: depth + 1], judge.scratch, terms)
    for op in range(len(plant.ops)):
        if tree.placed[op] or op == last.op:
            continue
        own, job, end, least, setup = plant.ops[op], plant.jobs[plant.ops[op].job], NEVER, NEVER, NEVER
        for mode in range(own.first_mode, own.end_mode):
            machine, work, ready = plant.modes[mode].machine, plant.modes[mode].work, max(own.release, last.start)
            free, shortest = standings[machine].free, tree.least_setups[mode]
            end = min(end, place_early(plant, plant.machines[machine], free, shortest, ready, work)[1])
            least, setup = min(least, work + shortest), min(setup, shortest)
        later = max(0, end - max(job.due, job.ended))
        terms[t.TARDINESS], terms[t.WEIGHTED_TARDINESS] = (
            terms[t.TARDINESS] + later,
            terms[t.WEIGHTED_TARDINESS] + job.weight * later,
        )
        terms[t.FLOW_TIME], terms[t.MAKESPAN] = (
            terms[t.FLOW_TIME] + max(0, end - job.ended),
            max(terms[t.MAKESPAN], end),
        )
        terms[t.SETUP_TIME], load = terms[t.SETUP_TIME] + setup, load + least
    tree.busy[:], longest = 0, 0
    for row in tree.rows[: depth + 1]:
        tree.busy[row.machine] += row.setup + row.work
        load, longest = load + row.setup + row.work, max(longest, tree.busy[row.machine])
    even = load / len(tree.busy)
    terms[t.SPAN], terms[t.MAKESPAN], terms[t.EARLINESS] = max(longest, even), max(terms[t.MAKESPAN], even), 0
