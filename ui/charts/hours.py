"""The hours behind a Gantt chart's work: when a machine is closed, in maintenance or on overtime."""

from collections.abc import Collection, Iterable, Iterator

from aco_core.model.intervals import Interval, complement, intersection
from aco_core.model.shop import Shop
from aco_core.model.values import DAY, to_datetime
from ui.charts.bars import Bar

MOST_CLOSED = 3000  # bars; more would only blur into grey
LONGEST_VIEW = 400 * DAY


def machine_hours(shop: Shop, machines: Iterable[str], since: int, until: int) -> list[Bar]:
    if until - since >= LONGEST_VIEW:
        return []
    usual = shop.with_exceptions({}) if shop.exceptions else shop
    bars = [bar for machine in machines for bar in _hours_of(shop, usual, machine, since, until)]
    return bars if len(bars) <= MOST_CLOSED else [bar for bar in bars if bar.kind != "Closed"]


def _hours_of(shop: Shop, usual: Shop, machine: str, since: int, until: int) -> Iterator[Bar]:
    opened = shop.hours(machine).intervals(since, until)
    closed = complement(opened, since, until)
    if shop.exceptions:
        in_service = shop.availability.outside_maintenance(machine).intervals(since, until)
        closed = intersection(closed, in_service)
        overtime = intersection(opened, complement(usual.hours(machine).intervals(since, until), since, until))
        subjects = {("machine", machine), ("calendar", shop.machines[machine].calendar)}
        for kind, intervals in (("Maintenance", complement(in_service, since, until)), ("Overtime", overtime)):
            for begins, ends in intervals:
                names = exception_names(shop, subjects, (begins, ends))
                yield Bar(kind, machine, to_datetime(begins), to_datetime(ends), detail=names)
    yield from (Bar("Closed", machine, to_datetime(shuts), to_datetime(opens)) for shuts, opens in closed)


def exception_names(shop: Shop, subjects: Collection[tuple[str, str | None]], interval: Interval) -> str:
    """The exceptions that bear on that time. Each subject is a key of an exception, with its value."""
    return ", ".join(
        name
        for name, entry in shop.exceptions.items()
        if any(value is not None and getattr(entry, key) == value for key, value in subjects)
        and intersection([entry.interval(shop.zone)], [interval])
    )
