"""What `antfloor send` says about an orders file: what it changed, or would change."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence

from aco_core.model.wording import counted, listed
from services.client.order_sync import Comparison

MOST_NAMES = 10
OUTCOMES = {
    "order.arrived": "new",
    "order.changed": "changed",
    "advanced": "with steps done",
    "done": "done",
    "order.cancelled": "cancelled",
    "closed": "closed already",
}


def print_outcomes(found: Comparison, row_count: int, outcomes: Mapping[str, Sequence[str]]) -> None:
    """`outcomes` lists the orders under the type of each event that was accepted, or under `closed`."""
    completed = dict.fromkeys(outcomes["operation.completed"])
    done = [name for name in completed if name in found.closed]
    outcomes = defaultdict(list, outcomes, done=done, advanced=[name for name in completed if name not in found.closed])
    parts = [
        f"{len(outcomes[kind]):,} {word}"
        for kind, word in OUTCOMES.items()
        if outcomes[kind] or word in ("new", "changed")
    ]
    closed_count = f" and {len(found.closed_ids):,} closed" * bool(found.closed_ids)
    print(f"Read {counted(row_count, 'order')}{closed_count}: {', '.join(parts)}, {found.same:,} as before.")
    if closed := outcomes["closed"]:
        print(f"Done or cancelled before, so not planned: {listed(closed, MOST_NAMES)}. Each needs a new id.")


def print_dry_run(found: Comparison, cancel: bool, close: bool) -> None:
    for type, data in found.updates(cancel, close):
        print(type, *(f"{key}={_as_word(value)}" for key, value in data.items()))
    print(f"Nothing was sent. {found.same:,} would stay as they are.")
    print_left_open(found, cancel, close)


def _as_word(value: object) -> str:
    """A value as `antfloor send` takes it."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else "" if value is None else str(value)


def print_left_open(found: Comparison, cancel: bool, close: bool) -> None:
    """The service's orders that stay open, though the file does not have them as open."""
    for meaning, cure in (("done", "reports their steps as completed"), ("cancelled", "cancels them")):
        names = [name for name, closed in found.closed.items() if closed == meaning]
        if names and not (close or cancel):
            print(f"Open, but {meaning} in the file: {listed(names, MOST_NAMES)}. --close {cure}.")
    if (close or cancel) and (stuck := found.unclosable):
        print(f"Done in the file, but the shop can no longer make them, so cancel them: {listed(stuck, MOST_NAMES)}.")
    if found.filtered:
        print(f"Open, and left as they are, since --where leaves them out: {listed(found.filtered, MOST_NAMES)}.")
    if found.missing and not cancel:
        missing = listed(found.missing, MOST_NAMES)
        print(f"Open, but not in the file: {missing}. --cancel-missing cancels {counted(len(found.missing), 'order')}.")
