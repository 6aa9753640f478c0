"""Cutting a shop into stages that can be timed one after another."""

import numpy as np

from aco_core.kernels.tables import Table


def find_stages(ops: Table, modes: Table, links: Table, machines: int) -> Table:
    """Each operation's stage, numbered so that work never flows back to an earlier one.

    Machines that compete for an operation share a stage, and so do machines that pass work round in a circle.
    """
    home = modes["machine"][ops["first_mode"]]
    feeds = np.eye(machines, dtype=bool)
    feeds[home[modes["op"]], modes["machine"]] = feeds[modes["machine"], home[modes["op"]]] = True
    owner = np.repeat(np.arange(len(ops)), ops["end_after"] - ops["first_before"])
    later = np.arange(len(links)) >= ops["first_after"][owner]
    feeds[home[owner[later]], home[links[later]]] = True
    for via in range(machines):
        feeds[feeds[:, via]] |= feeds[via]
    # A machine has more machines upstream of it than any that feeds it from another stage.
    rank = feeds.sum(axis=0) * machines + (feeds & feeds.T).argmax(axis=0)
    return np.unique(rank[home], return_inverse=True)[1]
