"""Payloads as bytes, truncated or split to fit a size limit."""

import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import islice

import orjson
from pydantic import BaseModel

from aco_core.model.values import Json
from services.contract.actions import Actions

NEXT_RUNS = 10


def to_json(value: object) -> bytes:
    return orjson.dumps(value, default=BaseModel.model_dump, option=orjson.OPT_UTC_Z)


def encode_plan(plan: Json, largest: int) -> bytes:
    """Keeps only the earliest work, and its orders, where the message would be larger than `largest` bytes."""
    kinds = ("operations", "unplanned", "broken_pins", "broken_waits", "holds", "down", "machines", "exceptions")
    lists = [key for key in kinds if key in plan]
    while len(payload := to_json(plan)) > largest and any(plan[key] for key in lists):
        share = 0.98 * largest / len(payload)
        # Unplanned orders are what a planner must act on, so they may take half of the message.
        crowding = [key for key in lists[1:] if len(to_json(plan[key])) > largest / 2]
        key = next(key for key in (*crowding, *lists) if plan[key])
        length = int(share * len(plan[key]))
        kept = dict(islice(plan[key].items(), length)) if key == "exceptions" else plan[key][:length]
        plan = plan | {key: kept, "truncated": True}
        names = {row["order"] for row in plan["operations"]}
        plan["orders"] = [order for order in plan["orders"] if order["order"] in names]
    return payload


def encode_reply(reply: Json, largest: int) -> bytes:
    """A preview that is too large loses its latest work first, and then the smallest of its effects."""
    if "operations" not in reply:
        return to_json(reply)
    effects = ("gains", "losses", "added", "removed", "live_gains", "live_losses")
    while len(to_json([reply[key] for key in effects])) > largest / 2 and any(reply[key] for key in effects):
        reply = reply | {key: reply[key][: len(reply[key]) // 2] for key in effects} | {"truncated": True}
    return encode_plan(reply, largest)


def encode_actions(actions: Actions, largest: int) -> bytes:
    """Leaves out the oldest, if all do not fit."""
    while len(payload := actions.model_dump_json().encode()) > largest and actions.actions:
        actions = Actions(actions=actions.actions[1:])
    return payload


def encode_machines(plan: Json, machines: Iterable[str]) -> dict[str, bytes]:
    """Each machine's running work and next runs. A batch is one run, and is never cut short."""
    rows: dict[str, list[Json]] = {machine: [] for machine in machines}
    starts: dict[str, set[datetime]] = {machine: set() for machine in rows}
    for row in plan["operations"]:
        listed = starts[row["machine"]]
        if len(listed) < NEXT_RUNS or row["start"] in listed:
            listed.add(row["start"])
            rows[row["machine"]].append(row)
    down = {entry.machine: entry for entry in plan["down"]}
    return {name: to_json({"machine": name, "down": down.get(name), "operations": rows[name]}) for name in rows}


def encode_accepted(events: Sequence[Json], largest: int) -> Iterator[bytes]:
    if len(payload := json.dumps({"events": events}).encode()) <= largest or len(events) == 1:
        yield payload
    else:
        yield from encode_accepted(events[: len(events) // 2], largest)
        yield from encode_accepted(events[len(events) // 2 :], largest)
