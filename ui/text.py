"""Words and numbers for the board. Names come from users, and must stay text wherever they are shown."""

import html
import re
from collections.abc import Iterable
from datetime import datetime, time, timedelta

from aco_core.model.orders import PRIORITY_WEIGHTS, Step
from aco_core.model.schedule import BrokenWait, ScheduledResource
from aco_core.model.shop import Shop
from aco_core.model.wording import due_text
from services.contract.health import EventSummary

_EVENT_TEXTS = {
    "order.arrived": "{order} arrived",
    "order.changed": "{order} was changed",
    "order.cancelled": "{order} was cancelled",
    "setup.started": "A changeover began on {machine}",
    "operation.started": "{order} started {process} on {machine}",
    "operation.progressed": "{order} made progress in {process}",
    "operation.paused": "{order} was paused in {process}",
    "operation.completed": "{order} finished {process} on {machine}",
    "operation.failed": "{order} failed {process}",
    "operation.pinned": "{process} of {order} was pinned to {machine}",
    "operation.unpinned": "{process} of {order} was unpinned",
    "machine.down": "{machine} went down",
    "machine.up": "{machine} is up again",
    "hours.changed": "The hours of {machine}{resource}{calendar} were changed: {name}",
    "hours.restored": "A change of hours was taken back: {name}",
}
_KPI_NAMES = {
    "orders_late": "Late orders",
    "unplanned_orders": "Cannot be planned",
    "late_orders": "Late orders, by priority",
    "late_quantity": "Pieces late, by priority",
    "tardiness": "Time late, in all",
    "weighted_tardiness": "Time late, by priority",
    "max_tardiness": "Longest time late",
    "earliness": "Time early, in all",
    "flow_time": "Time in the shop, in all",
    "makespan": "All work done in",
    "span": "First start to last end",
    "setup_time": "Changeovers",
    "setup_cost": "Cost of changeovers",
}


def markdown(text: str) -> str:
    """Escape text for Markdown.

    Streamlit makes links, icons and arrows even of escaped text. A word joiner keeps those from forming.
    """
    joined = re.sub(r"(?i)(:(?!\d\d\b)|@|www|[-<>~](?=[-=>]))(?=\S)", "\\1\u2060", text)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", joined)


def label(text: str) -> str:
    """Escape text for Plotly, which reads some HTML and fills in %{...}."""
    return html.escape(text, quote=False).replace("%{", "%\u2060{").replace("$", "&#36;")


def local(shop: Shop, moment: datetime) -> datetime:
    return moment.astimezone(shop.zone).replace(tzinfo=None)


def day_and_time(shop: Shop, moment: datetime) -> str:
    return f"{local(shop, moment):%a %d %b %H:%M}"


def due_day_and_time(shop: Shop, due: datetime) -> str:
    return due_text(local(shop, due), "%a %d %b")


def due_in_grid(shop: Shop, due: datetime) -> datetime:
    """A grid sorts by times and cannot show 24:00, so there a day's end is its last second."""
    moment = local(shop, due)
    return moment - timedelta(seconds=1) if moment.time() == time() else moment


def short_due(shop: Shop, due: datetime, now: datetime) -> str:
    if local(shop, due).time() != time():
        return short_time(shop, due, now)
    return short_time(shop, due - timedelta(seconds=1), now).replace("23:59", "24:00")


def short_time(shop: Shop, moment: datetime, now: datetime) -> str:
    """Format a local time, leaving out the day if it is today, and the date if it is within a few days."""
    local_time = local(shop, moment)
    days = abs((local_time.date() - local(shop, now).date()).days)
    return f"{local_time:%H:%M}" if not days else f"{local_time:%a %H:%M}" if days < 6 else f"{local_time:%d %b %H:%M}"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    if abs(seconds) < 7200:
        return f"{seconds:.0f} s" if 0 < abs(seconds) < 60 else f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:,.1f} h" if abs(seconds) < 100 * 3600 else f"{seconds / 86400:,.1f} days"


def kpi_name(name: str) -> str:
    return _KPI_NAMES.get(name, name.replace("_", " ").capitalize())


def priority(weight: float) -> str:
    """A weight that has no word of its own is explained."""
    words = {value: word for word, value in PRIORITY_WEIGHTS.items()}
    if weight in words:
        return f"{words[weight]} priority"
    kind = "very high" if weight > max(words) else "very low" if weight < min(words) else "medium"
    return f"{kind} priority (lateness counts {weight:,.10g} times)"


def staff(resources: Iterable[ScheduledResource], during: str = "work") -> str:
    """The people and tools of a run, or of its setup."""
    return ", ".join(
        f"{used.count:,} x " * (used.count > 1) + used.resource for used in resources if used.during == during
    )


def describe_wait(shop: Shop, wait: BrokenWait, subject: str = "it") -> str:
    return f"{subject} waits {duration(wait.over * shop.unit)} too long for {Step(wait.process, wait.visit)}"


def describe_event(event: EventSummary) -> str:
    words = _EVENT_TEXTS.get(event.type, "{type}").format_map({key: value or "" for key, value in event})
    return words.removesuffix(" on ")
