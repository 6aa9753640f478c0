"""Closed orders leave the state, and are brought back when an event or an open order concerns them."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from aco_core.model.orders import split_names
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from services.floor.state import OrderState, State
from services.floor.waits import awaited_orders

Archive = Callable[[Shop, str], OrderState | None]  # finds a closed order by its id


def with_archived_orders(state: State, data: Json, archive: Archive) -> State:
    """Bring back the archived orders that an event's data concerns: its order, and those that this waits for."""
    name = str(data.get("order", ""))
    state = _brought_back(state, [name] if name else [], archive)
    awaited = _named_in_waits_for(data)
    if name in state.closed:  # it may be reopened
        awaited += state.closed[name].order.waits_for
    elif name not in state.orders:  # it may arrive, and take in the events that were held for it
        awaited += [
            other for held in state.held_events if held.order == name for other in _named_in_waits_for(held.data)
        ]
    return _brought_back(state, awaited, archive)


def with_awaited_orders(state: State, archive: Archive) -> State:
    """Bring back the archived orders that open ones wait for."""
    return _brought_back(state, sorted(awaited_orders(state)), archive)


def without_archived_orders(state: State) -> State:
    """The state once its closed orders are in the archive. It keeps those that open ones wait for."""
    awaited = awaited_orders(state)
    return replace(state, closed={name: order_state for name, order_state in state.closed.items() if name in awaited})


def _named_in_waits_for(data: Json) -> list[str]:
    """The data has not been validated yet."""
    value = data.get("waits_for")
    if value is None:
        return []
    return [str(name) for name in value] if isinstance(value, list | tuple) else split_names(str(value))


def _brought_back(state: State, names: Iterable[str], archive: Archive) -> State:
    absent = (name for name in names if name not in state.orders and name not in state.closed)
    found = {name: order_state for name in absent if (order_state := archive(state.shop, name))}
    return replace(state, closed={**state.closed, **found}) if found else state
