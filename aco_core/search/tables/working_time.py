"""Planning in working time: where all machines pause for the same hours, those hours can be cut out of the clock."""

import numpy as np

from aco_core.kernels.tables import NONE, PAUSE, ProblemData, Table
from aco_core.search.tables.arrays import copied


def has_uneven_hours(data: ProblemData) -> bool:
    """Whether the machines in use differ in their hours, or some do not pause their work when they close."""
    machines = _in_use(data)
    calendars = machines["calendar"]
    return bool((calendars != calendars[:1]).any() or (machines["off_shift"][calendars != NONE] != PAUSE).any())


def with_even_hours(data: ProblemData) -> ProblemData:
    """Every machine gets the hours that most of them keep, and pauses."""
    machines = copied(data.machines)
    calendars, counts = np.unique(_in_use(data)["calendar"], return_counts=True)
    machines["calendar"], machines["off_shift"] = calendars[counts.argmax()], PAUSE
    return data._replace(machines=machines)


def in_working_time(data: ProblemData) -> ProblemData:
    """A problem with even hours, without its calendar. Its releases and machines' free times count open hours only.

    A plan ends sooner on the clock exactly when it does in working time, so the least makespan has the same plans.
    """
    calendar = _in_use(data)["calendar"][0]
    if calendar == NONE:
        return data
    ops, machines, windows = copied(data.ops), copied(data.machines), data.windows[calendar]
    ops["release"], machines["free"] = _open_time(windows, ops["release"]), _open_time(windows, machines["free"])
    machines["calendar"] = NONE
    return data._replace(ops=ops, machines=machines)


def _in_use(data: ProblemData) -> Table:
    machines: Table = data.machines[np.flatnonzero(np.bincount(data.modes["machine"]))]
    return machines


def _open_time(windows: Table, times: Table) -> Table:
    found = windows[np.searchsorted(windows["closes"], times, side="right")]
    opened: Table = found["open_before"] + np.maximum(0, times - found["opens"])
    return opened
