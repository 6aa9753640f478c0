"""The two ways to tell the time: by the computer's clock, or by the events alone."""

import time

from aco_core.model.values import DAY, to_datetime, to_seconds
from services.contract.events import Event
from services.contract.payloads import Clock
from services.contract.rejections import RejectionError
from services.floor.state import State

FURTHEST_JUMP = 90 * DAY


def now_of(clock: Clock, state: State) -> int | None:
    """None only on the events' clock, before the first event."""
    return int(time.time()) if clock == "wall" else state.now


def time_of(clock: Clock, state: State, event: Event) -> int:
    """When the event counts as having happened."""
    now = now_of(clock, state)
    if event.time is None:
        if now is None:
            raise RejectionError(
                "invalid_time", "time: is missing, and with --clock events the first event must set the time"
            )
        return now
    at = to_seconds(event.time, state.shop.zone)
    if now is None:
        return at
    if clock == "wall":
        return min(at, now)
    if at > now + FURTHEST_JUMP and event.type != "clock.tick":
        raise RejectionError(
            "invalid_time",
            f"time: is more than 90 days ahead of now, {to_datetime(now):%Y-%m-%d}; if it is right, send a clock.tick",
        )
    return at
