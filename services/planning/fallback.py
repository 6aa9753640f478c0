"""Finding the orders that make even a dispatch rule fail, so that the others can still be planned."""

from collections.abc import Callable
from dataclasses import replace

from aco_core.model.errors import InputError
from services.floor.state import State


def find_failing_orders(state: State, plan: Callable[[State], object]) -> dict[str, str]:
    """The orders without which `plan` succeeds, each with the reason. They are found by bisection."""
    plan(replace(state, orders={}))  # if this fails, no order is to blame
    kept: list[str] = []
    found, pending = {}, [list(state.orders)]
    while pending:
        names = pending.pop()
        try:
            plan(replace(state, orders={name: state.orders[name] for name in (*kept, *names)}))
            kept += names
        except Exception as error:
            if len(names) > 1:
                pending += [names[len(names) // 2 :], names[: len(names) // 2]]
            else:
                cause = str(error) if isinstance(error, InputError) else f"a fault in antfloor: {error!r}"
                found[names[0]] = f"no plan can be made with it ({cause}); change or cancel it"
    return found
