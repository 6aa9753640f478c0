"""What `antfloor send` says about an orders file: what it changed, or would change."""

import json
from collections.abc import Mapping, Sequence

from services.client.order_sync import Comparison
from ui.text import counted, listed

MOST_NAMES = 10
OUTCOMES = {
    "order.arrived": "new",
    "order.changed": "changed",
    "order.cancelled": "cancelled",
    "closed": "closed already",
}


def print_outcomes(found: Comparison, row_count: int, outcomes: Mapping[str, Sequence[str]]) -> None:
    """`outcomes` lists the orders under each key of `OUTCOMES`."""
    parts = [
        f"{len(outcomes[kind]):,} {word}"
        for kind, word in OUTCOMES.items()
        if outcomes[kind] or word in ("new", "changed")
    ]
    print(f"Read {counted(row_count, 'order')}: {', '.join(parts)}, {found.same:,} as before.")
    if closed := outcomes["closed"]:
        print(f"Done or cancelled before, so not planned: {listed(closed, MOST_NAMES)}. Each needs a new id.")


def print_dry_run(found: Comparison, cancel: bool) -> None:
    for type, data in found.updates(cancel):
        print(type, *(f"{key}={_as_word(value)}" for key, value in data.items()))
    print(f"Nothing was sent. {found.same:,} would stay as they are.")
    if not cancel:
        print_missing(found)


def _as_word(value: object) -> str:
    """A value as `antfloor send` takes it."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else "" if value is None else str(value)


def print_missing(found: Comparison) -> None:
    if found.missing:
        names = listed(found.missing, MOST_NAMES)
        print(f"Open, but not in the file: {names}. --cancel-missing cancels {counted(len(found.missing), 'order')}.")
