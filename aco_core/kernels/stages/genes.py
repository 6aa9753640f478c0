"""Genes that give a timetable back."""

import numpy as np

from aco_core.kernels.stages.decoding import GENE
from aco_core.kernels.tables import NEVER, NONE, ProblemData, Table


def genes_for(data: ProblemData, rows: Table, keep_machines: bool) -> Table:
    """Each stage keeps its order, and only work that a machine waited for is held, so the rest can follow a change.

    The keys of all stages are put on one scale, the orders' mean starts, so that an order can move as a whole.
    """
    ops, genes = data.ops, np.zeros(len(rows), GENE)
    starts, ends = np.zeros((2, len(rows)), np.int64)
    starts[rows["op"]], ends[rows["op"]] = rows["start"], rows["end"]
    job_keys = np.bincount(ops["job"], starts - ops["head"]) / np.maximum(1, np.bincount(ops["job"]))
    keys = job_keys[ops["job"]] + ops["job"] * 1e-3
    genes["key"][np.lexsort((keys, starts, ops["stage"]))] = keys[np.lexsort((keys, ops["stage"]))]
    genes["machine"], genes["held"] = NONE, _waited_for(data, starts, ends) | (ops["pin"] != NONE)
    # Where the choice of machine matters, the first to end an operation need not be the one that has it.
    modes = data.modes
    unlike = np.bincount(modes["op"], modes["work"] != modes["work"][ops["first_mode"][modes["op"]]]) > 0
    bound = (unlike | (ops["anchor_weight"] > 0))[rows["op"]] | (data.machines["setups"][rows["machine"]] > 0)
    bound &= keep_machines & (data.machines["capacity"][rows["machine"]] == 1)
    genes["machine"][rows["op"][bound]] = rows["machine"][bound]
    return genes


def _waited_for(data: ProblemData, starts: Table, ends: Table) -> Table:
    """Work that starts as it gets ready, although other work of its stage that starts no sooner was ready before."""
    ops, ready = data.ops, data.ops["release"].copy()
    owner = np.repeat(np.arange(len(ops)), ops["end_after"] - ops["first_before"])
    before = np.arange(len(data.links)) < ops["end_before"][owner]
    np.maximum.at(ready, owner[before], ends[data.links[before]])
    order = np.lexsort((-ready, starts, ops["stage"]))[::-1]
    offset = ops["stage"][order] * (NEVER >> 8)  # keeps the stages' minimums apart
    soonest = np.minimum.accumulate(ready[order] + offset) - offset
    held = np.zeros(len(ops), bool)
    held[order] = (ready[order] == starts[order]) & (soonest < ready[order])
    return held
