"""Messages as bytes, cut to a size where they may be."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from datetime import datetime
from functools import lru_cache

import orjson
from pydantic import BaseModel

from aco_core.model.values import Json, to_datetime
from services.floor.state import HISTORY_LENGTH, Happening

NEXT_RUNS = 10


def to_json(value: object) -> bytes:
    return orjson.dumps(value, default=BaseModel.model_dump, option=orjson.OPT_UTC_Z)


def encode_plan(plan: Json, largest: int) -> bytes:
    """Keeps only the earliest work, and its orders, where the message would be larger than that."""
    lists = ("operations", "unplanned", "broken_pins", "down", "machines")
    while len(payload := to_json(plan)) > largest and any(plan[key] for key in lists):
        share = 0.98 * largest / len(payload)
        # Unplanned orders are what a planner must act on, so they may take half of the message.
        crowding = [key for key in lists[1:] if len(to_json(plan[key])) > largest / 2]
        key = next(key for key in (*crowding, *lists) if plan[key])
        plan = plan | {key: plan[key][: int(share * len(plan[key]))], "truncated": True}
        names = {row["order"] for row in plan["operations"]}
        plan["orders"] = [order for order in plan["orders"] if order["order"] in names]
    return payload


def encode_machines(plan: Json, machines: Iterable[str]) -> dict[str, bytes]:
    """Each machine's running work and next runs. A batch is one run, and is never cut short."""
    rows: dict[str, list[Json]] = {machine: [] for machine in machines}
    starts: dict[str, set[datetime]] = {machine: set() for machine in rows}
    for row in plan["operations"]:
        own = starts[row["machine"]]
        if len(own) < NEXT_RUNS or row["start"] in own:
            own.add(row["start"])
            rows[row["machine"]].append(row)
    down = {entry.machine: entry for entry in plan["down"]}
    return {name: to_json({"machine": name, "down": down.get(name), "operations": own}) for name, own in rows.items()}


def encode_history(history: Sequence[Happening], largest: int) -> bytes:
    """Keeps the latest."""
    while len(payload := b'{"entries":[%s]}' % b",".join(map(_history_line, history))) > largest and history:
        history = history[len(history) // 4 + 1 :]
    return payload


def encode_accepted(events: Sequence[Json], largest: int) -> Iterator[bytes]:
    if len(payload := json.dumps({"events": events}).encode()) <= largest or len(events) == 1:
        yield payload
    else:
        yield from encode_accepted(events[: len(events) // 2], largest)
        yield from encode_accepted(events[len(events) // 2 :], largest)


@lru_cache(maxsize=2 * HISTORY_LENGTH)
def _history_line(happening: Happening) -> bytes:
    line = {field.name: getattr(happening, field.name) for field in fields(happening)}
    return to_json(line | {key: to_datetime(line[key]) for key in ("start", "end") if line[key] is not None})
