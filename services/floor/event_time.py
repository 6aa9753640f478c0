"""The time at which an event counts as having happened."""

from aco_core.model.values import DAY, to_datetime, to_seconds
from services.contract.events import Event
from services.contract.rejections import RejectionError
from services.floor.state import State

FURTHEST_JUMP = 90 * DAY


def event_time(state: State, event: Event, wall_time: int | None = None) -> int:
    """`wall_time` is the computer's time. Without it, now is the latest event's time."""
    now = state.now if wall_time is None else wall_time
    if event.time is None:
        if now is None:
            raise RejectionError(
                "invalid_time", "time: is missing, and with --clock events the first event must set the time"
            )
        return now
    at = to_seconds(event.time, state.shop.zone)
    if now is None:
        return at
    if wall_time is not None:
        return min(at, now)
    if at > now + FURTHEST_JUMP and event.type != "clock.tick":
        raise RejectionError(
            "invalid_time",
            f"time: is more than 90 days ahead of now, {to_datetime(now):%Y-%m-%d}; if it is right, send a clock.tick",
        )
    return at
