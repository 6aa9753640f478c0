"""Branch and bound for orders of one operation, depth first.

A branch puts one more order last on one machine. Orders are added by rising start, so each plan is met only once.
Bounds come from timing all work early, which no other timing of those sequences beats on the terms that they count.
"""

from typing import NamedTuple

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.clock import place_early
from aco_core.kernels.incumbent import Incumbent, beats, copy, evaluate_and_keep, halted
from aco_core.kernels.jit import inline, kernel, subroutine
from aco_core.kernels.papers.steps import write_row
from aco_core.kernels.tables import MACHINE_STATE, NEVER, ROW, ProblemData, Table, record
from aco_core.kernels.terms import add_completion, weighted_sum
from aco_core.kernels.timing import measure_rows, reset_machine_state, run_batch

CYCLE = 100  # branches
BRANCH = record("mode start", "cost")
NODE = record("count next")


class Tree(NamedTuple):
    """The path from the root. Row `depth` of the first three tables belongs to the node at that depth."""

    nodes: Table
    branches: Table
    machine_states: Table
    rows: Table
    placed: Table
    least_setups: Table  # by mode
    busy: Table  # by machine
    lower_bound: Table  # no plan has a lower score, once the whole tree has been seen

    @staticmethod
    def of(data: ProblemData, levels: int) -> "Tree":
        count, modes, machines = len(data.ops), data.modes, data.machines[data.modes["machine"]]
        setups = np.zeros(len(modes), np.int64)
        for at, (op, machine) in enumerate(zip(modes["op"], machines, strict=True)):
            others = modes["op"][(modes["machine"] == modes["machine"][at]) & (modes["op"] != op)]
            before = np.append(data.ops["family"][others], machine.family)
            setups[at] = data.setup_time[machine.setups, before, data.ops["family"][op]].min()
        return Tree(
            nodes=np.zeros(count + 1, NODE),
            branches=np.zeros((count + 1, len(modes)), BRANCH),
            machine_states=np.zeros((count + 1, len(data.machines)), MACHINE_STATE),
            rows=np.zeros(count, ROW),
            placed=np.zeros(count, np.bool_),
            least_setups=setups,
            busy=np.zeros(len(data.machines), np.int64),
            lower_bound=np.full(levels, np.inf),
        )


@kernel
def search(data: ProblemData, incumbent: Incumbent, tree: Tree, rows: Table) -> None:
    evaluate_and_keep(data, incumbent, rows)
    for machine in range(len(data.machines)):
        reset_machine_state(data, tree.machine_states[0], machine)
    depth, visits = 0, 0
    _branch(data, incumbent, tree, 0)
    while not halted(incumbent) and visits // CYCLE < incumbent.cycles:
        node = tree.nodes[depth]
        if node.next < node.count:
            node.next, visits = node.next + 1, visits + 1
            if not _is_promising(data, incumbent, tree, depth, tree.branches[depth, node.next - 1].mode):
                continue
            if depth + 1 == len(data.ops):
                copy(tree.rows, rows)
                evaluate_and_keep(data, incumbent, rows)
                continue
            tree.placed[tree.rows[depth].op], depth = True, depth + 1
            _branch(data, incumbent, tree, depth)
        elif depth > 0:
            depth -= 1
            tree.placed[tree.rows[depth].op] = False
        else:
            incumbent.status[0].finished = True
            return


@subroutine
def _branch(data: ProblemData, incumbent: Incumbent, tree: Tree, depth: int) -> None:
    """List the node's branches: the lowest bound first, and then the soonest start."""
    node, branches = tree.nodes[depth], tree.branches[depth]
    node.count = node.next = 0
    for mode in range(len(data.modes)):
        if (
            tree.placed[data.modes[mode].op]
            or halted(incumbent)
            or not _is_promising(data, incumbent, tree, depth, mode)
        ):
            continue
        row, at, cost = tree.rows[depth], node.count, weighted_sum(incumbent.blend, incumbent.terms)
        while at > 0 and (cost, row.start) < (branches[at - 1].cost, branches[at - 1].start):
            branches[at] = branches[at - 1]
            at -= 1
        branches[at].mode, branches[at].start, branches[at].cost = mode, row.start, cost
        node.count += 1


@subroutine
def _is_promising(data: ProblemData, incumbent: Incumbent, tree: Tree, depth: int, mode: int) -> bool:
    """Write the branch's row, and say whether a plan below it could beat the best."""
    row, machine_states = tree.rows[depth], tree.machine_states[depth + 1]
    write_row(data, row, mode)
    copy(tree.machine_states[depth], machine_states)
    run_batch(
        data,
        tree.rows,
        depth,
        depth + 1,
        machine_states[row.machine],
        data.ops[row.op].release,
        incumbent.scratch.op_time,
    )
    if depth > 0 and (row.start, row.machine) < (tree.rows[depth - 1].start, tree.rows[depth - 1].machine):
        return False
    _bound(data, incumbent, tree, depth)
    for level in range(len(incumbent.score)):
        incumbent.score[level] = weighted_sum(incumbent.levels[level], incumbent.terms)
    promising = beats(incumbent.score, incumbent.best_score)
    if (not promising or depth + 1 == len(data.ops)) and beats(incumbent.score, tree.lower_bound):
        copy(incumbent.score, tree.lower_bound)
    return promising


@inline
def _bound(data: ProblemData, incumbent: Incumbent, tree: Tree, depth: int) -> None:
    """The terms of the rows so far, with each other order as if it came next, and all their work spread evenly."""
    terms, machine_states, last, load = incumbent.terms, tree.machine_states[depth + 1], tree.rows[depth], 0
    job_ends = incumbent.scratch.job_time
    measure_rows(data, tree.rows[: depth + 1], incumbent.scratch, terms)
    for op in range(len(data.ops)):
        if tree.placed[op] or op == last.op:
            continue
        operation, end, least, setup = data.ops[op], NEVER, NEVER, NEVER
        for mode in range(operation.first_mode, operation.end_mode):
            machine, work, ready = data.modes[mode].machine, data.modes[mode].work, max(operation.release, last.start)
            free, shortest = machine_states[machine].free, tree.least_setups[mode]
            end = min(end, place_early(data, data.machines[machine], free, shortest, ready, work)[1])
            least, setup = min(least, work + shortest), min(setup, shortest)
        job_ends[operation.job] = max(job_ends[operation.job], end)
        terms[t.SETUP_TIME], load = terms[t.SETUP_TIME] + setup, load + least
    for job in range(len(data.jobs)):
        add_completion(terms, data.jobs[job], job_ends[job])
    for term in t.DELAY_TERMS:
        terms[term] = 0.0  # early timing is no bound on a term that a delay can lower
    tree.busy[:], longest = 0, 0
    for row in tree.rows[: depth + 1]:
        tree.busy[row.machine] += row.setup + row.work
        load, longest = load + row.setup + row.work, max(longest, tree.busy[row.machine])
    even = load / len(tree.busy)
    terms[t.SPAN], terms[t.MAKESPAN] = max(longest, even), max(terms[t.MAKESPAN], even)
