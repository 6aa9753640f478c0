"""A shop floor in SimPy, which follows the plan as far as it can be followed, and reports what happens as events."""

from simulator.floor.floor import Floor
from simulator.floor.link import EXPECTED_EVENTS, Link

__all__ = ["EXPECTED_EVENTS", "Floor", "Link"]
