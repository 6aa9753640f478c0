"""Plan churn: work due to start within the hour that moves to another machine, or later in its machine's sequence."""

from collections import defaultdict
from collections.abc import Container

from aco_core.live import Assignments
from aco_core.model.orders import OperationKey

CHURN_WINDOW = 3600


def sequence_positions(
    assignments: Assignments, waiting: Container[OperationKey], before: float = float("inf")
) -> dict[OperationKey, tuple[str, int]]:
    """The machine and sequence position of each `waiting` operation that starts `before` then. A batch is one run."""
    kept = {key: assignment for key, assignment in assignments.items() if assignment.start < before and key in waiting}
    starts: dict[str, set[int]] = defaultdict(set)
    for machine, start, _, _ in kept.values():
        starts[machine].add(start)
    ranks = {(machine, start): rank for machine, times in starts.items() for rank, start in enumerate(sorted(times))}
    return {key: (assignment.machine, ranks[assignment[:2]]) for key, assignment in kept.items()}


def changes_between(old: Assignments, new: Assignments, now: int) -> int:
    were, are = sequence_positions(old, new, now + CHURN_WINDOW), sequence_positions(new, new)
    return sum(are[key][0] != machine or are[key][1] > turn for key, (machine, turn) in were.items())
