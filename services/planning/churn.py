"""Plan churn: work due to start within the hour that goes to another machine, or to a later turn on its own."""

from collections import defaultdict
from collections.abc import Container

from aco_core.model.orders import OperationKey
from aco_core.search.initial_plans import Placings

NEAR = 3600


def turns(
    placings: Placings, waiting: Container[OperationKey], before: float = float("inf")
) -> dict[OperationKey, tuple[str, int]]:
    """For work that still waits, and was to start before that moment: its machine, and the runs ahead of it there."""
    kept = {key: placing for key, placing in placings.items() if placing.start < before and key in waiting}
    starts: dict[str, set[int]] = defaultdict(set)
    for machine, start in kept.values():
        starts[machine].add(start)
    ranks = {(machine, start): rank for machine, own in starts.items() for rank, start in enumerate(sorted(own))}
    return {key: (placing.machine, ranks[placing]) for key, placing in kept.items()}


def changes_between(old: Placings, new: Placings, now: int) -> int:
    were, are = turns(old, new, now + NEAR), turns(new, new)
    return sum(are[key][0] != machine or are[key][1] > turn for key, (machine, turn) in were.items())
