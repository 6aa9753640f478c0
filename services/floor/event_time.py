"""The time at which an event counts as having happened."""

from collections.abc import Callable

from aco_core.model.shop import Shop
from aco_core.model.values import DAY, to_datetime, to_seconds
from services.contract.events import Event
from services.contract.rejections import RejectionError

FURTHEST_JUMP = 90 * DAY
LONG_BEFORE = 7 * DAY  # its order's arrival
LONG_AGO = 365 * DAY  # for a report about a machine alone


def event_time(
    shop: Shop, latest: int | None, event: Event, wall_time: int | None, has_sent_later: Callable[[str, int], bool]
) -> int:
    """`wall_time` is the computer's time. Without it, now is `latest`, the latest event's time."""
    now = latest if wall_time is None else wall_time
    if event.time is None:
        if now is None:
            raise RejectionError(
                "invalid_time", "time: is missing, and with --clock events the first event must set the time"
            )
        return now
    at = to_seconds(event.time, shop.zone)
    if event.time.tzinfo is None:  # in the hour that autumn repeats, it has a second reading
        second = to_seconds(event.time.replace(fold=1), shop.zone)
        at = second if second > at and has_sent_later(event.source, at) else at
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


def has_wrong_clock(event: Event, at: int, now: int, arrival: int | None) -> bool:
    """Whether it cannot have happened when it says. `arrival` is that of its order, if it has one."""
    if arrival is None:
        return event.type.startswith(("machine.", "setup.")) and at < now - LONG_AGO
    return at < arrival - LONG_BEFORE
