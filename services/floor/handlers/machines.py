"""Machines are set up, break, and come back."""

from collections.abc import Callable
from dataclasses import replace

from aco_core.model.values import Json
from services.contract.events import AboutMachine, MachineDown, SetupStarted, read_data
from services.floor.handlers.lookups import find_machine, find_moment
from services.floor.observed_durations import Timing
from services.floor.progress import standard_end
from services.floor.state import Happening, Lot, State


def setup_started(state: State, data: Json, at: int) -> State:
    setup = read_data(SetupStarted, data)
    machine = find_machine(state, setup.machine)
    seconds = state.shop.setup_seconds(machine, state.station(machine).family, setup.family)
    end = state.shop.hours(machine).after(at, seconds)
    state = changed_over(state, machine, setup.family)
    if seconds:
        state = state.noting(Happening("setup", machine, at, end, family=setup.family))
        state = state.with_station(machine, replace(state.station(machine), busy_until=end))
    return state


def down(state: State, data: Json, at: int) -> State:
    news = read_data(MachineDown, data)
    machine, back_at = find_machine(state, news.machine), find_moment(state, "until", news.until, at)
    station = state.station(machine)
    if station.changed is not None and at < station.changed:
        return state  # overtaken by later news
    if station.down_since is None:
        clock = state.shop.clock(machine)

        def stopped(lot: Lot) -> Lot:
            worked = clock.worked(lot.timed, min(at, standard_end(state.shop, lot)))
            return replace(lot, timed=max(at, lot.timed), left=lot.left - worked)

        state = _with_lots(state, machine, stopped).counting({"breakdowns": 1})
        station = replace(station, down_since=at)
    return state.with_station(machine, replace(station, back_at=back_at, changed=at, standard=None))


def up(state: State, data: Json, at: int) -> State:
    return working(state, find_machine(state, read_data(AboutMachine, data).machine), at)


def working(state: State, machine: str, at: int) -> State:
    """The machine is known to have worked at this time."""
    station = state.station(machine)
    if station.changed is not None and at < (station.changed if station.down_since is None else station.down_since):
        return state
    if station.down_since is not None:
        state = _with_lots(state, machine, lambda lot: replace(lot, timed=max(at, lot.timed)))
        state = state.noting(Happening("breakdown", machine, station.down_since, at))
        state = state.counting({"down_time": at - station.down_since})
    standard = station.standard if station.changed == at else None
    return state.with_station(machine, replace(station, down_since=None, back_at=None, changed=at, standard=standard))


def loaded(state: State, lot: Lot) -> State:
    """A batch takes as long as its longest member."""
    station = state.station(lot.machine)
    if station.changed != lot.start:
        return state
    return state.with_station(lot.machine, replace(station, standard=max(lot.left, station.standard or 0)))


def timed(state: State, process: str, lot: Lot, at: int) -> State:
    """Note how long a run took, unless the machine broke or took on other work meanwhile. A batch counts once."""
    station = state.station(lot.machine)
    if station.standard is None or station.changed != lot.start or at <= lot.start:
        return state
    actual = state.shop.clock(lot.machine).worked(lot.start, at)
    timing = state.timings.get((process, lot.machine), Timing()).adding(station.standard, actual)
    state = replace(state, timings={**state.timings, (process, lot.machine): timing})
    return state.with_station(lot.machine, replace(station, standard=None))


def changed_over(state: State, machine: str, family: str | None) -> State:
    station, shop = state.station(machine), state.shop
    if family is None or family == station.family:
        return state
    time, cost = shop.setup_seconds(machine, station.family, family), shop.setup_cost(machine, station.family, family)
    return state.with_station(machine, replace(station, family=family)).counting(
        {"setup_time": time, "setup_cost": cost}
    )


def occupied_by(state: State, lot: Lot) -> State:
    """Work that no open order needs still takes its machine, for its standard time or until there is news."""
    if lot.machine not in state.shop.machines:
        return state
    return state.with_station(
        lot.machine, replace(state.station(lot.machine), busy_until=standard_end(state.shop, lot))
    )


def freed(state: State, machine: str) -> State:
    if machine not in state.shop.machines or state.station(machine).busy_until is None:
        return state
    return state.with_station(machine, replace(state.station(machine), busy_until=None))


def _with_lots(state: State, machine: str, change: Callable[[Lot], Lot]) -> State:
    for name in state.orders:
        for step in {step for step, lot in state.orders[name].running() if lot.machine == machine}:
            progress = state.orders[name].progress(step)
            running = tuple(change(lot) if lot.machine == machine else lot for lot in progress.running)
            state = state.with_ticket(state.orders[name].with_step(step, replace(progress, running=running)))
    return state
