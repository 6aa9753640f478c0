"""The service's now: the computer's time, or the latest event's."""

import time

from services.contract.payloads import Clock
from services.floor.state import State


def wall_time(clock: Clock) -> int | None:
    """The computer's time, or None if the service goes by the events' clock."""
    return int(time.time()) if clock == "wall" else None


def now_of(clock: Clock, state: State) -> int | None:
    """None only on the events' clock, before the first event."""
    return wall_time(clock) or state.now
