"""The rows of a table of the dated exceptions that are in force."""

from typing import NamedTuple

from aco_core.model.dated_exceptions import DatedException
from aco_core.model.values import to_datetime
from ui.data.view import ShopView
from ui.text import day_and_time


class ChangeOfHours(NamedTuple):
    name: str
    subject: str  # the calendar, the machine or the resource
    resource: str | None
    change: str
    since: str
    until: str

    @property
    def cells(self) -> dict[str, str]:
        return {"Name": self.name, "For": self.subject, "Change": self.change, "From": self.since, "To": self.until}


def exceptions_in_force(view: ShopView) -> list[ChangeOfHours]:
    """Those that have not ended, with the earliest first."""
    shop, now = view.shop, view.plan.start.timestamp() if view.plan.event_count else 0
    changes = []
    for name, entry in sorted(shop.exceptions.items(), key=lambda item: item[1].interval(shop.zone)):
        since, until = entry.interval(shop.zone)
        if until > now:
            subject = entry.machine or entry.resource or f"calendar {entry.calendar}"
            times = (day_and_time(shop, to_datetime(moment)) for moment in (since, until))
            changes.append(ChangeOfHours(name, subject, entry.resource, _change(entry), *times))
    return changes


def _change(entry: DatedException) -> str:
    if entry.resource:
        return f"{entry.count:,} present" if entry.count else "none present"
    return "overtime" if entry.open else "maintenance" if entry.machine else "closed"
