"""Handlers for dated exceptions: overtime, closures, maintenance and absences."""

from dataclasses import replace
from datetime import date

from aco_core.model.dated_exceptions import DatedException
from aco_core.model.errors import InputError, dotted, unknown
from aco_core.model.shop import Shop
from aco_core.model.shop_validation import exception_faults
from aco_core.model.values import DAY, Json, to_datetime
from services.contract.event_types import AboutHours, HoursChanged, read_data
from services.contract.rejections import RejectionError
from services.floor.handlers.lookups import find_machine, find_moment, find_resource
from services.floor.handlers.machines import change_lots
from services.floor.handlers.registry import handles
from services.floor.hours import with_hours
from services.floor.progress import busy_clock, lot_clock, running_lots, timed_at
from services.floor.state import HoursChange, Lot, State

MOST_EXCEPTIONS = 2000
REMEMBERED = 30 * DAY  # after both its event and its end


@handles("hours.changed")
def changed(state: State, data: Json, at: int) -> State:
    event = read_data(HoursChanged, data)
    state = _change(state, event.name, HoursChange(at, _read_exception(state, event, at)))
    if len(state.shop.exceptions) > MOST_EXCEPTIONS and event.name not in (state.shop_file or state.shop).exceptions:
        raise RejectionError(
            "too_many_exceptions", f"data.name: the limit of {MOST_EXCEPTIONS:,} dated exceptions is reached"
        )
    return state


@handles("hours.restored")
def restored(state: State, data: Json, at: int) -> State:
    name = read_data(AboutHours, data).name
    if name not in state.shop.exceptions and name not in state.hours_changes:
        raise RejectionError("unknown_exception", f"data.name: {unknown('exception', name, state.shop.exceptions)}")
    return _change(state, name, HoursChange(at, None))


def _read_exception(state: State, event: HoursChanged, at: int) -> DatedException:
    """With exact moments, so that it keeps its meaning if the shop's zone is edited."""
    shop = state.shop
    moments = {"from": _as_date(state, "from", event.since, at), "to": _as_date(state, "to", event.until, at)}
    exception = read_data(DatedException, event.model_dump(exclude={"name", "since", "until"}) | moments)
    if event.machine:
        find_machine(state, event.machine)
    if event.resource:
        find_resource(state, event.resource, "resource")
    if event.calendar and event.calendar not in shop.calendars:
        raise RejectionError(
            "unknown_calendar", f"data.calendar: {unknown('calendar', event.calendar, shop.calendars)}"
        )
    if faults := [f"{dotted(path)}: {cause}" for path, cause in exception_faults(shop, exception, ("data",))]:
        raise InputError(*faults)
    since, until = (to_datetime(moment).isoformat() for moment in exception.interval(shop.zone))
    return read_data(DatedException, exception.model_dump() | {"from": since, "to": until})


def _as_date(state: State, key: str, when: date | float, at: int) -> date:
    return when if isinstance(when, date) else to_datetime(find_moment(state, key, when, at) or 0)


def _change(state: State, name: str, change: HoursChange) -> State:
    if name in state.hours_changes and change.at < state.hours_changes[name].at:
        return state  # overtaken by a later event
    before = state.shop
    state = with_hours(state, _still_of_use(state, change.at) | {name: change})
    if state.shop is before:
        return state
    # An event that reaches into the past says how the past was. Any other leaves the work done so far as it is.
    if not change.exception or change.exception.interval(before.zone)[0] >= change.at:
        state = _keep_work_done(state, before, change.at)
    return _move_busy_ends(state, before, change.at)


def _still_of_use(state: State, at: int) -> dict[str, HoursChange]:
    """Long-past changes are forgotten, unless they hide one of the shop file's, or running work began before them."""
    filed, zone = (state.shop_file or state.shop).exceptions, state.shop.zone
    cutoff = min([at - REMEMBERED, *(lot.start for _, _, lot in running_lots(state))])
    return {
        name: change
        for name, change in state.hours_changes.items()
        if name in filed or change.at > cutoff or (change.exception and change.exception.interval(zone)[1] > cutoff)
    }


def _keep_work_done(state: State, before: Shop, at: int) -> State:
    """Work that an exception has paused, or has let go on, does not gain or lose that time when the exception goes."""

    def differs(lot: Lot, since: int) -> bool:
        old, new = (lot_clock(shop, lot).worked(since, at) for shop in (before, state.shop))
        return old != new

    for machine in {lot.machine for _, _, lot in running_lots(state) if differs(lot, lot.start)}:
        status = state.machine_status(machine)
        state = state.with_machine_status(machine, replace(status, standard=None))  # its time can no longer be told
        if status.down_since is None:
            state = change_lots(state, machine, lambda lot: timed_at(before, lot, at))
    return state


def _move_busy_ends(state: State, before: Shop, at: int) -> State:
    """What is left of a setup, or of work that no open order needs, is done in the new hours."""
    for machine, status in state.machine_statuses.items():
        if status.busy_until and status.busy_until > at:
            left = busy_clock(before, machine, status).worked(at, status.busy_until)
            end = busy_clock(state.shop, machine, status).end(at, left)
            state = state.with_machine_status(machine, replace(status, busy_until=end))
    return state
