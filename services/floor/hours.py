"""The dated exceptions that events have set or removed, laid over those of the shop file."""

from collections.abc import Mapping
from dataclasses import replace

from aco_core.model.shop_validation import exception_faults
from services.floor.state import HoursChange, State


def with_hours(state: State, changes: Mapping[str, HoursChange]) -> State:
    """An exception for something that the shop no longer has is remembered, but is not in force."""
    filed = state.shop_file or state.shop
    exceptions = dict(filed.exceptions)
    for name, (_, exception) in changes.items():
        if exception and not any(exception_faults(filed, exception)):
            exceptions[name] = exception
        else:
            exceptions.pop(name, None)
    shop = state.shop if exceptions == state.shop.exceptions else filed.with_exceptions(exceptions)
    return replace(state, shop=shop, shop_file=filed, hours_changes=changes)
