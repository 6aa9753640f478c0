"""The machines' queues, which the dispatch rules rank.

Ranking a whole queue for every start would take time that grows with the square of its length. So a long queue keeps
only a window of its most urgent entries in view, and parks the others in heaps from which the window is refilled.
"""

import math
from typing import NamedTuple

import numpy as np

from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.tables import NEVER, NONE, ProblemData, Record, Table, record

ORDINARY_QUEUE = 512  # up to this length, a queue is ranked whole
FURTHEST_SLACK = 1e6  # in ranks. An order with no due date counts as a distant one, or its slack would hide setups.
# The heaps: entries that are not ready, by when they are; those with slack left; and those whose rank is final.
UPCOMING, WITH_SLACK, URGENT = range(3)

# The window is the entries from `first` to `end`. Once it is longer than `limit`, it is cut to the best `width`.
# `vacancies` counts those that have left it since it was refilled. `wakes` is the earliest that the machine can start
# any of its queue. `slack_unit` is the seconds of slack that add 1 to a rank, or 0 if the rule ignores slack.
QUEUE = record("first end wakes width limit vacancies parked", "mean_work mean_setup slack_unit")
# `option` numbers the mode or option that the entry is for. `fixed_rank` is the part of the rank that does not change
# with time; `urgent` is when the slack runs out. `share` is how much of a batch it fills.
ENTRY = record("op option work family ready urgent", "fixed_rank rank share")
NODE = record("option", "key")


class Queues(NamedTuple):
    """For each machine, the operations that it can do and whose predecessors have been placed."""

    machines: Table
    entries: Table
    blockers: Table  # for each operation, its predecessors still to place; NONE once it is placed itself
    parked: Table  # by option
    heaps: Table  # [heap, node]; a machine's nodes begin at its `first`
    heap_sizes: Table  # [heap, machine]

    @staticmethod
    def of(data: ProblemData, option_machines: Table, width: int, slack_scale: float) -> "Queues":
        """Empty queues. `slack_scale` is in mean operation times."""
        count, machine, options = len(data.machines), data.modes["machine"], len(option_machines)
        sizes, queues = np.bincount(option_machines, minlength=count), np.zeros(count, QUEUE)
        queues["first"] = queues["end"] = np.cumsum(sizes) - sizes
        queues["wakes"] = NEVER
        queues["width"] = width + np.minimum(data.machines["capacity"], ORDINARY_QUEUE) - 1  # enough to fill a batch
        queues["limit"] = np.maximum(ORDINARY_QUEUE, 2 * queues["width"])
        modes = np.maximum(np.bincount(machine, minlength=count), 1)
        queues["mean_work"] = np.bincount(machine, data.modes["work"], count) / modes
        queues["slack_unit"] = slack_scale * queues["mean_work"]
        pairs = max(1, data.setup_time.shape[1] - 1) ** 2
        between_families = np.append(0, data.setup_time[1:, 1:, 1:].sum(axis=(1, 2))) / pairs
        queues["mean_setup"] = np.maximum(between_families, 1)[data.machines["setups"]]
        return Queues(
            machines=queues,
            entries=np.zeros(options, ENTRY),
            blockers=np.zeros(len(data.ops), np.int64),
            parked=np.zeros(options, ENTRY),
            heaps=np.zeros((3, options), NODE),
            heap_sizes=np.zeros((3, count), np.int64),
        )


@inline
def drop(queues: Queues, queue: Record, at: int) -> None:
    queue.end, queue.vacancies = queue.end - 1, queue.vacancies + 1
    queues.entries[at] = queues.entries[queue.end]


@inline
def is_long(queue: Record) -> bool:
    """Whether the window must be refilled before it is ranked."""
    return bool(queue.parked or queue.end - queue.first > queue.limit)


@subroutine
def next_ready(queues: Queues, machine: int) -> int:
    """When the first of the entries that were parked as not ready becomes so."""
    while queues.heap_sizes[UPCOMING, machine]:
        entry = queues.parked[queues.heaps[UPCOMING, queues.machines[machine].first].option]
        if queues.blockers[entry.op] != NONE:
            return int(entry.ready)
        _pop(queues, UPCOMING, machine)
    return NEVER


@subroutine
def refill(queues: Queues, machine: int, now: int) -> None:
    """Bring into the window what has become ready, and the best parked entry for each one that has left it.

    So the window always holds the entries that rank best but for their setups, and every pinned one.
    """
    queue = queues.machines[machine]
    while next_ready(queues, machine) <= now:
        _unpark(queues, UPCOMING, machine)
    if queue.end - queue.first > queue.limit:
        _park_window(queues, machine, now)
    while queue.vacancies:
        heap = _best_heap(queues, machine, now)
        queue.vacancies = 0 if heap == NONE else queue.vacancies - _unpark(queues, heap, machine)


@inline
def _park_window(queues: Queues, machine: int, now: int) -> None:
    queue = queues.machines[machine]
    end, queue.end = queue.end, queue.first
    for at in range(queue.first, end):
        entry = queues.entries[at]
        if entry.fixed_rank == -math.inf:
            queues.entries[queue.end] = entry
            queue.end += 1
            continue
        queues.parked[entry.option] = entry
        heap, key = URGENT, entry.fixed_rank
        if entry.ready > now:
            heap, key = UPCOMING, float(entry.ready)
        elif queue.slack_unit and entry.urgent > now:
            heap, key = WITH_SLACK, key + min(entry.urgent / queue.slack_unit, FURTHEST_SLACK)
        _push(queues, heap, machine, entry.option, key)
    queue.vacancies, queue.limit = queue.width, queue.end - queue.first + 2 * queue.width


@inline
def _best_heap(queues: Queues, machine: int, now: int) -> int:
    """The heap whose first entry ranks best of all that are parked and ready, or NONE."""
    queue, sizes = queues.machines[machine], queues.heap_sizes
    while sizes[WITH_SLACK, machine]:
        # Ranks with slack all fall at one pace, so they keep their order until an entry's slack runs out.
        entry = queues.parked[queues.heaps[WITH_SLACK, queue.first].option]
        if entry.urgent > now:
            rank = entry.fixed_rank + (entry.urgent - now) / queue.slack_unit
            return URGENT if sizes[URGENT, machine] and queues.heaps[URGENT, queue.first].key <= rank else WITH_SLACK
        _push(queues, URGENT, machine, _pop(queues, WITH_SLACK, machine), entry.fixed_rank)
    return URGENT if sizes[URGENT, machine] else NONE


@inline
def _unpark(queues: Queues, heap: int, machine: int) -> int:
    """Move the heap's first entry into the window. Returns 1, or 0 if it has been placed on another machine."""
    queue, entry = queues.machines[machine], queues.parked[_pop(queues, heap, machine)]
    if queues.blockers[entry.op] == NONE:
        return 0
    queues.entries[queue.end] = entry
    queue.end += 1
    return 1


@subroutine
def _push(queues: Queues, heap: int, machine: int, option: int, key: float) -> None:
    nodes, at = queues.heaps[heap, queues.machines[machine].first :], queues.heap_sizes[heap, machine]
    queues.heap_sizes[heap, machine] += 1
    queues.machines[machine].parked += 1
    while at and _precedes(key, option, nodes[(at - 1) >> 1]):
        parent = (at - 1) >> 1
        nodes[at].key, nodes[at].option, at = nodes[parent].key, nodes[parent].option, parent
    nodes[at].key, nodes[at].option = key, option


@subroutine
def _pop(queues: Queues, heap: int, machine: int) -> int:
    queues.heap_sizes[heap, machine] -= 1
    queues.machines[machine].parked -= 1
    nodes, size = queues.heaps[heap, queues.machines[machine].first :], queues.heap_sizes[heap, machine]
    first, key, option, at = nodes[0].option, nodes[size].key, nodes[size].option, 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and _precedes(nodes[child + 1].key, nodes[child + 1].option, nodes[child]):
            child += 1
        if _precedes(key, option, nodes[child]):
            break
        nodes[at].key, nodes[at].option, at = nodes[child].key, nodes[child].option, child
    nodes[at].key, nodes[at].option = key, option
    return int(first)


@inline
def _precedes(key: float, option: int, node: Record) -> bool:
    return bool(key < node.key or (key == node.key and option < node.option))
