"""The checker's count of open and working time.

It adds up a calendar's plain intervals, and does not use `WorkClock` or `OpenHours`: a mistake there would otherwise be
made in the plan and in its check alike.
"""

from aco_core.model.shop import Shop


def open_seconds(shop: Shop, machine: str, since: int, until: int) -> int:
    """The seconds between two moments in which the machine is open."""
    calendar = shop.machines[machine].calendar
    if calendar is None:
        return max(0, until - since)
    return sum(closes - opens for opens, closes in shop.calendars[calendar].intervals(shop.zone, since, until))


def working_seconds(shop: Shop, machine: str, since: int, until: int) -> int:
    """The seconds between two moments in which work that has started on the machine goes on."""
    if shop.machines[machine].off_shift == "pause":
        return open_seconds(shop, machine, since, until)
    return max(0, until - since)
