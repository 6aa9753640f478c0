"""The bottleneck that the load by day bears out."""

from ui.data.machine_load import machine_loads
from ui.data.resource_load import resource_loads
from ui.data.view import ShopView

LEAST_LOAD = 0.3


def bottleneck(view: ShopView) -> str:
    """The plan's bottleneck, or "" if it has no busy day. A plan of an hour has one, however empty the day is."""
    name = view.plan.bottleneck or ""
    loads = view.cached(resource_loads) | {load.machine: load.days for load in view.cached(machine_loads)}
    return name if any((day or 0) >= LEAST_LOAD for day in loads.get(name, ())) else ""
