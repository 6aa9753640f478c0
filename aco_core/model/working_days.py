"""Counting in a shop's working days: those on which a shift begins, by its calendars, holidays and closures."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta

from aco_core.model.calendars import WEEKDAYS
from aco_core.model.intervals import complement, union
from aco_core.model.shop import Shop
from aco_core.model.values import DAY, to_datetime, to_seconds

MOST_WORKING_DAYS = 10_000


def working_calendars(shop: Shop) -> list[str]:
    """The machines' calendars, or else the crews'. With none, the working days are Monday to Friday."""
    of_machines = [machine.calendar for machine in shop.machines.values() if machine.calendar]
    return list(dict.fromkeys(of_machines or (name for crew in shop.resources.values() for name in crew.shifts)))


def after_working_days(shop: Shop, since: int, days: float) -> int:
    """The moment when so many working days have passed on the local clock. Whole days keep the time of day."""
    if abs(days) > MOST_WORKING_DAYS:
        raise ValueError(f"{days:.15g} working days is too far away; write a date as 2027-03-08")
    if not days:
        return since
    is_worked, local = _working_day_test(shop), to_datetime(since).astimezone(shop.zone)
    day, began_worked = local.date(), is_worked(local.date())
    clock = 3600 * local.hour + 60 * local.minute + local.second if began_worked else 0
    count, seconds = divmod(clock + round(days * DAY), DAY)
    if not began_worked and days > 0:  # the first working day begins the count, and a whole one lasts to its end
        count, seconds = (count + 1, seconds) if seconds else (count, DAY)
    step = timedelta(1 if count > 0 else -1)
    for _ in range(abs(count)):
        day += step
        while not is_worked(day):
            day += step
    return to_seconds(datetime.combine(day, time()) + timedelta(seconds=seconds), shop.zone)


def _working_day_test(shop: Shop) -> Callable[[date], bool]:
    """Overtime makes no working day, but a closure of all of a day's shifts takes one away."""
    closed = [entry for entry in shop.exceptions.values() if not entry.open]
    closures = {
        name: union(entry.interval(shop.zone) for entry in closed if entry.calendar == name)
        for name in working_calendars(shop)
    }

    def is_worked(day: date) -> bool:
        return any(
            complement(closures[name], *shift.on(day, shop.zone))
            for name in closures
            if day not in shop.calendars[name].holidays
            for shift in shop.calendars[name].weekly
            if WEEKDAYS[day.weekday()] in shift.days
        )

    return is_worked if closures else lambda day: day.weekday() < 5
