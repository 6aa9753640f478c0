"""Carrying what a late event has changed across a stretch of events that have nothing to do with it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from services.floor.observed_durations import RECENT_RUNS
from services.floor.state import HISTORY_LENGTH, RECENT_ORDERS, OrderState, State
from services.journal.entries import Entry, Record

# The state's lists that keep only their latest items, and how many.
_LATEST = {"history": HISTORY_LENGTH, "recent_runs": RECENT_RUNS, "recent_orders": RECENT_ORDERS}


def carried_across(records: Sequence[Record], old: State, end: State, new: State, closed: set[str]) -> State | None:
    """What these records make of `new`, given that they made `end` of `old`. None if they must be applied to tell.

    `closed` names the archived orders that differ. Orders that are alike in `old` and `new` must be the same objects.
    """
    entries = [it for it in records if isinstance(it, Entry) and not it.event.type.startswith("hours.")]
    reports = [entry.event.data for entry in entries] + [held.data for held in old.held_events]
    if len(entries) < len(records) or any(data.get("waits_for") for data in reports) or not _is_comparable(old, new):
        return None
    orders, machines = _differences(old, new)
    if _reaches_others(old, orders, machines) or _reaches_others(new, orders, machines):
        return None
    named = {str(data["order"]) for data in reports if "order" in data}
    used = {str(data["machine"]) for data in reports if "machine" in data} | _machines_of(old, named)
    machines |= _machines_of(old, orders) | _machines_of(new, orders)
    if (named | end.closed.keys()) & (orders | closed) or used & machines:
        return None
    added = {name: _added(getattr(old, name), getattr(end, name), most) for name, most in _LATEST.items()}
    is_reopened = any(entry.event.type == "operation.failed" for entry in entries)  # it then moves down the list
    if None in added.values() or (is_reopened and list(old.orders) != list(new.orders)):
        return None
    statuses = {name: status for name, status in end.machine_statuses.items() if name in used}
    latest: dict[str, Any] = {
        name: (*getattr(new, name), *(added[name] or ()))[-most:] for name, most in _LATEST.items()
    }
    return replace(
        end,
        since=new.since,
        event_count=new.event_count + len(entries),
        orders=_merged_orders(old, end, new, orders),
        machine_statuses={**new.machine_statuses, **statuses},
        totals=_summed(old.totals, end.totals, new.totals),
        durations=_summed(old.durations, end.durations, new.durations),
        resource_use=_summed(old.resource_use, end.resource_use, new.resource_use),
        **latest,
    )


def _differences(old: State, new: State) -> tuple[set[str], set[str]]:
    """The open orders and the machines that a late event has changed."""
    orders = {name for name, order in new.orders.items() if order is not old.orders.get(name)}
    machines = {name for name in old.shop.machines if old.machine_status(name) != new.machine_status(name)}
    return orders | (old.orders.keys() - new.orders.keys()), machines


def _merged_orders(old: State, end: State, new: State, changed: set[str]) -> dict[str, OrderState]:
    """The `changed` ones as in `new`, and the others as in `end`, listed as applying the records would list them."""
    if list(old.orders) == list(new.orders):
        return {**end.orders, **{name: new.orders[name] for name in changed}}
    kept = {name: order for name, order in new.orders.items() if name in changed or name in end.orders}
    return kept | {name: order for name, order in end.orders.items() if name not in changed}


def _is_comparable(old: State, new: State) -> bool:
    same = ("now", "held_events", "hours_changes", "closed")
    return old.shop is new.shop and all(getattr(old, name) == getattr(new, name) for name in same)


def _reaches_others(state: State, orders: set[str], machines: set[str]) -> bool:
    """Whether these may bear on work elsewhere: by waiting for it, or by the people and tools that they take."""
    open_orders, shop = [state.orders[name] for name in orders if name in state.orders], state.shop
    if any(order.order.waits_for for order in open_orders):
        return True
    if not shop.resources:
        return False
    is_held = any(state.machine_status(name).holding for name in machines)
    return is_held or bool(_machines_of(state, orders) or (open_orders and any(map(shop.is_tool, shop.resources))))


def _machines_of(state: State, orders: Iterable[str]) -> set[str]:
    return {lot.machine for name in orders if name in state.orders for _, lot in state.orders[name].running()}


def _added(before: tuple[Any, ...], after: tuple[Any, ...], most: int) -> tuple[Any, ...] | None:
    """The records that were appended. None if that is not all that was done."""
    if not before:
        return after if len(after) < most else None
    kept = next((at for at in range(len(after), 0, -1) if after[at - 1] is before[-1]), 0)
    return after[kept:] if kept and after[:kept] == before[-kept:] else None


def _summed(old: Mapping[Any, Any], end: Mapping[Any, Any], new: Mapping[Any, Any]) -> dict[Any, Any]:
    """The new sums, with all that was added from `old` to `end`. A sum is a number, or a named tuple of numbers."""
    sums = dict(new)
    for key, value in end.items():
        if old.get(key) == new.get(key):
            sums[key] = value
        elif value != old.get(key) and isinstance(value, tuple):
            zero = [0] * len(value)
            parts = zip(value, old.get(key, zero), new.get(key, zero), strict=True)
            sums[key] = type(value)(*(last - first + other for last, first, other in parts))
        elif value != old.get(key):
            sums[key] = value - old.get(key, 0) + new.get(key, 0)
    return sums
